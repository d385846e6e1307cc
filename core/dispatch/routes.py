"""Workers' routes as kernels hold them: a row of cars each, and a destination for every car."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.common.arrays import Numbers
from core.dispatch.problem import NONE, DispatchData, DispatchProblem, Route
from core.search.kernels import inlined, inner

SPARE_PLACES = 3
"""Searches let a route outgrow the period by so many moves."""


class DispatchRoutes(NamedTuple):
    cars: Numbers
    length: Numbers
    to: Numbers
    """NONE for a car that stays."""


def packed(problem: DispatchProblem, routes: Sequence[Route], width: int) -> DispatchRoutes:
    rows = DispatchRoutes(
        np.zeros((problem.workers, width), np.int32),
        np.zeros(problem.workers, np.int32),
        np.full(len(problem.cars), NONE, np.int32),
    )
    for worker, route in enumerate(routes):
        rows.length[worker] = len(route)
        for at, (car, to) in enumerate(route):
            rows.cars[worker, at] = car
            rows.to[car] = to
    return rows


def unpacked(routes: DispatchRoutes) -> list[Route]:
    to = routes.to.tolist()
    return [
        [(car, to[car]) for car in row[:length].tolist()]
        for row, length in zip(routes.cars, routes.length, strict=True)
    ]


@inner
def copy_routes(source: DispatchRoutes, target: DispatchRoutes) -> None:
    for worker in range(len(source.length)):
        target.length[worker] = source.length[worker]
        for at in range(source.length[worker]):
            target.cars[worker, at] = source.cars[worker, at]
    for car in range(len(source.to)):
        target.to[car] = source.to[car]


@inlined
def origin_before(data: DispatchData, routes: DispatchRoutes, worker: int, at: int) -> int:
    return int(routes.to[routes.cars[worker, at - 1]] if at else data.handling.shape[1] + worker)


@inlined
def move_ends(data: DispatchData, origin: int, clock: float, car: int, to: int) -> float:
    there = max(clock + data.ride[origin, car], data.car_ready[car])
    return float(there + data.handling[car, to])


@inlined
def move_value(data: DispatchData, car: int, to: int, ends: float) -> float:
    value = data.car_reward[car] + data.destination_reward[to]
    if car < data.low_cars:
        value += data.early_reward * max(0.0, data.period - ends)
    return float(value - data.drive_cost * data.handling[car, to])


@inlined
def finishing_cost(data: DispatchData, clock: float) -> float:
    return data.time_cost * clock + data.overtime_cost * max(0.0, clock - data.period)


@inlined
def place_of(routes: DispatchRoutes, worker: int, car: int) -> int:
    for at in range(routes.length[worker]):
        if routes.cars[worker, at] == car:
            return at
    return NONE


@inlined
def put(routes: DispatchRoutes, worker: int, at: int, car: int) -> None:
    for later in range(routes.length[worker], at, -1):
        routes.cars[worker, later] = routes.cars[worker, later - 1]
    routes.cars[worker, at] = car
    routes.length[worker] += 1


@inlined
def take(routes: DispatchRoutes, worker: int, at: int) -> int:
    car = routes.cars[worker, at]
    routes.length[worker] -= 1
    for later in range(at, routes.length[worker]):
        routes.cars[worker, later] = routes.cars[worker, later + 1]
    return int(car)
