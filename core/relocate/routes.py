"""Routes for compiled methods: linked lists of moves in which an insertion is checked in O(1).

A move's node has its pickup's number. After the requests come two nodes for each worker, who
has their own start, end, hours and cost. Every node knows the segment of its route up to and
including itself (`head`), and from itself on (`tail`). A break is a locked move that takes place
wherever the move before it ends, and is numbered after the real requests.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats, Numbers
from core.relocate.problem import RelocateProblem, RouteRequest, Tour, value_of_move
from core.relocate.segments import SLACK, TimeSegment, battery_limits, elapsed, merge, of_move
from core.search.kernels import inlined, inner, kernel
from core.search.records import Record, Records

FREE = -1
"""The worker of a request that nobody serves."""

segment_of = inlined(of_move)
merged = inlined(merge)
elapsed_of = inlined(elapsed)
limits_of = inlined(battery_limits)
_value_of = inlined(value_of_move)


class RouteNode(Record):
    """A move, a break or an end of a route. The three segments are those of `segments.py`."""

    next: int
    previous: int
    origin: int
    destination: int
    """Places."""
    delivery: int
    """The request that its car serves."""
    head_active: float
    head_end: float
    head_start: float
    """The segment of the route up to and including this node."""
    tail_active: float
    tail_end: float
    tail_start: float
    """From this node on."""
    active: float
    end: float
    start: float
    """Of the move alone: its minutes, its earliest end and its latest start."""
    value: float
    """The revenue of its two requests, less the cost of its km."""


class RouteWorker(Record):
    """Times are minutes after midnight, and money is in the objective's unit."""

    origin: int
    destination: int
    """The places at which the route begins and ends."""
    kind: int
    """Workers of one kind are interchangeable."""
    paid: int
    """1 if they go out whatever the plan."""
    pause: int
    """Their break's node, or FREE."""
    opens: float
    leaves_by: float
    closes: float
    """They set out between the first two, and are back by the third."""
    shift: float
    """The most minutes from setting out until being back."""
    most_active: float
    """The most minutes without waiting."""
    pause_minutes: float
    pause_end: float
    pause_start: float
    """The break's segment: its length, earliest end and latest start."""
    cost: float
    """Of sending them out at all."""
    minute_cost: float
    overtime_cost: float
    """Of a minute past the shift, on top."""
    credit: float
    """The pay for minutes that they would work even if idle."""
    minute_price: float
    free_minutes: float
    """What the search charges in place of `minute_cost`, and after how many minutes."""


class FormerMove(Record):
    """A pickup's move in the plan that workers were given. Both are FREE if it had none."""

    worker: int
    delivery: int


class RouteTotal(Record):
    """The sums of one route."""

    moves: int
    """A break counts as one."""
    value: float
    """Before the worker's pay."""
    active: float
    elapsed: float
    """Minutes without waiting, and with it."""
    risk: float
    """What traffic is expected to cost."""
    lead: float
    """The minutes by which the worker then leaves early."""


class RelocateData(NamedTuple):
    requests: Records[RouteRequest]
    crew: Records[RouteWorker]
    locked: NDArray[np.bool_]
    """Pickups whose move stays with its worker."""
    ride: Floats
    drive: Floats
    km: Floats
    drain_per_km: float
    full_charge: float
    former: Records[FormerMove]
    """By pickup."""
    change_cost: float
    km_cost: float


class RelocateRoutes(NamedTuple):
    nodes: Records[RouteNode]
    worker_of: Numbers
    partner: Numbers
    totals: Records[RouteTotal]


