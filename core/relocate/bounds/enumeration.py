"""Every set of requests that one route can serve, with the cheapest and then shortest such route.

Partial routes grow by one stop a round. Of those that hold the same requests and end at the same
one, one is dropped if another is no longer or dearer, ends no later and may start no earlier.

That is a labelling algorithm. A label is extended by a `step` as segments merge (`segments.py`):

    active = route.active + step.active
    end    = max(route.end + step.active, step.end)
    start  = min(route.start, step.start - route.active)

if route.end <= step.start, and max(active, end - start) still fits in the shift.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats, Indices
from core.relocate import segments
from core.relocate.bounds.completion_bound import (
    CompletionBound,
    any_route,
    out_of_reach,
    still_needs,
)
from core.relocate.bounds.small_day import SmallDay
from core.relocate.problem import Tour
from core.relocate.segments import SLACK
from core.search.kernels import inlined, inner, kernel
from core.search.records import Int64, Record, Records
from core.search.run import Run
from core.search.threads import THREADS, in_threads

_AT_ONCE = 100_000
_SLOWING = 0.7


class _PartialRoute(Record):
    """A label: a route from the depot that has not returned yet."""

    members: Int64
    """Its requests, as bits."""
    last: int
    """Its last stop."""
    parent: int
    """Its place among the routes of the round before, without that stop."""
    active: float
    """Minutes of riding, driving and handling, without waiting."""
    end: float
    """The earliest end, in minutes after midnight."""
    start: float
    """The latest start."""
    cost: float
    """Of its km."""


class _Round(NamedTuple):
    """What is kept of a round's partial routes, to trace them back."""

    last: NDArray[np.int8]
    parent: NDArray[np.int32]


class AllRoutes(NamedTuple):
    members: NDArray[np.int64]
    """Bit i stands for the i-th usable request."""
    minutes: Floats
    costs: Floats
    """By hour and km."""
    ends: Indices
    """Where each route lies among the partial routes of its last round."""
    rounds: list[_Round]
    requests: Indices

    def tours(self, which: list[int]) -> list[Tour]:
        return [self._tour(route) for route in which]

    def _tour(self, route: int) -> Tour:
        at = self.ends[route]
        stops = []
        for earlier in reversed(self.rounds[: int(self.members[route]).bit_count()]):
            stops.append(int(self.requests[earlier.last[at]]))
            at = earlier.parent[at]
        return tuple(reversed(stops))


def all_routes(
    day: SmallDay,
    run: Run,
    most_partial: int,
    count_waiting: bool = True,
    completion: CompletionBound | None = None,
) -> AllRoutes | None:
    """None if that looks like taking more partial routes than allowed, or time runs out.

    With a `completion`, only routes with its moves that earn what it asks.
    """
    completion = completion or any_route(day)
    active, end, start = segments.ANY_TIME
    at_the_depot = _PartialRoute(
        members=0, last=day.depot, parent=-1, active=active, end=end, start=start, cost=0
    )
    partial = _PartialRoute.array([at_the_depot])
    rounds = []
    found = [_closed(day, _PartialRoute.zeros(0), count_waiting)]
    while len(partial):
        longer = _grow(day, completion, partial, count_waiting, most_partial, run)
        if longer is None:
            return None
        partial = longer
        most_partial -= len(partial)
        rounds.append(_Round(partial["last"].astype(np.int8), partial["parent"].copy()))
        if len(rounds) % 2 == 0 and len(rounds) >= 2 * completion.moves:
            found.append(_closed(day, partial, count_waiting))
        if _expected(rounds) > most_partial:
            return None
    members, minutes, costs, ends = map(np.concatenate, zip(*found, strict=True))
    return AllRoutes(members, minutes, costs, ends, rounds, day.requests)


def _expected(rounds: list[_Round]) -> float:
    """How many partial routes are still to come at least, to judge by the last two moves."""
    sizes = [len(earlier.last) for earlier in rounds[-4:]]
    before = sum(sizes[:2])
    latest = sum(sizes[2:])
    return _SLOWING * latest**2 / before if len(rounds) > 5 else 0.0


