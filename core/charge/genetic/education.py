"""Education and repair (Folkestad and Hansen 2017, section 6.7).

Education is a first-improvement local search on the penalised cost. A transport request is put
where it seems to cost least, or a car goes one place ahead in its worker's sequence, and the change
stays only if timing all routes confirms it. Stations stay as they are. Repair educates at higher
penalties, and then postpones cars until the individual is feasible.
"""

import numpy as np

from core.charge.genetic.dial_a_ride import route_vans
from core.charge.genetic.individual import (
    NONE,
    GeneticScratch,
    Individual,
    Penalties,
    copy,
    evaluate,
    head,
    is_needed,
    place_of,
    ready_time,
    route_cost,
)
from core.charge.problem import POSTPONED, ChargeData
from core.common.arrays import Floats
from core.search.kernels import inlined, inner, kernel


@kernel
def educate(
    data: ChargeData,
    one: Individual,
    scratch: GeneticScratch,
    penalties: Penalties,
    first: int,
    last: int,
) -> bool:
    """Try to relocate each of these requests, keeping every first improvement. True if any."""
    cost = route_cost(data, one, scratch, penalties)
    improved = False
    _keep(one, scratch)
    for request in range(first, last):
        if not is_needed(one, request):
            continue
        for reorder in (False, True):
            changed = (
                _reorder(data, one, scratch, penalties, request)
                if reorder
                else _relocate(data, one, scratch, penalties, request)
            )
            if not changed:
                continue
            tried = route_cost(data, one, scratch, penalties)
            if tried < cost - 1e-7:
                cost = tried
                improved = True
                _keep(one, scratch)
            else:
                copy(scratch.spare, one)
    return improved


@kernel
def postpone_for_feasibility(
    data: ChargeData, one: Individual, scratch: GeneticScratch, penalties: Penalties
) -> None:
    """One step of forcing feasibility (6.7.2), after `evaluate`."""
    too_many = scratch.score[0].vans > data.vans
    chosen = 0
    worst = -np.inf
    for number in range(len(scratch.vans)):
        van = scratch.vans[number]
        badness = -van.requests if too_many else van.clock
        if van.requests and badness > worst:
            chosen = number
            worst = badness
    node = one.following[head(one, chosen)]
    count = 0
    while node != NONE:
        scratch.listed[count] = node >> 1 if node & 1 else one.handled_after[node >> 1]
        node = one.following[node]
        count = count + 1
    for at in range(0 if too_many else count - 1, count):
        car = scratch.listed[at]
        if one.destination[car] != POSTPONED:
            _postpone(data, one, scratch, penalties, car)
    if evaluate(data, one, scratch, penalties) == np.inf:
        route_vans(data, one, scratch)


@inlined
def _postpone(
    data: ChargeData, one: Individual, scratch: GeneticScratch, penalties: Penalties, car: int
) -> None:
    """The worker's requests to and from the car become one, which is placed anew."""
    later = _next_request(one, car)
    route_cost(data, one, scratch, penalties)
    due = _due(data, one, scratch.times, later)
    _take_out(one, car)
    _take_out(one, later)
    one.handled_after[later] = one.handled_after[car]
    one.destination[car] = POSTPONED
    one.operator[car] = NONE
    one.handled_after[car] = NONE
    if is_needed(one, later):
        _put_in(data, one, scratch, penalties, later, due)


@inlined
def _due(data: ChargeData, one: Individual, times: Floats, request: int) -> float:
    """When the worker must be at the request's car, for the next van not to wait longer."""
    if request >= len(one.destination):
        return np.inf
    collected = times[2 * _next_request(one, request)]
    return float(collected - data.minutes[request, one.destination[request]] - data.handling)


@inlined
def _next_request(one: Individual, car: int) -> int:
    request = len(one.destination) + one.operator[car]
    while one.handled_after[request] != car:
        request = one.handled_after[request]
    return int(request)


@inner
def _keep(one: Individual, scratch: GeneticScratch) -> None:
    """What a failed try goes back to, with its times."""
    copy(one, scratch.spare)
    for node in range(len(scratch.times)):
        scratch.kept_times[node] = scratch.times[node]


@inner
def _relocate(
    data: ChargeData, one: Individual, scratch: GeneticScratch, penalties: Penalties, request: int
) -> bool:
    """False if the request went back to where it was, as most do."""
    kept = scratch.spare
    due = _due(data, one, scratch.kept_times, request)
    _take_out(one, request)
    _put_in(data, one, scratch, penalties, request, due)
    return bool(
        one.van_of[request] != kept.van_of[request]
        or one.following[2 * request] != kept.following[2 * request]
        or one.following[2 * request + 1] != kept.following[2 * request + 1]
    )


