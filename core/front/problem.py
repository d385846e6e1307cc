"""What the front's methods are given, and what they return."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import moocore
import numpy as np
from numpy.typing import ArrayLike

from core.common.arrays import Indices
from core.relocate import segments
from core.relocate.problem import RelocateProblem, Tour

SAME_MINUTES = 1e-4
"""A route that is shorter by less than this is no shorter."""
MOST_LATE = 0.03
"""The share of a plan's requests that may be late in traffic, for `auto` to list it."""


class FrontProblem(NamedTuple):
    day: RelocateProblem
    """Every request is worth 1."""
    counts_waiting: bool
    start: Sequence["FrontCandidate"] = ()
    known: Sequence["FrontCandidate"] = ()
    """An earlier front, of which only the part within these two limits is searched on."""
    most_workers: float = math.inf
    longest: float = math.inf

    @property
    def shortest_route(self) -> float:
        """About the least riding and driving of a route with one move, and at least a minute."""
        day = self.day
        origins, ends = (np.unique(kind) for kind in np.split(day.places, [day.pickup_count]))
        member = day.crew[0] if day.crew else day.equal_worker
        rides = np.add.outer(day.ride[member.origin, origins], day.ride[ends, member.destination])
        return max(1.0, float((rides + day.drive[np.ix_(origins, ends)]).min()))

    @property
    def most_risk(self) -> float:
        """What lateness may cost a plan for each of its moves."""
        return 2 * MOST_LATE * (1 + self.day.traffic.late_cost) if self.day.traffic else 0.0

    def length(self, tour: Tour) -> float:
        segment = self.day.segment(tour)[1]
        return float(segments.elapsed(segment) if self.counts_waiting else segment.active)


class FrontCandidate(NamedTuple):
    workers: int
    served: int
    longest: float
    tours: Sequence[Tour]

    @classmethod
    def of(cls, tours: Sequence[Tour], longest: float) -> "FrontCandidate":
        return cls(len(tours), sum(map(len, tours)), longest, tours)


class FrontOutcome(NamedTuple):
    candidates: Sequence[FrontCandidate]
    """Some may be dominated."""
    optimal: bool = False
    cut_short: bool = False


def undominated(figures: ArrayLike) -> Indices:
    """Which of the (workers, served, longest) rows no other beats; of equal rows, one."""
    table = np.array(figures, np.float64).reshape(-1, 3)
    if not len(table):
        return np.zeros(0, np.intp)
    order = np.argsort(table[:, 2])
    table[order, 2] = np.cumsum(np.diff(table[order, 2], prepend=0) > SAME_MINUTES)
    kept = np.flatnonzero(moocore.is_nondominated(table, maximise=[False, True, False]))
    return kept[np.lexsort((table[kept, 1], table[kept, 0]))]


def coarse_first(items: Sequence[int]) -> list[int]:
    """The first and the last, and then ever halving the gaps."""
    places = sorted(range(1, len(items) - 1), key=lambda at: -(at & -at))
    return list(dict.fromkeys([*items[:1], *items[-1:], *(items[at] for at in places)]))
