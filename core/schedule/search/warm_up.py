"""Compiles the search of a window, without waiting for sampled days to price it."""

import numpy as np

from core.playback.state import CHARGE
from core.schedule.problem import Step
from core.schedule.search.annealing import WindowRoutes
from core.schedule.search.window import window_at
from core.schedule.settling import ScheduledFleet
from core.schedule.smallest_city import WINDOW, smallest_problem
from core.schedule.values.sampled import blank_prices
from core.search.run import Run


def warm_up() -> None:
    problem = smallest_problem()
    prices = blank_prices(problem, WINDOW, np.zeros(len(problem.fleet.cars), np.int32))
    routes = WindowRoutes(window_at(prices, problem, WINDOW, [[]], ScheduledFleet(problem)), 0)
    routes.keep([[]], [[Step(CHARGE, 0, 1, WINDOW.opens)]])
    routes.fill(0, 0.0)
    routes.anneal(Run(iterations=1))
    routes.steps()
    routes.worth(routes.typical_minute)