@inlined
def _shortens_the_way(data: ChargeData, one: Individual, car: int) -> bool:
    """Whether its worker is carried for fewer minutes with the car one place ahead."""
    if car >= len(one.destination) or one.handled_after[car] == NONE:
        return False
    minutes = data.minutes
    earlier = one.handled_after[car]
    start = place_of(data, one, 2 * earlier)
    end = place_of(data, one, 2 * _next_request(one, car) + 1)
    first = one.destination[earlier]
    second = one.destination[car]
    now = minutes[start, earlier] + minutes[first, car] + minutes[second, end]
    return bool(minutes[start, car] + minutes[second, earlier] + minutes[first, end] < now)


@inner
def _reorder(
    data: ChargeData, one: Individual, scratch: GeneticScratch, penalties: Penalties, car: int
) -> bool:
    """Move a car one place ahead in its worker's sequence, which changes three requests."""
    if not _shortens_the_way(data, one, car):
        return False
    earlier = one.handled_after[car] + 0  # widens, as a tuple's fields must match
    later = _next_request(one, car)
    for request in (car, earlier, later):
        _take_out(one, request)
    one.handled_after[car] = one.handled_after[earlier]
    one.handled_after[earlier] = car
    one.handled_after[later] = earlier
    for request in (car, earlier, later):
        _put_in(data, one, scratch, penalties, request, np.inf)
    return True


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
    data: ChargeData,
    one: Individual,
    scratch: GeneticScratch,
    penalties: Penalties,
    request: int,
    due: float,
) -> None:
    """Where the present times suggest that it costs least. A van of its own always has seats."""
    route_cost(data, one, scratch, penalties)
    least = np.inf
    choice = (0, head(one, 0), head(one, 0))
    empty_seen = False
    for van in range(len(scratch.vans)):
        if scratch.vans[van].requests == 0:
            if empty_seen:
                continue
            empty_seen = True
        cost, board, alight = _cheapest_in_van(data, one, scratch, penalties, request, van, due)
        if scratch.vans[van].requests == 0:
            cost += data.van_cost + penalties.van * (scratch.score[0].vans >= data.vans)
        if cost < least:
            least = cost
            choice = (van, board, alight)
    one.van_of[request], board, alight = choice
    if request < len(one.destination):
        one.following[2 * request + 1] = one.following[alight]
        one.following[alight] = 2 * request + 1
    if one.handled_after[request] != NONE:
        one.following[2 * request] = one.following[board]
        one.following[board] = 2 * request


@inlined
def _neighbours_in_time(
    one: Individual, scratch: GeneticScratch, request: int
) -> tuple[float, float]:
    """When the worker is dropped before this request, and collected after it, where planned."""
    car = one.handled_after[request]
    dropped = -1.0 if car == NONE else scratch.times[2 * car + 1]
    collected = -1.0
    if request < len(one.destination):
        collected = scratch.times[2 * _next_request(one, request)]
    return dropped, collected if collected >= 0 else np.inf


@inlined
def _cheapest_in_van(
    data: ChargeData,
    one: Individual,
    scratch: GeneticScratch,
    penalties: Penalties,
    request: int,
    van: int,
    due: float,
) -> tuple[float, int, int]:
    """The estimated cost, and the nodes after which the worker boards and alights."""
    minutes = data.minutes
    start = head(one, van)
    origin = place_of(data, one, 2 * request)
    target = place_of(data, one, 2 * request + 1)
    ready = ready_time(data, one, scratch, request)
    back = scratch.vans[van].clock if scratch.vans[van].requests else 0.0
    dropped, collected = _neighbours_in_time(one, scratch, request)
    least = np.inf
    choice = (start, start)
    board = start
    aboard = scratch.vans[van].boarders
    while board != NONE and (board == start or origin != data.depot):
        here = place_of(data, one, board)
        clock = 0.0 if board == start else scratch.times[board]
        wait = max(0.0, ready - clock - minutes[here, origin])
        alight = board
        load = aboard
        place = origin
        added = minutes[here, origin]
        # A stop before the worker's last drop may be one that the drop waits for, and a stop
        # after their next collection may wait for that: either could close a circle.
        too_early = one.following[board] != NONE and scratch.times[one.following[board]] <= dropped
        while alight != NONE and load < data.seats and not too_early:
            if alight != start and scratch.times[alight] >= collected:
                break
            after = one.following[alight]
            then = place_of(data, one, after)
            leg = minutes[place_of(data, one, alight), then]
            if target != data.depot or after == NONE:
                detour = added + minutes[place, target] + minutes[target, then] - leg
                there = (
                    (clock if alight == board else scratch.times[alight])
                    + added
                    + wait
                    + minutes[place, target]
                )
                late = max(0.0, back + detour + wait - data.period) - max(0.0, back - data.period)
                cost = data.minute_cost * detour + penalties.minute * (late + max(0.0, there - due))
                if cost < least:
                    least = cost
                    choice = (board, alight)
            added += minutes[place, then] - leg
            alight = after
            load = load + 1 - 2 * (after & 1)
            place = then
        board = one.following[board]
        aboard += 1 - 2 * (board & 1)
    return least, choice[0], choice[1]
