"""Insertion as in the heuristics of Bruglieri, Pezzella and Pisacane (2017).

A route's first move fixes when its worker leaves, and later moves can only be pushed back.
"""

import numpy as np

from core.relocate.problem import DEPOT
from core.relocate.routes import (
    FREE,
    RelocateData,
    RelocateRoutes,
    between,
    elapsed_of,
    first_node,
    head,
    link,
    overtime,
    pair,
    refresh,
    tail,
)
from core.relocate.segments import SLACK, TimeSegment
from core.search.kernels import inlined, inner


@inlined
def _departure(data: RelocateData, pickup: int, delivery: int) -> float:
    """(18) to (22): as early as possible without waiting at the route's first move."""
    active, end, start = pair(data, pickup, delivery)[1]
    return float(min(start, end - active) - data.ride[DEPOT, data.requests[pickup].place])


@inner
def place_for(
    data: RelocateData, routes: RelocateRoutes, worker: int, pickup: int, delivery: int, best: bool
) -> int:
    """The first node behind which the pair fits (24 to 29), or the `best` by (23); else FREE."""
    possible, segment = pair(data, pickup, delivery)
    origin = data.requests[pickup].place
    destination = data.requests[delivery].place
    node = first_node(routes, worker)
    least = np.inf
    choice = FREE
    for position in range(routes.totals[worker].moves + 1 if possible else 0):
        before = routes.nodes[node]
        after = routes.nodes[before.next]
        front = head(before)
        if position == 0:
            depart = _departure(data, pickup, delivery)
            front = TimeSegment(0.0, depart, depart)
        ride_in = data.ride[before.destination, origin]
        ride_out = data.ride[destination, after.origin]
        fits, whole = between(front, ride_in, segment, ride_out, tail(after))
        minutes = elapsed_of(whole)
        if (
            fits
            and minutes < least - SLACK
            and not overtime(data.crew[worker], whole.active, minutes)
        ):
            least = minutes
            choice = node
            if not best:
                break
        node = before.next
    return choice


@inner
def insert(
    data: RelocateData, routes: RelocateRoutes, worker: int, after: int, pickup: int, delivery: int
) -> None:
    if after == first_node(routes, worker):
        start = routes.nodes[after]
        start.head_end = start.head_start = _departure(data, pickup, delivery)
    link(data, routes, worker, after, pickup, delivery)
    refresh(data, routes, worker)
