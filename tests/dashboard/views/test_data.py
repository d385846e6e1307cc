"""The Data page."""

import pytest
from playwright.sync_api import expect

import core
from tests.support.browser import served
from tests.support.floating import scattered, trips_csv
from tests.support.intake import osm, web_server

ODD = "<b>*{{x}}*"
SITES = (
    "Codice;Nome;Lat;Lon;pdr\n1;Duomo;45,46;9,19;4\n2;Loreto;45,47;9,2;2\n2;Loreto;45,47;9,2;6\n"
)
TODAY = "id,type,station,from,until,soc,revenue\nP,pickup,1,8.00,9.00,80%,90\nD,delivery,2,8.00,10.00,20%,90\n"
STREETS = osm({1: (45.46, 9.19), 2: (45.46, 9.2), 3: (45.47, 9.2)}, [((1, 2, 3), {})])


@pytest.fixture(scope="module")
def shared():
    with served(EVRELO_SHARED="1") as address:
        yield address


def drop(visitor, files):
    chosen = [{"name": n, "mimeType": "text/plain", "buffer": c.encode()} for n, c in files.items()]
    visitor.page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(chosen)


def test_a_planner_gets_from_their_own_files_to_a_plan_on_streets(visitor, shared):
    visitor.page.goto(f"{shared}/data")
    drop(visitor, {f"{ODD}.csv": SITES, "monday.csv": TODAY, "town.osm": STREETS})
    visitor.sees(f"{ODD}.csv, row 4: id '2' is repeated")
    visitor.sees(f"Stations: {ODD}.csv")
    assert core.load_scenario(visitor.download("This scenario as a zip")).name == "Milan"
    visitor.choose("Repeated ids", "Keep the last row")
    expect(visitor.headline).to_have_text("My city: 2 stations, 2 requests.")
    visitor.sees("Lacks cars, free plugs")
    visitor.choose("free_plugs", "pdr")
    expect(visitor.map.locator(".legend")).to_contain_text("With free plugs")
    visitor.page.get_by_test_id("stMain").get_by_role("button", name="Relocations").click()
    expect(visitor.headline).to_contain_text("1 worker serves 2 of 2 requests")
    visitor.sees("Travel times follow the streets of town.osm")
    expect(visitor.map.locator("[data-legs-on-streets='1']")).to_be_visible()

    visitor.page.get_by_role("link", name="Data").click()
    visitor.open_tab("Edit the current scenario")
    visitor.page.get_by_text("Roster", exact=True).click()
    visitor.wait_for_the_page()
    # The row under the header of an empty table adds one.
    visitor.page.get_by_test_id("stDataFrame").click(position={"x": 105, "y": 52})
    visitor.page.locator("#portal textarea").fill("Ada")
    visitor.page.keyboard.press("Enter")
    visitor.wait_for_the_page()
    visitor.button("Apply changes").click()
    visitor.sees("The changes are applied")
    visitor.context.clear_cookies()
    visitor.page.goto(f"{shared}/data")
    visitor.choose("Scenario", "My city")
    scenario = core.load_scenario(visitor.download("This scenario as a zip"))
    assert [(s.name, s.free_plugs) for s in scenario.stations.values()] == [
        ("Duomo", 4),
        ("Loreto", 6),
    ]
    assert (list(scenario.roster), scenario.roads.source) == (["Ada"], "town.osm")
    drop(visitor, {"next week.csv": SITES})
    visitor.sees("is read as an earlier file with these headings was: free_plugs from pdr")
    visitor.sees("What we understood: The places lie around")


def test_on_a_shared_dashboard_visitors_name_no_path_and_no_unlisted_server(visitor, shared):
    visitor.page.goto(f"{shared}/data")
    visitor.unfold("Addresses: a GBFS feed")
    with web_server(lambda _: b"{}") as (address, asked):
        visitor.page.get_by_role("textbox", name="GBFS discovery address").fill(address)
        visitor.button("Fetch").click()
        visitor.sees("this dashboard may not fetch from")
    assert asked == []
    expect(visitor.page.get_by_text("A file or folder on this computer")).to_have_count(0)


def test_a_rush_hour_is_dragged_into_the_curve_and_slows_the_plan(visitor, address):
    visitor.page.goto(f"{address}/relocations")
    visitor.wait_for_the_result()
    visitor.page.get_by_text("Allow for traffic").click()
    visitor.wait_for_the_result()
    visitor.go_to("Data")
    visitor.open_tab("Edit the current scenario")
    visitor.page.get_by_role("radio", name="Traffic").click()
    point = visitor.page.get_by_role("slider", name="Factor at 09:00")
    point.hover()
    visitor.page.mouse.down()
    visitor.page.mouse.move(point.bounding_box()["x"], 0, steps=4)
    visitor.page.mouse.up()
    visitor.wait_for_the_page()
    point.press("ArrowDown")
    expect(point).to_have_attribute("aria-valuenow", "1.95")
    visitor.page.wait_for_timeout(600)
    visitor.wait_for_the_page()
    visitor.button("Apply the curve").click()
    visitor.sees("The changes are applied")
    visitor.go_to("Relocations")
    visitor.sees("out of date, after a change to the travel times")
    visitor.button("Plan the day").click()
    visitor.wait_for_the_result()
    # The second car is taken at 09:00, and its drive of 10 minutes now takes 19.5.
    plan = core.load_plan(visitor.hand_over("Plan file"))
    move = next(m for route in plan.routes for m in route.moves if m.pickup == "P2")
    assert move.delivery_time - move.pickup_time == pytest.approx(21.5)


def test_dropped_chargers_are_recognised_and_the_layout_can_be_overruled(visitor, shared):
    visitor.page.goto(f"{shared}/data")
    hubs = "name,lat,lon,plugs\nMarket,48.14,11.56,4\n"
    drop(visitor, {"hubs.csv": hubs, "may.csv": trips_csv(scattered(200))})
    visitor.sees("Chargers: hubs.csv")
    visitor.sees("The fleet floats freely, on cells of 400 m")
    visitor.sees("It charges at 4 plugs in 1 place")
    visitor.unfold("what the files do not say")
    visitor.choose("Cars park", "At stations")
    visitor.sees("the layout is stations, as you said")
    expect(visitor.headline).to_contain_text("stations")


def test_unused_columns_are_listed_and_their_values_filter_the_rows(visitor, shared):
    visitor.page.goto(f"{shared}/data")
    rows = [f"{n},45.4{n},9.19,{n}7,{x}" for n, x in enumerate(["tin,ja", "tin,nein", f"{ODD},ja"])]
    drop(visitor, {"stations.csv": "\n".join(["id,lat,lon,height,roof,In Betrieb", *rows])})
    visitor.sees("stations.csv has, unused: height, roof")
    expect(visitor.headline).to_have_text("My city: 2 stations.")
    visitor.page.get_by_text("nein (1)").click()
    expect(visitor.headline).to_have_text("My city: 3 stations.")
    visitor.page.get_by_text("tin (2)").click()
    expect(visitor.headline).to_have_text("My city: 1 station.")
    visitor.sees(f"{ODD} (1)")
    visitor.button("Undo my filters").click()
    expect(visitor.headline).to_have_text("My city: 2 stations.")
