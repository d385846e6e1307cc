"""Every set of requests that one route can serve, with the shortest such route.

Partial routes grow by one job a round. Of those that hold the same requests and end at the
same place, one is dropped if another is no longer, ends no later and may start no earlier.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.relocate import jobs
from core.relocate.problem import DEPOT, Indices, Problem, Tour
from core.search.run import Run
from core.travel.matrices import Floats

MOST_REQUESTS = 62
"""One bit each."""
_CELLS_AT_ONCE = 400_000
_RIVALS_COMPARED = 6


class _Partial(NamedTuple):
    """Partial routes with the same number of jobs."""

    members: NDArray[np.int64]
    place: Indices
    active: Floats
    end: Floats
    start: Floats
    parent: Indices
    job: Indices

    def take(self, which: NDArray[np.bool_] | Indices) -> "_Partial":
        return _Partial(*(column[which] for column in self))  # type: ignore[arg-type]

    @property
    def span(self) -> jobs.Span:
        return self.active, self.end, self.start


class AllRoutes(NamedTuple):
    members: NDArray[np.int64]
    """Bit i stands for the i-th usable request."""
    minutes: Floats
    stops: NDArray[np.int32]
    """Each route's tour, padded with -1."""

    def tours(self, which: slice | list[int] = slice(None)) -> list[Tour]:
        return [tuple(stops[: stops.index(-1)]) for stops in self.stops[which].tolist()]


def all_routes(
    problem: Problem, run: Run, most_partial: int, count_waiting: bool = True
) -> AllRoutes | None:
    """None if that takes more partial routes than allowed, or more time than is left."""
    if problem.usable.sum() > MOST_REQUESTS:
        return None
    pickups, deliveries = np.nonzero(problem.pairable)
    deliveries = deliveries + problem.pickup_count
    at_depot = (0, DEPOT, *jobs.ANY_TIME, -1, -1)
    rounds = [_Partial(*(np.array([value]) for value in at_depot))]
    while len(rounds[-1].members):
        grown = _grow(problem, run, rounds[-1], pickups, deliveries, most_partial)
        if grown is None:
            return None
        rounds.append(_undominated(grown))
        most_partial -= len(grown.members)
    found = []
    for length, partial in enumerate(rounds[1:], start=1):
        chosen, minutes = _closed(problem, partial, count_waiting)
        members = partial.members[chosen]
        stops = np.full((len(chosen), 2 * len(rounds)), -1, np.int32)
        for at in reversed(range(length)):
            job, chosen = rounds[at + 1].job[chosen], rounds[at + 1].parent[chosen]
            stops[:, 2 * at], stops[:, 2 * at + 1] = pickups[job], deliveries[job]
        found.append((members, minutes, stops))
    return AllRoutes(*map(np.concatenate, zip(*found, strict=True)))


def _grow(
    problem: Problem, run: Run, old: _Partial, pickups: Indices, deliveries: Indices, most: int
) -> _Partial | None:
    bit = np.left_shift(1, (np.cumsum(problem.usable) - 1).clip(min=0))
    members = bit[pickups] | bit[deliveries]
    _, spans = problem.job(pickups, deliveries)
    step = max(1, _CELLS_AT_ONCE // max(1, len(members)))
    parts = []
    for first in range(0, len(old.members), step):
        some = slice(first, first + step)
        unused = (old.members[some, None] & members) == 0
        parent, job = np.nonzero(unused & (old.end[some, None] <= spans[2] + jobs.SLACK))
        parent += first
        in_time, span = jobs.chain(
            (old.active[parent], old.end[parent], old.start[parent]),
            problem.ride[old.place[parent], problem.places[pickups[job]]],
            (spans[0][job], spans[1][job], spans[2][job]),
        )
        place = problem.places[deliveries[job]]
        grown = _Partial(old.members[parent] | members[job], place, *span, parent, job)
        parts.append(grown.take(in_time & (jobs.elapsed(span) <= problem.shift + jobs.SLACK)))
        most -= len(parts[-1].members)
        if most < 0 or run.over:
            return None
    return _Partial(*map(np.concatenate, zip(*parts, strict=True)))


def _undominated(partial: _Partial) -> _Partial:
    """Only near rivals are compared: a dominated route that stays costs time, not truth."""
    partial = partial.take(np.lexsort((partial.active, partial.place, partial.members)))
    for distance in (1, 1, 1, *range(1, _RIVALS_COMPARED + 1)):
        ahead, behind = slice(None, -distance), slice(distance, None)
        keep = np.ones(len(partial.members), bool)
        keep[behind] = ~(
            (partial.members[ahead] == partial.members[behind])
            & (partial.place[ahead] == partial.place[behind])
            & (partial.end[ahead] <= partial.end[behind])
            & (partial.start[ahead] >= partial.start[behind])
        )
        partial = partial.take(keep)
    return partial


def _closed(problem: Problem, partial: _Partial, count_waiting: bool) -> tuple[Indices, Floats]:
    """For each set of requests, the partial route that is shortest once it has returned."""
    _, span = jobs.chain(partial.span, problem.ride[partial.place, DEPOT], jobs.ANY_TIME)
    minutes = jobs.elapsed(span) if count_waiting else span[0]
    back = np.flatnonzero(jobs.elapsed(span) <= problem.shift + jobs.SLACK)
    back = back[np.argsort(minutes[back], kind="stable")]
    chosen = back[np.unique(partial.members[back], return_index=True)[1]]
    return chosen, minutes[chosen]
