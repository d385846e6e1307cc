"""Insertion as in the heuristics of Bruglieri, Pezzella and Pisacane (2017).

A route's first job fixes when its worker leaves, and later jobs can only be pushed back.
"""

import numpy as np

from core.relocate.jobs import SLACK
from core.relocate.problem import DEPOT
from core.relocate.routes import (
    FREE,
    Day,
    Routes,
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
from core.search.kernels import inlined, inner


@inlined
def _departure(day: Day, pickup: int, delivery: int) -> float:
    """(18) to (22): as early as possible without waiting at the route's first job."""
    active, end, start = pair(day, pickup, delivery)[1]
    return float(min(start, end - active) - day.ride[DEPOT, day.requests[pickup].place])


@inner
def place_for(day: Day, routes: Routes, worker: int, pickup: int, delivery: int, best: bool) -> int:
    """The first node behind which the pair fits (24 to 29), or the `best` by (23); else FREE."""
    possible, span = pair(day, pickup, delivery)
    origin, destination = day.requests[pickup].place, day.requests[delivery].place
    node, least, choice = first_node(routes, worker), np.inf, FREE
    for position in range(routes.totals[worker].moves + 1 if possible else 0):
        before = routes.nodes[node]
        after, front = routes.nodes[before.next], head(before)
        if position == 0:
            depart = _departure(day, pickup, delivery)
            front = (0.0, depart, depart)
        ride_in, ride_out = (
            day.ride[before.destination, origin],
            day.ride[destination, after.origin],
        )
        fits, whole = between(front, ride_in, span, ride_out, tail(after))
        minutes = elapsed_of(whole)
        if fits and minutes < least - SLACK and not overtime(day.crew[worker], whole[0], minutes):
            least, choice = minutes, node
            if not best:
                break
        node = before.next
    return choice


@inner
def insert(day: Day, routes: Routes, worker: int, after: int, pickup: int, delivery: int) -> None:
    if after == first_node(routes, worker):
        start = routes.nodes[after]
        start.head_end = start.head_start = _departure(day, pickup, delivery)
    link(day, routes, worker, after, pickup, delivery)
    refresh(day, routes, worker)
