"""The paper's solution: lists of car-moves that may break rules, at the prices of its (1).

    objective = sum over routes, of the values of the moves that end in time
                - finishing_cost - LATE_MOVE_COST * moves that do not
                - the excess cost of each move beyond a `room`

`book` and `unbook` return the change in it, so a neighbour is priced by the routes that differ.
"""

from typing import NamedTuple

import numpy as np

from core.common.arrays import Numbers
from core.dispatch.problem import NONE, SLACK, DispatchData
from core.dispatch.routes import DispatchRoutes, finishing_cost, move_ends, move_value
from core.search.kernels import inlined, inner
from core.search.records import Record, Records

OVER_CAPACITY_COST = 100.0
LATE_MOVE_COST = 10.0


class BookedRoute(Record):
    """A route as the objective counts it."""

    in_time: int
    """How many of its moves end in time."""
    value: float
    """Without excess costs."""


class AlnsSolution(NamedTuple):
    routes: DispatchRoutes
    ledger: Records[BookedRoute]
    used: Numbers
    """Of each `room`, by the moves that end in time."""


@inlined
def _excess_cost(data: DispatchData, car: int) -> float:
    """A move beyond the plugs is punished, and one beyond a target earns nothing."""
    return OVER_CAPACITY_COST if car < data.low_cars else float(data.car_reward[car])


@inner
def book(data: DispatchData, solution: AlnsSolution, worker: int) -> float:
    """Count a route in, and return what that adds to the objective."""
    routes = solution.routes
    used = solution.used
    origin = data.handling.shape[1] + worker
    clock = data.worker_ready[worker]
    value = 0.0
    excess = 0.0
    in_time = 0
    for at in range(routes.length[worker]):
        car = routes.cars[worker, at]
        ends = move_ends(data, origin, clock, car, routes.to[car])
        if ends > data.limit + SLACK:
            break
        origin = routes.to[car]
        clock = ends
        in_time = at + 1
        value += move_value(data, car, origin, clock)
        for room in (origin, data.source[car]):
            used[room] += 1
            excess += _excess_cost(data, car) * (used[room] > data.room[room])
    value -= finishing_cost(data, clock) + LATE_MOVE_COST * (routes.length[worker] - in_time)
    solution.ledger[worker].in_time = in_time
    solution.ledger[worker].value = value
    return float(value - excess)


@inner
def unbook(data: DispatchData, solution: AlnsSolution, worker: int) -> float:
    """The reverse of `book`, before a route changes."""
    routes = solution.routes
    used = solution.used
    excess = 0.0
    for at in range(solution.ledger[worker].in_time):
        car = routes.cars[worker, at]
        for room in (routes.to[car], data.source[car]):
            excess += _excess_cost(data, car) * (used[room] > data.room[room])
            used[room] -= 1
    return float(excess - solution.ledger[worker].value)


@inlined
def fingerprint(routes: DispatchRoutes) -> int:
    """Tells solutions apart, so that a new one is recognised."""
    mixed = np.int64(0)
    for worker in range(len(routes.length)):
        for at in range(routes.length[worker]):
            car = routes.cars[worker, at]
            mixed = (mixed * 1_000_003 + car * 8_191 + routes.to[car] + 1) % 2_147_483_647
        mixed = (mixed * 1_000_003 + NONE) % 2_147_483_647
    return int(mixed)
