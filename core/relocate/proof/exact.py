"""The optimum of a small day, from a list of all routes that matter."""

from collections.abc import Callable, Sequence

import numpy as np

from core.relocate.enumeration import AllRoutes, all_routes
from core.relocate.jobs import elapsed
from core.relocate.outlook import outlook_for
from core.relocate.problem import Problem, Tour
from core.relocate.proof.ceiling import Ceiling
from core.relocate.proof.choice import Chooser
from core.relocate.proof.flows import Flows
from core.relocate.rehearsal import tiny_problem
from core.relocate.small_day import SmallDay, small_day_of, sums_over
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
    problem: Problem, ceiling: Ceiling, search: Callable[[], Sequence[Tour]], run: Run
) -> Sequence[Tour]:
    """The best plan found. Whether it is the optimum, the ceiling then tells."""
    day = small_day_of(problem)
    tours: Sequence[Tour] = ()
    if routes := all_routes(day, run, FEW_PARTIAL_ROUTES):
        tours = _best_plan(problem, day, routes, ceiling, tours, FEW_LOOKS, run)
        if ceiling.proves(problem.profit(tours)):
            return tours
    tours = max(tours, search(), key=problem.profit)
    profit, flows = problem.profit(tours), Flows(problem, ceiling, tours)
    for workers in ceiling.rivals(profit):
        if workers in ceiling.rivals(profit):
            flows.settle(workers, run, profit + ceiling.tolerance)
    if ceiling.proves(profit):
        return tours
    # Windows wide enough for countless routes seldom leave a doubt but whether one worker will do.
    if not routes and ceiling.rivals(profit) == [1]:
        return _lone_worker(problem, day, ceiling, tours, run)
    routes = routes or all_routes(day, run, _affordable(run))
    return _best_plan(problem, day, routes, ceiling, tours, MOST_LOOKS, run) if routes else tours


def rehearse() -> None:
    day = small_day_of(tiny_problem())
    outlook_for(day, 1, 0.0, Run())
    if routes := all_routes(day, Run(), FEW_PARTIAL_ROUTES):
        Chooser(routes.members, np.ones(1), day.depot).choose(1, day.values, 0.0, 1.0, 1, Run())


def _affordable(run: Run) -> int:
    return int(min(MOST_PARTIAL_ROUTES, PARTIAL_ROUTES_A_SECOND * run.seconds_left))


def _lone_worker(
    problem: Problem, day: SmallDay, ceiling: Ceiling, tours: Sequence[Tour], run: Run
) -> Sequence[Tour]:
    """Routes are sought for one number of moves at a time, from the most down."""
    cars, customers = (np.sort(kind)[::-1] for kind in np.split(day.values, [day.pickup_count]))
    for moves in range(problem.most_moves, -1, -1):
        to_beat = ceiling.to_beat(1, problem.profit(tours))
        ceiling.cap(1, max(to_beat, cars[:moves].sum() + customers[:moves].sum()))
        if ceiling.revenues[1] <= to_beat:
            break
        outlook = outlook_for(day, moves, to_beat, run)
        if not (routes := all_routes(day, run, _affordable(run), outlook=outlook)):
            break
        best = np.lexsort((routes.minutes, -sums_over(routes.members, day.values)))[:1]
        tours = routes.tours(best.tolist()) or tours
    return tours


def _best_plan(
    problem: Problem,
    day: SmallDay,
    routes: AllRoutes,
    ceiling: Ceiling,
    tours: Sequence[Tour],
    looks: int,
    run: Run,
) -> Sequence[Tour]:
    """The highest bound is pushed down in growing steps, since a near target prunes most."""
    if not len(routes.members):
        ceiling.lower(np.zeros(0), 0.0)
        return []
    values = sums_over(routes.members, day.values)
    chooser, pushed = Chooser(routes.members, values, day.depot), {}
    while not ceiling.proves(profit := problem.profit(tours)):
        workers = ceiling.workers
        if workers not in pushed:
            prices, best_route = chooser.prices(workers, run)
            ceiling.lower(prices, best_route)
            pushed[workers] = prices, FIRST_DESCENT * day.values.mean()
            continue
        prices, descent = pushed[workers]
        to_beat = ceiling.to_beat(workers, max(profit, ceiling.profit - descent))
        chosen, complete = chooser.choose(workers, prices, to_beat, ceiling.step, looks, run)
        tours = problem.paying(routes.tours(chosen)) or tours
        if not complete:
            return tours
        ceiling.cap(workers, max(to_beat, values[chosen].sum() + ceiling.step))
        pushed[workers] = prices, 3 * descent
    return _least_work(problem, day, routes, ceiling, tours, run)


def _least_work(
    problem: Problem,
    day: SmallDay,
    routes: AllRoutes,
    ceiling: Ceiling,
    tours: Sequence[Tour],
    run: Run,
) -> Sequence[Tour]:
    """As profitable a plan with less working time, if a short look finds one."""
    values = sums_over(routes.members, day.values)
    minute, profit = SHIFT_WORTH * values.max() / day.shift, problem.profit(tours)
    chooser = Chooser(routes.members, values - minute * routes.minutes, day.depot)
    for workers in ceiling.rivals(profit - 2 * ceiling.tolerance):
        if workers:
            worked = sum(elapsed(problem.span(tour)[1]) for tour in tours)
            to_beat = profit + workers * problem.worker_cost - minute * (worked - SAME_MINUTES)
            prices, step = chooser.prices(workers, run)[0], minute * SAME_MINUTES
            chosen, _ = chooser.choose(workers, prices, to_beat, step, FEW_LOOKS, run)
            found = problem.paying(routes.tours(chosen))
            if found and ceiling.proves(problem.profit(found)):
                tours = found
    return tours
