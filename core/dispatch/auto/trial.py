"""A plan that is changed on trial, and then kept or put back.

A change must `touch` a route before editing it, and set destinations only by `send`. Both log what
they overwrite, so that `put_back` costs no more than the change did. After `keep` or `put_back` the
logs are empty, and every sum agrees with the routes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.common.arrays import Numbers
from core.dispatch.problem import NONE, SLACK, DispatchData, DispatchProblem, Route
from core.dispatch.routes import DispatchRoutes, finishing_cost, move_ends, move_value, packed
from core.search.kernels import inlined, inner
from core.search.records import Record, Records
from core.search.rng import Generator, below

MOST_CHANGED = 8


class _TrialWorker(Record):
    """A worker's route as it was last kept."""

    told: int
    """The first car of the plan in force, or NONE."""
    value: float
    late: float
    """Minutes past the limit."""


class _ChangedRoute(Record):
    """A route that the trial has touched."""

    worker: int
    length: int
    """Before the change."""
    value: float
    late: float
    """After it."""


class _TrialTally(Record):
    """What a search keeps between its changes."""

    routes: int
    cars: int
    """How many are logged in `saved` and in `saved_ends`."""
    late_routes: int
    value: float
    """Of the kept plan, without the price of lateness."""
    best: float
    """Of the best plan with no late route."""


class Trial(NamedTuple):
    routes: DispatchRoutes
    workers: Records[_TrialWorker]
    worker_of: Numbers
    used: Numbers
    """Of each `room`."""
    users: Numbers
    first_user: Numbers
    user_count: Numbers
    """The cars that use each `room`, as last kept: a stretch of `users` for each."""
    saved: Records[_ChangedRoute]
    saved_cars: Numbers
    saved_ends: Numbers
    """(car, destination) before each change."""
    tally: Records[_TrialTally]
    redirect_cost: float


def trial_for(problem: DispatchProblem, width: int) -> Trial:
    """No moves yet."""
    room = problem.data.room
    trial = Trial(
        routes=packed(problem, (), width),
        workers=_TrialWorker.zeros(problem.workers),
        worker_of=np.zeros(len(problem.cars), np.int32),
        used=np.zeros_like(room),
        users=np.zeros(room.sum() + len(room), np.int32),
        first_user=(np.cumsum(room + 1) - room - 1).astype(np.int32),
        user_count=np.zeros_like(room),
        saved=_ChangedRoute.zeros(MOST_CHANGED),
        saved_cars=np.zeros((MOST_CHANGED, width), np.int32),
        saved_ends=np.zeros((MOST_CHANGED, 2), np.int32),
        tally=_TrialTally.zeros(1),
        redirect_cost=problem.redirect_cost,
    )
    trial.workers["told"] = told(problem.start) or NONE
    trial.tally["best"] = -np.inf
    return trial


def told(routes: Sequence[Route]) -> list[int]:
    return [route[0][0] if route else NONE for route in routes]


@inner
def recount(data: DispatchData, trial: Trial) -> None:
    """Work out all else from the routes."""
    tally = trial.tally[0]
    routes = trial.routes
    tally.value = 0.0
    tally.late_routes = 0
    for room in range(len(trial.used)):
        trial.used[room] = trial.user_count[room] = 0
    for worker in range(len(routes.length)):
        value, late = judged(data, trial, worker)
        trial.workers[worker].value = value
        trial.workers[worker].late = late
        tally.value += value
        tally.late_routes += late > 0
        for at in range(routes.length[worker]):
            car = routes.cars[worker, at]
            trial.worker_of[car] = worker
            for room in (routes.to[car], data.source[car]):
                trial.used[room] += 1
                _join(trial, room, car)


@inlined
def judged(data: DispatchData, trial: Trial, worker: int) -> tuple[float, float]:
    routes = trial.routes
    value = 0.0
    origin = data.handling.shape[1] + worker
    clock = data.worker_ready[worker]
    for at in range(routes.length[worker]):
        car = routes.cars[worker, at]
        clock = move_ends(data, origin, clock, car, routes.to[car])
        origin = routes.to[car]
        value += move_value(data, car, origin, clock)
    value -= finishing_cost(data, clock)
    if not routes.length[worker]:
        return value, 0.0
    if routes.cars[worker, 0] == trial.workers[worker].told:
        value += trial.redirect_cost
    return value, max(0.0, clock - data.limit - SLACK)