def data_of(problem: RelocateProblem) -> RelocateData:
    """Without a crew of its own, the day has as many equal workers as could have work."""
    members = problem.crew or [problem.equal_worker] * min(problem.workers, problem.most_moves)
    kinds = {member: kind for kind, member in enumerate(members)}
    crew = []
    pause = len(problem.ids)
    for number, member in enumerate(members):
        minutes, earliest, latest = member.pause or (0, 0, 0)
        is_attached = problem.change_cost and problem.start[number]
        kind = len(members) + number if is_attached else kinds[member]
        wage, minute, overtime = member.pay
        # Whoever is out already is paid while they wait, and cannot choose when to leave.
        is_timed = member.started and (minute or problem.traffic)
        crew.append((
            member.origin, member.destination, kind, member.paid, pause if member.pause else FREE,
            member.opens, member.opens if is_timed else member.closes, member.closes,
            member.shift, member.shift, minutes, earliest + minutes, latest,
            0.0 if member.paid else wage, minute, overtime, minute * member.paid_minutes, minute, 0,
        ))  # fmt: skip
        pause += bool(member.pause)
    requests = RouteRequest.zeros(pause)
    requests[: len(problem.ids)] = problem.requests
    locked = np.arange(pause) >= len(problem.ids)
    former = FormerMove.typed(np.full(pause, FREE, FormerMove.dtype))
    locked[list(problem.locked)] = True
    for number, tour in enumerate(problem.start if problem.change_cost else ()):
        former[list(tour[::2])] = [(number, delivery) for delivery in tour[1::2]]
    return RelocateData(
        requests,
        RouteWorker.typed(np.array(crew, RouteWorker.dtype)),
        locked,
        problem.ride,
        problem.drive,
        problem.km,
        problem.drain_per_km,
        problem.full_charge,
        former,
        float(problem.change_cost),
        float(problem.km_cost),
    )


def routes_of(data: RelocateData, tours: Sequence[Tour] = ()) -> RelocateRoutes:
    """The first workers take the tours, which must be feasible for them."""
    requests = len(data.requests)
    workers = len(data.crew)
    routes = RelocateRoutes(
        RouteNode.zeros(requests + 2 * workers),
        np.zeros(requests, np.int32),
        np.zeros(requests, np.int32),
        RouteTotal.zeros(workers),
    )
    stops = [stop for tour in tours for stop in (*tour, FREE)]
    _load(data, routes, np.array(stops, np.int32))
    return routes


def tours_in(routes: RelocateRoutes) -> list[Tour]:
    """Each worker's tour, empty or not."""
    flat = np.empty(len(routes.worker_of) + 2 * len(routes.totals), np.int32)
    unload(routes, flat)
    return split_tours(flat, len(routes.totals))


def split_tours(flat: Numbers, workers: int) -> list[Tour]:
    ends = np.flatnonzero(flat == FREE)[:workers].tolist()
    stops = flat[: ends[-1]].tolist() if ends else []
    return [tuple(stops[first + 1 : end]) for first, end in zip([-1, *ends], ends, strict=False)]


@kernel
def _load(data: RelocateData, routes: RelocateRoutes, flat: Numbers) -> None:
    clear(data, routes)
    worker = at = 0
    while at < len(flat):
        if flat[at] == FREE:
            refresh(data, routes, worker)
            worker = worker + 1
            at = at + 1
        else:
            last = routes.nodes[first_node(routes, worker) + 1].previous
            link(data, routes, worker, last, flat[at], flat[at + 1])
            at += 2


@kernel
def unload(routes: RelocateRoutes, flat: Numbers) -> None:
    """Write each worker's tour, and FREE after each."""
    at = 0
    for worker in range(len(routes.totals)):
        node = routes.nodes[first_node(routes, worker)].next
        for _ in range(routes.totals[worker].moves):
            flat[at] = node
            flat[at + 1] = routes.nodes[node].delivery
            node = routes.nodes[node].next
            at = at + 2
        flat[at] = FREE
        at += 1


@inlined
def first_node(routes: RelocateRoutes, worker: int) -> int:
    """The node at which the worker sets out. The one after it is where they return."""
    return len(routes.worker_of) + 2 * worker


@inlined
def is_move(routes: RelocateRoutes, node: int) -> bool:
    return node < len(routes.worker_of)


@inlined
def is_idle(worker: RouteWorker, total: RouteTotal) -> bool:
    return bool(total.moves <= (worker.pause != FREE))


@inlined
def kept_move_bonus(data: RelocateData, worker: int, pickup: int, delivery: int) -> float:
    """What a move is worth for being the one that its worker was given."""
    if data.change_cost == 0:
        return 0.0
    former = data.former[pickup]
    return data.change_cost if former.worker == worker and former.delivery == delivery else 0.0


@inlined
def head(node: RouteNode) -> TimeSegment:
    return TimeSegment(node.head_active, node.head_end, node.head_start)


