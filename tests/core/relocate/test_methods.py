import pytest

import core
from core.relocate.auto.search import search
from core.relocate.evaluation.evaluator import evaluate_routes
from core.relocate.methods import METHODS
from core.relocate.problem import problem_of
from core.search.run import Run
from tests.support.brute_force import every_plan, profit
from tests.support.commands import referee
from tests.support.days import SHARED, Day, needs_shared, random_day

SEEDS = range(30)


def best_profit(seed):
    day = random_day(seed)
    return max(profit(day, plan) for plan in every_plan(seed))


def test_the_random_days_are_not_trivial():
    longest = [
        max((len(r) for plan in every_plan(seed) for r, _ in plan), default=0) for seed in SEEDS
    ]
    assert sum(stops >= 4 for stops in longest) >= 15
    assert sum(best_profit(seed) > 0 for seed in SEEDS) >= 20


@pytest.mark.parametrize("seed", SEEDS)
def test_exact_methods_match_brute_force_and_heuristics_never_beat_it(seed):
    scenario = random_day(seed).scenario()
    for method in METHODS:
        plan = core.solve(scenario, method=method, iterations=100)
        assert core.evaluate(scenario, plan).feasible
        if method in ("auto", "milp"):
            assert plan.optimal
            assert plan.objective == plan.bound == pytest.approx(best_profit(seed))
        else:
            assert 0 <= plan.objective <= best_profit(seed) + 1e-6
            assert not (plan.optimal and plan.routes)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_milp_without_worker_index_has_the_same_optimum(seed, monkeypatch):
    monkeypatch.setattr("core.relocate.milp.formulation.MOST_INDEXED_ARCS", 0)
    plan = core.solve(random_day(seed).scenario(), method="milp")
    assert (plan.optimal, plan.objective) == (True, pytest.approx(best_profit(seed)))


def test_the_search_alone_nearly_always_finds_the_optimum():
    missed = 0
    for seed in SEEDS:
        scenario = random_day(seed).scenario()
        problem = problem_of(scenario)
        if problem.most_moves:
            found = evaluate_routes(
                scenario, problem.timed(search(problem, Run(None, 300), ()).tours)
            )
            assert found.feasible
            missed += found.profit < best_profit(seed) - 1e-6
        else:
            assert best_profit(seed) == 0
    # It builds routes a move at a time, and these days hide routes of which no part is feasible.
    assert missed <= 2


@pytest.mark.parametrize("seed", SEEDS)
def test_among_equal_profits_auto_takes_the_least_working_time(seed):
    day = random_day(seed)
    best = [plan for plan in every_plan(seed) if profit(day, plan) == best_profit(seed)]
    found = core.evaluate(day.scenario(), core.solve(day.scenario()))
    least = min(sum(timing[0] for _, timing in plan) for plan in best)
    assert sum(shift.elapsed for shift in found.shifts) == pytest.approx(least, abs=0.01)


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize("seed", SEEDS[:12])
def test_the_second_goal_serves_most_with_fewest_workers(seed, method):
    scenario = random_day(seed, goal="served").scenario()
    found = core.evaluate(scenario, core.solve(scenario, method=method))
    best = max((sum(len(r) for r, _ in plan), -len(plan)) for plan in every_plan(seed))
    assert (len(found.served), -found.workers) == best


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("requests", "settings", "why"),
    [
        ([], {}, "no requests"),
        ([("P1", "A", 0, 60, 50, 9)], {}, "only pickups"),
        ([("D1", "A", 0, 60, 50, 9)], {}, "only deliveries"),
        ([("P1", "A", 90, 99, 50, 9), ("D1", "B", 0, 60, 0, 9)], {}, "No car can reach"),
        ([("P1", "A", 0, 60, 50, 9), ("D1", "B", 0, 60, 0, 9)], {"workers": 0}, "no workers"),
        ([("P1", "A", 0, 60, 50, 4), ("D1", "B", 0, 60, 0, 4)], {}, "more than its worker costs"),
    ],
)
def test_an_empty_plan_says_why(method, requests, settings, why):
    plan = core.solve(Day(requests, **settings).scenario(), method=method, iterations=10)
    assert (plan.routes, plan.objective) == ((), 0)
    assert why in plan.note


def test_a_milp_out_of_time_is_honest():
    milan = core.load_scenario("milan")
    plan = core.solve(milan, method="milp", seconds=1)
    assert not plan.optimal
    assert plan.bound >= core.solve(milan, iterations=3000).objective > plan.objective > 0


def test_a_day_too_large_for_the_milp_is_refused(monkeypatch):
    monkeypatch.setattr("core.relocate.milp.formulation.MOST_ARCS", 100)
    with pytest.raises(core.InputError, match="up to 100 possible steps"):
        core.solve(core.load_scenario("milan"), method="milp")


@needs_shared
@pytest.mark.parametrize("method", METHODS)
def test_the_referee_accepts_every_methods_plans(method, tmp_path):
    days = [random_day(seed, most_each=7).write(tmp_path / str(seed)) for seed in range(3)]
    for folder in [*days, SHARED / "scenarios/relocate/milan-88a"]:
        budget = {"seconds": 1} if method == "milp" else {"iterations": 500}
        scenario = core.load_scenario(folder).with_settings({"relocate.worker_cost": 25})
        plan = core.solve(scenario, method=method, **budget)
        core.save_plan(plan, tmp_path / "plan.json")
        assert referee(folder, tmp_path / "plan.json")["objective"] == pytest.approx(plan.objective)


@needs_shared
def test_auto_proves_the_published_optima():
    rows = [line.split(",") for line in (SHARED / "scenarios/reference.csv").read_text().split()]
    proven = {row[0]: float(row[1]) for row in rows if row[0][:3] == "rel" and row[2] == "yes"}
    plans = {
        name: core.solve(core.load_scenario(SHARED / "scenarios" / name), iterations=1)
        for name in proven
    }
    assert len(proven) >= 6
    assert {name: plan.optimal and plan.objective for name, plan in plans.items()} == proven