@inlined
def touch(trial: Trial, worker: int) -> None:
    """Before a worker's route changes."""
    tally = trial.tally[0]
    for slot in range(tally.routes):
        if trial.saved[slot].worker == worker:
            return
    slot = tally.routes
    length = trial.routes.length[worker]
    tally.routes += 1
    trial.saved[slot].worker = worker
    trial.saved[slot].length = length
    for at in range(length):
        trial.saved_cars[slot, at] = trial.routes.cars[worker, at]


@inlined
def send(data: DispatchData, trial: Trial, car: int, to: int) -> None:
    tally = trial.tally[0]
    trial.saved_ends[tally.cars, 0] = car
    trial.saved_ends[tally.cars, 1] = trial.routes.to[car]
    tally.cars += 1
    _set_end(data, trial, car, to)


@inlined
def _set_end(data: DispatchData, trial: Trial, car: int, to: int) -> None:
    if trial.routes.to[car] != NONE:
        trial.used[trial.routes.to[car]] -= 1
        trial.used[data.source[car]] -= 1
    if to != NONE:
        trial.used[to] += 1
        trial.used[data.source[car]] += 1
    trial.routes.to[car] = to


@inlined
def any_user(trial: Trial, room: int, rng: Generator) -> int:
    if not trial.user_count[room]:
        return NONE
    return int(trial.users[trial.first_user[room] + below(rng, trial.user_count[room])])


@inlined
def gain_of_trial(data: DispatchData, trial: Trial, late_price: float) -> float:
    tally = trial.tally[0]
    gain = 0.0
    for change in range(tally.cars):
        car = trial.saved_ends[change, 0]
        to = trial.routes.to[car]
        source = data.source[car]
        if to != NONE and (
            trial.used[to] > data.room[to] or trial.used[source] > data.room[source]
        ):
            return -np.inf
    for slot in range(tally.routes):
        saved = trial.saved[slot]
        before = trial.workers[saved.worker]
        saved.value, saved.late = judged(data, trial, saved.worker)
        gain += saved.value - before.value - late_price * (saved.late - before.late)
    return gain


@inlined
def put_back(data: DispatchData, trial: Trial) -> None:
    tally = trial.tally[0]
    for change in range(tally.cars - 1, -1, -1):
        _set_end(data, trial, trial.saved_ends[change, 0], trial.saved_ends[change, 1])
    for slot in range(tally.routes):
        saved = trial.saved[slot]
        trial.routes.length[saved.worker] = saved.length
        for at in range(saved.length):
            trial.routes.cars[saved.worker, at] = trial.saved_cars[slot, at]
    tally.cars = tally.routes = 0


@inner
def keep(data: DispatchData, trial: Trial) -> None:
    tally = trial.tally[0]
    routes = trial.routes
    for change in range(tally.cars):
        car = trial.saved_ends[change, 0]
        before = trial.saved_ends[change, 1]
        if before != NONE:
            _leave(trial, before, car)
            _leave(trial, data.source[car], car)
    for change in range(tally.cars):
        car = trial.saved_ends[change, 0]
        if routes.to[car] != NONE:
            _join(trial, routes.to[car], car)
            _join(trial, data.source[car], car)
    for slot in range(tally.routes):
        saved = trial.saved[slot]
        worker = trial.workers[saved.worker]
        tally.value += saved.value - worker.value
        tally.late_routes += int(saved.late > 0) - int(worker.late > 0)
        worker.value = saved.value
        worker.late = saved.late
        for at in range(routes.length[saved.worker]):
            trial.worker_of[routes.cars[saved.worker, at]] = saved.worker
    tally.cars = tally.routes = 0


@inner
def _leave(trial: Trial, room: int, car: int) -> None:
    first = trial.first_user[room]
    count = trial.user_count[room]
    for at in range(first, first + count):
        if trial.users[at] == car:
            trial.users[at] = trial.users[first + count - 1]
            trial.user_count[room] -= 1
            return


@inner
def _join(trial: Trial, room: int, car: int) -> None:
    first = trial.first_user[room]
    count = trial.user_count[room]
    for at in range(first, first + count):
        if trial.users[at] == car:
            return
    trial.users[first + count] = car
    trial.user_count[room] += 1
