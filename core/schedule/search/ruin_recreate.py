"""Simulated annealing by ruin and recreate, on what tasks are expected to gain.

A step empties a stretch of one or two workers' day and fills it greedily. Moves outside it keep
their times, so only the chains of a few stations change, and only around that time of day.

With u uniform in (0, 1], the step stays if the routes keep their hours and

    gains added - gains removed - the change in (time_cost + running_cost) > temperature * log(u)

Each gain is priced given all other tasks, so between steps the ledger must hold every task of the
routes, and none that was undone.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.common.words import DAY_MINUTES
from core.playback.state import CHARGE
from core.schedule.search.data import Ledger, SearchData, SearchTask, TaskRoutes
from core.schedule.search.insertion import Shortlist, best_task, shortlist_for
from core.schedule.search.pricing import add, bonus_of, enter, remove
from core.schedule.search.routes import (
    NO_PLACE,
    SLACK,
    RouteGap,
    back_at,
    leaves_at,
    reaches_next,
    running_cost,
)
from core.search.kernels import inlined, kernel, outlined
from core.search.records import Records, RecordTable
from core.search.rng import Generator, below, uniform

WAIT_MINUTES = 8.0
PAUSE = 0.03
"""The chance of waiting though there is work, since a task may gain more a little later."""
LONGEST_STRETCH = 5.0
"""In typical moves."""


class SearchPrices(NamedTuple):
    minute: float
    """What the search charges for a minute's work, so that it makes room for more."""
    typical_minute: float
    """What a minute's work gains."""
    temperature: float
    overhang: float = 0.0
    """What it charges for a minute past the horizon, which the next stretch of the day loses."""


class ScheduleScratch(NamedTuple):
    rng: Generator
    cursor: Floats
    """The time of day that the steps have swept to."""
    gaps: Records[RouteGap]
    added: RecordTable[SearchTask]
    """For each gap, its new moves."""
    merged: Records[SearchTask]
    shortlist: Shortlist


def scratch_for(routes: TaskRoutes, rng: Generator) -> ScheduleScratch:
    longest = routes.moves.shape[1]
    return ScheduleScratch(
        rng,
        np.zeros(1),
        RouteGap.zeros(2),
        SearchTask.table(2, longest),
        SearchTask.zeros(longest),
        shortlist_for(rng),
    )


@kernel
def take_steps(
    data: SearchData,
    ledger: Ledger,
    routes: TaskRoutes,
    scratch: ScheduleScratch,
    workers: NDArray[np.int32],
    prices: SearchPrices,
    steps: int,
) -> None:
    rng = scratch.rng
    done = 0
    while done < steps:
        centre = scratch.cursor[0] + data.move_minutes * (2 * uniform(rng) - 1)
        reach = data.move_minutes * (0.3 + (LONGEST_STRETCH / 2 - 0.3) * uniform(rng) ** 2)
        wanted = 2 if uniform(rng) < 0.4 else 1
        gaps = 0
        on_duty = 0
        offset = below(rng, len(workers))
        for at in range(len(workers)):
            worker = workers[(at + offset) % len(workers)]
            if _is_near(data, routes, worker, centre, reach):
                on_duty += 1
                if gaps < wanted and (gaps == 0 or uniform(rng) < 0.5):
                    gap = scratch.gaps[gaps]
                    slides = uniform(rng) < 0.4
                    gaps += _find_gap(
                        data, routes, gap, worker, centre - reach, centre + reach, slides
                    )
        scratch.cursor[0] += data.move_minutes / max(1, on_duty)
        if scratch.cursor[0] > min(DAY_MINUTES, data.horizon):
            scratch.cursor[0] = 0.0
            done = done + 1
        if gaps:
            price = prices.typical_minute * math.exp(-2.5 * uniform(rng) + 0.4)
            threshold = prices.temperature * math.log(1 - uniform(rng))
            _rebuild(data, ledger, routes, scratch, gaps, price, prices, threshold)
            done += 1


