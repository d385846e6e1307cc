"""`auto`: the proven optimum where the day is small enough, and otherwise the search."""

import math
from dataclasses import replace

import numpy as np

from core.relocate.enumeration import all_routes
from core.relocate.packing import Effort, pack
from core.relocate.problem import Outcome, Problem
from core.search.run import Run

MOST_PARTIAL_ROUTES = 400_000
MOST_ROUTES = 40_000
EXACT_SHARE = 0.4


def auto(problem: Problem, run: Run) -> Outcome:
    run.default_to(default_seconds(len(problem.ids)))
    outcome = _exact(problem, run)
    if outcome and outcome.optimal:
        return outcome
    if outcome and problem.profit(outcome.tours) > problem.profit(problem.start):
        problem = replace(problem, start=outcome.tours)
    from core.relocate.auto.search import search

    return search(problem, run)


def default_seconds(requests: int) -> int:
    """4 s for 90 requests, 6 s for 500 and half a minute for 5,000."""
    return round(3 + requests / 170)


def _exact(problem: Problem, run: Run) -> Outcome | None:
    routes = all_routes(problem, run, MOST_PARTIAL_ROUTES)
    if routes is None or len(routes.minutes) > MOST_ROUTES:
        return None
    tours = routes.tours()
    gains = np.where(routes.stops >= 0, problem.requests["value"][routes.stops], 0).sum(axis=1)
    gains -= problem.worker_cost
    # Too little to outweigh any real gain, and enough to prefer less working time among equals.
    gains -= 1e-7 * gains.max(initial=0) * routes.minutes / (problem.shift / 30)
    deadline = run.elapsed + EXACT_SHARE * run.seconds_left
    chosen: list[int] = []
    for most in (300, 3_000, MOST_ROUTES):
        effort = Effort(most, 2_000, max(0, deadline - run.elapsed) if run.seconds else math.inf)
        chosen, proven = pack(tours, gains, problem.workers, run, effort, chosen)
        if proven:
            break
    best = [tours[at] for at in chosen]
    return Outcome(best, problem.profit(best) if proven else None, proven)
