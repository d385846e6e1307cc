"""A morning with a planner and two phones."""

import datetime
import io

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.support.browser import Visitor, free_port, served
from tests.support.days import Day
from tests.support.odd import ODD
from tests.support.operations import service_on

PHONE = {"width": 390, "height": 844}


@pytest.fixture
def clock():
    """A time zone in which it is about seven in the morning."""
    now = datetime.datetime.now(datetime.UTC)
    hours = (7 - now.hour + 11) % 24 - 11
    return f"Etc/GMT{-hours:+}", (now + datetime.timedelta(hours=hours)).date()


@pytest.fixture
def folder(tmp_path, clock):
    """Cars go in pairs, at 09:00, 10:00 and 11:00, so both workers have one of each pair."""
    times = [(n, 540 + 60 * ((n - 1) // 2)) for n in range(1, 7)]
    pickups = [(f"P{n}", "A", at, at + 10, 90, 20 + 5 * n) for n, at in times]
    deliveries = [(f"D{n}", "B", at, at + 30, 0, 20) for n, at in times]
    folder = Day(pickups + deliveries, traffic="ignore").write(tmp_path / "town")
    with (folder / "settings.toml").open("a") as settings:
        settings.write(f'\n[feed]\ntimezone = "{clock[0]}"\n')
    (folder / "roster.csv").write_text(f'id,name\na,Ann\nb,"{ODD.replace(chr(34), chr(34) * 2)}"')
    cars = (f"EV-{n},45.46,9.19,{100 - n}" for n in range(1, 8))
    (folder / "cars.csv").write_text("\n".join(["id,lat,lon,battery", *cars]))
    return folder


def tap(phone, *buttons):
    for name in buttons:
        phone.page.get_by_role("button", name=name, exact=True).click()


def test_a_morning_from_publishing_to_the_next_day(browser, folder, clock, tmp_path):
    (_, today), port = clock, free_port()
    planner = Visitor(browser)
    phones = [Visitor(browser, viewport=PHONE, has_touch=True) for _ in range(2)]
    with served(folder, "--data-dir", tmp_path, port=port) as address:
        planner.page.goto(f"{address}/relocations")
        planner.sees("This is the best possible.")
        planner.wait_for_the_result()
        assert service_on(tmp_path / "plans.sqlite").days.open("town", today) is None
        planner.button("Publish").click()
        planner.button("Publish it").click()
        planner.sees("0 tasks done and 6 to come")
        planner.open_tab("Phones")
        links = planner.page.locator("a.crew-link")
        expect(links).to_have_count(2)
        for at, phone in enumerate(phones):
            phone.page.goto(links.nth(at).get_attribute("href"))
            expect(phone.page.locator("#action")).to_contain_text("Pick up the car")
            expect(phone.page.locator("#car")).to_contain_text("Car EV-")
        ann, bob = phones
        expect(bob.page.locator("#name")).to_have_text(ODD)
        moved = [ann.page.locator("#car").inner_text()]
        tap(ann, "Done", "Done")
        tap(bob, "Can't", "Car won't start")
        planner.sees("1 task done, 4 to come and 1 failed")

        ann.context.set_offline(True)
        moved.append(ann.page.locator("#car").inner_text())
        tap(ann, "Done", "Done")
        ann.sees("No signal. 2 reports will be sent")
        expect(ann.page.locator("#action")).to_contain_text("11:")
        ann.context.set_offline(False)
        expect(planner.figure("Tasks done")).to_contain_text("2 of")

        # Whoever has the dearest car goes, so that the other has a reason to change.
        day = service_on(tmp_path / "plans.sqlite").days.open("town", today).day
        key = next(t.worker for t in day.open_moves() if t.move.pickup == "P6")
        leaves, stays = (ann, bob) if key == "a" else (bob, ann)
        planner.button("Report for a worker").click()
        planner.page.get_by_role("combobox", name="Worker").click()
        planner.page.get_by_role("option").nth("ab".index(key)).click()
        planner.page.get_by_text("Out for the day").click()
        planner.wait_for_the_page()
        planner.button("Record it").click()
        planner.sees("can no longer be made as planned. A new plan gains")
        planner.button("Publish the new plan").click()
        for phone in phones:
            expect(phone.page.locator("#tally")).to_contain_text("Plan version 2", timeout=10_000)
        leaves.sees("You are signed off for today.")
        stays.sees("Your plan has changed.")
        expect(stays.page.locator("mark").last).to_have_text("New")
        planner.page.goto("about:blank")

    tap(stays, "Running late", "10 minutes")
    planner.context.clear_cookies()
    with served(folder, "--data-dir", tmp_path, port=port) as address:
        planner.page.goto(f"{address}/today")
        expect(planner.figure("Tasks done")).to_contain_text("2 of")
        planner.sees("is running 10 minutes late")
        planner.open_tab("Review")
        book = openpyxl.load_workbook(
            io.BytesIO(planner.download("Review as a workbook").read_bytes())
        )
        rows = [
            row[:3] + row[4:5] + row[6:7] for row in book["Review"].iter_rows(2, values_only=True)
        ]
        assert rows == [("Ann", 3, 2, 0, ""), (ODD, 3, 0, 1, "car won't start (1)")]
        assert book["Log"].max_row == 1 + 9
        planner.set_date(today + datetime.timedelta(days=1))
        planner.sees("The fleet starts where")
        planner.sees("Nothing is published for")
        planner.go_to("Data")
        planner.open_tab("Edit the current scenario")
        planner.page.get_by_role("radio", name="Cars").click()
        planner.wait_for_the_page()
        expect(planner.cells("45.47")).to_have_count(2)
    cars = (
        service_on(tmp_path / "plans.sqlite")
        .days.open("town", today + datetime.timedelta(days=1))
        .facts.cars
    )
    assert {f"Car {key}" for key, car in cars.items() if car.lat == 45.47} == set(moved)
    for each in (planner, *phones):
        each.check_all_is_well()
        each.context.close()
