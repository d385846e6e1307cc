"""Each seed takes the free partner and the place in a route that together gain most.

This is the greedy insertion with blinks of Christiaens and Vanden Berghe (2020), in which the
pairing is chosen too. An option's gain at a place is

    value - (time_cost with the move - time_cost without) - caution * padded lateness * at risk

where the last term applies only in traffic, and the money at risk is the move's value and its two
late costs. A place is skipped if a lower estimate of its cost (`_least_cost`) leaves no option a
chance, and a seed that gains nowhere stays unserved.
"""

from typing import NamedTuple

import numpy as np

from core.relocate.auto.neighbourhoods import Neighbourhoods
from core.relocate.auto.risk import Risk, added_lateness, pad
from core.relocate.auto.state import (
    MOST_OPTIONS,
    MoveOption,
    RelocateScratch,
    RoutePenalties,
    time_cost,
    touch,
)
from core.relocate.routes import (
    FREE,
    RelocateData,
    RelocateRoutes,
    RouteNode,
    RouteTotal,
    RouteWorker,
    add_move,
    between,
    elapsed_of,
    first_node,
    head,
    is_idle,
    kept_move_bonus,
    merged,
    overtime,
    pair,
    tail,
    value_of,
)
from core.relocate.segments import SLACK, TimeSegment
from core.search.kernels import inlined, inner
from core.search.rng import uniform

BLINK = 0.02
"""The chance of overlooking a partner or a place, so that the same seeds can end differently."""
CAUTION = (0.004, 0.1)
"""The share of the money at risk that a minute of padded lateness costs. Each step draws one."""


class _SeedOptions(NamedTuple):
    """A seed, how many options it has, and the best of each figure among them."""

    place: int
    is_pickup: bool
    options: int
    value: float
    end: float
    start: float


@inner
def recreate(
    data: RelocateData,
    neighbourhoods: Neighbourhoods,
    routes: RelocateRoutes,
    scratch: RelocateScratch,
    risk: Risk,
    prices: RoutePenalties,
) -> None:
    _order_seeds(data, scratch)
    caution = 0.0
    if risk.applies:
        caution = CAUTION[0] * (CAUTION[1] / CAUTION[0]) ** uniform(scratch.rng)
        for at in range(scratch.tally[0].touched):
            pad(data, risk, routes, scratch.touched[at])
    out = 0
    for worker in range(len(data.crew)):
        out += not _is_spare(data.crew[worker], routes.totals[worker])
    for at in range(scratch.tally[0].seeds):
        seed_options = _list_options(data, neighbourhoods, routes, scratch, scratch.seeds[at])
        if seed_options.options == 0:
            continue
        may_open = out < prices.most_workers
        worker, after, choice = _best_place(
            data, neighbourhoods, routes, scratch, risk, prices, seed_options, may_open, caution
        )
        if worker != FREE:
            out += _is_spare(data.crew[worker], routes.totals[worker])
            touch(scratch, worker)
            option = scratch.options[choice]
            add_move(data, routes, worker, after, option.pickup, option.delivery)
            if risk.applies:
                pad(data, risk, routes, worker)


@inlined
def _is_spare(worker: RouteWorker, total: RouteTotal) -> bool:
    return is_idle(worker, total) and not worker.paid


@inlined
def _order_seeds(data: RelocateData, scratch: RelocateScratch) -> None:
    """At random, or first those with the fewest partners, the least time or the most value."""
    draw = uniform(scratch.rng)
    for at in range(scratch.tally[0].seeds):
        seed = scratch.seeds[at]
        request = data.requests[seed]
        if draw < 0.45:
            key = uniform(scratch.rng)
        elif draw < 0.7:
            key = -request.earliest if scratch.tally[0].by_pickups else request.latest
        elif draw < 0.85:
            key = request.latest - request.earliest
        else:
            key = -request.value * (1 + 0.1 * uniform(scratch.rng))
        to = at
        while to > 0 and scratch.keys[to - 1] > key:
            scratch.keys[to] = scratch.keys[to - 1]
            scratch.seeds[to] = scratch.seeds[to - 1]
            to -= 1
        scratch.keys[to] = key
        scratch.seeds[to] = seed


@inlined
def _list_options(
    data: RelocateData,
    neighbourhoods: Neighbourhoods,
    routes: RelocateRoutes,
    scratch: RelocateScratch,
    seed: int,
) -> _SeedOptions:
    """List the seed's moves with its nearest free partners."""
    count = 0
    value = 0.0
    end = np.inf
    start = -np.inf
    for at in range(neighbourhoods.partners.shape[1]):
        other = neighbourhoods.partners[seed, at]
        if other == FREE or count == MOST_OPTIONS:
            break
        if routes.worker_of[other] != FREE or uniform(scratch.rng) < BLINK:
            continue
        option = scratch.options[count]
        option.pickup = min(seed, other)
        option.delivery = max(seed, other)
        car = data.requests[option.pickup]
        customer = data.requests[option.delivery]
        option.origin = car.place
        option.destination = customer.place
        option.value = value_of(data, car, customer)
        option.active, option.end, option.start = pair(data, option.pickup, option.delivery)[1]
        value = max(value, option.value)
        end = min(end, option.end)
        start = max(start, option.start)
        count += 1
    return _SeedOptions(
        data.requests[seed].place, seed < neighbourhoods.pickup_count, count, value, end, start
    )


