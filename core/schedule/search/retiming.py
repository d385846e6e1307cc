"""Giving workers the tasks that they already have, and taking needless waiting out of routes."""

from core.fleet.state import NO_CAR
from core.playback.state import CHARGE, RELOCATE, SERVICE
from core.schedule.search.data import Ledger, SearchData, SearchTask, TaskRoutes
from core.schedule.search.insertion import (
    car_to_charge,
    car_to_move,
    is_allowed,
    is_free,
    may_move,
)
from core.schedule.search.pricing import (
    add,
    battery_on_arrival,
    enter,
    priced_task,
    remove,
    set_times,
)
from core.schedule.search.routes import NO_PLACE, RouteGap, reaches_next
from core.search.kernels import inlined, kernel, outlined
from core.search.records import Records


@kernel
def try_to_add(
    data: SearchData,
    ledger: Ledger,
    routes: TaskRoutes,
    gaps: Records[RouteGap],
    worker: int,
    wish: Records[SearchTask],
) -> bool:
    """The task, at its time or as soon after as the worker can, if it is possible and gains.

    If its car is not to be had, another of that station will do.
    """
    move = wish[0]
    moves = routes.moves[worker]
    length = routes.length[worker]
    at = length
    while at and moves[at - 1].booking and moves[at - 1].pickup_time > move.pickup_time:
        at -= 1
    gap = _gap_at(data, routes, gaps, worker, at, at)
    start = max(move.pickup_time, gap.clock + data.network.ride[gap.place, move.origin])
    if length == len(moves) or not _find_car(data, ledger, move, start):
        return False
    if not _fits(data, ledger, gap, move, start):
        return False
    move.bonus = data.cars.change_cost
    driving = data.km_cost * data.network.km[move.origin, move.destination]
    if priced_task(data, ledger, move)[0] + move.bonus <= driving:
        return False
    for later in range(length, at, -1):
        moves[later] = moves[later - 1]
    moves[at] = move
    routes.length[worker] += 1
    add(data, ledger, moves[at])
    return True


@kernel
def tighten(
    data: SearchData,
    ledger: Ledger,
    routes: TaskRoutes,
    gaps: Records[RouteGap],
    spare: Records[SearchTask],
    price: float,
) -> None:
    """Starts each task as early as it can, unless that loses more than the minutes are worth."""
    trial = spare[0]
    for worker in range(len(routes.length)):
        for at in range(routes.length[worker]):
            move = routes.moves[worker, at]
            gap = _gap_at(data, routes, gaps, worker, at, at + 1)
            start = gap.clock + data.network.ride[gap.place, move.origin]
            if move.car != NO_CAR:
                start = max(start, data.cars.cars[move.car].ready)
            if move.kind == SERVICE:
                start = max(start, data.cars.services[move.service].earliest)
            if move.booking or start >= move.pickup_time:
                continue
            gain = remove(data, ledger, move) - move.bonus
            spare[0] = move
            if _fits(data, ledger, gap, trial, start):
                saved = price * (move.pickup_time - trial.pickup_time)
                if priced_task(data, ledger, trial)[0] + saved >= gain:
                    routes.moves[worker, at] = trial
                    add(data, ledger, move)
                    continue
            enter(data, ledger, move, 1)


@kernel
def add_locked(data: SearchData, ledger: Ledger, moves: Records[SearchTask]) -> None:
    """Tasks that stay as they are, and are known to keep the rules."""
    for at in range(len(moves)):
        set_times(data, moves[at], moves[at].pickup_time)
        add(data, ledger, moves[at])


@outlined
def _gap_at(
    data: SearchData,
    routes: TaskRoutes,
    gaps: Records[RouteGap],
    worker: int,
    before: int,
    after: int,
) -> RouteGap:
    gap = gaps[0]
    terms = data.crew[worker]
    moves = routes.moves[worker]
    gap.worker = worker
    gap.place = moves[before - 1].destination if before else terms.origin
    gap.clock = moves[before - 1].delivery_time if before else terms.opens
    is_last = after >= routes.length[worker]
    gap.next_place = NO_PLACE if is_last else moves[after].origin
    gap.deadline = terms.closes if is_last else moves[after].pickup_time
    return gap


@outlined
def _fits(data: SearchData, ledger: Ledger, gap: RouteGap, move: SearchTask, start: float) -> bool:
    """Times the task, after the break if it would reach into that."""
    terms = data.crew[gap.worker]
    ride = data.network.ride[gap.place, move.origin]
    set_times(data, move, start)
    if start - ride < terms.rest_end and move.delivery_time > terms.rest_start:
        set_times(data, move, terms.rest_end + ride)
    is_in_time = reaches_next(data, gap, move.destination, move.delivery_time)
    return is_in_time and is_allowed(data, ledger, move)


@inlined
def _find_car(data: SearchData, ledger: Ledger, move: SearchTask, start: float) -> bool:
    if not len(data.cars.cars):
        return may_move(data, NO_CAR, move.origin, move.destination, move.pickup_time)
    if move.car == NO_CAR or not is_free(data, ledger, move.car, start):
        if move.kind == RELOCATE:
            move.car = car_to_move(data, ledger, move.origin, start)
        elif move.kind == CHARGE:
            move.car = car_to_charge(data, ledger, move.origin, start)
        else:
            return False
    if move.car == NO_CAR:
        return False
    if move.kind == RELOCATE:
        return may_move(data, move.car, move.origin, move.destination, move.pickup_time)
    return battery_on_arrival(data, move) >= 0
