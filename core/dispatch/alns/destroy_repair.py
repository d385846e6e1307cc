"""The destroy and repair heuristics of Hellem et al. (2021), section 5.5.

A share of the moves is removed: at random, the worst first, or those related to one already removed
(Shaw). Cars are then inserted while any gains. With a car's best gains in different routes as first
>= second >= third, none below 0, the next car is the one with the highest

    greedy    first
    2-regret  first - second
    3-regret  (first - second) + (first - third)
"""

import math
from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats, Numbers
from core.dispatch.alns.solution import AlnsSolution, book, unbook
from core.dispatch.alns.tabu import (
    NEW_SCORE,
    OperatorWeight,
    Tabu,
    draw_operator,
    note_solution,
    update_weights,
    wheel_of,
)
from core.dispatch.problem import NONE, SLACK, DispatchData, DispatchProblem
from core.dispatch.routes import (
    DispatchRoutes,
    finishing_cost,
    move_ends,
    move_value,
    put,
    take,
)
from core.search.halt import Halt
from core.search.kernels import inlined, inner, kernel
from core.search.records import Record, Records, RecordTable
from core.search.rng import Generator, below, uniform
from core.travel.matrices import EARTH_RADIUS_KM

DESTROYED_SHARE = 0.4
SHAW_WEIGHTS = (0.315, 0.315, 0.315, 0.005, 0.05)
RANDOM, WORST, SHAW = range(3)


class _RemovedMove(Record):
    """A car-move that was destroyed."""

    car: int
    to: int


class _CarInsertion(Record):
    """The best way to add a car to a route."""

    at: int
    """The position, or NONE if none gains."""
    to: int
    """The destination."""
    gain: float


class Rebuilder(NamedTuple):
    destroyers: Records[OperatorWeight]
    repairers: Records[OperatorWeight]
    """Greedy, 2-regret and 3-regret."""
    car_km: Floats
    destination_km: Floats
    """Positions on a plane."""
    removed: Records[_RemovedMove]
    insertions: RecordTable[_CarInsertion]
    """The best insertion of each unused car (rows) into each route."""
    halt: Halt


def rebuilder_for(problem: DispatchProblem, halt: Halt) -> Rebuilder:
    degrees = np.array([(row.lat, row.lon) for row in (*problem.cars, *problem.destinations)])
    km = EARTH_RADIUS_KM * np.radians(degrees) * (1, math.cos(math.radians(degrees[0, 0])))
    cars = len(problem.cars)
    insertions = _CarInsertion.table(cars, problem.workers)
    return Rebuilder(
        wheel_of(3), wheel_of(3), km[:cars], km[cars:], _RemovedMove.zeros(cars), insertions, halt
    )


@kernel
def rebuild(
    data: DispatchData,
    solution: AlnsSolution,
    best: DispatchRoutes,
    tabu: Tabu,
    tools: Rebuilder,
    rng: Generator,
) -> None:
    destroyer = draw_operator(tools.destroyers, rng)
    repairer = draw_operator(tools.repairers, rng)
    moves = 0
    gain = 0.0
    for length in solution.routes.length:
        moves += length
    for count in range(math.ceil(DESTROYED_SHARE * moves)):
        if tools.halt[0]:
            break
        like = below(rng, count) if destroyer == SHAW and count else NONE
        worker, at = _move_to_remove(data, solution, tools, destroyer == WORST, like, rng)
        gain += unbook(data, solution, worker)
        car = take(solution.routes, worker, at)
        tools.removed[count].car = car
        tools.removed[count].to = solution.routes.to[car]
        solution.routes.to[car] = NONE
        gain += book(data, solution, worker)
    gain += _repair(data, solution, tabu.options, tools, repairer + 1)
    score = note_solution(solution, best, tabu, gain)
    tabu.state[0].idle = 0
    for wheel, chosen in ((tools.destroyers, destroyer), (tools.repairers, repairer)):
        if score > NEW_SCORE:
            wheel[chosen].score += score
        update_weights(wheel)


@inlined
def _move_to_remove(
    data: DispatchData,
    solution: AlnsSolution,
    tools: Rebuilder,
    worst: bool,
    like: int,
    rng: Generator,
) -> tuple[int, int]:
    """The move that is missed least, or most like a removed one, or else any."""
    routes = solution.routes
    least = np.inf
    found = (0, 0)
    for worker in range(len(routes.length)):
        for at in range(routes.length[worker]):
            car = routes.cars[worker, at]
            if worst:
                loss = -unbook(data, solution, worker)
                take(routes, worker, at)
                loss -= book(data, solution, worker)
                unbook(data, solution, worker)
                put(routes, worker, at, car)
                book(data, solution, worker)
            elif like == NONE:
                loss = uniform(rng)
            else:
                other = tools.removed[like]
                loss = _relatedness(data, tools, car, routes.to[car], other.car, other.to)
            if loss < least:
                least = loss
                found = (worker, at)
    return found


