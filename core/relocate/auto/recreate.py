"""Each seed takes the free partner and the place in a route that together gain most."""

from typing import NamedTuple

import numpy as np

from core.relocate.auto.guides import Guides
from core.relocate.auto.state import MOST_OPTIONS, Prices, Scratch, time_cost, touch
from core.relocate.jobs import SLACK
from core.relocate.routes import (
    FREE,
    Day,
    Routes,
    between,
    chained,
    elapsed_of,
    first_node,
    head,
    is_idle,
    link,
    loyalty,
    overtime,
    pair,
    refresh,
    tail,
)
from core.search.chance import uniform
from core.search.kernels import Record, inlined, inner

BLINK = 0.02
"""The chance of overlooking a partner or a place, so that the same seeds can end differently."""


class _Offer(NamedTuple):
    """A seed, how many options it has, and the best of each figure among them."""

    place: int
    is_pickup: bool
    options: int
    value: float
    end: float
    start: float


@inner
def recreate(day: Day, guides: Guides, routes: Routes, scratch: Scratch, prices: Prices) -> None:
    _order_seeds(day, scratch)
    out = 0
    for worker in range(len(day.crew)):
        out += not _is_spare(day.crew[worker], routes.totals[worker])
    for at in range(scratch.tally[0].seeds):
        offer = _list_options(day, guides, routes, scratch, scratch.seeds[at])
        if offer.options == 0:
            continue
        may_open = out < prices.most_workers
        worker, after, choice = _best_place(day, guides, routes, scratch, prices, offer, may_open)
        if worker != FREE:
            out += _is_spare(day.crew[worker], routes.totals[worker])
            touch(scratch, worker)
            option = scratch.options[choice]
            link(day, routes, worker, after, option.pickup, option.delivery)
            refresh(day, routes, worker)


@inlined
def _is_spare(worker: Record, total: Record) -> bool:
    return is_idle(worker, total) and not worker.paid


@inlined
def _order_seeds(day: Day, scratch: Scratch) -> None:
    """At random, or first those with the fewest partners, the least time or the most value."""
    draw = uniform(scratch.rng)
    for at in range(scratch.tally[0].seeds):
        seed = scratch.seeds[at]
        request = day.requests[seed]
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
            scratch.keys[to], scratch.seeds[to] = scratch.keys[to - 1], scratch.seeds[to - 1]
            to -= 1
        scratch.keys[to], scratch.seeds[to] = key, seed


@inlined
def _list_options(day: Day, guides: Guides, routes: Routes, scratch: Scratch, seed: int) -> _Offer:
    """List the seed's jobs with its nearest free partners."""
    count, value, end, start = 0, 0.0, np.inf, -np.inf
    for at in range(guides.partners.shape[1]):
        other = guides.partners[seed, at]
        if other == FREE or count == MOST_OPTIONS:
            break
        if routes.worker_of[other] != FREE or uniform(scratch.rng) < BLINK:
            continue
        option = scratch.options[count]
        option.pickup, option.delivery = min(seed, other), max(seed, other)
        car, customer = day.requests[option.pickup], day.requests[option.delivery]
        option.origin, option.destination = car.place, customer.place
        option.value = car.value + customer.value
        option.active, option.end, option.start = pair(day, option.pickup, option.delivery)[1]
        value, end, start = max(value, option.value), min(end, option.end), max(start, option.start)
        count += 1
    return _Offer(day.requests[seed].place, seed < guides.pickup_count, count, value, end, start)


@inlined
def _best_place(
    day: Day,
    guides: Guides,
    routes: Routes,
    scratch: Scratch,
    prices: Prices,
    offer: _Offer,
    may_open: bool,
) -> tuple[int, int, int]:
    """The worker, the node to follow and the option; FREE if none fits and gains."""
    best, choice, empty_kind = 0.0, (FREE, 0, 0), -1
    for number in range(len(day.crew)):
        worker, total = day.crew[number], routes.totals[number]
        longest = worker.shift + prices.most_overtime
        if _is_spare(worker, total):
            if not may_open or worker.kind == empty_kind:
                continue
            empty_kind = worker.kind
        elif total.moves and _too_far_in_time(routes, number, offer, longest):
            continue
        saved = time_cost(prices, worker, total.active, total.elapsed)
        following = first_node(routes, number)
        for _ in range(total.moves + 1):
            node, following = following, routes.nodes[following].next + 0
            before, pauses = routes.nodes[node], following == worker.pause
            after = routes.nodes[routes.nodes[following].next if pauses else following]
            if before.head_end > offer.start + SLACK:
                break
            if after.tail_start < offer.end - SLACK:
                continue
            least = _least_cost(day, guides, prices, offer, worker, before, after)
            if (
                offer.value + day.change_cost + saved - least <= best
                or uniform(scratch.rng) < BLINK
            ):
                continue
            for at in range(offer.options):
                option = scratch.options[at]
                gain = option.value + loyalty(day, number, option.pickup + 0, option.delivery + 0)
                gain += saved - _cost(day, prices, option, worker, before, pauses, after)
                if gain > best:
                    best, choice = gain, (number, node, at)
    return choice


@inlined
def _too_far_in_time(routes: Routes, worker: int, offer: _Offer, longest: float) -> bool:
    nodes, start = routes.nodes, first_node(routes, worker)
    first, last = nodes[nodes[start].next], nodes[nodes[start + 1].previous]
    return bool(max(offer.end - first.start, last.end - offer.start) > longest + SLACK)


@inlined
def _least_cost(
    day: Day,
    guides: Guides,
    prices: Prices,
    offer: _Offer,
    worker: Record,
    before: Record,
    after: Record,
) -> float:
    """What the route would cost at least, whichever option came between the two nodes."""
    place = offer.place
    if offer.is_pickup:
        detour = day.ride[before.destination, place] + guides.shortcut[place, after.origin]
    else:
        detour = guides.shortcut[before.destination, place] + day.ride[place, after.origin]
    if before.head_end + detour > after.tail_start + SLACK:
        return np.inf
    active = before.head_active + detour + after.tail_active
    end = max(max(before.head_end + detour, offer.end) + after.tail_active, after.tail_end)
    start = min(before.head_start, min(offer.start, after.tail_start - detour) - before.head_active)
    return _priced(prices, worker, active, max(active, end - start))


@inlined
def _cost(
    day: Day,
    prices: Prices,
    option: Record,
    worker: Record,
    before: Record,
    pauses: bool,
    after: Record,
) -> float:
    """With `pauses`, the worker's break follows the job at once."""
    span = (option.active, option.end, option.start)
    if pauses:
        rest = (worker.pause_minutes, worker.pause_end, worker.pause_start)
        in_time, span = chained(span, 0.0, rest)
        if not in_time:
            return np.inf
    fits, whole = between(
        head(before),
        day.ride[before.destination, option.origin],
        span,
        day.ride[option.destination, after.origin],
        tail(after),
    )
    return _priced(prices, worker, whole[0], elapsed_of(whole)) if fits else np.inf


@inlined
def _priced(prices: Prices, worker: Record, active: float, elapsed: float) -> float:
    if overtime(worker, active, elapsed) > prices.most_overtime:
        return np.inf
    return time_cost(prices, worker, active, elapsed)
