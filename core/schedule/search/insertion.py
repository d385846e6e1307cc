"""The best next task of a worker: the one whose gain most exceeds the price of its minutes.

Only a shortlist of places is tried in full. Each candidate is overlooked now and then (the blinks
of Christiaens and Vanden Berghe 2020), so that a stretch can be filled in many ways.

For a task that ends at `end` and at the station `to`, in money:

    score = gain - price * (end - clock) - onward_price * ride[to, onward] - km_cost * km

The score to beat is that of riding onward with no task.
"""

from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats, Numbers
from core.fleet.batteries import use_of
from core.fleet.state import NO_CAR
from core.playback.state import CHARGE, RELOCATE, SERVICE
from core.schedule.search.data import ANY_STATION, Ledger, SearchData, SearchTask
from core.schedule.search.pricing import (
    at_time,
    battery_on_arrival,
    energy_price,
    gain_of,
    has_plug,
    leave_price,
    named_take_price,
    priced_task,
    set_times,
    take_price,
)
from core.schedule.search.routes import (
    NO_PLACE,
    RouteGap,
    car_factor_at,
    drive_minutes,
    reaches_next,
)
from core.schedule.values.chains import priced, slot_at
from core.search.kernels import inlined, outlined
from core.search.records import Record, Records
from core.search.rng import Generator, uniform

PICKUPS_TRIED = 3
LEAST_CHANCE = 0.5
BLINK = 0.12


class TaskChoice(Record):
    """The terms on which a worker's next task is chosen."""

    clock: float
    """The minute from which the worker is free."""
    ends: float
    """By when the task must be done."""
    price: float
    """Of a minute."""
    onward_price: float
    """Of a minute of the ride onward."""
    best: float
    """The score to beat."""
    onward: int
    """The place to which they ride afterwards."""
    found: bool


class Shortlist(NamedTuple):
    rng: Generator
    entries: Numbers
    """Stations or cars, the best first."""
    scores: Floats
    choice: Records[TaskChoice]
    trial: Records[SearchTask]
    """The task that is being tried, and the best so far."""


def shortlist_for(rng: Generator) -> Shortlist:
    return Shortlist(
        rng,
        np.zeros(PICKUPS_TRIED, np.int32),
        np.zeros(PICKUPS_TRIED),
        TaskChoice.zeros(1),
        SearchTask.zeros(2),
    )


@outlined
def best_task(
    data: SearchData,
    ledger: Ledger,
    shortlist: Shortlist,
    gap: RouteGap,
    clock: float,
    price: float,
    move: SearchTask,
) -> bool:
    """Writes it to `move`. False if none is better than riding on."""
    terms = data.crew[gap.worker]
    choice = shortlist.choice[0]
    choice.clock = clock
    choice.price = price
    choice.onward = terms.destination if gap.next_place == NO_PLACE else gap.next_place
    # The ride onward counts the more, the likelier this task is to be the last.
    choice.onward_price = price * min(1.0, (data.move_minutes / (gap.deadline - clock)) ** 2)
    choice.ends = min(gap.deadline, terms.rest_start) if clock < terms.rest_start else gap.deadline
    choice.best = -choice.onward_price * data.network.ride[gap.place, choice.onward]
    choice.found = False
    _try_moves(data, ledger, shortlist, gap)
    if len(data.cars.hubs):
        _try_charges(data, ledger, shortlist, gap)
    for service in range(len(data.cars.services)):
        _try_service(data, ledger, shortlist, gap, service)
    if choice.found:
        best = shortlist.trial[1]
        move.kind = best.kind
        move.car = best.car
        move.service = best.service
        move.origin = best.origin
        move.destination = best.destination
        move.booking = 0
        set_times(data, move, best.pickup_time)
    return bool(choice.found)


@inlined
def _score(
    data: SearchData, choice: TaskChoice, gain: float, origin: int, to: int, end: float
) -> float:
    score = gain
    score -= (
        choice.price * (end - choice.clock)
        + choice.onward_price * data.network.ride[to, choice.onward]
    )
    return float(score - data.km_cost * data.network.km[origin, to])


