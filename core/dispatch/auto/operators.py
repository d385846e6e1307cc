"""The small changes that the anneal tries. Most make a near car follow a worker's last stop."""

from typing import NamedTuple

import numpy as np

from core.common.arrays import Numbers
from core.dispatch.auto.trial import Trial, any_user, send, touch
from core.dispatch.problem import NEVER, NONE, DispatchData
from core.dispatch.routes import origin_before, place_of, put, take
from core.search.kernels import inlined, inner
from core.search.rng import Generator, below, uniform

NEAR = 80


class Near(NamedTuple):
    """Lists with the nearest first."""

    low_cars: Numbers
    charged_cars: Numbers
    """These two go by where a ride begins."""
    ends: Numbers
    end_count: Numbers
    """These two go by car."""
    low_share: float


def near_lists(data: DispatchData) -> Near:
    def nearest(minutes: np.ndarray, first: int = 0) -> Numbers:
        return (first + np.argsort(minutes, axis=1, kind="stable")[:, :NEAR]).astype(np.int32)

    low = data.low_cars
    cars = len(data.car_ready)
    # A car that must then go far, or is worth less, counts as farther away.
    minute = max(float(data.car_reward.mean()), 1e-9) / 20
    onward = data.handling.min(axis=1) - data.car_reward / minute
    ride = data.ride + onward / 2
    return Near(
        nearest(ride[:, :low]),
        nearest(ride[:, low:], low),
        nearest(data.handling),
        np.minimum((data.handling < NEVER).sum(axis=1), NEAR).astype(np.int32),
        float(np.clip(low / cars, 0.3, 0.6)) if 0 < low < cars else low / cars,
    )


@inlined
def _rank(rng: Generator, count: int) -> int:
    """A random position in a list, most often near its head."""
    draw = uniform(rng)
    return int(count * draw * draw * (draw if count > 12 else 1.0))


@inlined
def _near_end(near: Near, car: int, rng: Generator) -> int:
    return int(near.ends[car, _rank(rng, near.end_count[car])])


@inlined
def _open_end(data: DispatchData, trial: Trial, near: Near, car: int, rng: Generator) -> int:
    """A near destination with room, if there is one."""
    skip = _rank(rng, 5)
    found = NONE
    for rank in range(near.end_count[car]):
        to = near.ends[car, rank]
        if trial.used[to] < data.room[to]:
            found = to
            skip = skip - 1
            if skip < 0:
                break
    return int(found)


@inlined
def _alike(data: DispatchData, car: int, other: int) -> bool:
    return (car < data.low_cars) == (other < data.low_cars)


@inlined
def try_a_change(data: DispatchData, trial: Trial, near: Near, rng: Generator) -> None:
    routes = trial.routes
    worker = below(rng, len(routes.length))
    at = below(rng, routes.length[worker] + 1)
    draw = uniform(rng)
    if draw < 0.25 and at < routes.length[worker]:
        if draw < 0.02:
            _drop(data, trial, routes.cars[worker, at])
        else:
            _redirect(data, trial, near, routes.cars[worker, at], rng)
        return
    if routes.length[worker] + 1 >= routes.cars.shape[1]:
        return
    origin = origin_before(data, routes, worker, at)
    if uniform(rng) < near.low_share:
        car = near.low_cars[origin, _rank(rng, near.low_cars.shape[1])]
    else:
        car = near.charged_cars[origin, _rank(rng, near.charged_cars.shape[1])]
    if routes.to[car] == NONE:
        _bring_in(data, trial, near, worker, at, car, rng)
    elif trial.worker_of[car] == worker:
        _reorder(data, trial, worker, at, car, rng)
    else:
        _bring_over(data, trial, near, worker, at, car, rng)


@inner
def _drop(data: DispatchData, trial: Trial, car: int) -> None:
    if car != NONE and trial.routes.to[car] != NONE:
        worker = trial.worker_of[car]
        touch(trial, worker)
        take(trial.routes, worker, place_of(trial.routes, worker, car))
        send(data, trial, car, NONE)


@inner
def _make_room(data: DispatchData, trial: Trial, near: Near, to: int, rng: Generator) -> None:
    """Another car that goes there goes elsewhere, or stays."""
    other = any_user(trial, to, rng)
    if other == NONE or trial.routes.to[other] != to:
        return
    elsewhere = _open_end(data, trial, near, other, rng)
    if elsewhere == NONE or uniform(rng) < 0.2:
        _drop(data, trial, other)
    else:
        touch(trial, trial.worker_of[other])
        send(data, trial, other, elsewhere)