@inlined
def tail(node: RouteNode) -> TimeSegment:
    return TimeSegment(node.tail_active, node.tail_end, node.tail_start)


@inlined
def own(move: RouteNode) -> TimeSegment:
    return TimeSegment(move.active, move.end, move.start)


@inlined
def pair(data: RelocateData, pickup: int, delivery: int) -> tuple[bool, TimeSegment]:
    car = data.requests[pickup]
    customer = data.requests[delivery]
    drain = data.km[car.place, customer.place] * data.drain_per_km
    limits = limits_of(car, customer, drain, data.full_charge)
    in_range = drain <= data.full_charge + SLACK
    return segment_of(car, customer, data.drive[car.place, customer.place], limits, in_range)


@inlined
def value_of(data: RelocateData, car: RouteRequest, customer: RouteRequest) -> float:
    return float(_value_of(car, customer, data.km[car.place, customer.place], data.km_cost))


@inlined
def earned(worker: RouteWorker, total: RouteTotal) -> float:
    """What a route is worth before its worker's wage."""
    return float(total.value - worker.minute_cost * total.elapsed - total.risk)


@inlined
def between(
    before: TimeSegment, ride_in: float, segment: TimeSegment, ride_out: float, after: TimeSegment
) -> tuple[bool, TimeSegment]:
    """Whether a move fits between two parts of a route, and the segment of the whole."""
    reached, front = merged(before, ride_in, segment)
    in_time, whole = merged(front, ride_out, after)
    return reached & in_time, whole


@inlined
def overtime(worker: RouteWorker, active: float, minutes: float) -> float:
    """By how much a route is too long for its worker."""
    return float(max(0.0, minutes - worker.shift - SLACK, active - worker.most_active - SLACK))


@inner
def clear(data: RelocateData, routes: RelocateRoutes) -> None:
    for request in range(len(routes.worker_of)):
        routes.worker_of[request] = FREE
    for number in range(len(data.crew)):
        worker = data.crew[number]
        first = first_node(routes, number)
        start = routes.nodes[first]
        end = routes.nodes[first + 1]
        start.next = first + 1
        start.destination = worker.origin
        start.head_active = 0.0
        start.head_end = worker.opens
        start.head_start = worker.leaves_by
        end.previous = first
        end.origin = worker.destination
        end.tail_active = 0.0
        end.tail_end = worker.opens
        end.tail_start = worker.closes
        total = routes.totals[number]
        total.moves = 0
        total.value = 0.0
        total.active = 0.0
        total.elapsed = 0.0
        total.risk = total.lead = 0.0


@inner
def link(
    data: RelocateData, routes: RelocateRoutes, worker: int, after: int, pickup: int, delivery: int
) -> None:
    """Put a move behind the node `after`. The route must then be refreshed."""
    node = routes.nodes[pickup]
    node.active, node.end, node.start = pair(data, pickup, delivery)[1]
    node.origin = data.requests[pickup].place
    node.destination = data.requests[delivery].place
    node.value = value_of(data, data.requests[pickup], data.requests[delivery])
    node.delivery = delivery
    node.previous = after
    node.next = routes.nodes[after].next
    routes.nodes[node.next].previous = routes.nodes[after].next = pickup
    routes.worker_of[pickup] = routes.worker_of[delivery] = worker
    routes.partner[pickup] = delivery
    routes.partner[delivery] = pickup
    routes.totals[worker].moves += 1


@inlined
def unlink(routes: RelocateRoutes, pickup: int) -> None:
    """Take a move out. The route must then be refreshed."""
    node = routes.nodes[pickup]
    routes.nodes[node.previous].next = node.next
    routes.nodes[node.next].previous = node.previous
    routes.totals[routes.worker_of[pickup]].moves -= 1
    routes.worker_of[pickup] = routes.worker_of[node.delivery] = FREE


@inner
def hand_over(routes: RelocateRoutes, node: int, giver: int, taker: int, after: int) -> None:
    """Make `node` and all that follows it the end of the taker's route, behind `after`."""
    nodes = routes.nodes
    while is_move(routes, node):
        nodes[after].next = node
        nodes[node].previous = after
        routes.worker_of[node] = routes.worker_of[nodes[node].delivery] = taker
        routes.totals[taker].moves += 1
        routes.totals[giver].moves -= 1
        after = node
        node = nodes[node].next
    end = first_node(routes, taker) + 1
    nodes[after].next = end
    nodes[end].previous = after


