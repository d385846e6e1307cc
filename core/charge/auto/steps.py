"""The compiled loop: take some cars out, put each back with a station, and accept or undo.

This is ruin and recreate with adjacent strings and blinks (Christiaens and Vanden Berghe 2020).
With u uniform in (0, 1], a step is accepted if

    the change in (savings - minute * driving - overtime * minutes over) > temperature * log(u)

`best` is judged by the true cost, with vans and workers, and never runs over the period.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.charge.auto.vans import Vans, close_up, copy_vans, insert, overtime, release
from core.charge.move_value import saving_at
from core.charge.problem import POSTPONED, ChargeData
from core.common.arrays import Floats, Numbers
from core.search.kernels import inlined, inner, kernel
from core.search.records import Record, Records
from core.search.rng import Generator, below, uniform

MOST_STRINGS = 3
LONGEST_STRING = 6
POSTPONED_SEEDS = 2
MOST_STATIONS = 10
BLINK = 0.03
MOST_VANS = 12
NEAR_VANS = 8


class _RoundTally(Record):
    """What a search keeps between its steps."""

    touched: int
    seeds: int
    """How much of those two lists is in use."""
    saving: float
    """What the current plan's moves save over postponing."""
    best: float
    """The best plan's cost over doing nothing."""


class RoundPenalties(NamedTuple):
    """The search's own objective. Vans and their crews are taken as paid for."""

    minute: float
    overtime: float
    most_overtime: float


class RoundScratch(NamedTuple):
    rng: Generator
    crews: Numbers
    """How many workers each van may have in the field at once."""
    related: Numbers
    """For each car, the nearest cars, itself first."""
    tally: Records[_RoundTally]
    everyone: Numbers
    near_vans: Numbers
    touched: Numbers
    is_touched: NDArray[np.bool_]
    seeds: Numbers
    stations: Numbers
    gains: Floats


def scratch_for(
    data: ChargeData, state: Vans, crews: Numbers, related: Numbers, rng: Generator
) -> RoundScratch:
    tally = _RoundTally.zeros(1)
    evened = np.abs(data.shortfall) - np.abs(data.shortfall - state.arrivals)
    tally["saving"] = (
        data.postpone_cost @ (state.station_of != POSTPONED) + data.deviation_cost @ evened
    )
    tally["best"] = np.inf
    return RoundScratch(
        rng, crews, related, tally,
        everyone=np.arange(len(crews), dtype=np.int32),
        near_vans=np.arange(len(crews), dtype=np.int32),
        touched=np.zeros(len(crews), np.int32),
        is_touched=np.zeros(len(crews), bool),
        seeds=np.zeros(len(related), np.int32),
        stations=np.zeros(MOST_STATIONS, np.int32),
        gains=np.zeros(MOST_STATIONS),
    )  # fmt: skip


@kernel
def take_steps(
    data: ChargeData,
    trial: Vans,
    current: Vans,
    best: Vans,
    scratch: RoundScratch,
    prices: RoundPenalties,
    temperature: float,
    steps: int,
) -> None:
    """`trial` equals `current` before and after. `best` is sound once `tally.best` is set."""
    tally = scratch.tally[0]
    for _ in range(steps):
        tally.touched = tally.seeds = 0
        saving = -_ruin(data, trial, scratch)
        for at in range(tally.seeds):
            saving += _recreate(data, trial, scratch, prices, scratch.seeds[at])
        change = saving
        for at in range(tally.touched):
            van = scratch.touched[at]
            change += _time_cost(data, prices, current, van) - _time_cost(data, prices, trial, van)
            scratch.is_touched[van] = False
        if change > temperature * math.log(1 - uniform(scratch.rng)):
            copy_vans(trial, current, scratch.touched, tally.touched)
            tally.saving += saving
            cost = _running_cost(data, current) - tally.saving
            if cost < tally.best - 1e-7:
                tally.best = cost
                copy_vans(current, best, scratch.everyone, len(scratch.everyone))
        else:
            copy_vans(current, trial, scratch.touched, tally.touched)


@inlined
def _time_cost(data: ChargeData, prices: RoundPenalties, state: Vans, van: int) -> float:
    total = state.totals[van]
    return float(prices.minute * total.driving + prices.overtime * overtime(data, total.minutes))


@inlined
def _running_cost(data: ChargeData, state: Vans) -> float:
    cost = 0.0
    for van in range(len(state.totals)):
        total = state.totals[van]
        if overtime(data, total.minutes):
            return np.inf
        if total.stops:
            cost += data.van_cost + data.worker_cost * total.peak + data.minute_cost * total.driving
    return cost


@inlined
def _touch(scratch: RoundScratch, van: int) -> None:
    if not scratch.is_touched[van]:
        scratch.is_touched[van] = True
        scratch.touched[scratch.tally[0].touched] = van
        scratch.tally[0].touched += 1


@inlined
def _add_seed(scratch: RoundScratch, car: int) -> None:
    """At a random place in the list."""
    tally = scratch.tally[0]
    at = below(scratch.rng, tally.seeds + 1)
    scratch.seeds[tally.seeds] = scratch.seeds[at]
    scratch.seeds[at] = car
    tally.seeds += 1


