"""Routes in which any van may collect any worker."""

from typing import NamedTuple

import numpy as np

from core.charge.move_value import saving_at
from core.charge.problem import POSTPONED, SLACK, ChargeData, ChargeOutcome, Tour, crew_for
from core.common.arrays import Floats, Numbers
from core.search.kernels import inlined, inner
from core.search.records import Record, Records, RecordTable


class _LinkedStop(Record):
    """A stop of a van's route."""

    place: int
    out: int
    """How many more workers the van has dropped than collected."""
    most: int
    least: int
    """The extremes of `out` up to here."""


class _LinkedVan(Record):
    """A van's needs, and how far the timing of its route has come."""

    crew: int
    """The workers whom it takes from the depot."""
    extra: int
    """At its fullest it holds its crew and so many more."""
    reached: int
    """The errands that are timed so far."""
    place: int
    """Of the last of those."""
    driving: float
    """Minutes, of the whole route."""
    clock: float
    """Minutes from the round's start."""


class Linked(NamedTuple):
    errands: Numbers
    lengths: Numbers
    station_of: Numbers


class Survey(NamedTuple):
    """Working memory."""

    stops: RecordTable[_LinkedStop]
    vans: Records[_LinkedVan]
    plugs_in: Floats
    arrivals: Numbers
    stations: Numbers


def linked_of(outcome: ChargeOutcome, vans: int, cars: int) -> Linked:
    errands = np.zeros((vans, 2 * cars), np.int32)
    lengths = np.zeros(vans, np.int32)
    plan = Linked(errands, lengths, np.full(cars, POSTPONED, np.int32))
    plan.station_of[list(outcome.station_of)] = list(outcome.station_of.values())
    for van, tour in enumerate(outcome.tours):
        errands[van, : len(tour.errands)] = tour.errands
        lengths[van] = len(tour.errands)
    return plan


def outcome_in(plan: Linked) -> ChargeOutcome:
    routes = [row[:length].tolist() for row, length in zip(plan.errands, plan.lengths, strict=True)]
    return ChargeOutcome(
        [Tour(crew_for(errands), tuple(errands)) for errands in routes if errands],
        {car: to for car, to in enumerate(plan.station_of.tolist()) if to != POSTPONED},
    )


def survey_for(data: ChargeData, plan: Linked) -> Survey:
    vans, errands = plan.errands.shape
    arrivals = np.zeros(len(data.plugs) + 1, np.int32)
    stations = np.zeros(len(data.plugs) + 1, np.int32)
    stops = _LinkedStop.table(vans, errands + 2)
    return Survey(stops, _LinkedVan.zeros(vans), np.zeros(errands // 2), arrivals, stations)


@inner
def survey(data: ChargeData, plan: Linked, seen: Survey) -> tuple[float, int, int]:
    """The cost over doing nothing, the number of workers, and how many vans are overfull."""
    cost = 0.0
    workers = 0
    overfull = 0
    for station in range(len(plan.station_of), len(data.plugs)):
        seen.arrivals[station] = 0
    for number in range(len(plan.lengths)):
        van = seen.vans[number]
        row = seen.stops[number]
        length = plan.lengths[number]
        row[0].place = row[length + 1].place = data.depot
        driving = 0.0
        for at in range(length):
            errand = plan.errands[number, at]
            before = row[at]
            stop = row[at + 1]
            stop.place = errand >> 1
            stop.out = before.out + 1
            if errand & 1:
                stop.place = plan.station_of[errand >> 1]
                stop.out = before.out - 1
                cost -= saving_at(data, errand >> 1, stop.place, seen.arrivals[stop.place])
                seen.arrivals[stop.place] += 1
            stop.most = max(before.most, stop.out)
            stop.least = min(before.least, stop.out)
            driving += data.minutes[before.place, stop.place]
        van.driving = driving + data.minutes[row[length].place, data.depot]
        van.crew = row[length].most
        van.extra = -row[length].least
        workers = workers + van.crew
        overfull = overfull + (van.crew + van.extra > data.seats)
        if length:
            cost += data.van_cost + data.minute_cost * van.driving
    return cost + data.worker_cost * workers, workers, overfull


@inner
def in_time(data: ChargeData, plan: Linked, seen: Survey) -> bool:
    """Let each van go on until it must wait for a worker who has not been dropped yet."""
    for car in range(len(plan.station_of)):
        seen.plugs_in[car] = -1
    for van in range(len(plan.lengths)):
        seen.vans[van].reached = 0
        seen.vans[van].place = data.depot
        seen.vans[van].clock = 0
    moving = True
    while moving:
        moving = False
        for van in range(len(plan.lengths)):
            while seen.vans[van].reached < plan.lengths[van]:
                car, collects = divmod(plan.errands[van, seen.vans[van].reached], 2)
                if collects and seen.plugs_in[car] < 0:
                    break
                then = plan.station_of[car] if collects else car
                clock = seen.vans[van].clock + data.minutes[seen.vans[van].place, then]
                if not collects:
                    parked = clock + data.minutes[car, plan.station_of[car]]
                    seen.plugs_in[car] = parked + data.handling
                seen.vans[van].clock = max(clock, seen.plugs_in[car]) if collects else clock
                seen.vans[van].place = then
                moving = True
                seen.vans[van].reached += 1
    for van in range(len(plan.lengths)):
        back = seen.vans[van].clock + data.minutes[seen.vans[van].place, data.depot]
        if seen.vans[van].reached < plan.lengths[van] or back > data.period + SLACK:
            return False
    return True


@inlined
def add(plan: Linked, van: int, at: int, errand: int) -> None:
    for later in range(plan.lengths[van], at, -1):
        plan.errands[van, later] = plan.errands[van, later - 1]
    plan.errands[van, at] = errand
    plan.lengths[van] += 1


@inlined
def remove(plan: Linked, van: int, at: int) -> None:
    plan.lengths[van] -= 1
    for later in range(at, plan.lengths[van]):
        plan.errands[van, later] = plan.errands[van, later + 1]


@inlined
def postpone(plan: Linked, car: int) -> None:
    plan.station_of[car] = POSTPONED
    for van in range(len(plan.lengths)):
        for at in range(plan.lengths[van] - 1, -1, -1):
            if plan.errands[van, at] >> 1 == car:
                remove(plan, van, at)


@inner
def copy(source: Linked, target: Linked) -> None:
    for van in range(len(source.lengths)):
        target.lengths[van] = source.lengths[van]
        for at in range(source.lengths[van]):
            target.errands[van, at] = source.errands[van, at]
    for car in range(len(source.station_of)):
        target.station_of[car] = source.station_of[car]
