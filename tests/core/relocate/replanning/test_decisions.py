"""Drops, and the sentence on the locks and drops that a plan has lost."""

import json

import pytest

import core
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.explain import UnservedCause
from core.relocate.plan import DroppedMove
from core.relocate.planner import plan_relocations
from core.relocate.replanning.decisions import decisions_lost
from core.relocate.replanning.edits import Editor
from core.relocate.replanning.replan import resumed
from core.search.run import Run
from tests.core.relocate.replanning.test_crew import rostered, solve
from tests.support.days import Day, three_cars

SCENARIO = three_cars().scenario()


def served(plan):
    return sorted(move.pickup for move in plan.moves)


@pytest.fixture(scope="module")
def plan():
    return solve(SCENARIO)


@pytest.fixture(scope="module")
def dropped(plan):
    return Editor(SCENARIO, plan).drop("P3")


def test_a_dropped_move_stays_out_of_every_search_until_it_is_forced_in(plan, dropped):
    assert dropped.is_committed
    again = solve(SCENARIO, solve(SCENARIO, resumed(SCENARIO, solve(SCENARIO, dropped), 400)))
    assert (served(again), again.dropped) == (["P1", "P2"], dropped.dropped)
    assert again.objective == plan.objective - 43
    assert RelocateBriefing(SCENARIO, again).reasons["P3"].cause == UnservedCause.DROPPED
    assert Editor(SCENARIO, dropped).lock("P1").dropped == dropped.dropped
    for request in ("P3", "D3"):
        forced = Editor(SCENARIO, dropped).force(request)
        assert (forced.dropped, served(solve(SCENARIO, forced))) == (None, ["P1", "P2", "P3"])


def test_the_bound_is_still_that_of_the_whole_day(plan, dropped):
    for found in (dropped, solve(SCENARIO, dropped)):
        assert not found.optimal
        assert found.bound >= plan.objective


def test_the_file_has_the_drops_only_if_there_are_any(plan, dropped, tmp_path):
    for name, each in (("plain", plan), ("dropped", dropped)):
        core.save_plan(each, tmp_path / f"{name}.json")
    assert "dropped" not in json.loads((tmp_path / "plain.json").read_text())
    assert core.load_plan(tmp_path / "dropped.json").dropped == dropped.dropped


def test_a_drop_binds_no_worker_and_a_papers_method_says_that_it_cannot_keep_it(dropped):
    assert served(solve(rostered(SCENARIO, Ann={}), dropped)) == ["P1", "P2"]
    with pytest.raises(core.InputError, match="cannot keep what is locked, dropped or done"):
        plan_relocations(SCENARIO, "nearest", Run(), dropped)


def test_a_plan_whose_moves_are_all_dropped_says_so(dropped):
    empty = Editor(SCENARIO, Editor(SCENARIO, dropped).drop("P1")).drop("P2")
    assert solve(SCENARIO, empty).note.startswith("Without the dropped moves")


def test_a_forced_delivery_takes_a_car_that_was_not_dropped():
    requests = three_cars().requests
    scenario = Day([*requests.values(), ("P9", *requests["P3"][1:5], 1)]).scenario()
    dropped = Editor(scenario, solve(scenario)).drop("P3")
    forced = Editor(scenario, dropped).force("D3")
    assert (served(forced), forced.dropped) == (["P1", "P2", "P9"], dropped.dropped)


@pytest.mark.parametrize("traffic", ["ignore", "expect"])
@pytest.mark.parametrize(("time", "moves"), [(600, 0), (700, 1)])
def test_a_drop_of_an_earlier_forecast_bars_its_way_at_about_its_time(traffic, time, moves):
    day = Day([("P1", "A", 590, 620, 90, 200), ("D1", "B", 590, 700, 20, 200)])
    scenario = day.scenario().with_settings({"relocate.traffic": traffic})
    drop = DroppedMove(origin="A", destination="B", pickup_time=time)
    start = solve(scenario).model_copy(update={"routes": (), "dropped": (drop,)})
    assert len(solve(scenario, start).moves) == moves
    assert Editor(scenario, start).force("P1").dropped == ((drop,) if moves else None)


def test_lost_locks_and_drops_are_named(plan, dropped):
    decided = Editor(SCENARIO, dropped).lock("P1")
    before = RelocateBriefing(SCENARIO, decided)

    def lost(after):
        return decisions_lost(before, RelocateBriefing(SCENARIO, after))

    assert lost(decided) == lost(solve(SCENARIO, decided)) == ""
    assert lost(dropped) == "This plan no longer keeps 1 lock (A to B at 08:10)."
    assert (
        lost(plan)
        == "This plan no longer keeps 1 lock (A to B at 08:10) and 1 drop (A to B at 10:00)."
    )
    assert lost(Editor(SCENARIO, dropped).lock("P2")) == lost(dropped)
    assert decisions_lost(RelocateBriefing(SCENARIO, plan), before) == ""
