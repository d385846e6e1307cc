"""For a small round: a search in which any van may collect any worker.

Vans then wait for one another. An insertion's cost is known at once, but the whole plan must be
timed to know that it fits, which only a few cars allow.

A step postpones a few random cars, and gives every postponed car the cheapest drop, station and
collection that it finds. With u uniform in (0, 1], the plan is accepted if it keeps every rule and
its cost < the current cost - temperature * log(u).
"""

import math
from typing import NamedTuple

import numpy as np

from core.charge.auto.linked_vans import (
    Linked,
    Survey,
    add,
    copy,
    in_time,
    linked_of,
    outcome_in,
    postpone,
    remove,
    survey,
    survey_for,
)
from core.charge.move_value import saving_at
from core.charge.problem import (
    POSTPONED,
    SLACK,
    ChargeData,
    ChargeOutcome,
    ChargeProblem,
    typical_saving,
)
from core.search.cooling import geometric
from core.search.kernels import inlined, inner, kernel
from core.search.pace import Stretch
from core.search.rng import Generator, below, uniform

MOST_CARS = 40
SPARE_VANS = 2
TEMPERATURE = (0.25, 0.005)
"""In shares of what a move saves."""
MOST_CARS_AFRESH = 10
WAVES_AFRESH = 10
"""A tiny round has a few deep local optima, which new starts find sooner than one long search."""
SLICES = 100
MOST_REMOVED = 5
MOST_STATIONS = 6
BLINK = 0.1


class _Choice(NamedTuple):
    cost: float
    station: int
    taker: int
    collect: int


def with_handovers(
    problem: ChargeProblem, start: ChargeOutcome, stretch: Stretch, rng: Generator
) -> ChargeOutcome:
    data = problem.data
    vans = min(data.vans, len(start.tours) + SPARE_VANS)
    trial = linked_of(start, vans, problem.cars)
    current = linked_of(start, vans, problem.cars)
    best = linked_of(start, vans, problem.cars)
    seen = survey_for(data, trial)
    value = typical_saving(data)
    afresh = problem.cars <= MOST_CARS_AFRESH
    wave = 0
    waves = WAVES_AFRESH if afresh else 1
    for progress, steps in stretch.slices(SLICES):
        if afresh and int(progress * waves) > wave:
            wave = int(progress * waves)
            trial = linked_of(ChargeOutcome(), vans, problem.cars)
            current = linked_of(ChargeOutcome(), vans, problem.cars)
        temperature = value * geometric(TEMPERATURE, progress * waves % 1)
        _take_steps(data, trial, current, best, seen, rng, temperature, steps)
    return outcome_in(best)


@kernel
def _take_steps(
    data: ChargeData,
    trial: Linked,
    current: Linked,
    best: Linked,
    seen: Survey,
    rng: Generator,
    temperature: float,
    steps: int,
) -> None:
    cars = len(trial.station_of)
    cost = _cost(data, current, seen)
    least = _cost(data, best, seen)
    for _ in range(steps):
        for _ in range(1 + below(rng, MOST_REMOVED)):
            postpone(trial, below(rng, cars))
        first = below(rng, cars)
        stride = 1 if uniform(rng) < 0.5 else cars - 1
        for at in range(cars):
            if trial.station_of[(first + at * stride) % cars] == POSTPONED:
                _put_back(data, trial, seen, rng, (first + at * stride) % cars)
        tried = _cost(data, trial, seen)
        if tried < cost - temperature * math.log(1 - uniform(rng)):
            cost = tried
            copy(trial, current)
            if cost < least - SLACK:
                least = cost
                copy(trial, best)
        else:
            copy(current, trial)


@inner
def _cost(data: ChargeData, plan: Linked, seen: Survey) -> float:
    """Over doing nothing. Infinite if the plan breaks a rule."""
    cost, workers, overfull = survey(data, plan, seen)
    sound = workers <= data.workers and not overfull and in_time(data, plan, seen)
    return cost if sound else np.inf


