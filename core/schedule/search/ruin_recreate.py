"""Simulated annealing by ruin and recreate, on what moves are expected to gain.

A step empties a stretch of one or two workers' day and fills it greedily. Moves outside it keep
their times, so only the chains of a few stations change, and only around that time of day.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats
from core.schedule.search.routes import (
    MOVE,
    ForecastData,
    Routes,
    add,
    back_at,
    drive_minutes,
    enter,
    gain_of,
    leaves_at,
    remove,
    running_cost,
)
from core.schedule.values.chains import Chains, leave_at, priced, slot_at, take_at
from core.search.kernels import Record, Records, inlined, inner, kernel, record_of
from core.search.rng import Generator, below, uniform
from core.words import DAY_MINUTES

PICKUPS_TRIED = 3
LEAST_CHANCE = 0.5
BLINK = 0.12
"""The chance of overlooking a station, so that a stretch can be filled in many ways."""
WAIT_MINUTES = 8.0
LONGEST_STRETCH = 5.0
"""In typical moves."""
_NONE = -1
_SLACK = 2e-4
"""Minutes, for travel times that are held in single precision."""
GAP = record_of(
    "worker first before after last place next_place old_length new_length", "clock deadline"
)
"""A route keeps its moves from `first` to `before`, and from `after` to `last`. Between them the
worker is free at `place` from `clock`, and must reach `next_place` by the deadline."""


class Prices(NamedTuple):
    minute: float
    """What the search charges for a minute's work, so that it makes room for more."""
    typical_minute: float
    """What a minute's work gains."""
    temperature: float


class Scratch(NamedTuple):
    rng: Generator
    cursor: Floats
    """The time of day that the steps have swept to."""
    gaps: Records
    added: Records
    """For each gap, its new moves."""
    merged: Records
    pickups: NDArray[np.int32]
    scores: Floats


def scratch_for(routes: Routes, rng: Generator) -> Scratch:
    longest = routes.moves.shape[1]
    return Scratch(
        rng,
        np.zeros(1),
        np.zeros(2, GAP),
        np.zeros((2, longest), MOVE),
        np.zeros(longest, MOVE),
        np.zeros(PICKUPS_TRIED, np.int32),
        np.zeros(PICKUPS_TRIED),
    )


@kernel
def take_steps(
    data: ForecastData,
    chains: Chains,
    routes: Routes,
    scratch: Scratch,
    workers: NDArray[np.int32],
    prices: Prices,
    steps: int,
) -> None:
    rng, done = scratch.rng, 0
    while done < steps:
        centre = scratch.cursor[0] + data.move_minutes * (2 * uniform(rng) - 1)
        reach = data.move_minutes * (0.3 + (LONGEST_STRETCH / 2 - 0.3) * uniform(rng) ** 2)
        wanted, gaps, on_duty, offset = 1 + (uniform(rng) < 0.4), 0, 0, below(rng, len(workers))
        for at in range(len(workers)):
            worker = workers[(at + offset) % len(workers)]
            if _is_near(data, routes, worker, centre, reach):
                on_duty += 1
                if gaps < wanted and (gaps == 0 or uniform(rng) < 0.5):
                    gap, slides = scratch.gaps[gaps], uniform(rng) < 0.4
                    gaps += _find_gap(
                        data, routes, gap, worker, centre - reach, centre + reach, slides
                    )
        scratch.cursor[0] += data.move_minutes / max(1, on_duty)
        if scratch.cursor[0] > DAY_MINUTES:
            scratch.cursor[0], done = 0.0, done + 1
        if gaps:
            price = prices.typical_minute * math.exp(-2.5 * uniform(rng) + 0.4)
            least = prices.temperature * math.log(1 - uniform(rng))
            _rebuild(data, chains, routes, scratch, gaps, price, prices.minute, least)
            done += 1


@kernel
def fill_shift(
    data: ForecastData,
    chains: Chains,
    routes: Routes,
    scratch: Scratch,
    worker: int,
    start: float,
    price: float,
    keep: bool,
) -> float:
    """What a route that leaves at `start` would gain an idle worker."""
    end = start + data.crew[worker].shift
    if not _find_gap(data, routes, scratch.gaps[0], worker, start, end, True):
        return 0.0
    return _rebuild(data, chains, routes, scratch, 1, price, 0.0, 0.0 if keep else np.inf)


@inlined
def _is_near(data: ForecastData, routes: Routes, worker: int, centre: float, reach: float) -> bool:
    terms, length = data.crew[worker], routes.length[worker]
    if not length or not terms.opens - reach < centre < terms.closes + reach:
        return False
    first, last = routes.moves[worker, 0], routes.moves[worker, length - 1]
    opens = min(first.pickup_time, last.delivery_time - terms.shift)
    closes = max(last.delivery_time, first.pickup_time + terms.shift)
    return bool(opens - reach < centre < closes + reach)


