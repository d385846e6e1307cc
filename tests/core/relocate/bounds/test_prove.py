import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import core
from core.relocate.bounds.enumeration import all_routes
from core.relocate.bounds.prove import prove
from core.relocate.bounds.small_day import small_day_of
from core.relocate.bounds.subgradient import _Grid
from core.relocate.bounds.upper_bound import UpperBound
from core.relocate.briefing import RelocateBriefing
from core.relocate.problem import problem_of
from core.search.run import Run
from tests.support.brute_force import every_plan, profit
from tests.support.days import random_day


def ceiling_of(problem):
    bound = UpperBound(problem)
    if problem.most_moves:
        prove(problem, bound, -1.0, (), Run(iterations=20_000))
    return bound


@pytest.mark.parametrize("seed", range(10))
def test_no_crew_earns_more_than_its_bound(seed):
    day = random_day(seed)
    bounds = ceiling_of(problem_of(day.scenario())).profits
    assert all(profit(day, plan) <= bounds[len(plan)] + 1e-6 for plan in every_plan(seed))


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(0, 10_000))
def test_the_bound_is_never_below_a_proven_optimum(seed):
    scenario = random_day(seed, most_each=7).scenario()
    best = core.solve(scenario, iterations=1)
    assert best.optimal
    assert ceiling_of(problem_of(scenario)).profit >= best.objective - 1e-6


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 10_000), st.sampled_from([0.5, 1, 2, 3]), st.randoms())
def test_at_any_prices_no_route_beats_the_grid(seed, fineness, rng):
    problem = problem_of(random_day(seed, most_each=6).scenario())
    assume(problem.most_moves)
    gains = [rng.uniform(-10, 20) for _ in problem.ids]
    grid = _Grid(problem, fineness, None)
    grid.repeat_prices += [rng.choice([0, 0, 5]) for _ in range(len(gains) + 1)]
    most = grid.best_routes(grid.repeat_prices[0] * 0 + [*gains, 0], grid.next_slots())[0].max()
    routes = all_routes(small_day_of(problem), Run(), 10**6)
    for tour in routes.tours(range(len(routes.members))):
        assert sum(gains[stop] for stop in tour) <= most + 1e-9


def test_a_large_plan_says_how_far_from_the_best_it_can_be():
    milan = core.load_scenario("milan")
    plan = core.solve(milan, iterations=20_000)
    gap = 1 - plan.objective / plan.bound
    said = float(
        RelocateBriefing(milan, plan).certainty().partition("at most ")[2].partition("%")[0]
    )
    assert 0 < 100 * gap <= said < min(6, 100 * gap + 0.1)


def test_where_the_goal_is_service_the_bound_counts_requests():
    scenario = core.load_scenario("milan").with_settings(
        {"relocate.goal": "served", "relocate.workers": 1}
    )
    plan = core.solve(scenario, iterations=300)
    longer = core.solve(scenario, iterations=6000)
    assert plan.bound is None
    assert (
        len(core.evaluate(scenario, longer).served) <= plan.most_served < len(scenario.requests) / 2
    )