@inner
def _bring_in(
    data: DispatchData, trial: Trial, near: Near, worker: int, at: int, car: int, rng: Generator
) -> None:
    """A car that stayed is moved, often in place of another."""
    routes = trial.routes
    source = data.source[car]
    draw = uniform(rng)
    touch(trial, worker)
    put(routes, worker, at, car)
    to = NONE
    if draw < 0.6 and at + 1 < routes.length[worker]:
        replaced = routes.cars[worker, at + 1]
        if draw < 0.25 and _alike(data, car, replaced):
            to = routes.to[replaced]
        _drop(data, trial, replaced)
    elif draw < 0.75:
        other = routes.cars[worker, below(rng, routes.length[worker])]
        _drop(data, trial, other)
    if trial.used[source] >= data.room[source]:
        _drop(data, trial, any_user(trial, source, rng))
    if to == NONE and uniform(rng) < 0.6:
        to = _open_end(data, trial, near, car, rng)
    if to == NONE:
        to = _near_end(near, car, rng)
    send(data, trial, car, to)
    if trial.used[to] > data.room[to]:
        _make_room(data, trial, near, to, rng)


@inner
def _redirect(data: DispatchData, trial: Trial, near: Near, car: int, rng: Generator) -> None:
    """The car goes elsewhere. If that is full, it trades places with a car that goes there."""
    routes = trial.routes
    worker = trial.worker_of[car]
    before = routes.to[car]
    to = _near_end(near, car, rng)
    draw = uniform(rng)
    if to == before:
        return
    touch(trial, worker)
    send(data, trial, car, to)
    other = any_user(trial, to, rng)
    if other == NONE or (trial.used[to] <= data.room[to] and draw > 0.3):
        return
    if draw > 0.7:
        _make_room(data, trial, near, to, rng)
        return
    partner = trial.worker_of[other]
    touch(trial, partner)
    send(data, trial, other, before)
    if draw < 0.35 and partner != worker:
        here = place_of(routes, worker, car) + 1
        there = place_of(routes, partner, other) + 1
        _exchange(trial, worker, here, len(routes.to), partner, there, len(routes.to))


@inner
def _reorder(
    data: DispatchData, trial: Trial, worker: int, at: int, car: int, rng: Generator
) -> None:
    routes = trial.routes
    draw = uniform(rng)
    there = place_of(routes, worker, car)
    if at == there:
        return
    touch(trial, worker)
    if draw < 0.4 and at < routes.length[worker]:
        other = routes.cars[worker, at]
        routes.cars[worker, at] = car
        routes.cars[worker, there] = other
        if draw < 0.2:
            _trade_ends(data, trial, car, other)
    elif draw < 0.6 and there > at:
        for step in range(min(2 + below(rng, 3), routes.length[worker] - there)):
            put(routes, worker, at + step, take(routes, worker, there + step))
    else:
        put(routes, worker, at - 1 if there < at else at, take(routes, worker, there))


@inner
def _bring_over(
    data: DispatchData, trial: Trial, near: Near, worker: int, at: int, car: int, rng: Generator
) -> None:
    """Another worker's car comes here: alone or with those after it, and often in exchange."""
    routes = trial.routes
    partner = trial.worker_of[car]
    draw = uniform(rng)
    there = place_of(routes, partner, car)
    other = routes.cars[worker, at] if at < routes.length[worker] else NONE
    touch(trial, worker)
    touch(trial, partner)
    if draw < 0.25:
        _exchange(trial, worker, at, len(routes.to), partner, there, len(routes.to))
    elif draw < 0.45:
        _exchange(trial, worker, at, 1, partner, there, 1)
        if other != NONE and draw < 0.37:
            _trade_ends(data, trial, car, other)
    elif draw < 0.65:
        _exchange(trial, worker, at, below(rng, 4), partner, there, 1 + below(rng, 3))
    else:
        if draw < 0.75:
            _drop(data, trial, other)
        _exchange(trial, worker, at, 0, partner, there, 1)
        if uniform(rng) < 0.4:
            send(data, trial, car, NONE)
            to = _open_end(data, trial, near, car, rng)
            send(data, trial, car, _near_end(near, car, rng) if to == NONE else to)


@inlined
def _trade_ends(data: DispatchData, trial: Trial, car: int, other: int) -> None:
    if _alike(data, car, other):
        mine = trial.routes.to[car]
        theirs = trial.routes.to[other]
        send(data, trial, car, theirs)
        send(data, trial, other, mine)


@inner
def _exchange(
    trial: Trial, worker: int, at: int, given: int, partner: int, there: int, taken: int
) -> None:
    """Two workers exchange up to so many cars from these places on, if their rows can hold them."""
    routes = trial.routes
    given = min(given, routes.length[worker] - at)
    taken = min(taken, routes.length[partner] - there)
    growth = taken - given
    width = routes.cars.shape[1]
    if max(routes.length[worker] + growth, routes.length[partner] - growth) >= width:
        return
    shared = min(given, taken)
    for step in range(shared):
        mine = routes.cars[worker, at + step]
        routes.cars[worker, at + step] = routes.cars[partner, there + step]
        routes.cars[partner, there + step] = mine
    for step in range(shared, taken):
        put(routes, worker, at + step, take(routes, partner, there + shared))
    for step in range(shared, given):
        put(routes, partner, there + step, take(routes, worker, at + shared))