@outlined
def _try_moves(data: SearchData, ledger: Ledger, shortlist: Shortlist, gap: RouteGap) -> None:
    choice = shortlist.choice[0]
    best = shortlist.trial[1]
    for rank in range(_list_stations(data, ledger, shortlist, gap)):
        origin = shortlist.entries[rank]
        start = choice.clock + data.network.ride[gap.place, origin]
        car = car_to_move(data, ledger, origin, start)
        take, chance = take_price(ledger, origin, start)
        factor = car_factor_at(data, start)
        for at in range(len(data.targets)):
            to = data.targets[at]
            end = start + drive_minutes(data, origin, to, factor)
            if end > choice.ends:
                continue
            gain = gain_of(data, take, chance, leave_price(ledger, to, end))
            score = _score(data, choice, gain, origin, to, end)
            if score <= choice.best or not may_move(data, car, origin, to, start):
                continue
            if reaches_next(data, gap, to, end) and uniform(shortlist.rng) > BLINK:
                choice.best = score
                choice.found = True
                best.kind = RELOCATE
                best.car = car
                best.origin = origin
                best.destination = to
                best.pickup_time = start


@inlined
def may_move(data: SearchData, car: int, origin: int, to: int, start: float) -> bool:
    """The car must arrive fit to be rented."""
    if to == origin or not data.is_open[to]:
        return False
    for at in range(len(data.cars.dropped)):
        way = data.cars.dropped[at]
        if way.origin == origin and way.destination == to and way.earliest <= start <= way.latest:
            return False
    if car == NO_CAR:
        return True
    use = use_of(data.cars.batteries, data.network.km[origin, to])
    return bool(data.cars.cars[car].battery - use >= data.cars.fit_battery)


@inlined
def car_to_move(data: SearchData, ledger: Ledger, station: int, time: float) -> int:
    """The fullest that no other task has."""
    for car in range(data.cars.first[station + 1] - 1, data.cars.first[station] - 1, -1):
        if data.cars.cars[car].movable_from <= time and is_free(data, ledger, car, time):
            return car
    return NO_CAR


@inlined
def car_to_charge(data: SearchData, ledger: Ledger, station: int, time: float) -> int:
    """The emptiest that no other task has."""
    for car in range(data.cars.first[station], data.cars.first[station + 1]):
        if data.cars.cars[car].can_charge and is_free(data, ledger, car, time):
            return car
    return NO_CAR


@inlined
def is_free(data: SearchData, ledger: Ledger, car: int, time: float) -> bool:
    return bool(not ledger.taken[car] and data.cars.cars[car].ready <= time)


@inlined
def _list_stations(data: SearchData, ledger: Ledger, shortlist: Shortlist, gap: RouteGap) -> int:
    """The few that are best to take a car from. Returns their number."""
    network = data.network
    choice = shortlist.choice[0]
    slot = slot_at(ledger.chains, choice.clock + data.move_minutes)
    wanted = -np.inf
    for at in range(len(data.targets)):
        wanted = max(wanted, priced(ledger.chains, data.targets[at], slot).leave)
    listed = 0
    for at in range(len(data.sources)):
        station = data.sources[at]
        ride = network.ride[gap.place, station]
        start = choice.clock + ride
        if start + network.drive[station, station] > choice.ends:
            continue
        take, chance = take_price(ledger, station, start)
        score = gain_of(data, take, chance, wanted + data.onward[station]) - choice.price * ride
        if _is_beaten(shortlist, listed, score) or chance < LEAST_CHANCE:
            continue
        if len(data.cars.cars) and car_to_move(data, ledger, station, start) == NO_CAR:
            continue
        listed = _list(shortlist, listed, station, score)
    return listed


@inlined
def _is_beaten(shortlist: Shortlist, listed: int, score: float) -> bool:
    return bool(listed == PICKUPS_TRIED and score <= shortlist.scores[listed - 1])


@inlined
def _list(shortlist: Shortlist, listed: int, entry: int, score: float) -> int:
    """Returns the list's new length."""
    if uniform(shortlist.rng) < 2 * BLINK:
        return listed
    at = min(listed, PICKUPS_TRIED - 1)
    while at and shortlist.scores[at - 1] < score:
        shortlist.scores[at] = shortlist.scores[at - 1]
        shortlist.entries[at] = shortlist.entries[at - 1]
        at -= 1
    shortlist.scores[at] = score
    shortlist.entries[at] = entry
    return min(listed + 1, PICKUPS_TRIED)


@outlined
def _try_charges(data: SearchData, ledger: Ledger, shortlist: Shortlist, gap: RouteGap) -> None:
    trial = shortlist.trial[0]
    trial.kind = CHARGE
    for rank in range(_list_cars(data, ledger, shortlist, gap)):
        trial.car = shortlist.entries[rank]
        trial.origin = data.cars.cars[trial.car].station
        start = shortlist.choice[0].clock + data.network.ride[gap.place, trial.origin]
        take = named_take_price(data, ledger, trial.car, start)
        chance = at_time(ledger.chains, data.cars.presence, trial.car, start)
        for hub in range(len(data.cars.hubs)):
            trial.destination = data.cars.hubs[hub]
            if battery_on_arrival(data, trial) < 0 or not data.is_open[trial.destination]:
                continue
            stays = trial.destination == trial.origin
            if stays or _may_be_best(data, ledger, shortlist.choice[0], trial, start, take, chance):
                _consider(data, ledger, shortlist, gap, start)