@kernel
def fill_shift(
    data: SearchData,
    ledger: Ledger,
    routes: TaskRoutes,
    scratch: ScheduleScratch,
    worker: int,
    start: float,
    price: float,
    keep: bool,
) -> float:
    """What a route that leaves at `start` would gain an idle worker."""
    end = start + data.crew[worker].shift
    if not _find_gap(data, routes, scratch.gaps[0], worker, start, end, True):
        return 0.0
    free = SearchPrices(0.0, 0.0, 0.0, 0.0)
    return _rebuild(data, ledger, routes, scratch, 1, price, free, 0.0 if keep else np.inf)


@inlined
def _is_near(
    data: SearchData, routes: TaskRoutes, worker: int, centre: float, reach: float
) -> bool:
    terms = data.crew[worker]
    length = routes.length[worker]
    if not terms.opens - reach < centre < terms.closes + reach:
        return False
    if terms.is_on_duty or not length:
        return bool(terms.is_on_duty)
    first = routes.moves[worker, 0]
    last = routes.moves[worker, length - 1]
    opens = min(first.pickup_time, last.delivery_time - terms.shift)
    closes = max(last.delivery_time, first.pickup_time + terms.shift)
    return bool(opens - reach < centre < closes + reach)


@outlined
def _find_gap(
    data: SearchData,
    routes: TaskRoutes,
    gap: RouteGap,
    worker: int,
    start: float,
    end: float,
    slides: bool,
) -> bool:
    """If the route `slides`, a stretch at one end of it may push moves off the other."""
    terms = data.crew[worker]
    moves = routes.moves[worker]
    length = routes.length[worker]
    before = 0
    while before < length and moves[before].delivery_time <= start:
        before += 1
    after = before
    first = 0
    last = length
    while after < length and moves[after].pickup_time < end and not moves[after].booking:
        after += 1
    if before:
        gap.place = moves[before - 1].destination
        gap.clock = moves[before - 1].delivery_time
    else:
        gap.place = terms.origin
        gap.clock = max(start, terms.opens)
        while last > after:
            tail = moves[last - 1]
            earliest = back_at(data, terms, tail.destination, tail.delivery_time) - terms.shift
            if earliest <= gap.clock or not slides or tail.booking:
                gap.clock = max(gap.clock, earliest)
                break
            last -= 1
    if after < last:
        gap.next_place = moves[after].origin
        gap.deadline = moves[after].pickup_time
    else:
        while slides and first + 1 < before and not moves[first].booking:
            if leaves_at(data, terms, moves[first]) + terms.shift >= min(end, terms.closes):
                break
            first += 1
        leaves = leaves_at(data, terms, moves[first]) if before else gap.clock
        gap.next_place = NO_PLACE
        gap.deadline = min(terms.closes, leaves + terms.shift)
    gap.worker = worker
    gap.first = first
    gap.before = before
    gap.after = after
    gap.last = last
    gap.old_length = length
    gap.new_length = 0
    return bool(gap.clock < gap.deadline)


@outlined
def _rebuild(
    data: SearchData,
    ledger: Ledger,
    routes: TaskRoutes,
    scratch: ScheduleScratch,
    gaps: int,
    price: float,
    prices: SearchPrices,
    threshold: float,
) -> float:
    """Returns the change in worth, which stays only if it is above `threshold`."""
    change = 0.0
    holds = True
    for number in range(gaps):
        gap = scratch.gaps[number]
        for at in range(gap.old_length):
            if _is_ruined(gap, at):
                change -= remove(data, ledger, routes.moves[gap.worker, at])
        change += time_cost(data, prices, gap.worker, routes.moves[gap.worker], gap.old_length)
        change += running_cost(data, gap.worker, routes.moves[gap.worker], gap.old_length)
    for number in range(gaps):
        gap = scratch.gaps[number]
        change += _fill(data, ledger, scratch, gap, scratch.added[number], price)
        length = _merge(routes, scratch, number)
        change -= time_cost(data, prices, gap.worker, scratch.merged, length)
        change -= running_cost(data, gap.worker, scratch.merged, length)
        if length:
            holds &= reaches_next(data, gap, gap.place, gap.clock)
            holds &= _keeps_hours(data, gap.worker, scratch.merged, length)
    for number in range(gaps):
        if holds and change > threshold:
            worker = scratch.gaps[number].worker
            length = _merge(routes, scratch, number)
            routes.length[worker] = length
            for at in range(length):
                routes.moves[worker, at] = scratch.merged[at]
        else:
            _undo(data, ledger, routes, scratch, number)
    return change