@inlined
def _best_place(
    data: RelocateData,
    neighbourhoods: Neighbourhoods,
    routes: RelocateRoutes,
    scratch: RelocateScratch,
    risk: Risk,
    prices: RoutePenalties,
    seed_options: _SeedOptions,
    may_open: bool,
    caution: float,
) -> tuple[int, int, int]:
    """The worker, the node to follow and the option; FREE if none fits and gains."""
    best = 0.0
    choice = (FREE, 0, 0)
    tally = scratch.tally[0]
    tally.placings += 1
    for number in range(len(data.crew)):
        worker = data.crew[number]
        total = routes.totals[number]
        longest = worker.shift + prices.most_overtime
        if _is_spare(worker, total):
            if not may_open or scratch.tried_in[worker.kind] == tally.placings:
                continue
            scratch.tried_in[worker.kind] = tally.placings
        elif total.moves and _too_far_in_time(routes, number, seed_options, longest):
            continue
        saved = time_cost(prices, worker, total.active, total.elapsed)
        following = first_node(routes, number)
        for _ in range(total.moves + 1):
            node = following
            following = routes.nodes[following].next
            before = routes.nodes[node]
            pauses = following == worker.pause
            after = routes.nodes[routes.nodes[following].next if pauses else following]
            if before.head_end > seed_options.start + SLACK:
                break
            if after.tail_start < seed_options.end - SLACK:
                continue
            least = _least_cost(data, neighbourhoods, prices, seed_options, worker, before, after)
            if (
                seed_options.value + data.change_cost + saved - least <= best
                or uniform(scratch.rng) < BLINK
            ):
                continue
            for at in range(seed_options.options):
                option = scratch.options[at]
                gain = option.value + kept_move_bonus(data, number, option.pickup, option.delivery)
                cost, whole = _cost(data, prices, option, worker, before, pauses, after)
                gain += saved - cost
                if caution and gain > best:
                    late = added_lateness(data, risk, routes, number, node, option, whole)
                    gain -= caution * late * (option.value + 2 * risk.late_cost)
                if gain > best:
                    best = gain
                    choice = (number, node, at)
    return choice


@inlined
def _too_far_in_time(
    routes: RelocateRoutes, worker: int, seed_options: _SeedOptions, longest: float
) -> bool:
    nodes = routes.nodes
    start = first_node(routes, worker)
    first = nodes[nodes[start].next]
    last = nodes[nodes[start + 1].previous]
    return bool(
        max(seed_options.end - first.start, last.end - seed_options.start) > longest + SLACK
    )


@inlined
def _least_cost(
    data: RelocateData,
    neighbourhoods: Neighbourhoods,
    prices: RoutePenalties,
    seed_options: _SeedOptions,
    worker: RouteWorker,
    before: RouteNode,
    after: RouteNode,
) -> float:
    """What the route would cost at least, whichever option came between the two nodes."""
    place = seed_options.place
    if seed_options.is_pickup:
        detour = data.ride[before.destination, place] + neighbourhoods.shortcut[place, after.origin]
    else:
        detour = neighbourhoods.shortcut[before.destination, place] + data.ride[place, after.origin]
    if before.head_end + detour > after.tail_start + SLACK:
        return np.inf
    active = before.head_active + detour + after.tail_active
    end = max(max(before.head_end + detour, seed_options.end) + after.tail_active, after.tail_end)
    start = min(
        before.head_start, min(seed_options.start, after.tail_start - detour) - before.head_active
    )
    return _priced(prices, worker, active, max(active, end - start))


@inlined
def _cost(
    data: RelocateData,
    prices: RoutePenalties,
    option: MoveOption,
    worker: RouteWorker,
    before: RouteNode,
    pauses: bool,
    after: RouteNode,
) -> tuple[float, TimeSegment]:
    """Of the route with the move, and its segment. With `pauses`, the break follows at once."""
    segment = TimeSegment(option.active, option.end, option.start)
    if pauses:
        rest = TimeSegment(worker.pause_minutes, worker.pause_end, worker.pause_start)
        in_time, segment = merged(segment, 0.0, rest)
        if not in_time:
            return np.inf, segment
    fits, whole = between(
        head(before),
        data.ride[before.destination, option.origin],
        segment,
        data.ride[option.destination, after.origin],
        tail(after),
    )
    return _priced(prices, worker, whole.active, elapsed_of(whole)) if fits else np.inf, whole


@inlined
def _priced(prices: RoutePenalties, worker: RouteWorker, active: float, elapsed: float) -> float:
    if overtime(worker, active, elapsed) > prices.most_overtime:
        return np.inf
    return time_cost(prices, worker, active, elapsed)
