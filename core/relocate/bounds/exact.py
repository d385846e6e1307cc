"""The optimum of a small day, from a list of all routes that matter.

1. If the routes are few, list them all (`enumeration.py`) and branch and bound on them.
2. Otherwise search for a plan, and let flows rule out most numbers of workers.
3. If only a single worker might still do better, list just the routes that could beat the plan
   (`completion_bound.py`). Else list all that the budget allows, and branch and bound again.
"""

from collections.abc import Callable, Sequence

import numpy as np

from core.common.arrays import Floats
from core.relocate.bounds.branch_and_bound import BranchAndBound
from core.relocate.bounds.completion_bound import completion_bound_for
from core.relocate.bounds.enumeration import AllRoutes, all_routes
from core.relocate.bounds.flow_relaxation import FlowRelaxation
from core.relocate.bounds.small_day import SmallDay, small_day_of, sums_over
from core.relocate.bounds.upper_bound import UpperBound
from core.relocate.problem import RelocateProblem, Tour
from core.relocate.segments import elapsed
from core.relocate.warm_up import tiny_problem
from core.search.run import Run

FEW_PARTIAL_ROUTES = 100_000
"""Up to here, listing them all is quicker than a search."""
MOST_PARTIAL_ROUTES = 6_000_000
PARTIAL_ROUTES_A_SECOND = 2_000_000
FEW_LOOKS = 30_000_000
MOST_LOOKS = 4_000_000_000
FIRST_DESCENT = 0.1
"""How far below a bound plans are sought at first, as a share of a request's mean value."""
SAME_MINUTES = 1e-3
SHIFT_WORTH = 1e-4
"""Among equal profits, what a shift's minutes cost, as a share of the best route's revenue."""


def solve_exactly(
    problem: RelocateProblem, bound: UpperBound, search: Callable[[], Sequence[Tour]], run: Run
) -> Sequence[Tour]:
    """The best plan found. Whether it is the optimum, the bound then tells."""
    day = small_day_of(problem)
    tours: Sequence[Tour] = ()
    if routes := all_routes(day, run, FEW_PARTIAL_ROUTES):
        tours = _best_plan(problem, day, routes, bound, tours, FEW_LOOKS, run)
        if bound.proves(problem.profit(tours)):
            return tours
    tours = max(tours, search(), key=problem.profit)
    profit = problem.profit(tours)
    flows = FlowRelaxation(problem, bound, tours)
    for workers in bound.rivals(profit):
        if workers in bound.rivals(profit):
            flows.settle(workers, run, profit + bound.tolerance)
    if bound.proves(profit):
        return tours
    # With windows wide enough for countless routes, the open question is mostly a single worker.
    if not routes and bound.rivals(profit) == [1]:
        return _lone_worker(problem, day, bound, tours, run)
    routes = routes or all_routes(day, run, _affordable(run))
    return _best_plan(problem, day, routes, bound, tours, MOST_LOOKS, run) if routes else tours


def warm_up() -> None:
    day = small_day_of(tiny_problem())
    completion_bound_for(day, 1, 0.0, Run())
    if routes := all_routes(day, Run(), FEW_PARTIAL_ROUTES):
        BranchAndBound(routes.members, np.ones(1), day.depot).choose(
            1, day.values, 0.0, 1.0, 1, Run()
        )


def _values(day: SmallDay, routes: AllRoutes) -> Floats:
    return sums_over(routes.members, day.values) - routes.costs


def _affordable(run: Run) -> int:
    return int(min(MOST_PARTIAL_ROUTES, PARTIAL_ROUTES_A_SECOND * run.seconds_left))


def _lone_worker(
    problem: RelocateProblem, day: SmallDay, bound: UpperBound, tours: Sequence[Tour], run: Run
) -> Sequence[Tour]:
    """Routes are sought for one number of moves at a time, from the most down."""
    cars, customers = (np.sort(kind)[::-1] for kind in np.split(day.values, [day.pickup_count]))
    for moves in range(problem.most_moves, -1, -1):
        to_beat = bound.to_beat(1, problem.profit(tours))
        bound.cap(1, max(to_beat, cars[:moves].sum() + customers[:moves].sum()))
        if bound.revenues[1] <= to_beat:
            break
        completion = completion_bound_for(day, moves, to_beat, run)
        if not (routes := all_routes(day, run, _affordable(run), completion=completion)):
            break
        ranked = np.lexsort((routes.minutes, -_values(day, routes)))
        best = routes.tours([int(ranked[0])]) if len(ranked) else []
        tours = max(best, tours, key=problem.profit)
    return tours


def _best_plan(
    problem: RelocateProblem,
    day: SmallDay,
    routes: AllRoutes,
    bound: UpperBound,
    tours: Sequence[Tour],
    looks: int,
    run: Run,
) -> Sequence[Tour]:
    """The highest bound is pushed down in growing steps, since a near target prunes most."""
    values = _values(day, routes)
    if values.max(initial=0) <= 0:
        bound.lower(np.zeros(0), 0.0)
        return []
    tree_search = BranchAndBound(routes.members, values, day.depot)
    pushed = {}
    while not bound.proves(profit := problem.profit(tours)):
        workers = bound.workers
        if workers not in pushed:
            prices, best_route = tree_search.prices(workers, run)
            bound.lower(prices, best_route)
            pushed[workers] = prices, FIRST_DESCENT * day.values.mean()
            continue
        prices, descent = pushed[workers]
        to_beat = bound.to_beat(workers, max(profit, bound.profit - descent))
        chosen, complete = tree_search.choose(workers, prices, to_beat, bound.step, looks, run)
        tours = problem.paying(routes.tours(chosen)) or tours
        if not complete:
            return tours
        bound.cap(workers, max(to_beat, values[chosen].sum() + bound.step))
        pushed[workers] = prices, 3 * descent
    return _least_work(problem, day, routes, bound, tours, run)


def _least_work(
    problem: RelocateProblem,
    day: SmallDay,
    routes: AllRoutes,
    bound: UpperBound,
    tours: Sequence[Tour],
    run: Run,
) -> Sequence[Tour]:
    """As profitable a plan with less working time, if a short look finds one."""
    values = _values(day, routes)
    minute = SHIFT_WORTH * values.max() / day.shift
    profit = problem.profit(tours)
    tree_search = BranchAndBound(routes.members, values - minute * routes.minutes, day.depot)
    for workers in bound.rivals(profit - 2 * bound.tolerance):
        if workers:
            worked = sum(elapsed(problem.segment(tour)[1]) for tour in tours)
            to_beat = profit + workers * problem.pay.wage - minute * (worked - SAME_MINUTES)
            prices = tree_search.prices(workers, run)[0]
            step = minute * SAME_MINUTES
            chosen, _ = tree_search.choose(workers, prices, to_beat, step, FEW_LOOKS, run)
            found = problem.paying(routes.tours(chosen))
            if found and bound.proves(problem.profit(found)):
                tours = found
    return tours
