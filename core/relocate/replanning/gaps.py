"""Where in a plan's routes one more move could go."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats, Indices
from core.relocate import segments
from core.relocate.problem import CrewMember, RelocateProblem, Tour
from core.relocate.replanning.schedule import best_schedule, schedule
from core.relocate.segments import TimeSegment


class Insertion(NamedTuple):
    member: int
    tour: Tour
    gain: float


class Gaps:
    """A row for each ride of each tour, with the segments on both sides. Breaks are left out."""

    def __init__(
        self, problem: RelocateProblem, members: Sequence[CrewMember], tours: Sequence[Tour]
    ) -> None:
        self.problem = problem
        self.members = members
        self.tours = tours
        rows = [self._rows(number) for number in range(len(members))]
        columns: Floats = np.concatenate([np.zeros((0, 14)), *rows]).T[:, :, None]
        self._before = TimeSegment(*columns[:3])
        self._after = TimeSegment(*columns[3:6])
        self._last, self._next, self.member, self._position = columns[6:10].astype(np.intp)
        self._shift, self._wage, self._minute_cost, self._minutes = columns[10:]

    def fits(
        self, pickups: Indices, deliveries: Indices
    ) -> tuple[NDArray[np.bool_], Floats, Floats]:
        """Gaps by moves: whether the move fits, the travel that it adds, and its gain."""
        problem = self.problem
        (_, segment) = self.problem.move(pickups, deliveries)
        ride_in = problem.ride[self._last, problem.places[pickups]]
        ride_out = problem.ride[problem.places[deliveries], self._next]
        reached, front = segments.merge(self._before, ride_in, segment)
        in_time, whole = segments.merge(front, ride_out, self._after)
        added = ride_in + segment.active + ride_out - problem.ride[self._last, self._next]
        minutes = segments.elapsed(whole)
        costs = self._wage + self._minute_cost * (minutes - self._minutes)
        fits = reached & in_time & (minutes <= self._shift + segments.SLACK)
        return fits, added, problem.value(pickups, deliveries) - costs

    def insertions(self, pickups: Indices, deliveries: Indices) -> Iterator[Insertion]:
        """Those that keep every rule, breaks too: the most gainful and then the quickest first."""
        fits, added, all_gains = self.fits(pickups, deliveries)
        gap, move = np.nonzero(fits)
        gains = all_gains[gap, move].round(9)
        for at in np.lexsort((added[gap, move], -gains)).tolist():
            number = int(self.member[gap[at], 0])
            cut = 2 * int(self._position[gap[at], 0])
            old = self.tours[number]
            pair = (int(pickups[move[at]]), int(deliveries[move[at]]))
            tour = (*old[:cut], *pair, *old[cut:])
            if schedule(self.problem, self.members[number], tour).fits:
                yield Insertion(number, tour, float(gains[at]))

    def gain_in_traffic(self, insertion: Insertion) -> float:
        problem = self.problem
        member = self.members[insertion.member]

        def worth(tour: Tour) -> float:
            if not tour:
                return member.pay.wage * (not member.paid) - member.pay.minute * member.paid_minutes
            cost = best_schedule(problem, member, tour).traffic_cost or 0.0
            return float(problem.value(tour[::2], tour[1::2]).sum()) - cost

        return worth(insertion.tour) - worth(self.tours[insertion.member])

    def _rows(self, number: int) -> Floats:
        problem = self.problem
        member = self.members[number]
        stops = np.array(self.tours[number], np.intp)
        moves = segments.each(problem.move(stops[::2], stops[1::2])[1])
        places = np.array([member.origin, *problem.places[stops], member.destination])
        rides = problem.ride[places[::2], places[1::2]]
        heads = [TimeSegment(0.0, member.opens, member.opens if member.started else member.closes)]
        tails = [TimeSegment(0.0, member.opens, member.closes)]
        for at, segment in enumerate(moves):
            heads.append(segments.merge(heads[-1], rides[at], segment)[1])
            tails.append(segments.merge(moves[~at], rides[~at], tails[-1])[1])
        whole = segments.merge(heads[-1], rides[-1], tails[0])[1]
        wage = 0.0 if moves or member.paid else member.pay.wage
        pay = wage, member.pay.minute, segments.elapsed(whole) if moves else member.paid_minutes
        facts = np.broadcast_arrays(number, np.arange(len(rides)), member.shift, *pay)
        return np.column_stack([heads, tails[::-1], places[::2], places[1::2], *facts])
