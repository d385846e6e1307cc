"""Education and repair (6.7)."""

import numpy as np

from core.charge.genetic.dial_a_ride import route_vans
from core.charge.genetic.individual import (
    NONE,
    Individual,
    Penalties,
    Workshop,
    copy,
    evaluate,
    head,
    is_needed,
    place_of,
    ready_time,
)  # fmt: skip
from core.charge.problem import POSTPONED, Round
from core.search.kernels import inlined, inner, kernel


@kernel
def educate(
    rules: Round, one: Individual, shop: Workshop, penalties: Penalties, first: int, last: int
) -> bool:
    """Try to relocate each of these requests, keeping every first improvement. True if any."""
    cost, improved = evaluate(rules, one, shop, penalties), False
    for request in range(first, last):
        if not is_needed(one, request):
            continue
        for reorder in (False, True):
            copy(one, shop.spare)
            tried = (
                _reordered(rules, one, shop, penalties, request)
                if reorder
                else _relocated(rules, one, shop, penalties, request)
            )
            if tried < cost - 1e-7:
                cost, improved = tried, True
            else:
                copy(shop.spare, one)
    return improved


@kernel
def postpone_for_feasibility(
    rules: Round, one: Individual, shop: Workshop, penalties: Penalties
) -> None:
    """One step of forcing feasibility (6.7.2), after `evaluate`."""
    too_many, chosen, worst = shop.score[0].vans > rules.vans, 0, -np.inf
    for number in range(len(shop.vans)):
        van = shop.vans[number]
        badness = -van.requests if too_many else van.clock
        if van.requests and badness > worst:
            chosen, worst = number, badness
    node, count = one.following[head(one, chosen)], 0
    while node != NONE:
        shop.listed[count] = node >> 1 if node & 1 else one.handled_after[node >> 1]
        node, count = one.following[node], count + 1
    for at in range(0 if too_many else count - 1, count):
        car = shop.listed[at]
        if one.destination[car] != POSTPONED:
            _postpone(rules, one, shop, penalties, car + 0)
    if evaluate(rules, one, shop, penalties) == np.inf:
        route_vans(rules, one, shop)


@inlined
def _postpone(
    rules: Round, one: Individual, shop: Workshop, penalties: Penalties, car: int
) -> None:
    """The worker's requests to and from the car become one, which is placed anew."""
    later = _next_request(one, car)
    evaluate(rules, one, shop, penalties)
    due = _due(rules, one, shop, later)
    _take_out(one, car)
    _take_out(one, later)
    one.handled_after[later] = one.handled_after[car]
    one.destination[car], one.operator[car], one.handled_after[car] = POSTPONED, NONE, NONE
    if is_needed(one, later):
        _put_in(rules, one, shop, penalties, later, due)


@inlined
def _due(rules: Round, one: Individual, shop: Workshop, request: int) -> float:
    """When the worker must be at the request's car, for the next van not to wait longer."""
    if request >= len(one.destination):
        return np.inf
    collected = shop.times[2 * _next_request(one, request)]
    return float(collected - rules.minutes[request, one.destination[request]])


@inlined
def _next_request(one: Individual, car: int) -> int:
    request = len(one.destination) + one.operator[car]
    while one.handled_after[request] != car:
        request = one.handled_after[request]
    return int(request)


@inner
def _relocated(
    rules: Round, one: Individual, shop: Workshop, penalties: Penalties, request: int
) -> float:
    evaluate(rules, one, shop, penalties)
    due = _due(rules, one, shop, request)
    _take_out(one, request)
    _put_in(rules, one, shop, penalties, request, due)
    return evaluate(rules, one, shop, penalties)


@inner
def _reordered(
    rules: Round, one: Individual, shop: Workshop, penalties: Penalties, car: int
) -> float:
    """Move a car one place ahead in its worker's sequence, which changes three requests."""
    earlier = one.handled_after[car] + 0
    if car >= len(one.destination) or earlier == NONE:
        return np.inf
    later = _next_request(one, car)
    for request in (car, earlier, later):
        _take_out(one, request)
    one.handled_after[car] = one.handled_after[earlier]
    one.handled_after[earlier], one.handled_after[later] = car, earlier
    for request in (car, earlier, later):
        _put_in(rules, one, shop, penalties, request, np.inf)
    return evaluate(rules, one, shop, penalties)


