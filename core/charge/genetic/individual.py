"""The five chromosomes (section 6.2), and an individual's cost (6.4).

A worker needs a transport request to each of their cars, and one home from the last. Request `car`
leads to that car, and request `cars + worker` leads home. A request has two nodes in its van's
route: `2 * request` where the worker boards, and the next number where they alight. Boarding and
alighting at the depot happen at the route's two ends, and need no node.

    cost = vans + workers + driving - what the moves save over postponing
           + penalties.minute * minutes past the period + penalties.van * vans beyond the limit
"""

from typing import NamedTuple

import numpy as np

from core.charge.move_value import saving_at
from core.charge.problem import POSTPONED, SLACK, ChargeData, ChargeOutcome, Tour
from core.common.arrays import Floats, Numbers
from core.search.kernels import inlined, inner, kernel
from core.search.records import Record, Records
from core.search.rng import Generator

NONE = -1


class GeneticScore(Record):
    """What `evaluate` found."""

    vans: int
    """In use."""
    cost: float
    """Over doing nothing, without penalties."""
    overtime: float
    """Minutes past the period, summed over the vans."""


class GeneticVan(Record):
    """A van's load, and how far the timing of its route has come."""

    boarders: int
    """The workers who get in at the depot."""
    requests: int
    node: int
    """The next to be timed."""
    place: int
    """Of the last that was."""
    clock: float
    """Minutes from the round's start."""
    driving: float
    """Minutes so far."""


class Individual(NamedTuple):
    destination: Numbers
    """Alpha: each car's station."""
    operator: Numbers
    """Beta: each car's worker."""
    handled_after: Numbers
    """Gamma, by request: the car that the worker handles before it, if any."""
    van_of: Numbers
    """Delta, by request."""
    following: Numbers
    """Epsilon: the next node of a route. After the requests' nodes comes a head for each van."""


class Penalties(NamedTuple):
    minute: float
    van: float


class GeneticScratch(NamedTuple):
    """Working memory. `evaluate` fills `vans`, `times` and `score`."""

    rng: Generator
    vans: Records[GeneticVan]
    times: Floats
    score: Records[GeneticScore]
    spare: Individual
    kept_times: Floats
    arrivals: Numbers
    listed: Numbers
    marks: Numbers
    keys: Floats
    opens: Floats
    closes: Floats


def blank(data: ChargeData) -> Individual:
    cars = len(data.options)
    requests = cars + min(data.workers, cars)
    sizes = cars, cars, requests, requests, 3 * requests
    return Individual(*(np.full(size, NONE, np.int32) for size in sizes))


def scratch_for(data: ChargeData, rng: Generator) -> GeneticScratch:
    spare = blank(data)
    requests = len(spare.van_of)
    nodes = len(spare.following)
    times = np.zeros(nodes)
    kept = np.zeros(nodes)
    keys = np.zeros(nodes)
    opens = np.zeros(nodes)
    closes = np.zeros(nodes)
    listed = np.zeros(nodes, np.int32)
    marks = np.zeros(nodes, np.int32)
    arrivals = np.zeros_like(data.plugs)
    vans = GeneticVan.zeros(requests)
    score = GeneticScore.zeros(1)
    return GeneticScratch(
        rng, vans, times, score, spare, kept, arrivals, listed, marks, keys, opens, closes
    )


def outcome_of(one: Individual) -> ChargeOutcome:
    cars = len(one.destination)
    requests = len(one.van_of)
    tours = []
    for van in np.unique(one.van_of[one.van_of != NONE]).tolist():
        node = one.following[2 * requests + van]
        errands = []
        while node != NONE:
            request, alights = divmod(int(node), 2)
            errands.append(2 * request if alights else 2 * int(one.handled_after[request]) + 1)
            node = one.following[node]
        boarders = (one.van_of[:cars] == van) & (one.handled_after[:cars] == NONE)
        tours.append(Tour(int(boarders.sum()), tuple(errands)))
    return ChargeOutcome(
        tours, {car: to for car, to in enumerate(one.destination.tolist()) if to != POSTPONED}
    )


@inlined
def head(one: Individual, van: int) -> int:
    return 2 * len(one.van_of) + van


@inlined
def is_needed(one: Individual, request: int) -> bool:
    if request < len(one.destination):
        return bool(one.destination[request] != POSTPONED)
    return bool(one.handled_after[request] != NONE)


