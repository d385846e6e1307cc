"""One set of routes in the making, with the chains that value it."""

import copy
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Indices
from core.fleet.state import NO_CAR
from core.forecast.trip import DayTrip
from core.relocate.evaluation.timetable import TimedRelocation, TimedRoute
from core.scenario.rows import Request
from core.schedule.requests.locks import NOTHING_HELD, HeldMoves
from core.schedule.requests.move_ends import MOST_REQUESTS
from core.schedule.requests.problem import ForecastProblem, worth_tonight
from core.schedule.search.data import SearchTask, TaskRoutes, ledger_for
from core.schedule.search.pricing import add_all, remove_all, revalue
from core.schedule.search.routes import running_cost
from core.schedule.search.ruin_recreate import SearchPrices, fill_shift, scratch_for, take_steps
from core.schedule.values.chains import Chains
from core.search.records import Records
from core.search.rng import generator

MOST_MOVES = 300
"""Of a route."""
SHIFTS_TRIED = 24
ROOM_A_MOVE = 3
"""In requests: its two, and as routes improve they take in more moves."""
STEPS_A_MOVE = 2
"""Between two updates of the coupling."""


class Bookings(NamedTuple):
    requests: list[Request]
    """The planner's own, those that could give or take their cars, and those of held moves."""
    shifts: Sequence[TimedRoute]
    held: HeldMoves = NOTHING_HELD

    @property
    def trips(self) -> list[TimedRelocation]:
        """A move's `booking` counts these from 1."""
        return [trip for shift in self.shifts for trip in shift.trips]

    def earn_by_forecast(self, moves: Records[SearchTask]) -> NDArray[np.bool_]:
        """Which of the moves serve no booking, locked or not."""
        is_booked = [trip.pickup.is_certain or trip.delivery.is_certain for trip in self.trips]
        is_held = [trip.pickup.id in self.held.moves for trip in self.trips]
        by_forecast = np.array(is_held, bool) & ~np.array(is_booked, bool)
        return np.asarray(np.append(True, by_forecast)[moves["booking"]])


NO_BOOKINGS = Bookings([], ())


