"""The E-VReP's mixed-integer program (Bruglieri, Colorni and Lue 2014), for HiGHS.

Equation numbers are those of Bruglieri, Pezzella and Pisacane (2018). A request is served at most
once, so one visit time for each request stands for the paper's one for each request and worker.
Arcs that no plan can use are left out, and each big M is the least that works.

x[worker, arc] is 1 if the worker rides or drives along the arc, and time[request] is in minutes
after midnight:

    (2)          a worker leaves the depot at most once
    (3)          a request is left at most once
    (4)          a worker who enters a request leaves it
    (5)          time[tail] + minutes[arc] <= time[head], on a used arc
    (6)          a route is back within its limit, counted from its departure
    (7)          earliest <= time <= latest
    (8) to (10)  the car has the range, and reaches the delivery's battery by its `latest`
"""

import math
from collections.abc import Sequence

import numpy as np

from core.common.arrays import Floats, Indices
from core.common.errors import refusal
from core.relocate import segments
from core.relocate.problem import DEPOT, RelocateProblem, Tour
from core.search.highs import Model

MOST_ARCS = 150_000
MOST_INDEXED_ARCS = 60_000
"""Beyond this many arcs times workers, the workers' arcs are summed into one set."""
_INSTANT = 1e-3


class RelocateFormulation:
    """Constraints (2) to (12). The caller adds its objective."""

    def __init__(
        self, problem: RelocateProblem, workers: int, most_indexed: float = math.inf
    ) -> None:
        """With more than `most_indexed` workers, their index is summed out."""
        self.problem = problem
        self.depot = len(problem.ids)
        self.workers = min(workers, problem.most_moves)
        self.tails, self.heads = self._arcs()
        self.minutes = self._by_arc(problem.drive, problem.ride)
        self.car_km = self._by_arc(problem.km, np.zeros_like(problem.km))
        self.leaving = self.tails == self.depot
        self.returning = self.heads == self.depot
        self.inside = ~self.leaving & ~self.returning
        is_small = len(self.tails) * self.workers <= MOST_INDEXED_ARCS
        self.indexed = is_small and self.workers <= most_indexed
        self.model = Model()
        layers = self.workers if self.indexed else 1
        self.x = self.model.columns(layers * len(self.tails), whole=True).reshape(layers, -1)
        self.opens = problem.requests["earliest"]
        self.closes = problem.requests["latest"]
        self.time = self.model.columns(self.depot, low=self.opens, high=self.closes)  # (7)
        self._route_flow()
        self._cuts()
        self._visit_times()
        self._batteries()
        self._no_instant_circles()

    def limit_elapsed(self, longest: Indices) -> None:
        """(5) at the depot, and (6): no route lasts longer than the column `longest`."""
        out = np.flatnonzero(self.leaving)
        back = np.flatnonzero(self.returning)
        first = self.heads[out]
        last = self.tails[back]
        dawn = float((self.opens[first] - self.minutes[out]).min())
        dusk = float(self.closes.max())
        if self.indexed:
            depart = self.model.columns(self.workers, low=dawn, high=dusk)[:, None]
            leaves = depart
            returns = depart
        else:
            # With no worker index, each visit hands its route's departure on to the next.
            depart = self.model.columns(self.depot, low=dawn, high=dusk)
            self._carry(depart, np.zeros(len(self.tails)), dusk - dawn, sign=-1)
            leaves = depart[first]
            returns = depart[last]
        big = np.maximum(0, dusk + self.minutes[out] - self.opens[first])
        rows = np.arange(self.x[:, out].size).reshape(len(self.x), -1)
        self.model.rows(
            rows.size,
            (rows, leaves, 1), (rows, self.time[first], -1), (rows, self.x[:, out], big),
            high=np.tile(big - self.minutes[out], len(self.x)),
        )  # fmt: skip
        big = self.closes[last] + self.minutes[back] - dawn
        rows = np.arange(self.x[:, back].size).reshape(len(self.x), -1)
        self.model.rows(
            rows.size,
            (rows, self.time[last], 1), (rows, returns, -1), (rows, longest, -1),
            (rows, self.x[:, back], big),
            high=np.tile(big - self.minutes[back], len(self.x)),
        )  # fmt: skip

    def limit_active(self, longest: Indices) -> None:
        """(16): no route rides and drives for longer than the column `longest`."""
        if self.indexed:
            rows = np.arange(self.workers)[:, None]
            self.model.rows(self.workers, (rows, self.x, self.minutes), (rows, longest, -1), high=0)
            return
        shift = self.problem.shift
        worked = self.model.columns(self.depot, high=shift)
        self._carry(worked, self.minutes, shift, sign=1)
        out = np.flatnonzero(self.leaving)
        back = np.flatnonzero(self.returning)
        rows = np.arange(len(out))
        terms = (rows, self.x[0, out], self.minutes[out]), (rows, worked[self.heads[out]], -1)
        self.model.rows(len(out), *terms, high=0)
        rows = np.arange(len(back))
        terms = (rows, self.x[0, back], self.minutes[back]), (rows, worked[self.tails[back]], 1)
        self.model.rows(len(back), *terms, (rows, longest, -1), high=0)

    def tours(self, values: Floats) -> list[Tour]:
        """The routes of a solution, less any that a big M's tolerance has made late."""
        used = (values[self.x] > 0.5).any(axis=0)
        following = dict(zip(self.tails[used].tolist(), self.heads[used].tolist(), strict=True))
        tours = []
        for stop in self.heads[used & self.leaving].tolist():
            tour = [stop]
            while following[tour[-1]] != self.depot:
                tour.append(following[tour[-1]])
            tours.append(tuple(tour))
        return [tour for tour in tours if self.problem.fits(tour)]

    def _arcs(self) -> tuple[Indices, Indices]:
        problem = self.problem
        pickups = problem.pickups[problem.usable[problem.pickups]]
        deliveries = problem.deliveries[problem.usable[problem.deliveries]]
        self._check_size(int(problem.pairable.sum()))
        takes, leaves = np.nonzero(problem.pairable)
        leaves = leaves + problem.pickup_count
        _, (_, end, start) = problem.move(takes, leaves)
        first_end = np.full(self.depot, np.inf)
        last_start = np.full(self.depot, -np.inf)
        np.minimum.at(first_end, leaves, end)
        np.maximum.at(last_start, takes, start)
        ride = problem.ride[np.ix_(problem.places[deliveries], problem.places[pickups])]
        after, before = np.nonzero(
            first_end[deliveries, None] + ride <= last_start[pickups] + segments.SLACK
        )
        self._check_size(len(takes) + len(after))
        tails = [np.full(len(pickups), self.depot), takes, deliveries[after], deliveries]
        heads = [pickups, leaves, pickups[before], np.full(len(deliveries), self.depot)]
        return np.concatenate(tails), np.concatenate(heads)

    @staticmethod
    def _check_size(arcs: int) -> None:
        if arcs > MOST_ARCS:
            cause = f"takes up to {MOST_ARCS:,} possible steps between requests"
            raise refusal("the method milp", f"{cause}, and this day has more; use auto")

    def _by_arc(self, by_car: Floats, by_bike: Floats) -> Floats:
        places = np.append(self.problem.places, DEPOT)
        leg = places[self.tails], places[self.heads]
        is_drive = self.tails < self.problem.pickup_count
        return np.asarray(np.where(is_drive, by_car[leg], by_bike[leg]))

    def _route_flow(self) -> None:
        model = self.model
        x = self.x
        nodes = self.depot + 1
        layer = np.arange(len(x))[:, None]
        routes_each = 1 if self.indexed else self.workers
        model.rows(len(x), (layer, x[:, self.leaving], 1), high=routes_each)  # (2)
        model.rows(self.depot, (self.tails[~self.leaving], x[:, ~self.leaving], 1), high=1)  # (3)
        out = (layer * nodes + self.tails, x, 1)
        into = (layer * nodes + self.heads, x, -1)
        model.rows(len(x) * nodes, out, into, low=0, high=0)  # (4)

    def _cuts(self) -> None:
        """Rows that rule out no plan, but much of what the relaxation would otherwise allow."""
        model = self.model
        x = self.x
        layer = np.arange(len(self.x))[:, None]
        out = model.columns(len(x), high=self.workers, whole=True)[:, None]
        model.rows(len(x), (layer, x[:, self.leaving], 1), (layer, out, -1), low=0, high=0)
        model.rows(len(x), (layer, x, self.minutes), (layer, out, -self.problem.shift), high=0)
        # Equal workers go out in the order of their first pickups.
        order = (self.heads + 1)[self.leaving]
        earlier = x[:-1, self.leaving]
        later = x[1:, self.leaving]
        model.rows(len(x) - 1, (layer[:-1], earlier, order), (layer[:-1], later, -order), low=0)
        # A request takes a worker, and two that are more than a shift apart take two.
        visits = model.columns(len(x) * self.depot).reshape(len(x), -1)
        rows = np.arange(visits.size).reshape(visits.shape)
        arcs = rows[:, self.tails[~self.leaving]], x[:, ~self.leaving], 1
        model.rows(rows.size, arcs, (rows, visits, -1), low=0, high=0)
        model.rows(rows.size, (rows, visits, 1), (rows, out, -1), high=0)
        if self.indexed:
            early, late = np.nonzero(self.opens - self.closes[:, None] > self.problem.shift)
            rows = np.arange(len(x) * len(early)).reshape(len(x), -1)
            both = (rows, visits[:, early], 1), (rows, visits[:, late], 1)
            model.rows(rows.size, *both, (rows, out, -1), high=0)

    def arcs_of(self, tours: Sequence[Tour]) -> tuple[Indices, Floats]:
        """The arc columns, and their values in the solution that has these tours."""
        used = np.zeros(self.x.shape)
        keys = self.tails * (self.depot + 1) + self.heads
        for worker, tour in enumerate(sorted(tours, reverse=True)):
            stops = np.array([self.depot, *tour, self.depot])
            used[worker % len(used), np.isin(keys, stops[:-1] * (self.depot + 1) + stops[1:])] = 1
        return self.x.ravel(), used.ravel()

    def _visit_times(self) -> None:
        """(5)"""
        arcs = np.flatnonzero(self.inside)
        tails = self.tails[arcs]
        heads = self.heads[arcs]
        big = self.closes[tails] + self.minutes[arcs] - self.opens[heads]
        self._when_used(
            arcs, big, (self.time[tails], 1), (self.time[heads], -1), most=-self.minutes[arcs]
        )

    def _batteries(self) -> None:
        problem = self.problem
        arcs = np.flatnonzero(self.tails < problem.pickup_count)
        car = problem.requests[self.tails[arcs]]
        customer = problem.requests[self.heads[arcs]]
        taken = self.time[self.tails[arcs]]
        parked = self.time[self.heads[arcs]]
        drain = problem.km[car["place"], customer["place"]] * problem.drain_per_km
        short = drain - car["charge"]
        self._when_used(arcs, short, (taken, -1), most=-car["earliest"] - short)  # (8)
        short = short + customer["charge"]
        most = customer["latest"] - car["earliest"] - short
        self._when_used(arcs, short, (parked, 1), (taken, -1), most=most)  # (9)
        short = customer["charge"] + drain - problem.full_charge
        self._when_used(arcs, short, (parked, 1), most=customer["latest"] - short)  # (10)

    def _no_instant_circles(self) -> None:
        """Visit times cannot rule out a circle that takes no time, so number its stops."""
        arcs = np.flatnonzero(self.inside & (self.minutes < _INSTANT))
        if (self.tails[arcs] < self.problem.pickup_count).any():
            rank = self.model.columns(self.depot, high=self.depot)
            ends = (rank[self.tails[arcs]], 1), (rank[self.heads[arcs]], -1)
            self._when_used(
                arcs, np.full(len(arcs), self.depot + 1.0), *ends, most=-np.ones(len(arcs))
            )

    def _carry(self, level: Indices, step: Floats, span: float, sign: int) -> None:
        """Along each used arc, `sign * level` grows by at least the arc's step."""
        arcs = np.flatnonzero(self.inside)
        ends = (level[self.tails[arcs]], sign), (level[self.heads[arcs]], -sign)
        self._when_used(arcs, span + step[arcs], *ends, most=-step[arcs])

    def _when_used(
        self, arcs: Indices, big: Floats, *terms: tuple[Indices, int], most: Floats
    ) -> None:
        """On each arc that is used, the terms add up to `most` or less; else to `big` more."""
        binding = big > 0
        rows = np.arange(binding.sum())
        self.model.rows(
            len(rows),
            (rows, self.x[:, arcs[binding]], big[binding]),
            *((rows, columns[binding], sign) for columns, sign in terms),
            high=(most + big)[binding],
        )
