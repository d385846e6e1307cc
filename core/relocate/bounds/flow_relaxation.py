"""A bound from flows of workers along rides and drives, who share all shifts as one pool of time.

The linear program begins with few of the arcs, and takes in those that its prices favour. Whatever
its prices are, they are mended into a true bound, so it may be cut off at any time.

    maximise    the drives' values, less the cost of all arcs' minutes and km
    subject to  flow through a request <= 1              its dual is the request's price
                flow in = flow out, at each request      its potential
                flow from the depot <= workers           worker
                minutes of all arcs <= workers * shift   scarcity

The mending raises a request's price by whatever an arc at it would still gain, which makes the
duals feasible. No route then earns more over its prices than worker + scarcity * shift.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from core.common.arrays import Floats, Indices
from core.relocate import segments
from core.relocate.bounds.upper_bound import UpperBound
from core.relocate.problem import DEPOT, RelocateProblem, Tour
from core.search.growing_lp import GrowingLP
from core.search.run import Run

FIRST_ARCS = 4
"""For each request, of each kind."""
MOST_ROUNDS = 200
_GAINS = 1e-6
_NEVER = 1e6
"""The minutes of an arc that cannot be."""


class FlowRelaxation:
    def __init__(self, problem: RelocateProblem, bound: UpperBound, tours: Sequence[Tour]) -> None:
        self._program = _Program(problem, tours)
        self._bound = bound

    def settle(self, workers: float, run: Run, enough: float = -np.inf) -> Floats | None:
        """Lower the bound for so many workers. Returns the requests' prices, unless cut off."""
        program = self._program
        first = True
        for _ in range(run.iterations or MOST_ROUNDS):
            if run.over or (duals := program.prices_for(workers, run, first)) is None:
                break
            grew = program.tighten(self._bound, duals)
            first = False
            if not grew or self._bound.profits[int(workers)] <= enough:
                return duals[: program.size].clip(min=0)
        return None