class DaySolution:
    def __init__(self, problem: ForecastProblem, bookings: Bookings = NO_BOOKINGS) -> None:
        self.problem = problem
        self.bookings = bookings
        self.worker_ids = _worker_ids(problem, bookings)
        crew = problem.data.crew.copy()
        self.data = problem.data._replace(crew=crew)
        shift = float(crew["shift"].max(initial=1))
        longest = min(MOST_MOVES, math.ceil(5 * shift / self.data.move_minutes))
        longest += max((len(shift.trips) for shift in bookings.shifts), default=0)
        self.routes = TaskRoutes(
            SearchTask.table(len(crew), longest), np.zeros(len(crew), np.int32)
        )
        self.scratch = scratch_for(self.routes, generator(problem.seed))
        self.ledger = ledger_for(problem.chains.copy(), self.data)
        self.price = problem.minute_price
        """Of a minute's work."""
        self._steps = 0
        self._revenues = np.array([0.0, *(trip.revenue for trip in bookings.trips)])
        self._enter_bookings()

    @property
    def chains(self) -> Chains:
        return self.ledger.chains

    def _enter_bookings(self) -> None:
        """Their workers keep the break that they were given, and may work at any hour for them."""
        number = {key: at for at, key in enumerate(self.problem.scenario.stations)}
        count = itertools.count(1)
        for shift in self.bookings.shifts:
            worker = self.worker_ids.index(shift.terms.id)
            terms = self.data.crew[worker]
            terms["opens"] = min(terms["opens"], shift.depart)
            terms["closes"] = max(terms["closes"], shift.back)
            if pause := shift.terms.pause:
                off_duty = pause.latest if shift.back <= pause.latest else pause.earliest
                terms["rest_start"] = shift.rest.start if shift.rest else off_duty
                terms["rest_end"] = terms["rest_start"] + pause.minutes
            self.routes.length[worker] = len(shift.trips)
            for move, trip in zip(self.route(worker), shift.trips, strict=True):
                move["origin"] = number[trip.origin.id]
                move["destination"] = number[trip.destination.id]
                move["booking"] = next(count)
                move["car"] = NO_CAR
                move["pickup_time"] = trip.pickup_time
                move["delivery_time"] = move["usable_at"] = trip.delivery_time
                move["takes_stock"] = move["adds_stock"] = True
            add_all(self.data, self.ledger, self.route(worker))

    def raise_price(self, price: float) -> None:
        """Work that is scarce today will be so on later days, and cars left in place worth more."""
        if price > self.price:
            self.price = price
            self.problem.look_ahead(self.chains, price)
            self.update()

    def copy(self, *stream: int) -> Self:
        twin = copy.copy(self)
        twin.ledger = self.ledger.copy()
        twin.routes = TaskRoutes(self.routes.moves.copy(), self.routes.length.copy())
        twin.scratch = scratch_for(twin.routes, generator(self.problem.seed, *stream))
        return twin

    @property
    def out(self) -> list[int]:
        """The workers who have a route."""
        return np.flatnonzero(self.routes.length).tolist()

    def route(self, worker: int) -> Records[SearchTask]:
        return self.routes.moves[worker, : self.routes.length[worker]]

    @property
    def moves(self) -> Records[SearchTask]:
        return self.routes.moves[
            np.arange(self.routes.moves.shape[1]) < self.routes.length[:, None]
        ]

    def update(self, rounds: int = 1) -> None:
        revalue(self.data, self.ledger, self.routes)
        self.problem.coupling.update(self.chains, rounds)
        self._steps = 0

    def anneal(self, steps: int, minute: float, temperature: float) -> None:
        """`minute` is a share of the price of work, and the temperature one of a move's."""
        price = self.price
        # The search counts the hours' own cost apart.
        room = minute * max(0.0, price - self.problem.scenario.settings.relocate.hour_cost / 60)
        prices = SearchPrices(room, 2 * price, temperature * price * self.data.move_minutes)
        while steps and (workers := self.out):
            between = max(
                200, STEPS_A_MOVE * int(self.routes.length.sum()), 2 * len(self.data.is_open)
            )
            now = min(steps, max(1, between - self._steps))
            out = np.array(workers, np.int32)
            take_steps(self.data, self.ledger, self.routes, self.scratch, out, prices, now)
            steps = steps - now
            self._steps = self._steps + now
            if self._steps >= between:
                self.update()

    def best_shifts(self) -> list[tuple[float, int, float]]:
        """What idle workers would gain, with worker and start. Best first, after wages."""
        crew = self.data.crew
        if ROOM_A_MOVE * self.routes.length.sum() + len(self.bookings.requests) > MOST_REQUESTS:
            return []
        kinds = {crew[w].item(): w for w in np.flatnonzero(self.routes.length == 0)[::-1].tolist()}
        shifts = [
            (worker, start)
            for worker in kinds.values()
            for terms in [crew[worker]]
            for latest in [max(terms["opens"], terms["closes"] - terms["shift"])]
            for start in np.linspace(
                terms["opens"], latest, 1 + int((latest - terms["opens"]) / 50)
            ).tolist()
        ]
        rng = np.random.default_rng(self.scratch.rng.tolist())
        tried = [shifts[at] for at in rng.permutation(len(shifts))[:SHIFTS_TRIED]]
        gains = [(self._fill(w, at, keep=False), w, at) for w, at in tried]
        return sorted(gains, key=lambda s: (s[0] - self.wage_of(s[1]), *s[1:]), reverse=True)

    def wage_of(self, worker: int) -> float:
        return float(self.data.crew[worker]["wage"])

    def cost_of(self, worker: int) -> float:
        state = self.routes.moves[worker], self.routes.length[worker].item()
        return self.wage_of(worker) + running_cost(self.data, worker, *state)

    def send_out(self, worker: int, start: float) -> float:
        return self._fill(worker, start, keep=True)

    def gain_of_route(self, worker: int) -> float:
        """Against the same plan without it."""
        gain = remove_all(self.data, self.ledger, self.route(worker))
        add_all(self.data, self.ledger, self.route(worker))
        return gain - self.cost_of(worker)

    def has_bookings(self, worker: int) -> bool:
        return bool(self.route(worker)["booking"].any())

    def send_home(self, worker: int) -> None:
        remove_all(self.data, self.ledger, self.route(worker))
        self.routes.length[worker] = 0

    def with_more_workers(self, number: int) -> Self:
        """A copy whose idle workers are so many more, each like the one with the longest hours."""
        twin = self.copy()
        crew = self.data.crew
        like = np.argsort(crew["opens"] - crew["closes"], kind="stable")[:1].repeat(number)
        rows: Indices = np.append(np.array(self.out, int), like)
        twin.data = self.data._replace(crew=crew[rows])
        twin.routes = TaskRoutes(self.routes.moves[rows], self.routes.length[rows])
        twin.routes.length[len(self.out) :] = 0
        return twin

    def worth(self) -> float:
        booked = float(self._revenues[self.moves["booking"]].sum())
        return self.takings(self.moves) + booked - sum(map(self.cost_of, self.out))

    def takings(self, moves: Records[SearchTask]) -> float:
        """The mean of the sampled days, with what they leave to the days after."""
        played = self.problem.played(as_trips(self.problem, moves))
        misses = self.data.miss_cost * played.tallies["moves_without_a_car"]
        return float((played.takings + worth_tonight(self.chains, played) - misses).mean())

    def _fill(self, worker: int, start: float, keep: bool) -> float:
        state = self.data, self.ledger, self.routes, self.scratch
        return fill_shift(*state, worker, start, 0.6 * self.price, keep)


def _worker_ids(problem: ForecastProblem, bookings: Bookings) -> list[str]:
    """A numbered worker with a lock keeps the number, even if the crew has shrunk below it."""
    crew = [terms.id for terms in problem.crew]
    out = [shift.terms.id for shift in bookings.shifts]
    beyond = [key for key in out if key not in crew]
    replaced = [key for key in reversed(crew) if key not in out][: len(beyond)]
    return [key for key in crew if key not in replaced] + beyond


def as_trips(problem: ForecastProblem, moves: Records[SearchTask]) -> Records[DayTrip]:
    trips = DayTrip.zeros(len(moves))
    trips["origin"] = moves["origin"]
    trips["destination"] = moves["destination"]
    trips["start"] = moves["pickup_time"]
    trips["end"] = moves["delivery_time"]
    trips["km"] = problem.network.km[moves["origin"], moves["destination"]]
    return trips
