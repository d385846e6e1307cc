"""The mixed-integer program of Folkestad and Hansen (2017, chapter 5), for HiGHS.

A station has one visit for each free plug, and each visit collects one worker. So every node is
visited at most once, the workers need no visit numbers of their own, and one time a node stands for
the thesis's times by van and by worker. Any van may collect any worker.

    s[van], w[worker]        is used
    x[van, arc]              the van drives the arc
    f[van, worker, arc]      with the worker aboard
    q[van, worker, car]      the van drops the worker at the car
    g[van, worker, visit]    and collects them at the station
    h[worker, car to visit]  the worker drives the car there
    z[car]                   the car is postponed
    y[station]               its distance from its target, in cars
    time[node]               in minutes from the round's start

It minimises the cost of s, w, the minutes of x, z and y. Numbers are the thesis's equations.
"""

import numpy as np

from core.charge.problem import POSTPONED, ChargeOutcome, ChargeProblem, Tour, crew_for, place_of
from core.common.arrays import Floats, Indices
from core.common.errors import refusal
from core.search.highs import Model

MOST_ARCS = 200_000
MOST_INDEXED_FLOWS = 1_000
"""Beyond this many arcs times vans times workers, both indices are summed out."""
_INSTANT = 1e-3
"""The least that a drive counts for, since times cannot rule out a circle that takes none."""


