import itertools
import random

import numpy as np
import pytest

import core
from core.relocate.bounds.branch_and_bound import BranchAndBound
from core.relocate.bounds.completion_bound import completion_bound_for
from core.relocate.bounds.enumeration import all_routes
from core.relocate.bounds.exact import solve_exactly
from core.relocate.bounds.small_day import small_day_of, sums_over
from core.relocate.bounds.upper_bound import UpperBound
from core.relocate.problem import problem_of
from core.search.run import Run
from tests.support.brute_force import every_plan, profit
from tests.support.days import Day, random_day


def wide_day(seed, each, **settings):
    """Windows of hours, so that nearly any order of the requests is a route."""
    rng = random.Random(seed)
    requests = [
        (f"{kind}{n}", rng.choice("ABCDEFGH"), at, at + rng.randint(120, 400), charge, worth)
        for kind, charge in (("P", 80), ("D", 30))
        for n in range(each + (kind == "P"))
        for at, worth in [(rng.randint(420, 700), rng.randint(15, 20))]
    ]
    places = ["depot", *sorted({row[1] for row in requests})]
    travel = {
        leg: (3, rng.randint(6, 25), rng.randint(10, 40))
        for leg in itertools.permutations(places, 2)
    }
    return Day(requests, travel, **settings)


@pytest.mark.parametrize("seed", range(30))
def test_without_the_short_list_and_a_search_the_optimum_is_still_proven(seed, monkeypatch):
    monkeypatch.setattr("core.relocate.bounds.exact.FEW_PARTIAL_ROUTES", 0)
    day = random_day(seed)
    problem = problem_of(day.scenario())
    best = max(profit(day, plan) for plan in every_plan(seed))
    bound = UpperBound(problem)
    tours = solve_exactly(problem, bound, tuple, Run()) if problem.most_moves else ()
    assert all(map(problem.fits, tours))
    assert problem.profit(tours) == pytest.approx(best)
    assert bound.proves(best)
    for plan in every_plan(seed):
        assert profit(day, plan) <= bound.profits[len(plan)] + 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_a_completion_bound_keeps_exactly_the_routes_that_earn_what_it_asks(seed):
    made = wide_day(seed, 7, shift_minutes=150) if seed % 2 else random_day(seed, most_each=8)
    day = small_day_of(problem_of(made.scenario()))
    every = all_routes(day, Run(), 10**7).members
    values, moves = sums_over(every, day.values), np.bitwise_count(every) // 2
    for count in range(max(1, moves.max() - 1), moves.max() + 1):
        to_beat = np.quantile(values[moves == count], 0.8) - 0.5
        kept = all_routes(
            day, Run(), 10**7, completion=completion_bound_for(day, count, to_beat, Run())
        )
        assert set(kept.members) == set(every[(moves == count) & (values > to_beat)]) != set()


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("workers", [1, 2, 4])
def test_at_any_prices_the_best_choice_of_routes_is_found(seed, workers):
    rng = random.Random(seed)
    members = [sum(1 << n for n in rng.sample(range(14), rng.choice([2, 4, 6]))) for _ in range(22)]
    values = np.array([one.bit_count() * rng.uniform(1, 2) for one in members])

    def worth(choice):
        sets = [members[at] for at in choice]
        disjoint = sum(sets).bit_count() == sum(one.bit_count() for one in sets)
        return values[list(choice)].sum() * disjoint

    choices = (c for n in range(workers + 1) for c in itertools.combinations(range(22), n))
    best, tree_search = max(map(worth, choices)), BranchAndBound(np.array(members), values, 14)
    optimal, gain = tree_search.prices(workers, Run())
    assert optimal.sum() + workers * gain >= best - 1e-9
    for prices in optimal, np.array([rng.uniform(0, 3) for _ in range(14)]):
        chosen, complete = tree_search.choose(workers, prices, 0.0, 1e-9, 10**9, Run())
        assert (complete, worth(chosen)) == (True, pytest.approx(best))
        assert len(chosen) <= workers
    assert tree_search.choose(workers, optimal, 0.0, 1e-9, 0, Run()) == ([], False)


@pytest.mark.parametrize("seed", range(4))
def test_25_requests_with_wide_windows_are_proven_from_any_start(seed):
    scenario = wide_day(seed, 12, workers=5, worker_cost=60).scenario()
    hasty, patient = (core.solve(scenario, iterations=steps) for steps in (2_000, 20_000))
    assert (hasty.optimal, patient.optimal) == (True, True)
    assert hasty.objective == patient.objective


@pytest.mark.parametrize("seed", range(10))
def test_where_all_moves_earn_the_same_rounded_bounds_stay_true(seed):
    problem = problem_of(random_day(seed, goal="served").scenario())
    bound = UpperBound(problem)
    if problem.most_moves:
        solve_exactly(problem, bound, tuple, Run())
    assert not (bound.revenues % 2).any()
    for plan in every_plan(seed):
        assert sum(len(stops) for stops, _ in plan) <= bound.revenues[len(plan)]