@inlined
def _is_ruined(gap: RouteGap, at: int) -> bool:
    return bool(at < gap.first or gap.before <= at < gap.after or at >= gap.last)


@inlined
def _undo(
    data: SearchData, ledger: Ledger, routes: TaskRoutes, scratch: ScheduleScratch, number: int
) -> None:
    gap = scratch.gaps[number]
    for at in range(gap.new_length):
        enter(data, ledger, scratch.added[number, at], -1)
    for at in range(gap.old_length):
        if _is_ruined(gap, at):
            enter(data, ledger, routes.moves[gap.worker, at], 1)


@outlined
def _merge(routes: TaskRoutes, scratch: ScheduleScratch, number: int) -> int:
    """Writes the whole new route to the scratch, and returns its length."""
    gap = scratch.gaps[number]
    length = 0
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


@kernel
def time_cost(
    data: SearchData, prices: SearchPrices, worker: int, moves: Records[SearchTask], length: int
) -> float:
    """What the search charges for a route's minutes of work, and for those past the horizon."""
    network = data.network
    terms = data.crew[worker]
    place = terms.origin
    minutes = overhang = 0.0
    for at in range(length):
        move = moves[at]
        minutes += network.ride[place, move.origin] + network.drive[move.origin, move.destination]
        minutes += data.cars.plug_minutes if move.kind == CHARGE else 0.0
        place = move.destination
        if not move.booking:
            overhang = max(0.0, move.delivery_time - data.horizon)
    if terms.closes <= data.horizon:
        minutes += network.ride[place, terms.destination]
    return float(prices.minute * minutes + prices.overhang * overhang)


@inlined
def _keeps_hours(data: SearchData, worker: int, moves: Records[SearchTask], length: int) -> bool:
    """A route that has lost its first or last move may take longer to begin or end."""
    terms = data.crew[worker]
    first = moves[0]
    last = moves[length - 1]
    leaves = leaves_at(data, terms, first) + SLACK
    back = back_at(data, terms, last.destination, last.delivery_time) - SLACK
    in_the_break = leaves < terms.rest_end and first.pickup_time > terms.rest_start
    return (
        leaves >= terms.opens
        and back <= min(terms.closes, leaves + terms.shift)
        and not in_the_break
    )


@inlined
def _fill(
    data: SearchData,
    ledger: Ledger,
    scratch: ScheduleScratch,
    gap: RouteGap,
    added: Records[SearchTask],
    price: float,
) -> float:
    """Adds the best task while one gains more than its minutes' price, and else waits."""
    terms = data.crew[gap.worker]
    room = len(added) - (gap.before - gap.first) - (gap.last - gap.after)
    gain = 0.0
    clock = gap.clock
    while clock < min(gap.deadline, data.horizon) and gap.new_length < room:
        if terms.rest_start <= clock < terms.rest_end:
            clock = terms.rest_end
        move = added[gap.new_length]
        if uniform(scratch.rng) > PAUSE and best_task(
            data, ledger, scratch.shortlist, gap, clock, price, move
        ):
            move.bonus = bonus_of(data, gap.worker, move)
            gain += add(data, ledger, move)
            gap.new_length += 1
            gap.place = move.destination
            gap.clock = clock = move.delivery_time
        else:
            clock += WAIT_MINUTES
    return gain