@inner
def _ruin(data: ChargeData, state: Vans, scratch: RoundScratch) -> float:
    """Postpone the cars of a few strings of stops near one car. Returns what that costs."""
    rng = scratch.rng
    tally = scratch.tally[0]
    cost = 0.0
    near = scratch.related[below(rng, len(scratch.related))]
    for at in range(len(near)):
        hopeful = state.van_of[near[at]] == POSTPONED and data.options[near[at], 0] != POSTPONED
        if hopeful and tally.seeds < POSTPONED_SEEDS:
            _add_seed(scratch, near[at])
    strings = 1 + below(rng, MOST_STRINGS)
    for at in range(len(near)):
        van = state.van_of[near[at]]
        if van == POSTPONED or scratch.is_touched[van]:
            continue
        _touch(scratch, van)
        row = state.stops[van]
        stops = state.totals[van].stops
        errand = 2 * near[at] + below(rng, 2)
        centre = 1
        while row[centre].errand != errand:
            centre += 1
        length = 1 + below(rng, min(LONGEST_STRING, stops))
        first = min(max(1, centre - below(rng, length)), stops - length + 1)
        for stop in range(first, first + length):
            car = row[stop].errand >> 1
            if state.van_of[car] != POSTPONED:
                cost += release(data, state, car)
                _add_seed(scratch, car)
        close_up(data, state, van)
        if tally.touched == strings:
            break
    return cost


@inner
def _recreate(
    data: ChargeData, state: Vans, scratch: RoundScratch, prices: RoundPenalties, car: int
) -> float:
    """Give the car the station, van and two places that gain most. Returns what the move saves."""
    count = 0
    top = 0.0
    for at in range(data.options.shape[1]):
        station = data.options[car, at]
        if station == POSTPONED or count == MOST_STATIONS:
            break
        if state.arrivals[station] < data.plugs[station] and uniform(scratch.rng) > BLINK:
            scratch.stations[count] = station
            scratch.gains[count] = saving_at(data, car, station, state.arrivals[station])
            top = max(top, scratch.gains[count])
            count = count + 1
    best = 0.0
    choice = (0, 0, 0)
    chosen_van = POSTPONED
    for at in range(_list_vans(state, scratch, car) if count else 0):
        van = scratch.near_vans[at]
        if state.totals[van].stops + 4 <= state.stops.shape[1]:
            gain, found = _best_in_van(data, state, scratch, prices, car, van, count, top, best)
            if gain > best:
                best = gain
                choice = found
                chosen_van = van
    if chosen_van == POSTPONED:
        return 0.0
    _touch(scratch, chosen_van)
    insert(data, state, car, scratch.stations[choice[0]], chosen_van, choice[1], choice[2])
    return float(scratch.gains[choice[0]])


@inlined
def _list_vans(state: Vans, scratch: RoundScratch, car: int) -> int:
    """All, or in a large round those of the nearest cars, the emptiest and any one other."""
    vans = len(state.totals)
    listed = scratch.near_vans
    if vans <= MOST_VANS:
        return vans
    listed[0] = 0
    listed[1] = below(scratch.rng, vans)
    count = 2
    for van in range(vans):
        if state.totals[van].stops < state.totals[listed[0]].stops:
            listed[0] = van
    for at in range(scratch.related.shape[1]):
        van = state.van_of[scratch.related[car, at]]
        is_new = van != POSTPONED
        for earlier in range(count):
            is_new &= listed[earlier] != van
        if is_new:
            listed[count] = van
            count = count + 1
            if count == NEAR_VANS:
                break
    return count


@inlined
def _best_in_van(
    data: ChargeData,
    state: Vans,
    scratch: RoundScratch,
    prices: RoundPenalties,
    car: int,
    van: int,
    count: int,
    top: float,
    best: float,
) -> tuple[float, tuple[int, int, int]]:
    """One pass over the route, carrying the cheapest drop from which a worker is still free."""
    minutes = data.minutes
    row = state.stops[van]
    total = state.totals[van]
    spare = data.period - total.minutes
    crew = scratch.crews[van]
    drop = 0
    drop_detour = np.inf
    choice = (0, 0, 0)
    since_drop = 0.0  # the van's minutes from that drop to the stop in hand
    for at in range(total.stops + 1):
        if row[at].out >= crew:
            drop_detour = np.inf
            continue
        here = row[at].place
        then = row[at + 1].place
        leg = row[at].leg
        to_car = minutes[here, car] - leg
        detour_here = to_car + minutes[car, then]
        if top - _detour_cost(prices, spare, min(drop_detour, detour_here), 0.0) > best:
            for option in range(count):
                station = scratch.stations[option]
                at_once = to_car + minutes[car, station]
                later = drop_detour + minutes[here, station] - leg
                onward = minutes[station, then]
                # A van that follows the car waits for all of its handling, and a later one less.
                if at_once < later:
                    cost = _detour_cost(prices, spare, at_once + onward, data.handling)
                    if scratch.gains[option] - cost > best:
                        best = scratch.gains[option] - cost
                        choice = (option, at, at)
                if later <= at_once or (data.handling > 0 and later < np.inf):
                    lead = since_drop + minutes[here, station] - minutes[car, station]
                    wait = max(0.0, data.handling - max(0.0, lead))
                    cost = _detour_cost(prices, spare, later + onward, wait)
                    if scratch.gains[option] - cost > best:
                        best = scratch.gains[option] - cost
                        choice = (option, drop, at)
        since_drop += leg
        # Of equal drops the later is better, since it keeps the worker out for less of the route.
        if detour_here <= drop_detour and uniform(scratch.rng) > BLINK:
            drop = at
            drop_detour = detour_here
            since_drop = minutes[car, then]
    return best, choice


@inlined
def _detour_cost(prices: RoundPenalties, spare: float, detour: float, wait: float) -> float:
    """Only driving is paid by the minute, but waiting uses the period up too."""
    over = detour + wait - spare
    if over > prices.most_overtime + 1e-8:
        return np.inf
    return prices.minute * detour + prices.overtime * (max(0.0, over) - max(0.0, -spare))