@inlined
def _may_be_best(
    data: SearchData,
    ledger: Ledger,
    choice: TaskChoice,
    trial: SearchTask,
    start: float,
    take: float,
    chance: float,
) -> bool:
    """A quick and generous estimate, which spares most hubs the full one."""
    end = trial.delivery_time = start + data.network.drive[trial.origin, trial.destination]
    leave = max(0.0, leave_price(ledger, trial.destination, end))
    gain = chance * (take + leave + energy_price(data, ledger.chains, trial))
    return bool(_score(data, choice, gain, trial.origin, trial.destination, end) > choice.best)


@inlined
def _list_cars(data: SearchData, ledger: Ledger, shortlist: Shortlist, gap: RouteGap) -> int:
    """The few that are best to charge, at most one a station. Returns their number."""
    choice = shortlist.choice[0]
    listed = 0
    for at in range(len(data.sources)):
        station = data.sources[at]
        ride = data.network.ride[gap.place, station]
        start = choice.clock + ride
        car = car_to_charge(data, ledger, station, start)
        if car == NO_CAR or start > choice.ends:
            continue
        chance = at_time(ledger.chains, data.cars.presence, car, start)
        worth = data.cars.cars[car].best_charge
        if data.cars.hub_of[station] < 0:
            worth += named_take_price(data, ledger, car, start)
        else:  # it may stay, and then nobody misses it
            worth += max(0.0, named_take_price(data, ledger, car, start))
        score = gain_of(data, 0.0, chance, worth) - choice.price * ride
        if not _is_beaten(shortlist, listed, score):
            listed = _list(shortlist, listed, car, score)
    return listed


@outlined
def _try_service(
    data: SearchData, ledger: Ledger, shortlist: Shortlist, gap: RouteGap, number: int
) -> None:
    """Where it names no place, the car stays, or goes on to where it is wanted."""
    service = data.cars.services[number]
    car = data.cars.cars[service.car]
    choice = shortlist.choice[0]
    arrives = choice.clock + data.network.ride[gap.place, car.station]
    start = max(arrives, service.earliest, car.ready)
    is_hopeless = start + service.minutes > min(choice.ends, service.latest)
    if ledger.taken[service.car] or is_hopeless or start > arrives + data.move_minutes:
        return
    trial = shortlist.trial[0]
    trial.kind = SERVICE
    trial.service = number
    trial.car = service.car
    trial.origin = car.station
    trial.destination = car.station if service.to == ANY_STATION else service.to
    if battery_on_arrival(data, trial) >= 0:
        _consider(data, ledger, shortlist, gap, start)
    is_near = service.value > choice.best + choice.price * (start - choice.clock)
    if service.to == ANY_STATION and car.movable_from <= start and is_near:
        for at in range(len(data.targets)):
            trial.destination = data.targets[at]
            if may_move(data, trial.car, trial.origin, trial.destination, start):
                _consider(data, ledger, shortlist, gap, start)


@outlined
def _consider(
    data: SearchData, ledger: Ledger, shortlist: Shortlist, gap: RouteGap, start: float
) -> None:
    """The trial becomes the best so far, if it is that and keeps the rules."""
    choice = shortlist.choice[0]
    trial = shortlist.trial[0]
    set_times(data, trial, start)
    end = trial.delivery_time
    if end > choice.ends or not is_allowed(data, ledger, trial):
        return
    gain = priced_task(data, ledger, trial)[0]
    score = _score(data, choice, gain, trial.origin, trial.destination, end)
    is_better = score > choice.best and reaches_next(data, gap, trial.destination, end)
    if is_better and uniform(shortlist.rng) > BLINK:
        choice.best = score
        choice.found = True
        shortlist.trial[1] = trial


@inlined
def is_allowed(data: SearchData, ledger: Ledger, move: SearchTask) -> bool:
    """Whether its car is ready, a charge has its plug, and a service task keeps its times."""
    if move.car == NO_CAR:
        return True
    car = data.cars.cars[move.car]
    if move.pickup_time < car.ready:
        return False
    if move.kind == CHARGE:
        return bool(car.can_charge and has_plug(data, ledger, move))
    if move.kind == SERVICE:
        service = data.cars.services[move.service]
        if move.pickup_time < service.earliest or move.delivery_time > service.latest:
            return False
        if service.to != ANY_STATION or move.origin == move.destination:
            return True
    return bool(car.movable_from <= move.pickup_time)