class _Program:
    """Rows: each request's use, each request's balance of flow, the workers, and their minutes."""

    def __init__(self, problem: RelocateProblem, tours: Sequence[Tour]) -> None:
        self.problem = problem
        self.size = len(problem.ids)
        self.values = problem.requests["value"]
        self.drives, self.rides = _arc_minutes(problem)
        ends = np.split(problem.places, [problem.pickup_count])
        self.km_costs = problem.km_cost and problem.km_cost * problem.km[np.ix_(*ends)]
        self.out = problem.ride[DEPOT, problem.places[problem.pickups]]
        self.home = problem.ride[problem.places[problem.deliveries], DEPOT]
        low = np.repeat([-np.inf, 0, -np.inf], [self.size, self.size, 2])
        self.lp = GrowingLP(low, np.repeat([1.0, 0, 0], [self.size, self.size, 2]))
        self.workers_row = 2 * self.size
        self.minutes_row = 2 * self.size + 1
        self.in_lp = np.zeros((2, *self.drives.shape), bool)
        pickups = self.size + problem.pickups
        deliveries = self.size + problem.deliveries
        self._add(0, self.out, (pickups, 1), (self.workers_row, 1))
        self._add(0, self.home, (deliveries, -1))
        stops = np.array([stop for tour in tours for stop in tour], np.intp)
        pickups = stops[::2]
        deliveries = stops[1::2] - problem.pickup_count
        self._add_drives(pickups, deliveries)
        self._add_rides(pickups[1:], deliveries[:-1])
        self._add_drives(*_best_cells(-self.drives, FIRST_ARCS, -_NEVER))
        self._add_rides(*_best_cells(-self.rides, FIRST_ARCS, -_NEVER))

    def prices_for(self, workers: float, run: Run, changed: bool) -> Floats | None:
        self.lp.limit(self.workers_row, workers)
        self.lp.limit(self.minutes_row, workers * self.problem.shift)
        return self.lp.prices(run, primal=not changed)

    def tighten(self, bound: UpperBound, duals: Floats) -> bool:
        """Make a bound of the prices, and take in the arcs that gain. False if none does."""
        split = self.problem.pickup_count
        prices = duals[: self.size].clip(min=0)
        potentials = duals[self.size : 2 * self.size]
        worker = max(0.0, duals[self.workers_row])
        scarcity = max(0.0, duals[self.minutes_row])
        minute = scarcity + self.problem.pay.minute
        at_pickup = potentials[:split]
        at_delivery = potentials[split:]
        net = self.values - prices
        drives = np.add.outer(net[:split] + at_pickup, net[split:] - at_delivery)
        drives -= minute * self.drives + self.km_costs
        drives[self.drives >= _NEVER] = -np.inf
        rides = np.add.outer(-at_pickup, at_delivery) - minute * self.rides
        rides[self.rides >= _NEVER] = -np.inf
        # A request is entered and left once, so it can pay for whatever an arc at it still gains.
        arriving = np.maximum(rides.max(axis=1), -at_pickup - worker - minute * self.out)
        prices[:split] += drives.max(axis=1).clip(min=0) + arriving.clip(min=0)
        prices[split:] += (at_delivery - minute * self.home).clip(min=0)
        bound.lower(prices, worker + scarcity * self.problem.shift)
        least = _GAINS * self.values.max()
        added = self._add_drives(*_best_cells(drives, 2, least))
        return bool(added + self._add_rides(*_best_cells(rides, 2, least)))

    def _add_drives(self, pickups: Indices, deliveries: Indices) -> int:
        pickups, deliveries = self._new(0, self.drives, pickups, deliveries)
        minutes = self.drives[pickups, deliveries]
        ends = deliveries + self.problem.pickup_count
        balances = (self.size + pickups, -1), (self.size + ends, 1)
        self._add(self.problem.value(pickups, ends), minutes, (pickups, 1), (ends, 1), *balances)
        return len(pickups)

    def _add_rides(self, pickups: Indices, deliveries: Indices) -> int:
        pickups, deliveries = self._new(1, self.rides, pickups, deliveries)
        minutes = self.rides[pickups, deliveries]
        starts = deliveries + self.problem.pickup_count
        self._add(0, minutes, (self.size + pickups, 1), (self.size + starts, -1))
        return len(pickups)

    def _new(self, kind: int, minutes: Floats, *cells: Indices) -> tuple[Indices, Indices]:
        rows, columns = np.unique(cells, axis=1)
        new = ~self.in_lp[kind, rows, columns] & (minutes[rows, columns] < _NEVER)
        self.in_lp[kind, rows, columns] = True
        return rows[new], columns[new]

    def _add(self, values: ArrayLike, minutes: Floats, *terms: tuple[ArrayLike, ArrayLike]) -> None:
        values = np.subtract(values, self.problem.pay.minute * minutes)
        terms = (*terms, (self.minutes_row, minutes))
        worth, *arrays = np.broadcast_arrays(values, *(part for term in terms for part in term))
        rows, entries = (np.column_stack(arrays[at::2]).ravel() for at in (0, 1))
        self.lp.add(worth, np.full(len(worth), len(terms)), rows, entries)


def _arc_minutes(problem: RelocateProblem) -> tuple[Floats, Floats]:
    """Pickups by deliveries: the least time of the drive, and of the ride back, with waiting."""
    drives = np.full(problem.pairable.shape, _NEVER)
    rides = np.full(problem.pairable.shape, _NEVER)
    customers = problem.requests[problem.deliveries]
    for block in problem.pickup_blocks():
        rows = block[:, 0]
        cars = problem.requests[block]
        minutes = segments.elapsed(problem.move(block, problem.deliveries)[1])
        drives[rows] = np.where(problem.pairable[rows], minutes, _NEVER)
        ride = problem.ride[customers["place"], cars["place"]]
        minutes = np.maximum(ride, cars["earliest"] - customers["latest"])
        in_time = customers["earliest"] + ride <= cars["latest"] + segments.SLACK
        rides[rows] = np.where(
            in_time & (minutes <= problem.shift + segments.SLACK), minutes, _NEVER
        )
    return drives, rides


def _best_cells(gains: Floats, count: int, above: float) -> tuple[Indices, Indices]:
    """The `count` greatest of each row and of each column."""
    gains = gains.copy()
    found = []
    every_row, every_column = (np.arange(size) for size in gains.shape)
    for _ in range(count):
        rows = np.concatenate([every_row, gains.argmax(axis=0)])
        columns = np.concatenate([gains.argmax(axis=1), every_column])
        found.append(np.array([rows, columns])[:, gains[rows, columns] > above])
        gains[rows, columns] = -np.inf
    rows, columns = np.concatenate(found, axis=1)
    return rows, columns
