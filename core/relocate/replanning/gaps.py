"""Where in a plan's routes one more move could go."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats, Indices
from core.relocate import segments
from core.relocate.problem import Member, Problem, Tour
from core.relocate.replanning.schedule import schedule
from core.relocate.segments import TimeSegment


class Insertion(NamedTuple):
    member: int
    tour: Tour
    gain: float


class Gaps:
    """A row for each ride of each tour, with the segments on both sides. Breaks are left out."""

    def __init__(self, problem: Problem, members: Sequence[Member], tours: Sequence[Tour]) -> None:
        self.problem, self.members, self.tours = problem, members, tours
        rows = [self._rows(number) for number in range(len(members))]
        columns: Floats = np.concatenate([np.zeros((0, 11)), *rows]).T[:, :, None]
        self._before, self._after = TimeSegment(*columns[:3]), TimeSegment(*columns[3:6])
        self._last, self._next, self.member, self._position = columns[6:10].astype(np.intp)
        self._shift = columns[10]

    def fits(self, pickups: Indices, deliveries: Indices) -> tuple[NDArray[np.bool_], Floats]:
        """Gaps by moves: whether the move fits, and the riding and driving that it adds."""
        problem, (_, segment) = self.problem, self.problem.move(pickups, deliveries)
        ride_in = problem.ride[self._last, problem.places[pickups]]
        ride_out = problem.ride[problem.places[deliveries], self._next]
        reached, front = segments.merge(self._before, ride_in, segment)
        in_time, whole = segments.merge(front, ride_out, self._after)
        added = ride_in + segment.active + ride_out - problem.ride[self._last, self._next]
        return reached & in_time & (segments.elapsed(whole) <= self._shift + segments.SLACK), added

    def insertions(self, pickups: Indices, deliveries: Indices) -> Iterator[Insertion]:
        """Those that keep every rule, breaks too: the most gainful and then the quickest first."""
        fits, added = self.fits(pickups, deliveries)
        gap, move = np.nonzero(fits)
        pairs = zip(self.members, self.tours, strict=True)
        spare = np.array([not tour and not member.paid for member, tour in pairs], bool)
        gains = self.problem.value(pickups[move], deliveries[move])
        gains -= self.problem.worker_cost * spare[self.member[gap, 0]]
        for at in np.lexsort((added[gap, move], -gains)).tolist():
            number, cut = int(self.member[gap[at], 0]), 2 * int(self._position[gap[at], 0])
            old, pair = self.tours[number], (int(pickups[move[at]]), int(deliveries[move[at]]))
            tour = (*old[:cut], *pair, *old[cut:])
            if schedule(self.problem, self.members[number], tour).fits:
                yield Insertion(number, tour, float(gains[at]))

    def _rows(self, number: int) -> Floats:
        problem, member = self.problem, self.members[number]
        stops = np.array(self.tours[number], np.intp)
        moves = segments.each(problem.move(stops[::2], stops[1::2])[1])
        places = np.array([member.origin, *problem.places[stops], member.destination])
        rides = problem.ride[places[::2], places[1::2]]
        heads, tails = ([TimeSegment(0.0, member.opens, member.closes)] for _ in range(2))
        for at, segment in enumerate(moves):
            heads.append(segments.merge(heads[-1], rides[at], segment)[1])
            tails.append(segments.merge(moves[~at], rides[~at], tails[-1])[1])
        facts = np.broadcast_arrays(number, np.arange(len(rides)), member.shift)
        return np.column_stack([heads, tails[::-1], places[::2], places[1::2], *facts])
