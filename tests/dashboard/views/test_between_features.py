"""Faults that show only when one page's change meets another page, tab or date."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import served
from tests.support.histories import Town, date, drawn_trips, trips_csv
from tests.support.operations import service_on

TRIPS = drawn_trips(22)
YESTERDAY = [trip for trip in TRIPS if trip[0].date() == date(21)]


@pytest.fixture(scope="module")
def shelf(tmp_path_factory):
    return tmp_path_factory.mktemp("shelf")


@pytest.fixture(scope="module")
def town(browser, shelf, tmp_path_factory):
    folder = Town(TRIPS[: -len(YESTERDAY)]).write(tmp_path_factory.mktemp("city") / "town")
    with served(folder, "--data-dir", shelf) as address:
        yield address


def test_a_click_in_an_older_tab_reverts_nothing(visitor, address):
    visitor.page.goto(f"{address}/relocations")
    expect(visitor.figure("Profit")).to_have_text("116 EUR")
    older = visitor.context.new_page()
    older.goto(f"{address}/relocations")
    expect(older.get_by_text("116 EUR", exact=True)).to_be_visible()
    visitor.enter("Workers", 7)
    visitor.wait_for_the_result()
    visitor.bar("P1").click()
    visitor.button("Drop").click()
    expect(visitor.figure("Profit")).to_have_text("75.00 EUR")
    older.get_by_role("tab", name="Workload and service").click()
    expect(older.get_by_role("spinbutton", name="Workers", exact=True)).to_have_value("7")
    expect(older.get_by_text("75.00 EUR", exact=True)).to_be_visible()
    older.close()


def test_a_lock_goes_through_a_new_forecast_and_two_plans_of_a_date_compare(visitor, town):
    visitor.page.goto(f"{town}/forecast")
    visitor.set_date(date(22))
    visitor.button("Plan Tuesday 26 March").click()
    visitor.button("Open the routes").click()
    visitor.wait_for_the_result()
    visitor.page.locator(".route-board .lane .move").first.click()
    visitor.button("Lock").click()
    visitor.sees("is locked.")
    visitor.save("Usual")
    usual = visitor.headline.inner_text()

    visitor.go_to("Forecast")
    visitor.choose("Treat the day as", "Sunday")
    visitor.go_to("Relocations")
    visitor.sees("out of date, after a change to “Treat the day as”")
    visitor.button("Plan the day").first.click()
    expect(visitor.headline).not_to_have_text(usual)
    visitor.wait_for_the_result()
    expect(visitor.page.get_by_text("out of date")).to_have_count(0)
    assert visitor.hand_over("Plan file").read_text().count('"locked": true') == 1

    visitor.save("Quiet")
    visitor.go_to("Saved plans")
    for at in (0, 1):
        visitor.page.get_by_text("Compare", exact=True).nth(at).click()
        visitor.wait_for_the_page()
    visitor.sees("Their requests differ")


def test_yesterdays_trips_are_added_unless_the_planner_agrees_to_lose_the_others(
    visitor, town, shelf
):
    def stored_trips():
        visitor.wait_for_the_page()
        city = service_on(shelf / "plans.sqlite").days.open("Town", date(22)).facts
        return len(city.trips.between(city.stations))

    visitor.page.goto(f"{town}/data")
    file = {"name": "yesterday.csv", "mimeType": "text/plain", "buffer": trips_csv(YESTERDAY)}
    visitor.page.get_by_test_id("stMain").locator("input[type=file]").set_input_files([file])
    expect(visitor.page.get_by_role("checkbox", name="Add to Town")).to_be_checked()
    visitor.sees("Nothing that is stored is lost.")
    visitor.button("Use this scenario").click()
    visitor.sees("Every page now plans with this scenario.")
    assert stored_trips() == len(TRIPS)

    visitor.replace_with(Town(YESTERDAY).files())
    visitor.sees("The tables are replaced.")
    assert stored_trips() == len(YESTERDAY)
    visitor.button("Stored days").click()
    visitor.button("Take back the last change").click()
    visitor.sees("The change is taken back.")
    assert stored_trips() == len(TRIPS)
