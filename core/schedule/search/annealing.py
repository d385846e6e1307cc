"""The search for one window's routes: an anneal in each thread, of which the better goes on.

The temperature and the price of a minute fall geometrically. Both are measured in `typical_minute`,
the routes' gain for each minute of work, which is worked out anew at each of the `STAGES`. At the
end, tasks that gain next to nothing are dropped.
"""

import math

import numpy as np

from core.playback.state import SERVICE
from core.schedule.problem import Steps
from core.schedule.search.data import SearchTask, TaskInForce, TaskRoutes
from core.schedule.search.pricing import GainParts, add_all, appraise_all, remove_all
from core.schedule.search.retiming import add_locked, tighten, try_to_add
from core.schedule.search.routes import running_cost
from core.schedule.search.ruin_recreate import (
    SearchPrices,
    fill_shift,
    scratch_for,
    take_steps,
    time_cost,
)
from core.schedule.search.window import WindowSearch
from core.search.cooling import geometric
from core.search.pace import BRIEFEST_SLICE, Stretch
from core.search.records import Records
from core.search.rng import generator
from core.search.run import Run
from core.search.threads import in_threads, threads_for

TEMPERATURE = (0.15, 0.01)
"""In what a typical task gains."""
MINUTE_PRICE = (0.4, 0.1)
"""In what a typical minute gains."""
OVERHANG_PRICE = 0.8
FIRST_GUESS = 0.25
"""In fares: what a task is taken to gain, before any is known."""
LEAST_GUESS = 0.02
LEAST_GAIN = 0.05
"""In fares: what a task must gain to be given to anyone."""
STAGES = 12
MOST_TASKS = 300


