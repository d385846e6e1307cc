"""Plans that allow for traffic."""

import math
from dataclasses import replace
from statistics import NormalDist

import pytest

import core
from core.front.explorer import Explorer
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.explain import UnservedCause
from core.relocate.plan import RelocationPlan
from core.relocate.planner import plan_relocations
from core.relocate.replanning.edits import Editor
from core.relocate.replanning.replan import resumed
from core.scenario.rows import Rostered
from core.scenario.scenario import Table
from core.search.run import Run
from core.study.briefing import StudyBriefing
from core.study.questions import design_for
from core.study.runner import run_study
from dashboard.presenters.relocate import itineraries
from tests.support.commands import in_traffic, referee
from tests.support.days import Day, needs_shared, random_day, three_cars

CALM = {"traffic": "expect", "day_spread": 0, "leg_spread": 0}
RUSH = {8: 1.6, 9: 1.3, 10: 0.8}


def one_move(due, **settings):
    """The car is free at 08:00 only, and its drive takes 10 minutes, and 2 to load and park."""
    requests = [("P", "A", 480, 480, 90, 20), ("D", "B", 480, due, 0, 30)]
    return Day(requests, **{"traffic": "expect", **settings}).scenario()


def searched(scenario):
    run = Run(iterations=20_000)
    run.wants_proof = False
    return plan_relocations(scenario, "auto", run)


@pytest.fixture(scope="module")
def milan():
    scenario = core.load_scenario("milan").expecting_traffic()
    return scenario, searched(scenario)


@pytest.mark.parametrize("seed", range(8))
def test_with_no_spread_and_no_table_traffic_changes_nothing(seed):
    usual = core.solve(random_day(seed, hour_cost=5).scenario())
    plan = core.solve(random_day(seed, hour_cost=5, **CALM).scenario())
    assert (plan.routes, plan.optimal, usual.in_traffic) == (usual.routes, True, None)
    assert plan.in_traffic.profit == pytest.approx(usual.objective, abs=0.01)
    assert plan.in_traffic.on_time == 1


def test_the_chance_of_being_on_time_is_the_lognormals():
    scenario = one_move(494, day_spread=0.1, leg_spread=0.2)
    found = core.evaluate(scenario, core.solve(scenario, iterations=300))
    variance = math.log(1.01) + math.log(1.04)
    expected = NormalDist(-variance / 2, math.sqrt(variance)).cdf(math.log(12 / 10))
    # The worker leaves early enough for the pickup, though its window is a moment.
    assert found.in_traffic.chances == pytest.approx({"P": 1, "D": expected}, abs=0.015)
    assert found.in_traffic.profit == pytest.approx(20 + 30 * expected - 10, abs=0.5)


def test_a_rush_hour_slows_the_drive_and_overtime_is_paid_at_time_and_a_half():
    scenario = one_move(600, **CALM, rush_hours={8: 2}, shift_minutes=55, hour_cost=6)
    plan = core.solve(scenario, iterations=300)
    # 20 + 22 + 20 minutes, of which 7 are past the shift.
    assert plan.in_traffic.profit == pytest.approx(
        50 - 10 - 5.5 - 7 * 1.5 * (10 / 55 + 0.1), abs=0.01
    )
    assert plan.routes[0].moves[0].delivery_time == pytest.approx(495)
    steps = itineraries(RelocateBriefing(scenario, plan))[0].steps
    assert [step.time for step in steps] == pytest.approx([460, 480, 502, 522])


def test_a_cost_of_being_late_leaves_a_risky_request_and_says_why():
    assert core.solve(one_move(493), iterations=300).routes
    plan = core.solve(scenario := one_move(493, late_cost=200), iterations=300)
    assert not plan.routes
    assert RelocateBriefing(scenario, plan).reasons["D"].cause == UnservedCause.RISKY


@needs_shared
@pytest.mark.parametrize("method", ["auto", "nearest"])
@pytest.mark.parametrize("seed", [2, 3, 5])
def test_the_judge_agrees_with_the_stated_figures(seed, method, tmp_path):
    rules = {"hour_cost": 4, "km_cost": 0.1, "worker_cost": 5, "traffic": "expect"}
    folder = random_day(seed, 9, rush_hours=RUSH, leg_spread=0.4, **rules).write(tmp_path)
    plan = core.solve(core.load_scenario(folder), method=method, iterations=2000)
    core.save_plan(plan, tmp_path / "plan.json")
    judged = in_traffic(folder, tmp_path / "plan.json")
    assert referee(folder, tmp_path / "plan.json")["workers"]
    assert plan.in_traffic.profit == pytest.approx(judged["expected_profit"], rel=0.01)
    assert plan.in_traffic.on_time == pytest.approx(judged["on_time"], abs=0.015)