@inlined
def place_of(data: ChargeData, one: Individual, node: int) -> int:
    """Where a node is. Heads, and the end of a route, are at the depot."""
    request = node >> 1
    if node == NONE or request >= len(one.van_of):
        return data.depot
    if node & 1:
        return request if request < len(one.destination) else data.depot
    car = one.handled_after[request]
    return data.depot if car == NONE else int(one.destination[car])


@inlined
def ready_time(data: ChargeData, one: Individual, scratch: GeneticScratch, request: int) -> float:
    """When the worker has plugged in the car before; negative while they have not been dropped."""
    car = one.handled_after[request]
    if car == NONE:
        return 0.0
    dropped = scratch.times[2 * car + 1]
    if dropped < 0:
        return -1.0
    return float(dropped + data.minutes[car, one.destination[car]] + data.handling)


@inner
def copy(source: Individual, target: Individual) -> None:
    for car in range(len(source.destination)):
        target.destination[car] = source.destination[car]
        target.operator[car] = source.operator[car]
    for request in range(len(source.van_of)):
        target.handled_after[request] = source.handled_after[request]
        target.van_of[request] = source.van_of[request]
    for node in range(len(source.following)):
        target.following[node] = source.following[node]


@kernel
def evaluate(
    data: ChargeData, one: Individual, scratch: GeneticScratch, penalties: Penalties
) -> float:
    """The total cost (6.3) over doing nothing; infinite if vans would wait for ever."""
    routes = route_cost(data, one, scratch, penalties)
    stations = _station_cost(data, one, scratch)
    scratch.score[0].cost += stations
    return routes + stations


@inner
def route_cost(
    data: ChargeData, one: Individual, scratch: GeneticScratch, penalties: Penalties
) -> float:
    """Without what the stations decide, which education leaves as it is."""
    score = scratch.score[0]
    cars = len(one.destination)
    vans = _count_requests(one, scratch)
    score.cost = 0.0
    score.overtime = 0.0
    score.vans = 0
    if not _time_routes(data, one, scratch, vans):
        return np.inf
    for request in range(cars, len(one.van_of)):
        score.cost += data.worker_cost * is_needed(one, request)
    for number in range(vans):
        van = scratch.vans[number]
        if van.requests:
            home = data.minutes[van.place, data.depot]
            van.clock = van.clock + home
            van.driving = van.driving + home
            score.vans = score.vans + 1
            score.cost += data.van_cost + data.minute_cost * van.driving
            score.overtime += max(0.0, van.clock - data.period - SLACK)
    too_many = max(0, score.vans - data.vans)
    return float(score.cost + penalties.minute * score.overtime + penalties.van * too_many)


@inlined
def _count_requests(one: Individual, scratch: GeneticScratch) -> int:
    """Returns one more than the highest van in use."""
    vans = 0
    for request in range(len(one.van_of)):
        scratch.vans[request].boarders = scratch.vans[request].requests = 0
        scratch.times[2 * request] = scratch.times[2 * request + 1] = -1
    for request in range(len(one.van_of)):
        van = one.van_of[request]
        if van != NONE:
            scratch.vans[van].requests += 1
            scratch.vans[van].boarders += one.handled_after[request] == NONE
            vans = max(vans, van + 1)
    return vans


@inlined
def _station_cost(data: ChargeData, one: Individual, scratch: GeneticScratch) -> float:
    cost = 0.0
    for station in range(len(one.destination), len(scratch.arrivals)):
        scratch.arrivals[station] = 0
    for car in range(len(one.destination)):
        station = one.destination[car]
        if station != POSTPONED:
            cost -= saving_at(data, car, station, scratch.arrivals[station])
            scratch.arrivals[station] += 1
    return cost


@inner
def _time_routes(data: ChargeData, one: Individual, scratch: GeneticScratch, vans: int) -> bool:
    """Let each van go on until it must wait for a worker who has not been dropped yet."""
    for number in range(vans):
        van = scratch.vans[number]
        van.node = one.following[head(one, number)]
        van.place = data.depot
        van.clock = 0.0
        van.driving = 0.0
    moving = True
    waiting = False
    while moving:
        moving = waiting = False
        for number in range(vans):
            van = scratch.vans[number]
            while van.node != NONE:
                ready = 0.0 if van.node & 1 else ready_time(data, one, scratch, van.node >> 1)
                if ready < 0 and one.van_of[one.handled_after[van.node >> 1]] != NONE:
                    waiting = True
                    break
                place = place_of(data, one, van.node)
                leg = data.minutes[van.place, place]
                van.clock = max(van.clock + leg, ready)
                van.driving = van.driving + leg
                van.place = place
                scratch.times[van.node] = van.clock
                van.node = one.following[van.node]
                moving = True
    return not waiting
