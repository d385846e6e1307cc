"""The best plan so far for each number of workers and of moves.

Each cell holds the plan of the lowest rank, in minutes:

    rank = longest route + A_MOVE_SHORT * the moves that it lacks of the most in its column
"""

import math
from collections.abc import Sequence

import numpy as np

from core.front.problem import FrontCandidate, FrontProblem, coarse_first, undominated
from core.relocate.auto.pareto_archive import A_MOVE_SHORT, ParetoArchive
from core.relocate.problem import Tour
from core.relocate.routes import RelocateData, split_tours

MOST_MOVES_KEPT = 2_000_000
MOVES_KEPT_A_SECOND = 200_000
"""Over all plans. A larger day, or a shorter search, keeps one plan for each block of moves."""
FEWEST_COLUMNS = 12
EVERY_CREW_UP_TO = 24
LARGER_CREWS = 16
_ROWS_BEYOND = 3
_UNWRITTEN = -2


def spread(most: int, count: int) -> list[int]:
    """Up to `count` numbers from 1 to `most`, denser among the small, where each counts more."""
    if most <= count:
        return list(range(1, most + 1))
    extra = np.linspace(0, 1, count) ** 2 * (most - count)
    return [1 + at + round(more) for at, more in enumerate(extra.tolist())]


class Archive:
    """A plan has a tour for every worker, with their break in it even if they are idle."""

    def __init__(self, problem: FrontProblem, data: RelocateData, seconds: float) -> None:
        self.problem = problem
        self.data = data
        moves = problem.day.most_pairs
        small = min(len(data.crew), EVERY_CREW_UP_TO)
        larger = spread(len(data.crew) - small, LARGER_CREWS)
        self.crews = [*range(1, small + 1), *(small + more for more in larger)]
        self.row_of = np.searchsorted(self.crews, np.arange(len(data.crew) + 1)).astype(np.int32)
        room = min(MOST_MOVES_KEPT, max(1.0, seconds) * MOVES_KEPT_A_SECOND)
        tops = np.array(spread(moves, max(FEWEST_COLUMNS, int(room / len(self.crews) / moves))))
        self.column_of = np.searchsorted(tops, np.arange(moves + 1)).astype(np.int32)
        self.lacking = (tops[self.column_of] - np.arange(moves + 1)).astype(np.int32)
        self.ranks = np.full((len(self.crews), len(tops)), np.inf)
        self.plans: dict[tuple[int, int], FrontCandidate] = {}
        self.idle: list[Tour] = [(p, p) if p >= 0 else () for p in data.crew["pause"].tolist()]

    def for_a_thread(self) -> ParetoArchive:
        """Call `catch_up` before each search, and `merge` after it."""
        room = 2 * self.problem.day.most_pairs + 3 * len(self.idle)
        return ParetoArchive(
            self.ranks.copy(),
            np.zeros((*self.ranks.shape, room), np.int32),
            self.row_of,
            self.column_of,
            self.lacking,
            self.data.crew["shift"].copy(),
            self.problem.counts_waiting,
            self.problem.most_risk,
        )

    def catch_up(self, archive: ParetoArchive) -> None:
        """Tell the kernels what to beat: any plan with no more workers and no fewer moves."""
        fewer_workers = np.minimum.accumulate(self.ranks, axis=0)
        archive.ranks[:] = np.minimum.accumulate(fewer_workers[:, ::-1], axis=1)[:, ::-1]
        archive.tours[:, :, 0] = _UNWRITTEN

    def merge(self, archive: ParetoArchive) -> None:
        better = (archive.tours[:, :, 0] != _UNWRITTEN) & (archive.ranks < self.ranks)
        for row, column in np.argwhere(better).tolist():
            tours = split_tours(archive.tours[row, column], len(self.idle))
            self.add(tours, float(archive.ranks[row, column]) % A_MOVE_SHORT)

    def add(self, tours: Sequence[Tour], longest: float) -> None:
        """`longest` may be more than the true figure."""
        sizes = [len(tour) - len(idle) for tour, idle in zip(tours, self.idle, strict=False)]
        if not (moves := sum(sizes) // 2):
            return
        workers = len(sizes) - sizes.count(0)
        cell = int(self.row_of[workers]), int(self.column_of[moves])
        if (rank := longest + A_MOVE_SHORT * self.lacking[moves]) < self.ranks[cell]:
            self.ranks[cell] = rank
            self.plans[cell] = FrontCandidate(workers, 2 * moves, longest, tours)

    def best_for(self, workers: int, limit: float) -> FrontCandidate:
        """The most moves within the limit, be it the best routes of a plan with more workers."""
        tops: dict[int, FrontCandidate] = {}
        for (row, _), plan in self.plans.items():
            fits = plan.longest <= limit and row <= self.row_of[workers] + _ROWS_BEYOND
            if fits and (row not in tops or plan.served > tops[row].served):
                tops[row] = plan
        cut = (self._cut_to(plan, workers) for plan in tops.values())
        return max(cut, key=lambda plan: plan.served, default=FrontCandidate(0, 0, 0.0, self.idle))

    def add_smaller_crews(self) -> None:
        """Each plan without its weakest routes, where that fills a gap."""
        for row in range(len(self.crews) - 1, 0, -1):
            for plan in [plan for (its, _), plan in self.plans.items() if its == row]:
                self.add(self._cut_to(plan, self.crews[row - 1]).tours, plan.longest)

    def _cut_to(self, plan: FrontCandidate, workers: int) -> FrontCandidate:
        sizes = [len(tour) - len(idle) for tour, idle in zip(plan.tours, self.idle, strict=False)]
        kept = sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True)[:workers]
        tours = list(self.idle)
        for worker in kept:
            tours[worker] = plan.tours[worker]
        served = sum(sizes[worker] for worker in kept)
        return FrontCandidate(min(workers, plan.workers), served, plan.longest, tours)

    def longest_needed(self, workers: int) -> float:
        """Beyond this length, this many workers are known to have nothing left to gain."""
        everything = 2 * self.problem.day.most_pairs
        last = self.ranks.shape[1] - 1
        plans = (self.plans.get((row, last)) for row in range(len(self.crews)))
        complete = (p for p in plans if p and p.served == everything and p.workers <= workers)
        return min((plan.longest for plan in complete), default=self.problem.day.shift)

    def candidates(self, most_moves: float = math.inf) -> tuple[list[FrontCandidate], int]:
        """With the moves of their distinct routes. Each crew's fullest goes first."""
        found = list(self.plans.values())
        points = [(plan.workers, plan.served, plan.longest) for plan in found]
        ranked = [found[at] for at in undominated(points)]
        fullest = {candidate.workers: at for at, candidate in enumerate(ranked)}.values()
        order = dict.fromkeys([*coarse_first(list(fullest)), *coarse_first(range(len(ranked)))])
        kept = list[FrontCandidate]()
        seen = set[Tour]()
        moves = 0
        for at in order:
            if moves > most_moves:
                break
            new = set(ranked[at].tours) - seen
            moves += sum(map(len, new)) // 2
            seen |= new
            kept.append(ranked[at])
        return kept, moves