class ChargeFormulation:
    """Nodes are the cars, then the stations' visits, then the depot."""

    def __init__(self, problem: ChargeProblem) -> None:
        self.problem = problem
        self.rules = problem.data
        self.cars = problem.cars
        rules = self.rules
        in_range = np.zeros((self.cars, rules.depot + 1), bool)
        in_range[np.arange(self.cars)[:, None], rules.options] = rules.options != POSTPONED
        visits = np.minimum(rules.plugs, in_range.sum(axis=0)[:-1])
        self.place = np.r_[
            np.arange(self.cars), np.repeat(np.arange(rules.depot), visits), rules.depot
        ]
        self.depot = len(self.place) - 1
        if len(self.place) ** 2 > MOST_ARCS:
            cause = f"takes up to {int(MOST_ARCS**0.5)} low cars and free plugs together"
            raise refusal("the method milp", f"{cause}, and this round has {self.depot}; use auto")
        self.tails, self.heads = self._arcs()
        self.minutes = rules.minutes[self.place[self.tails], self.place[self.heads]]
        self.car_of, self.visit_of = np.nonzero(in_range[:, self.place])  # (5.8)
        vans = rules.vans
        workers = min(rules.workers, self.cars, rules.vans * rules.seats)
        self.indexed = len(self.tails) * vans * workers <= MOST_INDEXED_FLOWS
        self.model = Model()
        self._variables(vans, workers)
        self._van_routes()
        self._handling()
        self._worker_routes()
        self._times()
        self._final_state()
        self._cuts()

    def _arcs(self) -> tuple[Indices, Indices]:
        tails, heads = np.nonzero(~np.eye(len(self.place), dtype=bool))
        # (5.37): a station's visits come in their order.
        backwards = (self.place[tails] == self.place[heads]) & (heads < tails)
        return tails[~backwards], heads[~backwards]

    def _variables(self, vans: int, workers: int) -> None:
        model = self.model
        rules = self.rules
        layers = (vans, workers) if self.indexed else (1, 1)

        def whole(*shape: int, value: float | Floats = 0.0, high: int = 1) -> Indices:
            values = np.broadcast_to(value, shape).ravel()
            return model.columns(len(values), values, high=high, whole=True).reshape(shape)

        self.s = whole(layers[0], value=-rules.van_cost, high=vans // layers[0])
        self.w = whole(layers[1], value=-rules.worker_cost, high=workers // layers[1])
        self.x = whole(layers[0], len(self.tails), value=-rules.minute_cost * self.minutes)
        self.f = whole(*layers, len(self.tails), high=1 if self.indexed else rules.seats)
        self.q = whole(*layers, self.cars)
        self.g = whole(*layers, self.depot - self.cars)
        self.h = whole(layers[1], len(self.car_of))
        self.z = whole(self.cars, value=-rules.postpone_cost)
        self.time = model.columns(self.depot, high=rules.period)  # (5.16), (5.19)

    def _van_routes(self) -> None:
        model = self.model
        x = self.x
        van = np.arange(len(self.x))[:, None]
        leaving = self.tails == self.depot
        nodes = self.depot + 1
        model.rows(
            len(x), (van, x[:, leaving], 1), (van, self.s[:, None], -1), low=0, high=0
        )  # (5.2)
        ends = (van * nodes + self.tails, x, 1), (van * nodes + self.heads, x, -1)
        model.rows(len(x) * nodes, *ends, low=0, high=0)  # (5.3), (5.5)
        # (5.4): a van calls at a node just when it drops or collects a worker there.
        served = van[:, :, None] * self.depot + np.arange(self.depot)
        visits = van * self.depot + self.tails[~leaving], x[:, ~leaving], 1
        model.rows(len(x) * self.depot, visits, (served, self._served(), -1), low=0, high=0)

    def _served(self) -> Indices:
        return np.concatenate([self.q, self.g], axis=2)

    def _handling(self) -> None:
        model = self.model
        h = self.h
        model.rows(
            self.depot - self.cars, (self.visit_of - self.cars, h, 1), high=1
        )  # (5.6), (5.11)
        model.rows(
            self.cars, (self.car_of, h, 1), (np.arange(self.cars), self.z, 1), low=1, high=1
        )  # (5.7)
        first = np.arange(len(h))[:, None] * self.depot
        drives = (first + self.car_of, h, 1), (first + self.visit_of, h, 1)
        rides = first + np.arange(self.depot), self._served(), -1
        model.rows(len(h) * self.depot, *drives, rides, low=0, high=0)  # (5.9), (5.10)

    def _worker_routes(self) -> None:
        model = self.model
        f = self.f
        worker = np.arange(len(self.w))[:, None]
        for at_depot in (self.tails == self.depot, self.heads == self.depot):  # (5.12), (5.13)
            model.rows(
                len(self.w),
                (worker, f[:, :, at_depot], 1),
                (worker, self.w[:, None], -1),
                low=0,
                high=0,
            )
        first = self.depot * np.arange(f[:, :, 0].size).reshape(*f.shape[:2], 1)
        out = self.tails != self.depot
        into = self.heads != self.depot
        model.rows(  # (5.14)
            first.size * self.depot,
            (first + self.tails[out], f[:, :, out], 1),
            (first + self.heads[into], f[:, :, into], -1),
            (first + np.arange(self.cars), self.q, 1),
            (first + np.arange(self.cars, self.depot), self.g, -1),
            low=0,
            high=0,
        )
        # (5.15). Whoever was just dropped, or is about to be collected, leaves a seat empty.
        is_visit = (self.heads >= self.cars) & into
        room = self.rules.seats - ((self.tails < self.cars) | is_visit)
        rows = np.arange(self.x.size).reshape(self.x.shape)
        model.rows(rows.size, (rows[:, None], f, 1), (rows, self.x, -room), high=0)

    def _times(self) -> None:
        model = self.model
        period = self.rules.period
        same_station = self.place[self.tails] == self.place[self.heads]
        minutes = np.where(same_station, 0, np.maximum(self.minutes, _INSTANT))
        inside = (self.tails != self.depot) & (self.heads != self.depot)
        self._follows(
            self.tails[inside], self.heads[inside], minutes[inside], self.x[:, inside]
        )  # (5.17)
        drives = self.rules.minutes[self.car_of, self.place[self.visit_of]] + self.rules.handling
        self._follows(
            self.car_of, self.visit_of, np.maximum(drives, _INSTANT), self.h
        )  # (5.18), (5.20)
        node = np.arange(self.depot)
        out = self.tails == self.depot
        back = self.heads == self.depot
        model.rows(
            self.depot,
            (node, self.time, 1),
            (self.heads[out], self.x[:, out], -self.minutes[out]),
            low=0,
        )
        model.rows(
            self.depot,
            (node, self.time, 1),
            (self.tails[back], self.x[:, back], self.minutes[back]),
            high=period,
        )

    def _follows(self, first: Indices, then: Indices, minutes: Floats, chosen: Indices) -> None:
        rows = np.arange(len(first))
        period = self.rules.period
        times = (rows, self.time[first], 1), (rows, self.time[then], -1)
        self.model.rows(len(rows), *times, (rows, chosen, minutes + period), high=period)

    def _final_state(self) -> None:
        """(5.22) and (5.23). Places without a target have no deviation cost."""
        rules = self.rules
        places = np.arange(self.rules.depot)
        y = self.model.columns(rules.depot, -rules.deviation_cost, high=np.inf)
        for sign in (1, -1):
            arrivals = self.place[self.visit_of], self.h, sign
            self.model.rows(rules.depot, (places, y, 1), arrivals, low=sign * rules.shortfall)
        variable = rules.postpone_cost.sum() + rules.deviation_cost @ np.abs(rules.shortfall)
        self.constant = float(self.problem.idle_cost - variable)

    def _cuts(self) -> None:
        """The final model's rows (7.2.3), each summed over what excludes one another."""
        model = self.model
        x = self.x
        van = np.arange(len(self.x))[:, None]
        for used in (self.s, self.w):  # (5.35), (5.39)
            rows = np.arange(len(used) - 1)
            model.rows(len(rows), (rows, used[1:], 1), (rows, used[:-1], -1), high=0)
        served = self._served()
        rows = van[:, :, None] * self.depot + np.arange(self.depot)  # (5.46) to (5.49)
        model.rows(rows.size, (rows, served, 1), (rows, self.s[:, None, None], -1), high=0)
        rows = np.arange(len(self.w))[:, None] * self.depot + np.arange(
            self.depot
        )  # (5.45), (5.51), (5.52)
        model.rows(rows.size, (rows, served, 1), (rows, self.w[:, None], -1), high=0)
        rows = np.arange(len(self.w))[:, None] * len(self.tails) + np.arange(
            len(self.tails)
        )  # (5.50)
        model.rows(rows.size, (rows, self.f, 1), (rows, self.w[:, None], -1), high=0)
        model.rows(
            len(x), (van, x, self.minutes), (van, self.s[:, None], -self.rules.period), high=0
        )
        # (5.37) and (5.38): a station's visits are used, and timed, in their order.
        later = np.flatnonzero(self.place[1:] == self.place[:-1]) + 1
        rows = np.arange(len(later))
        model.rows(
            len(rows), (rows, served[:, :, later], 1), (rows, served[:, :, later - 1], -1), high=0
        )
        model.rows(len(rows), (rows, self.time[later - 1], 1), (rows, self.time[later], -1), high=0)

    def least_cost(self) -> float:
        """With free vans, and each plug filled if that helps."""
        rules = self.rules
        left = np.abs(rules.shortfall) - np.minimum(rules.shortfall, rules.plugs).clip(min=0)
        stranded = max(0, self.cars - (self.depot - self.cars))
        postponing = np.sort(rules.postpone_cost)[:stranded].sum()
        return self.constant + float(rules.deviation_cost @ left + postponing)

    def columns_of(self, plan: ChargeOutcome) -> tuple[Indices, Floats]:
        """The arc columns, and their values in a plan whose vans wait only for the handling."""
        calls = []
        for van, tour in enumerate(plan.tours):
            places = [self.rules.depot, *(place_of(e, plan.station_of) for e in tour.errands)]
            waits = self.rules.handling * (np.array(tour.errands) % 2)
            times = np.cumsum(self.rules.minutes[places[:-1], places[1:]] + waits)
            calls += [(times[at], van, at, place) for at, place in enumerate(places[1:])]
        next_visit = {place: node for node, place in reversed(list(enumerate(self.place.tolist())))}
        routes = [[self.depot] for _ in plan.tours]
        for _, van, _, place in sorted(calls):
            routes[van].append(next_visit[place])
            next_visit[place] += 1
        used = np.zeros(self.x.shape)
        keys = self.tails * len(self.place) + self.heads
        for van, nodes in enumerate(routes):
            driven = np.array(nodes) * len(self.place) + np.roll(nodes, -1)
            used[van % len(used), np.isin(keys, driven)] = 1
        return self.x.ravel(), used.ravel()

    def outcome(self, values: Floats) -> ChargeOutcome:
        driven = (values[self.x] > 0.5).any(axis=0)
        handled = (values[self.h] > 0.5).any(axis=0)
        car_at = dict(
            zip(self.visit_of[handled].tolist(), self.car_of[handled].tolist(), strict=True)
        )
        following = dict(zip(self.tails[driven].tolist(), self.heads[driven].tolist(), strict=True))
        tours = []
        for first in self.heads[driven & (self.tails == self.depot)].tolist():
            node = first
            errands = []
            while node != self.depot:
                errands.append(2 * node if node < self.cars else 2 * car_at[node] + 1)
                node = following[node]
            tours.append(Tour(crew_for(errands), tuple(errands)))
        return ChargeOutcome(tours, {car: int(self.place[visit]) for visit, car in car_at.items()})
