"""The Forecast and Track record pages, and the way to them from a dropped history."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import served
from tests.support.histories import STATIONS, Town, date, drawn_trips

PLACES = dict(
    zip(
        STATIONS,
        (row.split(",")[1:3] for row in Town().files()["stations.csv"].decode().splitlines()[1:]),
        strict=True,
    )
)
ODD = "<b>*{{x}}*"


def export(trips):
    header = "started_at,ended_at,start_station_id,start_station_name,start_lat,start_lon,end_station_id,end_lat,end_lon"
    rows = [
        ",".join(map(str, [s, e, a, f"{ODD} {a}", *PLACES[a], b, *PLACES[b]]))
        for s, e, a, b in trips
    ]
    return "\n".join([header, *rows])


def drop(visitor, name, text):
    file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    visitor.page.get_by_test_id("stMain").locator("input[type=file]").set_input_files([file])


@pytest.fixture(scope="module")
def town(browser, tmp_path_factory):
    folder = Town().write(tmp_path_factory.mktemp("history") / "town")
    with served(folder, "--data-dir", tmp_path_factory.mktemp("shelf")) as address:
        yield address


def test_a_dropped_history_leads_to_a_dates_plan_and_then_to_the_real_fleet(visitor, town):
    visitor.page.goto(f"{town}/data")
    drop(visitor, "march.csv", export(drawn_trips(21)))
    visitor.page.get_by_text("Add to Town").click()  # it is a city of its own
    visitor.sees("past trips.")
    visitor.set_date(date(22))
    visitor.button("Plan Tuesday 26 March").click()
    expect(visitor.headline).to_contain_text("on Tuesday 26 March 2024")
    assert visitor.page.url.rstrip("/") in (town, f"{town}/plan")
    visitor.wait_for_the_result()
    visitor.go_to("Forecast")
    visitor.button("Plan Tuesday 26 March").click()
    visitor.wait_for_the_result()
    visitor.go_to("Relocations by request")
    expect(visitor.headline).to_contain_text("Expected gain on Tuesday 26 March 2024")
    visitor.wait_for_the_result()
    expect(visitor.figure("Customers lost")).to_contain_text("→")
    visitor.sees("fleet is only assumed")

    visitor.go_to("Forecast")
    expect(visitor.headline).to_contain_text("Tuesday 26 March 2024: with no moves")
    expect(visitor.page.get_by_role("combobox", name="Station")).to_have_value(
        re.compile(re.escape(ODD))
    )
    visitor.button("Give a file or a GBFS feed").click()
    visitor.sees("Drop in this morning's cars")
    drop(visitor, "stations.csv", "id,cars\n" + "\n".join(f"{key},2" for key in STATIONS))
    expect(visitor.button("Use this scenario")).to_be_enabled()
    visitor.wait_for_the_page()
    visitor.button("Use this scenario").click()
    visitor.wait_for_the_page()
    visitor.go_to("Forecast")
    expect(visitor.figure("Cars this morning")).to_have_text("12")
    expect(visitor.page.get_by_text("fleet is only assumed")).to_have_count(0)


def test_the_forecast_follows_the_hour_the_date_and_the_planner_and_then_shows_the_plan(
    visitor, town
):
    visitor.page.goto(f"{town}/forecast")
    visitor.sees("add newer trips")
    visitor.set_date(date(-3))
    visitor.sees("none starts before 2024-03-01")
    visitor.set_date(date(22))
    expect(visitor.headline).to_contain_text("Tuesday 26 March 2024")
    visitor.wait_for_the_result()

    def customers():
        return int(re.search(r"of about (\d+)", visitor.headline.inner_text())[1])

    caption, usual = visitor.map.locator(".hours > div").last, customers()
    for hour, text in (
        ("3", "03:00 to 04:00: 0.0 find no car"),
        ("8", re.compile(r"08:00 to 09:00: [1-9]")),
    ):
        visitor.map.get_by_label("Time of day").fill(hour)
        expect(caption).to_contain_text(text)
    visitor.choose("Treat the day as", "Sunday")
    visitor.sees("treated as a Sunday")
    assert customers() < usual / 2
    visitor.set_date(date(23))
    expect(visitor.headline).to_contain_text("Wednesday 27 March 2024")
    assert customers() > 0.8 * usual
    visitor.button("Busier here").click()
    visitor.button("Change the forecast").click()
    visitor.sees(re.compile(r"Changed by hand: 20% at \w from 18:00"))

    visitor.button("Plan Wednesday 27 March").click()
    visitor.wait_for_the_result()
    expect(visitor.page.locator(".legendtext", has_text="With the plan")).to_be_visible()
    visitor.map.get_by_label("Time of day").fill("8")
    without = caption.inner_text()
    visitor.map.get_by_label("With the plan").check()
    assert caption.inner_text() != without
    visitor.cells("Pickup").first.wait_for(state="attached")

    visitor.button("Open the routes").click()
    visitor.wait_for_the_result()
    visitor.page.locator(".route-board .lane .move").first.click()
    visitor.button("Drop").click()
    visitor.sees("is dropped. The expected gain")
    assert json.loads(visitor.hand_over("Plan file").read_text())["date"] == "2024-03-27"
    visitor.save("Wednesday")
    visitor.set_date(date(24))
    visitor.sees("This plan is for Wednesday 27 March 2024")


def test_a_sample_says_that_it_replays_a_day_and_plans_today_from_the_forecast(visitor, town):
    visitor.page.goto(f"{town}/relocations")
    visitor.sees("This scenario has past trips, and no requests yet.")
    visitor.choose("Scenario", "Montreal")
    visitor.sees("replay of a simulated day, so its profit is not a forecast")
    visitor.button("Stop").click()
    visitor.wait_for_the_result()
    visitor.button("from the forecast").click()
    expect(visitor.headline).to_contain_text(re.compile("^(Expected|Nobody goes out)"))
    visitor.wait_for_the_result()
    visitor.button("Undo").click()
    visitor.sees("of 147 requests")


def test_a_track_record_shows_its_days_as_they_come_and_can_be_stopped_and_saved(visitor, town):
    visitor.page.goto(f"{town}/track-record")
    visitor.sees("What would these plans have gained")
    visitor.unfold("Advanced")
    visitor.enter("Time for each day (s)", 0.7)
    visitor.enter("Past days", 20)
    visitor.button("Start").click()
    expect(visitor.headline).to_contain_text(
        re.compile(r"Over \d+ past days?, evrelo's plans would have")
    )
    visitor.button("Stop").click()
    visitor.sees("Stopped early")
    visitor.sees("Foretold against real")
    days = json.loads(visitor.hand_over("Plan file").read_text())["days"]
    assert 0 < len(days) < 20
    visitor.save("Record")
    visitor.go_to("Saved plans")
    visitor.button("Open").first.click()
    expect(visitor.headline).to_contain_text(f"Over {len(days)} past day")
    expect(visitor.figure("Gain a day")).to_contain_text("EUR")