class WindowRoutes:
    """One set of routes in the making, with the ledger that prices it."""

    def __init__(self, search: WindowSearch, seed: int, thread: int = 0) -> None:
        self.search = search
        self.data = search.data
        self.ledger = search.ledger.copy()
        promised = search.problem.promised
        self._locked = [[s for s in route if s.is_locked] for route in promised]
        longest = min(MOST_TASKS, math.ceil(3 * self.data.horizon / self.data.move_minutes) + 2)
        longest += max(map(len, self._locked), default=0)
        workers = len(promised)
        self.routes = TaskRoutes(SearchTask.table(workers, longest), np.zeros(workers, np.int32))
        self.scratch = scratch_for(self.routes, generator(seed, round(search.window.opens), thread))
        self._fare = search.problem.outlook.forecast.mean_fare
        self.typical_minute = max(1e-6, FIRST_GUESS * self._fare / self.data.move_minutes)
        """What a minute's work gains."""

    def route(self, worker: int) -> Records[SearchTask]:
        return self.routes.moves[worker, : self.routes.length[worker]]

    def keep(self, locked: Steps, in_force: Steps) -> None:
        """Enters the locked tasks, and then those in force as far as they still hold and gain."""
        for worker, steps in enumerate(locked):
            moves = self.search.moves_of(steps)
            self.routes.length[worker] = len(moves)
            self.route(worker)[:] = moves
            add_locked(self.data, self.ledger, self.route(worker))
        promises = [
            TaskInForce(
                start=move["pickup_time"],
                worker=worker,
                kind=move["kind"],
                car=move["car"],
                origin=move["origin"],
                destination=move["destination"],
            )
            for worker, route in enumerate(in_force)
            for move in self.search.moves_of(route)
        ]
        cars = self.data.cars._replace(in_force=TaskInForce.array(promises))
        self.data = self.data._replace(cars=cars)
        wishes = [(step, worker) for worker, route in enumerate(in_force) for step in route]
        for step, worker in sorted(wishes, key=lambda wish: wish[0].start):
            if len(wish := self.search.moves_of([step])):
                try_to_add(self.data, self.ledger, self.routes, self.scratch.gaps, worker, wish)
        self._tighten()

    def fill(self, worker: int, start: float, keep: bool = True) -> float:
        """What a greedy route from that time gains."""
        state = (self.data, self.ledger, self.routes, self.scratch)
        return fill_shift(*state, worker, float(start), 0.6 * self.typical_minute, keep)

    def set_aside(self, worker: int) -> None:
        """The worker's tasks stay entered, as if someone else had them."""
        self.routes.length[worker] = 0

    def anneal(self, run: Run) -> None:
        workers = np.flatnonzero(self.data.crew["is_on_duty"]).astype(np.int32)
        if not len(workers):
            return
        self._take_steps(workers, self._prices(1.0), 2 * len(workers))
        stage = -1
        for progress, steps in Stretch(run, 1.0).slices(least=2 * STAGES, briefest=BRIEFEST_SLICE):
            if stage < int(progress * STAGES):
                stage = int(progress * STAGES)
                self._tighten()
                self.renew_typical_minute()
            self._take_steps(workers, self._prices(progress), steps)
        self._tighten()
        self._drop_idle_tasks()
        self._tighten()

    def _drop_idle_tasks(self) -> None:
        """Staff with time to spare are still not sent after cents. The worst goes first, since
        two moves that undo each other each seem to need the other."""
        gains = np.full(self.routes.moves.shape, np.inf)
        parts = GainParts.zeros(gains.shape[1])
        while True:
            self._enter_anew()
            for worker in np.flatnonzero(self.routes.length).tolist():
                moves = self.route(worker)
                appraise_all(self.data, self.ledger, moves, parts)
                is_asked_for = (moves["booking"] != 0) | (moves["kind"] == SERVICE)
                gain = parts["gain"][: len(moves)] + moves["bonus"]
                gains[worker, : len(moves)] = np.where(is_asked_for, np.inf, gain)
            worker, at = divmod(int(gains.argmin()), gains.shape[1])
            if gains[worker, at] >= LEAST_GAIN * self._fare:
                return
            moves = self.route(worker)
            remove_all(self.data, self.ledger, moves[at : at + 1])
            moves[at:-1] = moves[at + 1 :]
            self.routes.length[worker] -= 1
            gains[worker] = np.inf

    def renew_typical_minute(self) -> None:
        by_the_minute = SearchPrices(1.0, 0.0, 0.0, 0.0)
        minutes = sum(self._time_cost(worker, by_the_minute) for worker in self._workers)
        least = max(1e-6, LEAST_GUESS * self._fare / self.data.move_minutes)
        # A service task's value is the planner's, and says nothing of what other work gains.
        moves = np.concatenate([self.route(worker) for worker in self._workers])
        values = self.data.cars.services["value"][moves["service"][moves["kind"] == SERVICE]]
        gain = self._enter_anew() - float(values.sum())
        self.typical_minute = max(least, gain / max(minutes, self.data.move_minutes))

    def worth(self, typical_minute: float) -> float:
        prices = SearchPrices(0.0, 0.0, 0.0, OVERHANG_PRICE * typical_minute)
        costs = (self._time_cost(w, prices) + self._running_cost(w) for w in self._workers)
        return self._enter_anew() - sum(costs)

    def steps(self) -> Steps:
        return [self.search.steps_of(self.ledger, self.route(worker)) for worker in self._workers]

    @property
    def _workers(self) -> range:
        return range(len(self.routes.length))

    def _enter_anew(self) -> float:
        """So that each task's chance and reward allow for the others. Returns what all gain."""
        routes = [self.route(worker) for worker in self._workers if self.routes.length[worker]]
        gain = sum(remove_all(self.data, self.ledger, moves) for moves in routes)
        for moves in routes:
            add_all(self.data, self.ledger, moves)
        return gain

    def _time_cost(self, worker: int, prices: SearchPrices) -> float:
        length = int(self.routes.length[worker])
        return (
            time_cost(self.data, prices, worker, self.routes.moves[worker], length) if length else 0
        )

    def _running_cost(self, worker: int) -> float:
        length = int(self.routes.length[worker])
        return running_cost(self.data, worker, self.routes.moves[worker], length)

    def _prices(self, progress: float) -> SearchPrices:
        typical = self.typical_minute
        return SearchPrices(
            minute=geometric(MINUTE_PRICE, progress) * typical,
            typical_minute=typical,
            temperature=geometric(TEMPERATURE, progress) * typical * self.data.move_minutes,
            overhang=OVERHANG_PRICE * typical,
        )

    def _take_steps(self, workers: np.ndarray, prices: SearchPrices, steps: int) -> None:
        take_steps(self.data, self.ledger, self.routes, self.scratch, workers, prices, steps)

    def _tighten(self) -> None:
        state = (self.data, self.ledger, self.routes, self.scratch.gaps, self.scratch.merged)
        tighten(*state, MINUTE_PRICE[0] * self.typical_minute)


def searched(search: WindowSearch, locked: Steps, in_force: Steps, run: Run) -> Steps:
    """The tasks in force stay as they are, unless an anneal finds routes that gain more."""
    threads = threads_for(run)

    def started(thread: int) -> WindowRoutes:
        routes = WindowRoutes(search, run.seed, thread)
        routes.keep(locked, in_force)
        return routes

    def annealed(thread: int) -> WindowRoutes:
        routes = started(thread)
        routes.anneal(run)
        return routes

    found = in_threads(annealed, range(threads), threads)
    if any(in_force):
        found.insert(0, started(0))
    typical_minute = found[-1].typical_minute
    return max(found, key=lambda routes: routes.worth(typical_minute)).steps()
