"""Compiles the playing of sampled days. The search compiles beside it, on the other core."""

import numpy as np

from core.schedule.expectation import expected_gain
from core.schedule.smallest_city import WINDOW, smallest_problem
from core.schedule.usual import usual
from core.schedule.values.sampled import sampled_prices
from core.search.run import Run


def warm_up() -> None:
    problem = smallest_problem()
    run = Run(iterations=1)
    routes = usual(problem, run)  # first, as a page shows it meanwhile
    start = problem.working([[]], keeps_times=True)
    sampled_prices(problem, WINDOW, start, np.zeros(len(problem.fleet.cars), np.int32), 0.0, run)
    expected_gain(problem, routes, run)
