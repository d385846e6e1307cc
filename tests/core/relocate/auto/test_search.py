import os
import subprocess
import sys

import pytest

import core
from core.relocate.auto.anneal import AnnealSetup, anneal
from core.relocate.auto.neighbourhoods import neighbourhoods_of
from core.relocate.auto.staffing import next_guesses
from core.relocate.methods import METHODS
from core.relocate.planner import plan_relocations
from core.relocate.problem import problem_of
from core.relocate.routes import data_of
from core.results.plan_files import plan_text
from core.search.pace import Stretch
from core.search.rng import generator
from core.search.run import Run
from tests.support.commands import ROOT
from tests.support.days import Day, random_day


@pytest.fixture(scope="module")
def milan():
    return core.load_scenario("milan")


@pytest.fixture(scope="module")
def plan(milan):
    return core.solve(milan, iterations=20_000)


def test_auto_beats_the_papers_heuristics(milan, plan):
    for method in METHODS.keys() - {"auto", "milp"}:
        assert plan.objective > core.solve(milan, method=method, iterations=1000).objective


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="cannot confine a process")
def test_a_seed_gives_the_same_plan_on_one_core(plan):
    script = (
        "import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]); "
        "import core; from core.results.plan_files import plan_text; "
        "print(plan_text(core.solve(core.load_scenario('milan'), iterations=20_000)), end='')"
    )
    alone = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert alone == plan_text(plan)


def test_a_start_is_never_made_worse(milan, plan):
    assert core.solve(milan, iterations=1).objective < plan.objective
    assert core.solve(milan, iterations=1, start=plan).objective >= plan.objective


@pytest.mark.parametrize(
    "changes", [{"relocate.workers": 2}, {"relocate.shift_minutes": 90}, {"travel.bike_kmh": 6}]
)
def test_a_start_that_no_longer_holds_is_cut_to_fit(milan, plan, changes):
    changed = milan.with_settings(changes)
    assert core.solve(changed, iterations=1, start=plan).objective > 0


def test_a_start_from_another_city_does_no_harm(plan):
    assert core.solve(core.load_scenario("montreal"), iterations=1, start=plan).objective > 0


def test_a_search_stopped_at_once_still_has_a_plan(milan):
    run = Run(seconds=600)
    run.stop()
    assert plan_relocations(milan, "auto", run).objective > 0


@pytest.mark.parametrize("seed", range(8))
def test_odd_travel_times_never_break_a_larger_plan(seed):
    scenario = random_day(seed, most_each=45).scenario()
    found = core.evaluate(scenario, core.solve(scenario, iterations=1500))
    assert found.feasible
    assert found.profit >= core.solve(scenario, method="urgent").objective


def annealed(problem, day, start=()):
    setup = AnnealSetup(day, start, len(day.crew), generator(0))
    routes = anneal(setup, neighbourhoods_of(problem), Stretch(Run(iterations=2000), 1)).best
    return [([problem.ids[stop] for stop in route.tour], route.elapsed) for route in routes]


TWO_CARS = [
    ("P1", "A", 480, 490, 90, 50),
    ("P2", "A", 700, 710, 90, 10),
    ("D1", "B", 480, 510, 0, 50),
    ("D2", "B", 700, 730, 0, 10),
]


def test_the_kernel_honours_a_workers_hours_and_start():
    problem = problem_of(Day(TWO_CARS, workers=1).scenario())
    day = data_of(problem)
    assert annealed(problem, day)[0][0] == ["P1", "D1", "P2", "D2"]
    day.crew["opens"], day.crew["origin"] = 600, problem.places[0]
    assert annealed(problem, day) == [(["P2", "D2"], 12 + 20)]


def test_the_kernel_leaves_a_locked_move_in_place():
    problem = problem_of(Day(TWO_CARS, workers=1, shift_minutes=60).scenario())
    day, poorer = data_of(problem), (1, 3)
    assert annealed(problem, day, [poorer])[0][0] == ["P1", "D1"]
    day.locked[1] = True
    assert annealed(problem, day, [poorer])[0][0] == ["P2", "D2"]


@pytest.mark.parametrize(("best", "available"), [(1, 1), (3, 16), (16, 16), (11, 30), (67, 200)])
def test_staffing_closes_in_on_the_best_number_of_workers(best, available):
    def shortfall(workers):
        return max(workers - best, 5 * (best - workers))

    tried, used = {}, 0
    for turn in range(7):
        work = 0.8 * best + 0.15 * used
        for guess in next_guesses(tried, used, work, available, turn):
            assert 1 <= guess <= available
            tried[guess] = shortfall(guess)
        used = min(tried, key=tried.get)
    assert used == best


def test_a_start_made_for_a_larger_crew_and_short_days_does_no_harm(milan):
    short_days = core.solve(milan.with_settings({"relocate.shift_minutes": 120}), iterations=3000)
    pair = milan.with_settings({"relocate.workers": 2})
    cold, warm = (core.solve(pair, iterations=30_000, start=start) for start in (None, short_days))
    assert warm.objective >= 0.98 * cold.objective


def test_a_lone_worker_finds_the_best_hours_of_the_day_with_any_seed():
    """Every hour has work, but only from 17:00 can a shift hold all four of the dear moves."""
    moves = [(at, 10) for at in range(360, 1020, 15)] + [(at, 25) for at in range(1020, 1140, 32)]
    requests = [
        (f"{kind}{at}", place, at, at + 15, battery, revenue)
        for at, revenue in moves
        for kind, place, battery in (("P", "A", 90), ("D", "B", 50))
    ]
    day = Day(requests, workers=1, shift_minutes=150).scenario()
    assert {core.solve(day, iterations=3000, seed=seed).objective for seed in range(5)} == {190}
