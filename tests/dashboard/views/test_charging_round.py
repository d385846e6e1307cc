import pytest
from playwright.sync_api import expect

import core
from tests.support.rounds import Round

ROAD = Round(
    {"C1": (10, 30), "C2": (0, 3)}, {"Near": (12, 1, 5, 0), "Short": (14, 1, 0, 5)}, van_cost=0
)


@pytest.fixture
def planner(visitor, address):
    visitor.page.goto(f"{address}/charging-round")
    visitor.sees("This page needs cars.csv")
    return visitor


def test_a_sample_opens_on_a_planned_round(planner):
    planner.button("Open the Milan sample").click()
    expect(planner.figure("Repositioning saves")).to_be_visible()
    planner.wait_for_the_result()
    plan = core.load_plan(planner.hand_over("Plan file"))
    found = core.evaluate(core.load_scenario("milan"), plan)
    assert found.feasible
    expect(planner.headline).to_contain_text(f"charge {len(found.charged)} of 24 low cars")
    expect(planner.figure("Total cost")).to_have_text(f"{found.cost:,.0f} EUR")
    planner.sees(f"{found.imbalance_before} → {found.imbalance_after} cars")
    legs = sum(len(van.stops) - 1 for van in plan.vans) + len(plan.moves)
    expect(planner.map.locator(f"[data-legs='{legs}'] canvas")).to_be_visible()
    planner.page.get_by_role("radio", name="1", exact=True).click()
    expect(planner.map.locator(".stop")).to_have_count(
        len({stop.place for stop in plan.vans[0].stops[1:-1]})
    )
    first = found.timetable.vans[0][1].label  # a station, if this van collects another's worker
    planner.wait_for_the_page()
    expect(planner.cells(first[0].upper() + first[1:]).first).to_be_attached()
    planner.open_tab("Workers' steps")
    expect(planner.cells("Leave the depot in van 1.").first).to_be_attached()


def test_a_small_round_shows_what_repositioning_saves_and_why_a_car_waits(planner):
    planner.upload(ROAD.files())
    expect(planner.headline).to_contain_text("1 of 2 low cars, at a total cost of 162.80 EUR")
    expect(planner.figure("Repositioning saves")).to_have_text("20 EUR")
    planner.open_tab("Postponed cars")
    expect(planner.cells("No station with a free plug is within its range.")).to_be_attached()
    planner.enter("Vans", 0)
    planner.sees("This is out of date")
    planner.button("Plan the round").click()
    expect(planner.headline).to_contain_text("There are no vans")


def test_stations_without_targets_or_plugs_are_explained(planner):
    planner.upload(
        ROAD.files() | {"stations.csv": b"id,lat,lon,free_plugs\nNear,45,9,1\nShort,45,9.1,1"},
        "Plain",
    )
    planner.sees("The stations have no targets, so imbalance is left out.")
    planner.wait_for_the_result()
    planner.upload(ROAD.files() | {"stations.csv": b"id,lat,lon\nNear,45,9\nShort,45,9.1"}, "Bare")
    planner.sees("the column free_plugs is missing")
