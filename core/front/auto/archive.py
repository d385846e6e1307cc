"""The best plan so far for each number of workers and of moves."""

import math
from collections.abc import Sequence

import numpy as np

from core.front.problem import Candidate, FrontProblem, undominated
from core.relocate.auto.pareto_archive import ParetoArchive
from core.relocate.problem import Tour
from core.relocate.routes import split_tours

MOST_MOVES_KEPT = 2_000_000
"""Over all plans. A larger day keeps one plan for each block of workers and moves."""
_ROWS_BEYOND = 3
_UNWRITTEN = -2


class Archive:
    def __init__(self, problem: FrontProblem, workers: int) -> None:
        self.problem, self.crew_size, moves = problem, workers, problem.day.most_pairs
        excess = workers * moves * moves / MOST_MOVES_KEPT
        self.workers_a_row = min(workers, math.ceil(excess**0.35))
        self.moves_a_column = math.ceil(excess / self.workers_a_row)
        shape = math.ceil(workers / self.workers_a_row), math.ceil(moves / self.moves_a_column)
        self.longest = np.full(shape, np.inf)
        self.workers, self.served = np.zeros((2, *shape), np.intp)
        self.tours: dict[tuple[int, int], Sequence[Tour]] = {}

    def archive(self) -> ParetoArchive:
        """For one thread. Call `catch_up` before each search, and `merge` after it."""
        room = 2 * self.problem.day.most_pairs + self.crew_size
        return ParetoArchive(
            self.longest.copy(),
            np.zeros((*self.longest.shape, room), np.int32),
            self.workers_a_row,
            self.moves_a_column,
            self.problem.day.shift,
            self.problem.counts_waiting,
            self.problem.most_risk,
        )

    def catch_up(self, archive: ParetoArchive) -> None:
        """Tell the kernels what to beat: any plan with no more workers and no fewer moves."""
        fewer_workers = np.minimum.accumulate(self.longest, axis=0)
        archive.longest[:] = np.minimum.accumulate(fewer_workers[:, ::-1], axis=1)[:, ::-1]
        archive.tours[:, :, 0] = _UNWRITTEN

    def merge(self, archive: ParetoArchive) -> None:
        better = (archive.tours[:, :, 0] != _UNWRITTEN) & (archive.longest < self.longest)
        for row, column in np.argwhere(better).tolist():
            tours = split_tours(archive.tours[row, column], self.crew_size)
            self.add([tour for tour in tours if tour], float(archive.longest[row, column]))

    def add(self, tours: Sequence[Tour], longest: float) -> None:
        served = sum(map(len, tours))
        cell = (len(tours) - 1) // self.workers_a_row, (served // 2 - 1) // self.moves_a_column
        if longest < self.longest[cell]:
            self.longest[cell], self.workers[cell], self.served[cell] = longest, len(tours), served
            self.tours[cell] = tours

    def start_for(self, workers: int, limit: float) -> Sequence[Tour]:
        """The most moves within the limit, be it the best routes of a plan with more workers."""
        within = np.where(self.longest <= limit, self.served, 0)
        rows = (workers - 1) // self.workers_a_row + 1 + _ROWS_BEYOND
        plans = (self.tours[row, at.argmax()] for row, at in enumerate(within[:rows]) if at.any())
        cut = [sorted(tours, key=len, reverse=True)[:workers] for tours in plans]
        return max(cut, key=lambda tours: sum(map(len, tours)), default=[])

    def longest_needed(self, workers: int) -> float:
        """Beyond this length, this many workers are known to have nothing left to gain."""
        complete = (self.served == 2 * self.problem.day.most_pairs) & (self.workers <= workers)
        return float(self.longest[complete].min(initial=self.problem.day.shift))

    def candidates(self, most: int | None = None) -> list[Candidate]:
        found = [
            Candidate.of(tours, float(self.longest[cell])) for cell, tours in self.tours.items()
        ]
        kept = undominated([candidate[:3] for candidate in found])
        if most and len(kept) > most:
            kept = kept[np.linspace(0, len(kept) - 1, most).astype(np.intp)]
        return [found[at] for at in kept]
