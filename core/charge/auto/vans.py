"""Routes in which each van collects the workers it dropped, so that vans are independent.

Errand 2 * car drops a worker at the car, and 2 * car + 1 collects them at its station. In minutes
from the round's start, a van's clock goes

    at a drop        clock = clock + leg
    at a collection  clock = max(clock + leg, dropped_at[car] + the car's drive + handling)
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.charge.move_value import saving_at
from core.charge.problem import POSTPONED, SLACK, ChargeData, ChargeOutcome, Tour
from core.common.arrays import Floats, Numbers
from core.search.kernels import inlined, inner, kernel
from core.search.records import Record, Records, RecordTable

MOST_STOPS = 2_000


class RouteCall(Record):
    """A stop of a van's route."""

    errand: int
    place: int
    out: int
    """The van's workers who are in the field after it."""
    leg: float
    """Minutes of driving to the next."""


class VanTotal(Record):
    """The sums of a van's route."""

    stops: int
    """Without the depot."""
    peak: int
    """The most workers in the field at once, which is the crew that it needs."""
    driving: float
    minutes: float
    """Minutes without waiting, and with it."""


class Vans(NamedTuple):
    stops: RecordTable[RouteCall]
    """A row for each van: the depot, its errands, the depot."""
    totals: Records[VanTotal]
    station_of: Numbers
    van_of: Numbers
    arrivals: Numbers
    dropped_at: Floats


def vans_of(data: ChargeData, outcome: ChargeOutcome, vans: int) -> Vans:
    cars = len(data.options)
    state = Vans(
        RouteCall.table(vans, min(2 * cars, MOST_STOPS) + 2),
        VanTotal.zeros(vans),
        np.full(cars, POSTPONED, np.int32),
        np.full(cars, POSTPONED, np.int32),
        np.zeros(len(data.plugs), np.int32),
        np.zeros(cars),
    )
    state.station_of[list(outcome.station_of)] = list(outcome.station_of.values())
    np.add.at(state.arrivals, state.station_of[state.station_of != POSTPONED], 1)
    for van, tour in enumerate(outcome.tours):
        state.stops["errand"][van, 1 : len(tour.errands) + 1] = tour.errands
        state.totals["stops"][van] = len(tour.errands)
    _refresh_all(data, state)
    return state


def outcome_in(state: Vans) -> ChargeOutcome:
    """A tour for every van, empty or not."""
    rows = zip(
        state.stops["errand"], state.totals["stops"], state.totals["peak"].tolist(), strict=True
    )
    tours: Sequence[Tour] = [Tour(peak, tuple(row[1 : n + 1].tolist())) for row, n, peak in rows]
    moved = np.flatnonzero(state.station_of != POSTPONED)
    return ChargeOutcome(
        tours, dict(zip(moved.tolist(), state.station_of[moved].tolist(), strict=True))
    )


@kernel
def _refresh_all(data: ChargeData, state: Vans) -> None:
    for van in range(len(state.totals)):
        refresh(data, state, van)


@inner
def refresh(data: ChargeData, state: Vans, van: int) -> None:
    """Work out all else of a route from its errands."""
    row = state.stops[van]
    total = state.totals[van]
    row[0].place = row[total.stops + 1].place = data.depot
    driving = 0.0
    clock = 0.0
    out = 0
    peak = 0
    for at in range(1, total.stops + 1):
        stop = row[at]
        car = row[at].errand >> 1
        stop.place = state.station_of[car] if stop.errand & 1 else car
        leg = row[at - 1].leg = data.minutes[row[at - 1].place, stop.place]
        driving = driving + leg
        clock = clock + leg
        if stop.errand & 1:
            plugs_in = state.dropped_at[car] + data.minutes[car, stop.place] + data.handling
            clock = max(clock, plugs_in)
            out -= 1
        else:
            state.dropped_at[car] = clock
            state.van_of[car] = van
            out = out + 1
        stop.out = out
        peak = max(peak, out)
    leg = data.minutes[row[total.stops].place, data.depot] if total.stops else 0.0
    row[total.stops].leg = leg
    total.peak = peak
    total.driving = driving + leg
    total.minutes = clock + leg


@inlined
def overtime(data: ChargeData, minutes: float) -> float:
    return max(0.0, minutes - data.period - SLACK)


@inlined
def release(data: ChargeData, state: Vans, car: int) -> float:
    """Postpone the car, and return what that costs. Its van must then be closed up."""
    station = state.station_of[car]
    state.arrivals[station] -= 1
    state.station_of[car] = state.van_of[car] = POSTPONED
    return saving_at(data, car, station, state.arrivals[station])


@inner
def close_up(data: ChargeData, state: Vans, van: int) -> None:
    row = state.stops[van]
    total = state.totals[van]
    kept = 0
    for at in range(1, total.stops + 1):
        if state.station_of[row[at].errand >> 1] != POSTPONED:
            kept += 1
            row[kept].errand = row[at].errand
    total.stops = kept
    refresh(data, state, van)


@inner
def insert(
    data: ChargeData, state: Vans, car: int, station: int, van: int, drop: int, collect: int
) -> None:
    """Drop after the stop `drop`, and collect after the stop `collect`, which is no earlier."""
    row = state.stops[van]
    total = state.totals[van]
    for at in range(total.stops, drop, -1):
        row[at + (2 if at > collect else 1)].errand = row[at].errand
    row[drop + 1].errand = 2 * car
    row[collect + 2].errand = 2 * car + 1
    total.stops += 2
    state.station_of[car] = station
    state.arrivals[station] += 1
    refresh(data, state, van)


@inner
def copy_vans(source: Vans, target: Vans, vans: Numbers, count: int) -> None:
    """Make the target like the source, from which it differs only in these vans' routes."""
    for number in range(count):
        row = target.stops[vans[number]]
        for at in range(1, target.totals[vans[number]].stops + 1):
            if row[at].errand & 1:
                target.arrivals[row[at].place] -= 1
                car = row[at].errand >> 1
                target.station_of[car] = POSTPONED
                target.van_of[car] = POSTPONED
    for number in range(count):
        van = vans[number]
        row = source.stops[van]
        total = source.totals[van]
        target.totals[van] = total
        for at in range(total.stops + 2):
            target.stops[van, at] = row[at]
            if 0 < at <= total.stops and row[at].errand & 1:
                target.arrivals[row[at].place] += 1
                target.station_of[row[at].errand >> 1] = row[at].place
                target.van_of[row[at].errand >> 1] = van
