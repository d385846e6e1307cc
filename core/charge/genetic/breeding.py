"""The first three chromosomes of a new individual: by construction (6.5) or crossover (6.6)."""

import numpy as np

from core.charge.genetic.dial_a_ride import sort_by
from core.charge.genetic.individual import NONE, GeneticScratch, Individual
from core.charge.problem import POSTPONED, ChargeData
from core.common.arrays import Numbers
from core.search.kernels import inlined, inner, kernel
from core.search.rng import below, uniform

CLOSEST_STATIONS = 5
LOW_OPERATOR_COST_CHANCE = 0.5
CLOSEST_NEXT_CHANCE = 0.5
"""The thesis gives no value for this one."""


@kernel
def construct(
    data: ChargeData, one: Individual, scratch: GeneticScratch, pseudo_factor: float
) -> None:
    """Steps 1 to 3 of Algorithm 3."""
    cars = _reset(one, scratch)
    for at in range(cars):
        _draw_destination(data, one, scratch, scratch.listed[at])
    if uniform(scratch.rng) < LOW_OPERATOR_COST_CHANCE:
        _few_operators(data, one, scratch, pseudo_factor)
    else:
        _few_visits(one, scratch)
    for worker in range(len(one.van_of) - cars):
        _draw_sequence(data, one, scratch, worker)


@kernel
def cross(
    data: ChargeData,
    first: Individual,
    second: Individual,
    child: Individual,
    scratch: GeneticScratch,
) -> None:
    """Steps 0 to 2 of Algorithm 4."""
    cars = _reset(child, scratch)
    rng = scratch.rng
    a = below(rng, cars + 1)
    b = below(rng, cars + 1)
    own = min(a, b)
    mixed = max(a, b)
    a = mixed + below(rng, cars - mixed + 1)
    b = mixed + below(rng, cars - mixed + 1)
    for at in range(cars):
        car = scratch.listed[at]
        scratch.marks[car] = at < own or min(a, b) <= at < max(a, b)
        if scratch.marks[car] and first.destination[car] != POSTPONED:
            _send(child, scratch, car, first.destination[car])
            child.operator[car] = first.operator[car]
    for at in range(cars):
        car = scratch.listed[at]
        station = second.destination[car]
        if not scratch.marks[car] and station != POSTPONED:
            if scratch.arrivals[station] == data.plugs[station]:
                station = _free_station(data, scratch, car, 0)
            _send(child, scratch, car, station)
            child.operator[car] = second.operator[car] if station != POSTPONED else NONE
    for worker in range(len(child.van_of) - cars):
        count = _inherit_sequence(first, child, scratch, worker, 0, True)
        count = _inherit_sequence(second, child, scratch, worker, count, False)
        _shorten(data, child, scratch.listed, count)
        set_sequence(child, worker, scratch.listed, count)


@inlined
def set_sequence(one: Individual, worker: int, cars: Numbers, count: int) -> None:
    last = NONE
    for at in range(count):
        one.handled_after[cars[at]] = last
        last = cars[at]
    one.handled_after[len(one.destination) + worker] = last


@inner
def _reset(one: Individual, scratch: GeneticScratch) -> int:
    """Postpone all cars, and list them in a random order."""
    for request in range(len(one.van_of)):
        one.handled_after[request] = NONE
    for place in range(len(scratch.arrivals)):
        scratch.arrivals[place] = 0
    for car in range(len(one.destination)):
        one.destination[car] = POSTPONED
        one.operator[car] = NONE
        other = below(scratch.rng, car + 1)
        scratch.listed[car] = scratch.listed[other]
        scratch.listed[other] = car
    return len(one.destination)


@inlined
def _send(one: Individual, scratch: GeneticScratch, car: int, station: int) -> None:
    one.destination[car] = station
    if station != POSTPONED:
        scratch.arrivals[station] += 1


@inlined
def _free_station(data: ChargeData, scratch: GeneticScratch, car: int, rank: int) -> int:
    """The car's nearest station with a plug left, or the next nearest and so on."""
    for at in range(data.options.shape[1]):
        station = data.options[car, at]
        if station == POSTPONED:
            break
        if scratch.arrivals[station] < data.plugs[station]:
            if rank == 0:
                return int(station)
            rank -= 1
    return POSTPONED