@inner
def _find_gap(
    data: ForecastData,
    routes: Routes,
    gap: Record,
    worker: int,
    start: float,
    end: float,
    slides: bool,
) -> bool:
    """If the route `slides`, a stretch at one end of it may push moves off the other."""
    terms, moves, length = data.crew[worker], routes.moves[worker], routes.length[worker]
    before = 0
    while before < length and moves[before].delivery_time <= start:
        before += 1
    after, first, last = before, 0, length
    while after < length and moves[after].pickup_time < end and not moves[after].booking:
        after += 1
    if before:
        gap.place, gap.clock = moves[before - 1].destination, moves[before - 1].delivery_time
    else:
        gap.place, gap.clock = terms.origin, max(start, terms.opens)
        while last > after:
            tail = moves[last - 1]
            earliest = back_at(data, terms, tail.destination, tail.delivery_time) - terms.shift
            if earliest <= gap.clock or not slides or tail.booking:
                gap.clock = max(gap.clock, earliest)
                break
            last -= 1
    if after < last:
        gap.next_place, gap.deadline = moves[after].origin, moves[after].pickup_time
    else:
        while slides and first + 1 < before and not moves[first].booking:
            if leaves_at(data, terms, moves[first]) + terms.shift >= min(end, terms.closes):
                break
            first += 1
        leaves = leaves_at(data, terms, moves[first]) if before else gap.clock
        gap.next_place, gap.deadline = _NONE, min(terms.closes, leaves + terms.shift)
    gap.worker, gap.first, gap.before, gap.after, gap.last = worker, first, before, after, last
    gap.old_length, gap.new_length = length, 0
    return bool(gap.clock < gap.deadline)


@inner
def _rebuild(
    data: ForecastData,
    chains: Chains,
    routes: Routes,
    scratch: Scratch,
    gaps: int,
    price: float,
    minute: float,
    least: float,
) -> float:
    """Returns the change in worth, which stays only if it is above `least`."""
    change, holds = 0.0, True
    for number in range(gaps):
        gap = scratch.gaps[number]
        for at in range(gap.old_length):
            if _is_ruined(gap, at):
                change -= remove(data, chains, routes.moves[gap.worker, at])
        change += minute * _work(data, gap.worker, routes.moves[gap.worker], gap.old_length)
        change += running_cost(data, gap.worker, routes.moves[gap.worker], gap.old_length)
    for number in range(gaps):
        gap = scratch.gaps[number]
        change += _fill(data, chains, scratch, gap, scratch.added[number], price)
        length = _merge(routes, scratch, number)
        change -= minute * _work(data, gap.worker, scratch.merged, length)
        change -= running_cost(data, gap.worker, scratch.merged, length)
        if length:
            holds &= _reaches_next(data, gap, gap.place, gap.clock)
            holds &= _keeps_hours(data, gap.worker, scratch.merged, length)
    for number in range(gaps):
        if holds and change > least:
            worker, length = scratch.gaps[number].worker, _merge(routes, scratch, number)
            routes.length[worker] = length
            for at in range(length):
                routes.moves[worker, at] = scratch.merged[at]
        else:
            _undo(chains, routes, scratch, number)
    return change


@inlined
def _is_ruined(gap: Record, at: int) -> bool:
    return bool(at < gap.first or gap.before <= at < gap.after or at >= gap.last)


@inlined
def _undo(chains: Chains, routes: Routes, scratch: Scratch, number: int) -> None:
    gap = scratch.gaps[number]
    for at in range(gap.new_length):
        enter(chains, scratch.added[number, at], -1)
    for at in range(gap.old_length):
        if _is_ruined(gap, at):
            enter(chains, routes.moves[gap.worker, at], 1)


@inner
def _merge(routes: Routes, scratch: Scratch, number: int) -> int:
    """Writes the whole new route to the scratch, and returns its length."""
    gap, length = scratch.gaps[number], 0
    for at in range(gap.first, gap.before):
        scratch.merged[length] = routes.moves[gap.worker, at]
        length += 1
    for at in range(gap.new_length):
        scratch.merged[length] = scratch.added[number, at]
        length += 1
    for at in range(gap.after, gap.last):
        scratch.merged[length] = routes.moves[gap.worker, at]
        length += 1
    return length


@inner
def _work(data: ForecastData, worker: int, moves: Records, length: int) -> float:
    """Minutes of riding and driving."""
    network, place, minutes = data.network, data.crew[worker].origin, 0.0
    for at in range(length):
        move = moves[at]
        minutes += network.ride[place, move.origin] + network.drive[move.origin, move.destination]
        place = move.destination
    return float(minutes + network.ride[place, data.crew[worker].destination])