def _grow(
    day: SmallDay,
    completion: CompletionBound,
    old: Records[_PartialRoute],
    count_waiting: bool,
    most: int,
    run: Run,
) -> Records[_PartialRoute] | None:
    """One stop longer, in the order of their sets. None if there are too many."""
    cuts = np.searchsorted(old["members"], old["members"][len(old) * np.arange(THREADS) // THREADS])
    shares = list(zip(cuts.tolist(), [*cuts[1:].tolist(), len(old)], strict=True))

    def thread(share: tuple[int, int]) -> list[Records[_PartialRoute]] | None:
        first, last = share
        parts = []
        count = 0
        while first < last:
            new = _PartialRoute.typed(np.empty(_AT_ONCE, _PartialRoute.dtype))
            first, made = _extend(day, completion, old[:last], first, count_waiting, new)
            parts.append(new[:made])
            count += made
            if count > most or run.over or (first < last and not made):
                return None
        return parts

    grown = [_PartialRoute.zeros(0)]
    for parts in in_threads(thread, shares):
        if parts is None:
            return None
        grown += parts
    new = np.concatenate(grown)
    if len(new) > most:
        return None
    return _PartialRoute.typed(np.take(new, np.argsort(new["members"], kind="stable")))


def _closed(
    day: SmallDay, partial: Records[_PartialRoute], count_waiting: bool
) -> tuple[NDArray[np.int64], Floats, Floats, Indices]:
    """For each set of requests, the partial route that is best once it has returned."""
    so_far = segments.TimeSegment(partial["active"], partial["end"], partial["start"])
    _, segment = segments.merge(so_far, day.home[partial["last"]], segments.ANY_TIME)
    back = np.flatnonzero(segments.elapsed(segment) <= day.shift + SLACK)
    minutes = (segments.elapsed(segment) if count_waiting else segment.active)[back]
    members = partial["members"][back]
    costs = partial["cost"][back] + day.minute_cost * minutes
    firsts = np.flatnonzero(np.diff(members, prepend=0))

    def is_least(figures: Floats) -> NDArray[np.bool_]:
        sizes = np.diff(firsts, append=len(back))
        return np.asarray(figures == np.repeat(np.minimum.reduceat(figures, firsts), sizes))

    best = np.flatnonzero(is_least(np.where(is_least(costs), minutes, np.inf)))
    best = best[np.diff(members[best], prepend=0) != 0]
    return members[best], minutes[best], costs[best], back[best]


@kernel
def _extend(
    day: SmallDay,
    completion: CompletionBound,
    old: Records[_PartialRoute],
    first: int,
    count_waiting: bool,
    new: Records[_PartialRoute],
) -> tuple[int, int]:
    """Extend whole sets from `first` on, while `new` has room. Returns the next, and how many."""
    count = 0
    while first < len(old):
        members = old[first].members
        last = first
        before = count
        while last < len(old) and old[last].members == members:
            last += 1
        carrying = old[first].last < day.pickup_count
        for stop in range(day.pickup_count, day.depot) if carrying else range(day.pickup_count):
            if not members >> stop & 1:
                if count + last - first > len(new):
                    return first, before
                count = _extend_to(
                    day, completion, old, first, last, stop, count_waiting, new, count
                )
        first = last
    return first, count


@inner
def _extend_to(
    day: SmallDay,
    completion: CompletionBound,
    old: Records[_PartialRoute],
    first: int,
    last: int,
    stop: int,
    count_waiting: bool,
    new: Records[_PartialRoute],
    count: int,
) -> int:
    """All rivals for a set and its last stop come from one smaller set, so they meet here."""
    members = old[first].members | 1 << stop
    rivals = count
    minutes = still_needs(day, completion, members, stop, members) if completion.moves else 0.0
    if minutes > day.shift:
        return count
    for parent in range(first, last):
        route = old[parent]
        longer = new[count]
        step = day.steps[route.last, stop]
        if route.end > step.start + SLACK:
            continue
        active = route.active + step.active
        end = max(route.end + step.active, step.end)
        start = min(route.start, step.start - route.active)
        elapsed = max(active, end - start)
        if elapsed + minutes > day.shift + SLACK:
            continue
        longer.members = members
        longer.last = stop
        longer.parent = parent
        longer.cost = route.cost + step.cost
        # Waiting that no start avoids is as good as work, and counting it makes more routes alike.
        longer.active = elapsed if count_waiting else active
        longer.end = end
        longer.start = start
        count = _admit(new, rivals, count)
    return _keep_hopeful(day, completion, new, rivals, count) if completion.moves else count


@inlined
def _keep_hopeful(
    day: SmallDay,
    completion: CompletionBound,
    routes: Records[_PartialRoute],
    first: int,
    last: int,
) -> int:
    """Drop those that cannot do without the requests that their times rule out."""
    kept = first
    for at in range(first, last):
        route = routes[at]
        barred = route.members | out_of_reach(day, route.end, route.start + day.shift)
        if barred == route.members or (
            route.active + still_needs(day, completion, route.members, route.last, barred)
            <= day.shift + SLACK
        ):
            routes[kept] = route
            kept += 1
    return kept


@inlined
def _admit(routes: Records[_PartialRoute], first: int, candidate: int) -> int:
    """Keep the candidate unless a rival is as good, and drop those that it beats."""
    for rival in range(first, candidate):
        if _dominates(routes[rival], routes[candidate]):
            return candidate
    kept = first
    for rival in range(first, candidate + 1):
        if rival == candidate or not _dominates(routes[candidate], routes[rival]):
            routes[kept] = routes[rival]
            kept += 1
    return kept


@inlined
def _dominates(one: _PartialRoute, other: _PartialRoute) -> bool:
    in_time = (one.active <= other.active) & (one.end <= other.end) & (one.start >= other.start)
    return bool(in_time & (one.cost <= other.cost))