@inner
def refresh(data: RelocateData, routes: RelocateRoutes, worker: int) -> bool:
    """Work out a route's segments and totals. False if it misses a window.

    Even a removal can make it so, because a car is faster than a bike.
    """
    nodes = routes.nodes
    total = routes.totals[worker]
    first = first_node(routes, worker)
    feasible = True
    value = 0.0
    before = nodes[first]
    after = nodes[first + 1]
    terms = data.crew[worker]
    if terms.pause != FREE:
        rest = nodes[terms.pause]
        rest.origin = rest.destination = nodes[rest.previous].destination
        rest.active = terms.pause_minutes
        rest.end = terms.pause_end
        rest.start = terms.pause_start
    for _ in range(total.moves):
        node = nodes[before.next]
        value += kept_move_bonus(data, worker, before.next, node.delivery) + node.value
        feasible &= _set_head(data, before, node)
        _set_tail(data, nodes[after.previous], after)
        before = node
        after = nodes[after.previous]
    total.value = value
    total.active = 0.0
    total.elapsed = 0.0
    if is_idle(terms, total):
        return True
    end = nodes[first + 1]
    in_time, whole = merged(head(before), data.ride[before.destination, end.origin], tail(end))
    total.value = value + terms.credit
    total.active = whole.active
    total.elapsed = elapsed_of(whole)
    return feasible and in_time


@inlined
def _set_head(data: RelocateData, before: RouteNode, node: RouteNode) -> bool:
    ride = data.ride[before.destination, node.origin]
    in_time, segment = merged(head(before), ride, own(node))
    node.head_active, node.head_end, node.head_start = segment
    return bool(in_time)


@inlined
def _set_tail(data: RelocateData, node: RouteNode, after: RouteNode) -> None:
    ride = data.ride[node.destination, after.origin]
    node.tail_active, node.tail_end, node.tail_start = merged(own(node), ride, tail(after))[1]


@inner
def add_move(
    data: RelocateData, routes: RelocateRoutes, worker: int, after: int, pickup: int, delivery: int
) -> None:
    """Link a move that fits into a refreshed route, and refresh only what that changes."""
    nodes = routes.nodes
    total = routes.totals[worker]
    link(data, routes, worker, after, pickup, delivery)
    if total.moves == 1 or data.crew[worker].pause != FREE:
        refresh(data, routes, worker)
        return
    at = pickup
    while is_move(routes, at):
        _set_head(data, nodes[nodes[at].previous], nodes[at])
        at = nodes[at].next
    end = nodes[at]
    at = pickup
    while is_move(routes, at):
        _set_tail(data, nodes[at], nodes[nodes[at].next])
        at = nodes[at].previous
    last = nodes[end.previous]
    whole = merged(head(last), data.ride[last.destination, end.origin], tail(end))[1]
    total.value += nodes[pickup].value + kept_move_bonus(data, worker, pickup, delivery)
    total.active = whole.active
    total.elapsed = elapsed_of(whole)


@inner
def copy_routes(
    source: RelocateRoutes, target: RelocateRoutes, workers: Numbers, count: int
) -> None:
    """Make the target like the source, from which it differs only in these workers' routes."""
    for at in range(count):
        node = target.nodes[first_node(target, workers[at])].next
        for _ in range(target.totals[workers[at]].moves):
            target.worker_of[node] = target.worker_of[target.nodes[node].delivery] = FREE
            node = target.nodes[node].next
    for at in range(count):
        worker = workers[at]
        first = first_node(source, worker)
        target.nodes[first] = source.nodes[first]
        target.nodes[first + 1] = source.nodes[first + 1]
        target.totals[worker] = source.totals[worker]
        node = source.nodes[first].next
        for _ in range(source.totals[worker].moves):
            delivery = source.nodes[node].delivery
            target.nodes[node] = source.nodes[node]
            target.worker_of[node] = target.worker_of[delivery] = worker
            target.partner[node] = delivery
            target.partner[delivery] = node
            node = source.nodes[node].next
