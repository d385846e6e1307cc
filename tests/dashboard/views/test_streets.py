"""The Live dispatch and Day simulation pages."""

from itertools import combinations

import pytest
from playwright.sync_api import expect
from shapely import box

import core
from tests.support.browser import served
from tests.support.streets import TOWN, Streets

DEMAND = [(zone, hour, 3 * (zone == "BD"[hour > 7]), 1) for zone in "ABCD" for hour in range(6, 12)]
BUSY_TOWN = Streets(TOWN.zones, TOWN.stations, TOWN.cars, TOWN.workers, TOWN.travel, DEMAND)


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    with served(BUSY_TOWN.write(tmp_path_factory.mktemp("town"))) as address:
        yield address


def test_a_dispatcher_ticks_a_move_off_and_plans_on(visitor, town):
    visitor.page.goto(f"{town}/live-dispatch")
    visitor.wait_for_the_result()
    found = core.evaluate(BUSY_TOWN.scenario(), core.load_plan(visitor.hand_over("Plan file")))
    assert (found.feasible, found.before.targets["B"], found.charged) == (True, 3, 2)
    expect(visitor.figure("Low cars, now and after")).to_have_text("2 → 0")
    expect(visitor.map.locator(f"[data-legs='{2 * len(found.tasks)}'] canvas")).to_be_visible()
    visitor.sees("departures expected from 07:00 to 08:00")
    visitor.page.get_by_test_id("stDataFrame").first.click(position={"x": 35, "y": 52})
    visitor.button("Re-plan from the ticked moves").click()
    expect(visitor.figure("Low cars, now and after")).to_have_text("1 → 0")
    visitor.sees("departures expected from 07:27 to 08:27")
    visitor.button("done move").click()
    expect(visitor.figure("Low cars, now and after")).to_have_text("2 → 0")


def test_a_manager_compares_methods_and_replays_a_day(visitor, town):
    visitor.page.goto(f"{town}/day-simulation")
    visitor.button("Start").last.click()
    visitor.sees("The paper's search")
    visitor.wait_for_the_result()
    plan = core.load_plan(visitor.hand_over("Plan file"))
    found = core.evaluate(BUSY_TOWN.scenario(), plan)
    assert {rival.method for rival in plan.rivals} == {"none", "greedy", "alns"}
    expect(visitor.figure("Demand served")).to_have_text(found.served_percent.written(unit="%"))
    visitor.map.get_by_label("Time of day").fill("1080")
    expect(visitor.map.locator(".replay")).to_contain_text(
        f"; {plan.days[0].requested - plan.days[0].served} lost so far"
    )
    visitor.enter("Days", 1000)
    visitor.button("Simulate").click()
    visitor.button("Stop").click()
    visitor.sees("Stopped early")


def test_workers_who_stand_together_can_all_be_read(visitor, tmp_path):
    crew = dict.fromkeys("VWXYZ", next(iter(TOWN.workers.values())))
    town = Streets(TOWN.zones, TOWN.stations, TOWN.cars, crew, TOWN.travel)
    with served(town.write(tmp_path / "town")) as address:
        visitor.page.goto(f"{address}/live-dispatch")
        visitor.wait_for_the_result()
        labels = visitor.map.locator(".stop span")
        expect(labels).to_have_count(len(crew))
        found = [label.bounding_box() for label in labels.all()]
    boxes = [box(b["x"], b["y"], b["x"] + b["width"], b["y"] + b["height"]) for b in found]
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))