@inner
def _put_back(data: ChargeData, plan: Linked, seen: Survey, rng: Generator, car: int) -> None:
    """Half the time even if postponing is cheaper, since the next car may make the van pay."""
    best = _Choice(_cost(data, plan, seen), POSTPONED, 0, 0)
    chosen_drop = (0, 0)
    if _list_stations(data, seen, car) == 0:
        return
    if uniform(rng) < 0.5:
        best = _Choice(np.inf, POSTPONED, 0, 0)
    for giver in range(len(plan.lengths)):
        for drop in range(_places_in(plan, giver)):
            if uniform(rng) > BLINK:
                add(plan, giver, drop, 2 * car)
                found = _best_collection(data, plan, seen, rng, car, giver, drop, best.cost)
                if found.cost < best.cost:
                    best = found
                    chosen_drop = (giver, drop)
                remove(plan, giver, drop)
    plan.station_of[car] = best.station
    if best.station != POSTPONED:
        add(plan, chosen_drop[0], chosen_drop[1], 2 * car)
        add(plan, best.taker, best.collect, 2 * car + 1)


@inlined
def _list_stations(data: ChargeData, seen: Survey, car: int) -> int:
    """The car's nearest with a plug left, ended by POSTPONED."""
    count = 0
    for at in range(data.options.shape[1]):
        station = data.options[car, at]
        if station == POSTPONED or count == MOST_STATIONS:
            break
        seen.stations[count] = station
        count += seen.arrivals[station] < data.plugs[station]
    seen.stations[count] = POSTPONED
    return count


@inlined
def _places_in(plan: Linked, van: int) -> int:
    """Empty vans are alike, so only the first of them is tried."""
    for other in range(van if plan.lengths[van] == 0 else 0):
        if plan.lengths[other] == 0:
            return 0
    return int(plan.lengths[van] + 1)


@inner
def _best_collection(
    data: ChargeData,
    plan: Linked,
    seen: Survey,
    rng: Generator,
    car: int,
    giver: int,
    drop: int,
    to_beat: float,
) -> _Choice:
    cost, workers, overfull = survey(data, plan, seen)
    best = _Choice(to_beat, POSTPONED, 0, 0)
    for taker in range(len(plan.lengths)):
        van = seen.vans[taker]
        row = seen.stops[taker]
        if overfull > (van.crew + van.extra > data.seats):
            continue
        most = -len(row)
        least = len(row)
        for at in range(_places_in(plan, taker) - 1, drop if taker == giver else -1, -1):
            # From this stop on, one worker fewer is in the field.
            most = max(most, row[at].out - 1)
            least = min(least, row[at].out - 1)
            crew = max(row[at].most, most)
            extra = -min(row[at].least, least)
            if crew + extra > data.seats or workers + crew - van.crew > data.workers:
                continue
            fixed = data.worker_cost * (crew - van.crew)
            if plan.lengths[taker] == 0:
                fixed += data.van_cost
            best = _best_station(
                data, plan, seen, rng, car, _Choice(cost + fixed, 0, taker, at), best
            )
    return best


@inlined
def _best_station(
    data: ChargeData,
    plan: Linked,
    seen: Survey,
    rng: Generator,
    car: int,
    place: _Choice,
    best: _Choice,
) -> _Choice:
    row = seen.stops[place.taker]
    spare = data.period - seen.vans[place.taker].driving
    here = row[place.collect].place
    then = row[place.collect + 1].place
    for option in range(MOST_STATIONS):
        station = seen.stations[option] + 0  # widens, as a tuple's fields must match
        if station == POSTPONED:
            break
        detour = (
            data.minutes[here, station] + data.minutes[station, then] - data.minutes[here, then]
        )
        cost = (
            place.cost
            + data.minute_cost * detour
            - saving_at(data, car, station, seen.arrivals[station])
        )
        if cost < best.cost and detour <= spare + SLACK and uniform(rng) > BLINK:
            plan.station_of[car] = station
            add(plan, place.taker, place.collect, 2 * car + 1)
            if in_time(data, plan, seen):
                best = _Choice(cost, station, place.taker, place.collect)
            remove(plan, place.taker, place.collect)
            plan.station_of[car] = POSTPONED
    return best
