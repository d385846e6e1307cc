"""The Plan page, on a town that is scheduled at once."""

import json

import pytest
from playwright.sync_api import expect

from tests.support.browser import served
from tests.support.electric import CREW, TUESDAY, ElectricTown
from tests.support.histories import date


@pytest.fixture(scope="module")
def town(browser, tmp_path_factory):
    folder = ElectricTown().write(tmp_path_factory.mktemp("electric") / "town")
    with served(folder, "--data-dir", tmp_path_factory.mktemp("shelf")) as address:
        yield address


def plan_file(visitor):
    return json.loads(visitor.hand_over("Plan file").read_text())


def locked(plan):
    tasks = ((route["worker"], task) for route in plan["routes"] for task in route["tasks"])
    return [(worker, task["car"], task["start"]) for worker, task in tasks if task.get("locked")]


def test_a_schedule_is_shown_edited_carried_on_saved_and_published(visitor, town):
    page = visitor.page
    page.goto(f"{town}/plan")
    visitor.unfold("Advanced")
    visitor.enter("Search time (s)", 0.3)
    visitor.set_date(TUESDAY)
    expect(visitor.headline).to_contain_text("Tuesday 26 March 2024")
    visitor.wait_for_the_result()
    expect(visitor.figure("Service tasks")).to_have_text("1 of 2")
    visitor.sees("it may be rented out")
    rows = page.locator(".route-board .row")
    assert [row.get_attribute("data-name") for row in rows.all()] == list(CREW)
    expect(page.get_by_role("spinbutton", name="Workers", exact=True)).to_have_count(0)
    visitor.check_access()

    bars = page.locator(".route-board [data-move]")
    bars.first.click()
    visitor.button("Drop").click()
    visitor.wait_for_the_page()
    assert len(plan_file(visitor)["dropped"]) == 1
    visitor.button("Undo").click()
    visitor.wait_for_the_page()
    assert not plan_file(visitor).get("dropped")
    bars.first.click()
    visitor.button("Drop").click()
    visitor.wait_for_the_page()
    giver, taker = (
        rows.nth(at) for at in ((0, 1) if rows.first.locator("[data-move]").count() else (1, 0))
    )
    bar = giver.locator("[data-move]").first.bounding_box()
    page.mouse.move(bar["x"] + bar["width"] / 2, bar["y"] + bar["height"] / 2)
    page.mouse.down()
    page.mouse.move(bar["x"] + bar["width"] / 2, taker.bounding_box()["y"] + 10, steps=5)
    page.mouse.up()
    expect(page.locator(".route-board [data-move].locked").first).to_be_visible()
    first = plan_file(visitor)
    assert {worker for worker, *_ in locked(first)} == {taker.get_attribute("data-worker")}

    visitor.set_date(date(23))
    visitor.sees("This schedule is for Tuesday 26 March 2024")
    visitor.set_date(TUESDAY)

    files = ElectricTown().files()
    visitor.upload(files | {"cars.csv": files["cars.csv"].replace(b",90", b",85")})
    visitor.set_clock("From", "05:30")
    expect(visitor.headline).to_contain_text("from 05:30")
    visitor.wait_for_the_result()
    later = plan_file(visitor)
    assert locked(later) == locked(first) != []
    assert later["dropped"] == first["dropped"] != []
    visitor.save("Tuesday")

    # The upload has stored the city, so each date now keeps a schedule of its own.
    visitor.set_date(date(23))
    expect(visitor.headline).to_contain_text("Wednesday 27 March 2024:")
    visitor.wait_for_the_result()
    assert locked(plan_file(visitor)) == []
    page.get_by_role("radio", name="Forecast").click()
    expect(page.get_by_role("combobox", name="Treat the day as")).to_be_visible()
    visitor.button("Publish").click()
    visitor.button("Publish it").click()
    visitor.sees("0 tasks done")
    visitor.check_access()

    visitor.go_to("Saved plans")
    visitor.button("Open").click()
    expect(visitor.headline).to_contain_text("Tuesday 26 March 2024, from 05:30")
    assert locked(plan_file(visitor)) == locked(first)
    expect(page.get_by_text("out of date")).to_have_count(0)