def test_it_beats_padding_every_travel_time(milan):
    scenario, plan = milan
    for padding in (1, 1.15, 1.3):
        slower = {"travel.car_kmh": 25 / padding, "travel.bike_kmh": 15 / padding}
        padded = scenario.with_settings({**slower, "relocate.traffic": "ignore"})
        routes = searched(padded).routes
        found = core.evaluate(scenario, RelocationPlan(routes=routes))
        assert found.in_traffic.profit < plan.in_traffic.profit


def test_a_papers_method_keeps_its_plan_and_is_judged_alike(milan):
    scenario, ours = milan
    plan = core.solve(scenario, method="nearest")
    assert plan.routes == core.solve(core.load_scenario("milan"), method="nearest").routes
    assert plan.in_traffic.on_time < ours.in_traffic.on_time


def test_a_roster_with_breaks_is_planned_for_traffic(milan):
    rows = [
        Rostered(id=f"W{at}", earliest=at, latest=at + 360, break_minutes=30) for at in (420, 720)
    ]
    scenario = replace(milan[0], roster=Table.of(rows))
    plan = core.solve(scenario, iterations=6000)
    blind = core.solve(scenario.with_settings({"relocate.traffic": "ignore"}), iterations=6000)
    found = core.evaluate(scenario, RelocationPlan(routes=blind.routes))
    assert plan.in_traffic.profit > found.in_traffic.profit
    assert plan.in_traffic.on_time > max(0.95, found.in_traffic.on_time)


def test_a_replan_takes_the_past_as_certain_and_an_edit_states_its_figures(milan):
    scenario, plan = milan
    again = core.solve(scenario, start=resumed(scenario, plan, 720, ["2"]), iterations=3000)
    found = core.evaluate(scenario, again)
    done = [t for shift in found.shifts for t in shift.trips if t.delivery_time < 720]
    assert {found.in_traffic.chances[trip.delivery.id] for trip in done} == {1}
    assert again.in_traffic.after_replan.profit == pytest.approx(found.likely_profit, abs=0.01)
    assert found.in_traffic.on_time > 0.98

    edited = Editor(scenario, plan).drop(plan.routes[0].moves[1].pickup)
    assert edited.routes[1:] == tuple(
        route.model_copy(update={"worker": str(at)}) for at, route in enumerate(plan.routes[1:], 2)
    )
    assert edited.in_traffic.profit == pytest.approx(plan.in_traffic.profit - 35, abs=15)


def test_the_fronts_plans_hold_in_traffic_and_are_priced_in_it(milan):
    scenario = milan[0].with_settings({"relocate.workers": 3})
    front = core.solve(scenario, "front", iterations=6000)
    assert min(point.in_traffic.on_time for point in front.points) > 0.9
    dearer = scenario.with_settings({"relocate.hour_cost": 9, "relocate.km_cost": 0.2})
    explorer = Explorer(scenario, front)
    for today in (scenario, dearer):
        found = explorer.briefing(len(front.points) - 1, today).evaluation
        assert explorer.profits(today)[-1] == pytest.approx(found.in_traffic.profit, abs=0.01)


def test_a_front_with_no_punctual_plan_lists_the_late_ones():
    front = core.solve(one_move(492), "front", iterations=500)
    assert [point.in_traffic.on_time < 0.9 for point in front.points] == [True]


def test_the_study_of_punctuality_names_its_price():
    requests = [
        *three_cars().requests.values(),
        ("P", "A", 700, 700, 90, 20),
        ("D", "B", 700, 713, 0, 20),
    ]
    scenario = Day(requests).scenario()
    study = run_study(scenario, design_for("punctuality", scenario), Run(iterations=500))
    shares = [cell.of("on_time").mean for cell in study.cells]
    assert shares[0] < 98 < shares[-1]
    assert "on time costs" in StudyBriefing(scenario, study).headline()
