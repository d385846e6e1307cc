"""The Schedule page, on a town that is scheduled at once."""

import json

import pytest
from playwright.sync_api import expect

from tests.support.browser import served
from tests.support.electric import CREW, TUESDAY, ElectricTown
from tests.support.histories import date

ROW_PIXELS = 30


@pytest.fixture(scope="module")
def town(browser, tmp_path_factory):
    folder = ElectricTown().write(tmp_path_factory.mktemp("electric") / "town")
    with served(folder, "--data-dir", tmp_path_factory.mktemp("shelf")) as address:
        yield address


def tick(visitor, row):
    visitor.page.get_by_test_id("stDataFrame").click(position={"x": 16, "y": 50 + ROW_PIXELS * row})
    visitor.wait_for_the_page()


def plan_file(visitor):
    return json.loads(visitor.hand_over("Plan file").read_text())


def locked(plan):
    tasks = ((route["worker"], task) for route in plan["routes"] for task in route["tasks"])
    return [(worker, task["car"], task["start"]) for worker, task in tasks if task.get("locked")]


def test_a_schedule_is_shown_edited_carried_on_and_saved(visitor, town):
    page = visitor.page
    page.goto(f"{town}/schedule")
    visitor.unfold("Advanced")
    visitor.enter("Search time (s)", 0.3)
    visitor.set_date(TUESDAY)
    expect(visitor.headline).to_contain_text("On Tuesday 26 March 2024:")
    visitor.wait_for_the_result()
    expect(visitor.figure("Service tasks")).to_have_text("1 of 2")
    visitor.sees("it may be rented out")
    expect(page.locator(".ytick")).to_have_text(list(CREW))
    expect(visitor.map.locator(".leaflet-marker-pane .task.service")).to_have_count(1)
    expect(visitor.button("Publish")).to_have_count(0)
    expect(page.get_by_role("spinbutton", name="Workers")).to_have_count(0)

    tick(visitor, 0)
    visitor.button("Drop").click()
    visitor.sees("0 tasks locked, 1 dropped.")
    visitor.wait_for_the_page()
    tick(visitor, 0)
    visitor.button("Lock").first.click()
    visitor.sees("1 task locked, 1 dropped.")
    first = plan_file(visitor)

    visitor.set_date(date(23))
    visitor.sees("This schedule is for Tuesday 26 March 2024")
    visitor.set_date(TUESDAY)

    files = ElectricTown().files()
    visitor.upload(files | {"cars.csv": files["cars.csv"].replace(b",90", b",85")})
    visitor.sees("out of date, after a change to the cars")
    visitor.set_clock("From", "05:30")
    visitor.sees("out of date, after a change to the cars and the time")
    visitor.button("Schedule anew").first.click()
    expect(visitor.headline).to_contain_text("from 05:30")
    later = plan_file(visitor)
    assert locked(later) == locked(first) != []
    assert later["dropped"] == first["dropped"]
    visitor.save("Tuesday")

    # The upload has stored the city, so each date now keeps a schedule of its own.
    visitor.set_date(date(23))
    expect(visitor.headline).to_contain_text("On Wednesday 27 March 2024:")
    visitor.sees("Tick tasks to lock or drop them.")

    visitor.go_to("Saved plans")
    visitor.button("Open").click()
    expect(visitor.headline).to_contain_text("On Tuesday 26 March 2024, from 05:30")
    visitor.sees("1 task locked, 1 dropped.")
    expect(page.get_by_text("out of date")).to_have_count(0)
    visitor.go_to("Track record")
    visitor.sees("What would these schedules have gained")
