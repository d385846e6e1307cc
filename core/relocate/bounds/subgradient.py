"""A bound from whole routes, by Lagrangian relaxation for one number of workers at a time.

Two rules are priced instead of kept: that a plan serves a request once, and, for each slot of
departures, that a route does. Prices follow a subgradient with momentum, in shrinking steps and on
ever finer grids of time.

For any prices of at least 0, with `best` the most that a route earns over them (`pricing.py`):

    revenue <= sum(prices) + workers * max(0, best)

    excess    = workers * mean visits of the best routes - 1
    direction = MOMENTUM * direction + (1 - MOMENTUM) * excess
    prices    = max(0, prices + step * direction)
"""

import math

import numpy as np

from core.common.arrays import Floats, Indices
from core.relocate.bounds.pricing import PricingTable, count_visits, price_routes, pricing_table_for
from core.relocate.bounds.time_network import TimeNetwork, time_network_of
from core.relocate.bounds.upper_bound import UpperBound
from core.relocate.problem import RelocateProblem
from core.relocate.warm_up import tiny_problem
from core.search.cooling import geometric
from core.search.kernels import kernel
from core.search.run import Run
from core.search.threads import THREADS, in_threads

STEP = (0.2, 0.001)
"""As a share of a request's mean value, at the start and at the end."""
REPEAT_STEP = 0.2
SOFTNESS = (0.08, 0.01)
"""Slots whose best routes earn about as much, by this share of that value, all move prices."""
MOMENTUM = 0.85
GRIDS = ((0.25, 0.5), (0.55, 1.0), (0.8, 2.0), (np.inf, 3.0))
"""Until which progress, and how fine."""
FULL_EVERY = 6
"""Steps from one sweep of all slots to the next. Only such a sweep gives a bound."""
LEADERS = 0.3
"""The share of the slots, those that earn most, which the steps between look at."""
MOST_STEPS = 800
ITERATIONS_A_STEP = 500


def optimise_prices(
    problem: RelocateProblem,
    bound: UpperBound,
    workers: int,
    prices: Floats,
    enough: float,
    run: Run,
) -> None:
    """Lower the bound for so many workers, until the run ends or their profit is `enough`."""
    values = np.append(problem.requests["value"], 0)
    prices = np.append(prices, 0)
    unit = float(values.mean())
    direction = np.zeros(len(values))
    steps = min(MOST_STEPS, (run.iterations or 10**9) // ITERATIONS_A_STEP)
    grid = None
    for turn in range(steps):
        progress = max(turn / steps, run.progress)
        if run.over or bound.profits[workers] <= enough:
            return
        fineness = next(fineness for until, fineness in GRIDS if progress < until)
        if grid is None or grid.fineness != fineness:
            grid = _Grid(problem, fineness, grid)
        chosen = grid.next_slots()
        earnings, visits = grid.best_routes(values - prices, chosen)
        best = float(earnings.max())
        if best == np.inf:
            return
        if len(chosen) == len(grid.slots):
            bound.lower(prices[:-1], best)
        weights = np.exp((earnings - max(best, 0)) / (unit * geometric(SOFTNESS, progress)))
        excess = workers * (weights @ visits) / max(1, weights.sum()) - 1
        direction = MOMENTUM * direction + (1 - MOMENTUM) * excess
        step = unit * geometric(STEP, progress)
        prices = (prices + step * direction.clip(max=1.5)).clip(min=0)
        grid.discourage_repeats(chosen, visits, REPEAT_STEP * step)


def warm_up() -> None:
    grid = _Grid(tiny_problem(), 1, None)
    grid.best_routes(np.zeros(3), grid.next_slots())


class _Grid:
    def __init__(self, problem: RelocateProblem, fineness: float, coarser: "_Grid | None") -> None:
        self.fineness = fineness
        self.network, self.slots = time_network_of(problem, fineness)
        self.table = [pricing_table_for(self.network) for _ in range(THREADS)]
        self.repeat_prices: Floats = np.zeros((len(self.slots), len(self.network.home)))
        self.direction: Floats = self.repeat_prices.copy()
        self.earnings = np.zeros(len(self.slots))
        self.sweeps = 0
        if coarser:
            within = np.searchsorted(coarser.slots, self.slots + self.network.slot / 2) - 1
            self.repeat_prices = coarser.repeat_prices[within]
            self.direction = coarser.direction[within]

    def next_slots(self) -> Indices:
        share = LEADERS if self.sweeps % FULL_EVERY else 1
        self.sweeps += 1
        return np.argsort(-self.earnings)[: math.ceil(share * len(self.slots))]

    def best_routes(self, gains: Floats, chosen: Indices) -> tuple[Floats, Floats]:
        """For each chosen slot, what no true route beats, and the visits of the route behind it."""
        slots = self.slots[chosen]
        repeat_prices = self.repeat_prices[chosen]
        earnings = np.zeros(len(slots))
        visits = np.zeros_like(repeat_prices)
        net = gains - repeat_prices

        def thread(first: int) -> None:
            _sweep(self.network, self.table[first], net, slots, first, earnings, visits)

        in_threads(thread, range(THREADS))
        # A true route pays each of these once at most, so with all given back it is no worse off.
        self.earnings[chosen] = earnings + repeat_prices.sum(axis=1)
        return self.earnings[chosen], visits

    def discourage_repeats(self, chosen: Indices, visits: Floats, step: float) -> None:
        self.direction[chosen] = MOMENTUM * self.direction[chosen] + (1 - MOMENTUM) * (visits - 1)
        self.repeat_prices[chosen] = (
            self.repeat_prices[chosen] + step * self.direction[chosen].clip(max=2)
        ).clip(min=0)


@kernel
def _sweep(
    network: TimeNetwork,
    table: PricingTable,
    gains: Floats,
    slots: Floats,
    first: int,
    earnings: Floats,
    visits: Floats,
) -> None:
    for at in range(first, len(slots), THREADS):
        earnings[at] = price_routes(network, table, gains[at], slots[at])
        count_visits(table, gains[at], visits[at])
