"""Where in a plan's routes one more move could go."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.relocate import jobs
from core.relocate.problem import Indices, Member, Problem, Tour
from core.relocate.schedule import schedule
from core.travel.matrices import Floats


class Insertion(NamedTuple):
    member: int
    tour: Tour
    gain: float


class Gaps:
    """A row for each ride of each tour, with the spans on both sides of it. Breaks are left out."""

    def __init__(self, problem: Problem, members: Sequence[Member], tours: Sequence[Tour]) -> None:
        self.problem, self.members, self.tours = problem, members, tours
        rows = [self._rows(number) for number in range(len(members))]
        columns: Floats = np.concatenate([np.zeros((0, 11)), *rows]).T[:, :, None]
        self._before, self._after = tuple(columns[:3]), tuple(columns[3:6])
        self._last, self._next, self.member, self._position = columns[6:10].astype(np.intp)
        self._shift = columns[10]

    def fits(self, pickups: Indices, deliveries: Indices) -> tuple[NDArray[np.bool_], Floats]:
        """Gaps by moves: whether the move fits, and the riding and driving that it adds."""
        problem, (_, span) = self.problem, self.problem.job(pickups, deliveries)
        ride_in = problem.ride[self._last, problem.places[pickups]]
        ride_out = problem.ride[problem.places[deliveries], self._next]
        reached, front = jobs.chain(self._before, ride_in, span)
        in_time, whole = jobs.chain(front, ride_out, self._after)
        added = ride_in + span[0] + ride_out - problem.ride[self._last, self._next]
        return reached & in_time & (jobs.elapsed(whole) <= self._shift + jobs.SLACK), added

    def insertions(self, pickups: Indices, deliveries: Indices) -> Iterator[Insertion]:
        """Those that keep every rule, breaks too: the most gainful and then the quickest first."""
        fits, added = self.fits(pickups, deliveries)
        gap, move = np.nonzero(fits)
        values, pairs = self.problem.requests["value"], zip(self.members, self.tours, strict=True)
        spare = np.array([not tour and not member.paid for member, tour in pairs], bool)
        gains = values[pickups[move]] + values[deliveries[move]]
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
        spans = list(zip(*problem.job(stops[::2], stops[1::2])[1], strict=True))
        places = np.array([member.origin, *problem.places[stops], member.destination])
        rides = problem.ride[places[::2], places[1::2]]
        heads, tails = ([(0.0, member.opens, member.closes)] for _ in range(2))
        for at, span in enumerate(spans):
            heads.append(jobs.chain(heads[-1], rides[at], span)[1])
            tails.append(jobs.chain(spans[~at], rides[~at], tails[-1])[1])
        facts = np.broadcast_arrays(number, np.arange(len(rides)), member.shift)
        return np.column_stack([heads, tails[::-1], places[::2], places[1::2], *facts])