@inlined
def _draw_destination(data: ChargeData, one: Individual, scratch: GeneticScratch, car: int) -> None:
    """Each of the closest stations is half as likely as the one before. Then comes postponing."""
    rank = 0
    while rank < CLOSEST_STATIONS and uniform(scratch.rng) < 0.5:
        rank += 1
    station = POSTPONED if rank == CLOSEST_STATIONS else _free_station(data, scratch, car, rank)
    if station == POSTPONED and rank < CLOSEST_STATIONS:
        station = _free_station(data, scratch, car, 0)
    _send(one, scratch, car, station)


@inner
def _few_operators(
    data: ChargeData, one: Individual, scratch: GeneticScratch, pseudo_factor: float
) -> None:
    """Algorithm 3.1: fill one worker's pseudo time (6.7) after another's, shortest drives first."""
    cars = len(one.destination)
    for car in range(cars):
        station = one.destination[car]
        scratch.keys[car] = np.inf if station == POSTPONED else data.minutes[car, station]
    sort_by(scratch.listed, cars, scratch.keys)
    worker = 0
    busy = 0.0
    for at in range(cars):
        car = scratch.listed[at]
        busy += pseudo_factor * scratch.keys[car]
        if busy > data.period:
            worker = worker + 1
            busy = pseudo_factor * scratch.keys[car]
        if busy > data.period or worker >= len(one.van_of) - cars:
            one.destination[car] = POSTPONED
        else:
            one.operator[car] = worker


@inlined
def _few_visits(one: Individual, scratch: GeneticScratch) -> None:
    """Algorithm 3.2: cars for one station go to different workers."""
    cars = len(one.destination)
    for at in range(cars):
        car = scratch.listed[at]
        if one.destination[car] != POSTPONED:
            scratch.arrivals[one.destination[car]] -= 1
            one.operator[car] = scratch.arrivals[one.destination[car]] % (len(one.van_of) - cars)


@inner
def _draw_sequence(data: ChargeData, one: Individual, scratch: GeneticScratch, worker: int) -> None:
    own = scratch.listed
    count = 0
    place = data.depot
    for car in range(len(one.destination)):
        own[count] = car
        count += one.operator[car] == worker
    for done in range(count):
        chosen = done + below(scratch.rng, count - done)
        if uniform(scratch.rng) < CLOSEST_NEXT_CHANCE:
            for at in range(done, count):
                if data.minutes[place, own[at]] < data.minutes[place, own[chosen]]:
                    chosen = at
        own[done], own[chosen] = own[chosen], own[done]
        place = one.destination[own[done]]
    set_sequence(one, worker, own, count)


@inner
def _inherit_sequence(
    parent: Individual,
    child: Individual,
    scratch: GeneticScratch,
    worker: int,
    count: int,
    marked: bool,
) -> int:
    """Append the worker's cars that the child has from this parent, in the parent's order."""
    first = count
    car = parent.handled_after[len(parent.destination) + worker]
    while car != NONE:
        if scratch.marks[car] == marked and child.operator[car] == worker:
            scratch.listed[count] = car
            count = count + 1
        car = parent.handled_after[car]
    for at in range((count - first) // 2):
        a = first + at
        b = count - 1 - at
        scratch.listed[a], scratch.listed[b] = scratch.listed[b], scratch.listed[a]
    return count


@inner
def _shorten(data: ChargeData, one: Individual, cars: Numbers, count: int) -> None:
    """Swap two of a worker's cars for as long as that shortens the worker's way."""
    least = _way(data, one, cars, count)
    improved = True
    while improved:
        improved = False
        for a in range(count):
            for b in range(a):
                cars[a], cars[b] = cars[b], cars[a]
                way = _way(data, one, cars, count)
                if way < least - 1e-9:
                    least = way
                    improved = True
                else:
                    cars[a], cars[b] = cars[b], cars[a]


@inlined
def _way(data: ChargeData, one: Individual, cars: Numbers, count: int) -> float:
    way = 0.0
    place = data.depot
    for at in range(count):
        way = way + data.minutes[place, cars[at]]
        place = one.destination[cars[at]]
    return float(way + data.minutes[place, data.depot])