@inlined
def _relatedness(
    data: DispatchData, tools: Rebuilder, car: int, to: int, other: int, end: int
) -> float:
    """Equation (2), in km, kinds of move and minutes. The lower, the more alike two moves are."""
    cars = tools.car_km
    ends = tools.destination_km
    return float(
        SHAW_WEIGHTS[0] * math.hypot(cars[car, 0] - cars[other, 0], cars[car, 1] - cars[other, 1])
        + SHAW_WEIGHTS[1] * math.hypot(ends[to, 0] - ends[end, 0], ends[to, 1] - ends[end, 1])
        + SHAW_WEIGHTS[2] * ((car < data.low_cars) != (other < data.low_cars))
        + SHAW_WEIGHTS[3] * abs(data.handling[car, to] - data.handling[other, end])
        + SHAW_WEIGHTS[4] * abs(data.car_ready[car] - data.car_ready[other])
    )


@inlined
def _repair(
    data: DispatchData, solution: AlnsSolution, options: Numbers, tools: Rebuilder, regret: int
) -> float:
    """Insert moves while any gains. A regret of 1 is greedy."""
    routes = solution.routes
    used = solution.used
    gain = 0.0
    changed = NONE
    insertions = tools.insertions
    while True:
        highest = -np.inf
        chosen = NONE
        into = NONE
        for car in range(len(routes.to)):
            if tools.halt[0]:
                return gain
            source = data.source[car]
            if routes.to[car] != NONE or used[source] >= data.room[source]:
                continue
            first = SLACK
            second = 0.0
            third = 0.0
            best_worker = NONE
            for worker in range(len(routes.length)):
                insertion = insertions[car, worker]
                full = insertion.to != NONE and used[insertion.to] >= data.room[insertion.to]
                if changed in (NONE, worker) or full:
                    insertion.gain, insertion.at, insertion.to = _best_insertion(
                        data, solution, options, car, worker
                    )
                third = max(third, min(second, insertion.gain))
                second = max(second, min(first, insertion.gain))
                if insertion.gain > first:
                    first = insertion.gain
                    best_worker = worker
            priority = _regret(regret, first, second, third)
            if best_worker != NONE and priority + 1e-6 * first > highest:
                highest = priority + 1e-6 * first
                chosen = car
                into = best_worker
        if chosen == NONE:
            return gain
        gain += unbook(data, solution, into)
        put(routes, into, insertions[chosen, into].at, chosen)
        routes.to[chosen] = insertions[chosen, into].to
        changed = into
        gain += book(data, solution, into)


@inlined
def _regret(routes: int, first: float, second: float, third: float) -> float:
    if routes == 1:
        return first
    return first - second if routes == 2 else 2 * first - second - third


@inner
def _best_insertion(
    data: DispatchData, solution: AlnsSolution, options: Numbers, car: int, worker: int
) -> tuple[float, int, int]:
    """The gain, place and destination, among those that leave the route in time."""
    routes = solution.routes
    entry = solution.ledger[worker]
    length = routes.length[worker]
    found = (0.0, NONE, NONE)
    if entry.in_time < length or length == routes.cars.shape[1]:
        return found
    origin = data.handling.shape[1] + worker
    clock = data.worker_ready[worker]
    before = 0.0
    rest = 0.0
    for at in range(length):
        rest += data.handling[routes.cars[worker, at], routes.to[routes.cars[worker, at]]]
    for at in range(length + 1):
        for rank in range(1, 1 + options[car, 0]):
            to = options[car, rank]
            ends = move_ends(data, origin, clock, car, to)
            if ends + rest > data.limit + SLACK:
                break
            if solution.used[to] >= data.room[to]:
                continue
            value = before + move_value(data, car, to, ends)
            here = to
            for later in range(at, length):
                other = routes.cars[worker, later]
                ends = move_ends(data, here, ends, other, routes.to[other])
                here = routes.to[other]
                value += move_value(data, other, here, ends)
            gain = value - finishing_cost(data, ends) - entry.value
            if ends <= data.limit + SLACK and gain > found[0]:
                found = (gain, at, int(to))
        if at < length:
            other = routes.cars[worker, at]
            clock = move_ends(data, origin, clock, other, routes.to[other])
            origin = routes.to[other]
            before += move_value(data, other, origin, clock)
            rest -= data.handling[other, origin]
    return found
