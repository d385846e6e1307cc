"""A bound from whole routes, by Lagrangian relaxation for one number of workers at a time.

Two rules are priced instead of kept: that a plan serves a request once, and, for each slot of
departures, that a route does. Prices follow a subgradient with momentum, in shrinking steps and
on ever finer grids of time.
"""

import numpy as np

from core.relocate.problem import Problem
from core.relocate.proof.ceiling import Ceiling
from core.relocate.proof.network import Network, network_of
from core.relocate.proof.prospects import Prospects, count_visits, look_back, prospects_for
from core.relocate.rehearsal import tiny_problem
from core.search.cooling import geometric
from core.search.kernels import kernel
from core.search.lanes import LANES, in_lanes
from core.search.run import Run
from core.travel.matrices import Floats

STEP = (0.2, 0.002)
"""As a share of a request's mean value, at the start and at the end."""
REPEAT_STEP = 0.2
SOFTNESS = (0.2, 0.035)
"""Slots whose best routes earn about as much, by this share of that value, all pull on prices."""
MOMENTUM = 0.75
GRIDS = ((0.45, 0.5), (0.9, 1.0), (np.inf, 2.0))
"""Until which progress, and how fine."""
MOST_STEPS = 400
ITERATIONS_A_STEP = 500


def ascend(
    problem: Problem, ceiling: Ceiling, workers: int, prices: Floats, enough: float, run: Run
) -> None:
    """Lower the bound for so many workers, until the run ends or their profit is `enough`."""
    values, prices = np.append(problem.requests["value"], 0), np.append(prices, 0)
    unit, pull = float(values.mean()), np.zeros(len(values))
    steps = min(MOST_STEPS, (run.iterations or 10**9) // ITERATIONS_A_STEP)
    grid = None
    for turn in range(steps):
        progress = max(turn / steps, run.progress)
        if run.over or ceiling.profits[workers] <= enough:
            return
        fineness = next(fineness for until, fineness in GRIDS if progress < until)
        if grid is None or grid.fineness != fineness:
            grid = _Grid(problem, fineness, grid)
        earnings, visits = grid.best_routes(values - prices)
        best = float(earnings.max())
        if best == np.inf:
            return
        ceiling.lower(prices[:-1], best)
        weights = np.exp((earnings - max(best, 0)) / (unit * geometric(SOFTNESS, progress)))
        excess = workers * (weights @ visits) / max(1, weights.sum()) - 1
        pull, step = MOMENTUM * pull + (1 - MOMENTUM) * excess, unit * geometric(STEP, progress)
        prices = (prices + step * pull.clip(max=1.5)).clip(min=0)
        grid.discourage_repeats(visits, REPEAT_STEP * step)


def rehearse() -> None:
    _Grid(tiny_problem(), 1, None).best_routes(np.zeros(3))


class _Grid:
    def __init__(self, problem: Problem, fineness: float, coarser: "_Grid | None") -> None:
        self.fineness = fineness
        self.network, self.slots = network_of(problem, fineness)
        self.prospects = [prospects_for(self.network) for _ in range(LANES)]
        self.tolls: Floats = np.zeros((len(self.slots), len(self.network.home)))
        self.pull: Floats = self.tolls.copy()
        if coarser:
            within = np.searchsorted(coarser.slots, self.slots + self.network.slot / 2) - 1
            self.tolls, self.pull = coarser.tolls[within], coarser.pull[within]

    def best_routes(self, gains: Floats) -> tuple[Floats, Floats]:
        """For each slot, what no true route beats, and the visits of the route behind that."""
        earnings, visits, net = np.zeros(len(self.slots)), 0 * self.tolls, gains - self.tolls

        def lane(first: int) -> None:
            _sweep(self.network, self.prospects[first], net, self.slots, first, earnings, visits)

        in_lanes(lane, range(LANES))
        # A true route pays each toll once at most, so giving them all back leaves it no worse off.
        return earnings + self.tolls.sum(axis=1), visits

    def discourage_repeats(self, visits: Floats, step: float) -> None:
        self.pull = MOMENTUM * self.pull + (1 - MOMENTUM) * (visits - 1)
        self.tolls = (self.tolls + step * self.pull.clip(max=2)).clip(min=0)


@kernel
def _sweep(
    network: Network,
    prospects: Prospects,
    gains: Floats,
    slots: Floats,
    first: int,
    earnings: Floats,
    visits: Floats,
) -> None:
    for at in range(first, len(slots), LANES):
        earnings[at] = look_back(network, prospects, gains[at], slots[at])
        count_visits(prospects, gains[at], visits[at])
