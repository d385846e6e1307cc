"""The least that a partial route must still do, to make so many moves and earn so much.

The minutes are bounded by a Lagrangian relaxation. A walk that ignores windows is paid a
multiplier, in minutes, for each stop. It remembers which of a request's neighbours it has served,
and may repeat others (the ng-routes of Baldacci, Mingozzi and Roberti 2011):

    minutes[0, stop, memory]    = home[stop]
    minutes[left, stop, memory] = min over `to` that is not remembered, of
        active[stop, to] - paid[to] + minutes[left - 1, to, recall[stop, to, memory]]

The bound charges the multipliers again, for the requests on which that costs least, and adds
`minutes_a_unit` for each unit of revenue that the route still lacks.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats, Indices
from core.relocate.bounds.small_day import SmallDay
from core.relocate.segments import SLACK
from core.search.cooling import geometric
from core.search.kernels import inlined, inner, kernel
from core.search.run import Run

NEIGHBOURS = (5, 11)
"""How many a walk remembers while the multipliers are sought, and in the end."""
STEPS = 300
STEP = (0.15, 0.002)
"""As a share of a move's minutes, at the start and at the end."""
MOMENTUM = 0.6


class _Walks(NamedTuple):
    neighbours: Indices
    """For each stop."""
    recall: NDArray[np.int16]
    """By stop, next request and memory, in bits of neighbours: the next memory; -1 on a repeat."""
    minutes: Floats
    """By stops to come, stop and memory: the least until the depot, less what is paid back."""


class CompletionBound(NamedTuple):
    moves: int
    to_beat: float
    minutes_a_unit: float
    """What one more unit of revenue costs at least, beyond the `repeat_prices`."""
    repeat_prices: Floats
    walks: _Walks
    by_value: Indices
    """The pickups and then the deliveries, each from the most valuable down."""
    by_price: Indices


def any_route(day: SmallDay) -> CompletionBound:
    return CompletionBound(
        0, -np.inf, 0.0, day.values, _walks(day, 0, 0), day.requests, day.requests
    )


def completion_bound_for(day: SmallDay, moves: int, to_beat: float, run: Run) -> CompletionBound:
    """The multipliers follow a subgradient. Whatever they are, the bound is true."""
    walks = _walks(day, moves, NEIGHBOURS[0])
    spread = float(day.values.std()) or 1.0
    # The last is the price of revenue, on a scale that lets one step suit them all.
    prices = np.zeros(day.depot + 1)
    direction = np.zeros(day.depot + 1)
    visits = np.zeros(day.depot + 1)
    highest = -np.inf
    best = prices
    for turn in range(STEPS):
        repeat_prices = prices[:-1] - prices[-1] / spread * day.values
        paying = _cheapest(day, repeat_prices, moves)
        bound = (
            _walk(day, walks, prices, visits)
            + repeat_prices @ paying
            + prices[-1] / spread * to_beat
        )
        if bound > highest:
            highest = bound
            best = prices
        if bound > day.shift + 1 or run.over:
            break
        lacking = np.clip((to_beat - day.values @ paying) / spread, -1, 1)
        direction = MOMENTUM * direction + (1 - MOMENTUM) * (np.append(paying, lacking) - visits)
        prices = prices + day.shift / moves * geometric(STEP, turn / STEPS) * direction
        prices[-1] = max(0.0, prices[-1])
    walks = _walks(day, moves, NEIGHBOURS[1])
    _walk(day, walks, best, visits)
    repeat_prices = best[:-1] - best[-1] / spread * day.values
    by_value = _in_order(day, -day.values)
    by_price = _in_order(day, repeat_prices)
    return CompletionBound(
        moves, to_beat, float(best[-1] / spread), repeat_prices, walks, by_value, by_price
    )


def _in_order(day: SmallDay, keys: Floats) -> Indices:
    return np.lexsort((keys, np.arange(day.depot) >= day.pickup_count))


def _cheapest(day: SmallDay, repeat_prices: Floats, moves: int) -> Floats:
    order = _in_order(day, repeat_prices)
    chosen = np.zeros(day.depot)
    for of_one_kind in np.split(order, [day.pickup_count]):
        chosen[of_one_kind[:moves]] = 1
    return chosen