@inner
def _take_out(one: Individual, request: int) -> None:
    node = head(one, one.van_of[request])
    while node != NONE:
        while one.following[node] >> 1 == request:
            one.following[node] = one.following[one.following[node]]
        node = one.following[node]
    one.van_of[request] = NONE


@inner
def _put_in(
    rules: Round, one: Individual, shop: Workshop, penalties: Penalties, request: int, due: float
) -> None:
    """Where the present times suggest that it costs least. A van of its own always has seats."""
    evaluate(rules, one, shop, penalties)
    least, choice, empty_seen = np.inf, (0, head(one, 0), head(one, 0)), False
    for van in range(len(shop.vans)):
        if shop.vans[van].requests == 0:
            if empty_seen:
                continue
            empty_seen = True
        cost, board, alight = _cheapest_in_van(rules, one, shop, penalties, request, van, due)
        if shop.vans[van].requests == 0:
            cost += rules.van_cost + penalties.van * (shop.score[0].vans >= rules.vans)
        if cost < least:
            least, choice = cost, (van, board, alight)
    one.van_of[request], board, alight = choice
    if request < len(one.destination):
        one.following[2 * request + 1], one.following[alight] = (
            one.following[alight],
            2 * request + 1,
        )
    if one.handled_after[request] != NONE:
        one.following[2 * request], one.following[board] = one.following[board], 2 * request


@inlined
def _neighbours_in_time(one: Individual, shop: Workshop, request: int) -> tuple[float, float]:
    """When the worker is dropped before this request, and collected after it, where planned."""
    car = one.handled_after[request]
    dropped = -1.0 if car == NONE else shop.times[2 * car + 1]
    collected = -1.0
    if request < len(one.destination):
        collected = shop.times[2 * _next_request(one, request)]
    return dropped, collected if collected >= 0 else np.inf


@inlined
def _cheapest_in_van(
    rules: Round,
    one: Individual,
    shop: Workshop,
    penalties: Penalties,
    request: int,
    van: int,
    due: float,
) -> tuple[float, int, int]:
    """The estimated cost, and the nodes after which the worker boards and alights."""
    minutes, start = rules.minutes, head(one, van)
    origin, target = place_of(rules, one, 2 * request), place_of(rules, one, 2 * request + 1)
    ready, back = (
        ready_time(rules, one, shop, request),
        shop.vans[van].clock if shop.vans[van].requests else 0.0,
    )
    dropped, collected = _neighbours_in_time(one, shop, request)
    least, choice = np.inf, (start, start)
    board, aboard = start, shop.vans[van].boarders + 0
    while board != NONE and (board == start or origin != rules.depot):
        here, clock = place_of(rules, one, board), 0.0 if board == start else shop.times[board]
        wait = max(0.0, ready - clock - minutes[here, origin])
        alight, load, place, added = board, aboard, origin, minutes[here, origin]
        # A stop before the worker's last drop may be one that the drop waits for, and a stop
        # after their next collection may wait for that: either could close a circle.
        too_early = one.following[board] != NONE and shop.times[one.following[board]] <= dropped
        while alight != NONE and load < rules.seats and not too_early:
            if alight != start and shop.times[alight] >= collected:
                break
            after = one.following[alight] + 0
            then = place_of(rules, one, after)
            leg = minutes[place_of(rules, one, alight), then]
            if target != rules.depot or after == NONE:
                detour = added + minutes[place, target] + minutes[target, then] - leg
                there = (
                    (clock if alight == board else shop.times[alight])
                    + added
                    + wait
                    + minutes[place, target]
                )
                late = max(0.0, back + detour + wait - rules.period) - max(0.0, back - rules.period)
                cost = rules.minute_cost * detour + penalties.minute * (
                    late + max(0.0, there - due)
                )
                if cost < least:
                    least, choice = cost, (board, alight)
            added += minutes[place, then] - leg
            alight, load, place = after, load + 1 - 2 * (after & 1), then
        board = one.following[board] + 0
        aboard += 1 - 2 * (board & 1)
    return least, choice[0], choice[1]