@inlined
def _keeps_hours(data: ForecastData, worker: int, moves: Records, length: int) -> bool:
    """A route that has lost its first or last move may take longer to begin or end."""
    terms, first, last = data.crew[worker], moves[0], moves[length - 1]
    leaves = leaves_at(data, terms, first) + _SLACK
    back = back_at(data, terms, last.destination, last.delivery_time) - _SLACK
    in_the_break = leaves < terms.rest_end and first.pickup_time > terms.rest_start
    return (
        leaves >= terms.opens
        and back <= min(terms.closes, leaves + terms.shift)
        and not in_the_break
    )


@inlined
def _reaches_next(data: ForecastData, gap: Record, place: int, free: float) -> bool:
    terms = data.crew[gap.worker]
    if gap.next_place == _NONE:
        return bool(back_at(data, terms, place, free) <= gap.deadline + _SLACK)
    if gap.deadline > terms.rest_start:
        free = max(free, terms.rest_end)
    return bool(free + data.network.ride[place, gap.next_place] <= gap.deadline + _SLACK)


@inlined
def _fill(
    data: ForecastData, chains: Chains, scratch: Scratch, gap: Record, added: Records, price: float
) -> float:
    """Adds the best move while one gains more than its minutes' price, and else waits."""
    terms, gain, clock = data.crew[gap.worker], 0.0, gap.clock
    room = len(added) - (gap.before - gap.first) - (gap.last - gap.after)
    while clock < gap.deadline and gap.new_length < room:
        if terms.rest_start <= clock < terms.rest_end:
            clock = terms.rest_end
        move = added[gap.new_length]
        if uniform(scratch.rng) > 0.03 and _best_move(
            data, chains, scratch, gap, clock, price, move
        ):
            gain += add(data, chains, move)
            gap.new_length += 1
            gap.place = move.destination
            gap.clock = clock = move.delivery_time
        else:
            clock += WAIT_MINUTES
    return gain


@inner
def _best_move(
    data: ForecastData,
    chains: Chains,
    scratch: Scratch,
    gap: Record,
    clock: float,
    price: float,
    move: Record,
) -> bool:
    network, terms = data.network, data.crew[gap.worker]
    onward = terms.destination if gap.next_place == _NONE else gap.next_place
    # The ride onward counts the more, the likelier this move is to be the last.
    pull = price * min(1.0, (data.move_minutes / (gap.deadline - clock)) ** 2)
    ends = min(gap.deadline, terms.rest_start) if clock < terms.rest_start else gap.deadline
    best = -pull * network.ride[gap.place, onward]
    found = False
    for rank in range(_list_pickups(data, chains, scratch, gap, clock, price, ends)):
        origin = scratch.pickups[rank]
        pickup_time = clock + network.ride[gap.place, origin]
        take, chance = take_at(chains, origin, pickup_time)
        factor = data.car_factors[int(pickup_time // 60) % 24]
        for station in range(len(data.is_open)):
            time = pickup_time + drive_minutes(data, origin, station, factor)
            if time > ends:
                continue
            score = gain_of(data, take, chance, leave_at(chains, station, time))
            score -= price * (time - clock) + pull * network.ride[station, onward]
            score -= data.km_cost * network.km[origin, station]
            if score <= best or station == origin or not data.is_open[station]:
                continue
            if _reaches_next(data, gap, station, time) and uniform(scratch.rng) > BLINK:
                best, found = score, True
                move.origin, move.destination, move.booking = origin, station, 0
                move.pickup_time, move.delivery_time = pickup_time, time
    return found


@inlined
def _list_pickups(
    data: ForecastData,
    chains: Chains,
    scratch: Scratch,
    gap: Record,
    clock: float,
    price: float,
    ends: float,
) -> int:
    """The few stations that are best to take a car from, best first. Returns their number."""
    network, listed, slot, wanted = data.network, 0, slot_at(clock + data.move_minutes), -np.inf
    for station in range(len(data.is_open)):
        wanted = max(wanted, priced(chains, station, slot).leave)
    for station in range(len(data.is_open)):
        ride = network.ride[gap.place, station]
        if clock + ride + network.drive[station, station] > ends:
            continue
        take, chance = take_at(chains, station, clock + ride)
        score = gain_of(data, take, chance, wanted) - price * ride
        is_beaten = listed == PICKUPS_TRIED and score <= scratch.scores[listed - 1]
        if is_beaten or chance < LEAST_CHANCE or uniform(scratch.rng) < 2 * BLINK:
            continue
        at = min(listed, PICKUPS_TRIED - 1)
        while at and scratch.scores[at - 1] < score:
            scratch.scores[at], scratch.pickups[at] = (
                scratch.scores[at - 1],
                scratch.pickups[at - 1],
            )
            at -= 1
        scratch.scores[at], scratch.pickups[at] = score, station
        listed = min(listed + 1, PICKUPS_TRIED)
    return listed