def _walks(day: SmallDay, moves: int, remembered: int) -> _Walks:
    size = day.depot
    remembered = min(remembered, day.depot - 1)
    direct = day.steps["active"][:-1]
    by_another = (direct[:, :, None] + direct).min(axis=1)
    one_way = np.minimum(direct, by_another)
    apart = one_way + one_way.T
    np.fill_diagonal(apart, np.nan)
    neighbours = np.argsort(apart, axis=1, kind="stable")[:, :remembered].copy()
    bit = np.zeros((size + 1, size + 1), np.int16)
    np.put_along_axis(bit[:-1], neighbours, 1 << np.arange(remembered), axis=1)
    recall = bit.T[:, :-1, None]
    for place in range(remembered):
        served = np.append(neighbours[:, place], size)
        more = np.where(served[:, None] == np.arange(size), -1, bit.T[served, :-1])
        recall = np.concatenate([recall, recall | more[:, :, None].astype(np.int16)], axis=2)
    minutes = np.zeros((2 * moves + 1, size + 1, 1 << remembered))
    return _Walks(neighbours, np.ascontiguousarray(recall), minutes)


@kernel
def _walk(day: SmallDay, walks: _Walks, paid: Floats, visits: Floats) -> float:
    """Fill in the walks' minutes. Returns the least from the depot, and counts its stops."""
    stops = len(walks.minutes) - 1
    split = day.pickup_count
    for stop in range(split, day.depot):
        walks.minutes[0, stop].fill(day.home[stop])
    for left in range(1, stops + 1):
        tails = range(split) if left % 2 else range(split, day.depot + 1)
        for stop in tails:
            minutes = walks.minutes[left, stop]
            minutes.fill(np.inf)
            for to in range(split, day.depot) if left % 2 else range(split):
                step = day.steps[stop, to].active - paid[to]
                recall = walks.recall[stop, to]
                onward = walks.minutes[left - 1, to]
                for memory in range(len(minutes) if step < np.inf else 0):
                    if recall[memory] >= 0:
                        minutes[memory] = min(minutes[memory], step + onward[recall[memory]])
    _count_visits(day, walks, paid, visits)
    return float(walks.minutes[stops, day.depot, 0])


@inner
def _count_visits(day: SmallDay, walks: _Walks, paid: Floats, visits: Floats) -> None:
    visits.fill(0)
    stop = day.depot
    memory = 0
    for left in range(len(walks.minutes) - 2, -1, -1):
        least = np.inf
        best = 0
        for to in range(day.depot):
            step = day.steps[stop, to].active - paid[to]
            then = walks.recall[stop, to, memory]
            if then >= 0 and step + walks.minutes[left, to, then] < least:
                least = step + walks.minutes[left, to, then]
                best = to
        memory = max(0, walks.recall[stop, best, memory])
        stop = best
        visits[stop] += 1


@inner
def still_needs(
    day: SmallDay, completion: CompletionBound, members: int, last: int, barred: int
) -> float:
    """The least minutes without the `barred` requests; infinite where nothing is enough."""
    lacking = completion.to_beat
    stops = 2 * completion.moves
    memory = 0
    for stop in range(day.depot):
        lacking -= day.values[stop] * (members >> stop & 1)
        stops -= members >> stop & 1
    if stops < 0 or _first_free(day, barred, stops, completion.by_value, day.values) <= lacking:
        return np.inf
    for place in range(completion.walks.neighbours.shape[1]):
        memory |= (barred >> completion.walks.neighbours[last, place] & 1) << place
    repeat_prices = _first_free(day, barred, stops, completion.by_price, completion.repeat_prices)
    walk = completion.walks.minutes[stops, last, memory]
    return float(walk + repeat_prices + completion.minutes_a_unit * lacking - SLACK)


@inlined
def out_of_reach(day: SmallDay, now: float, until: float) -> int:
    """The requests that are not open at any time in between."""
    closed = 0
    for stop in range(day.depot):
        closed |= ((day.closes[stop] + SLACK < now) | (day.opens[stop] > until + SLACK)) << stop
    return closed


@inlined
def _first_free(day: SmallDay, barred: int, stops: int, order: Indices, weights: Floats) -> float:
    """The weight of so many more stops, if each kind is taken in this order and has enough."""
    total = 0.0
    wanted = stops // 2
    for at in range(day.depot):
        if at == day.pickup_count:
            if wanted:
                break
            wanted = (stops + 1) // 2
        taken = (wanted > 0) & ~(barred >> order[at]) & 1
        total = total + taken * weights[order[at]]
        wanted = wanted - taken
    return -np.inf if wanted else total
