"""Searches that sweep workers and route length, first coarsely and then ever finer.

Each anneals one number of workers under one limit on route length, from the best known plan
nearby, and then tightens the limit step by step down to the next search's. Every plan that it
passes through is offered to the archive.
"""

import itertools
from typing import NamedTuple

import numpy as np

from core.front.auto.archive import Archive
from core.front.problem import FrontOutcome, FrontProblem
from core.relocate import segments
from core.relocate.auto.anneal import SETTLE_FROM, TEMPERATURE, Annealing, AnnealSetup
from core.relocate.auto.neighbourhoods import neighbourhoods_of
from core.relocate.auto.pareto_archive import ParetoArchive
from core.relocate.auto.state import Prices
from core.relocate.problem import DEPOT, Problem
from core.relocate.routes import data_of
from core.search.pace import Stretch
from core.search.rng import generator
from core.search.run import Run
from core.search.threads import THREADS, in_threads


class _Pass(NamedTuple):
    share: float
    worker_counts: int
    limits: int
    at_the_knee: bool = False
    """Only whole shifts, and the largest crews that fall short of serving all that can be served.

    That is where profit peaks, and where a search has the hardest time.
    """


PASSES = (
    _Pass(0.05, 6, 4),
    _Pass(0.25, 16, 4),
    _Pass(0.15, 4, 1, at_the_knee=True),
    _Pass(0.55, 32, 6),
)
KNEE_SHORTENING = 0.9
ANNEAL_SHARE = 0.55
ANNEAL_SLICES, SHORTENING_SLICES = 20, 40
UNSERVED_BONUS = 10.0
SHORTENING_TIME_PRICE = 0.05
SHORTENING_OVERTIME_PRICE = 5.0
SHORTENING_TEMPERATURE = 3 * TEMPERATURE[1]
PREVIEW_POINTS = 200
FINISH_SECONDS_A_MOVE = 3.5e-5
"""Timing and checking thousands of plans takes a while, which the search leaves free."""
MOST_FINISH_SHARE = 0.4


class _Target(NamedTuple):
    workers: int
    limit: float
    next_limit: float


def sweep(problem: FrontProblem, run: Run) -> FrontOutcome:
    return _Sweep(problem, run).solve()


class _Sweep:
    def __init__(self, problem: FrontProblem, run: Run) -> None:
        self.problem, self.run = problem, run
        self.day, self.neighbourhoods = data_of(problem.day), neighbourhoods_of(problem.day)
        self.archive = Archive(problem, len(self.day.crew))
        if start := problem.day.start:
            self.archive.add(start, max(map(problem.length, start)))
        self.logbooks = [self.archive.archive() for _ in range(THREADS)]
        self.shortest = _shortest_route(problem.day)
        self.searches = itertools.count()

    def solve(self) -> FrontOutcome:
        run, shift = self.run, self.problem.day.shift
        # However short the budget, the front reaches from one move to a whole day's.
        whole_day = [_Target(workers, shift, shift / 2) for workers in (len(self.day.crew), 1)]
        self._search(whole_day, Run(iterations=2 * len(self.neighbourhoods.usable)), 1)
        # A band is one level of one pass, across all of the pass's numbers of workers.
        bands = [(planned, level) for planned in PASSES for level in range(planned.limits)]
        for planned, level in bands:
            if level % 3 == 0:
                run.offer(FrontOutcome(self.archive.candidates(PREVIEW_POINTS)))
            share = planned.share / planned.limits
            allowed = share / (1 - run.work_done) * self._share_left() if run.seconds else share
            self._band(planned, level, allowed)
            run.work_done += share
        return FrontOutcome(self.archive.candidates())

    def _share_left(self) -> float:
        seconds = self.run.seconds or 1
        tours = {tour for candidate in self.archive.candidates() for tour in candidate.tours}
        each = FINISH_SECONDS_A_MOVE * (2 if self.problem.day.traffic else 1)
        finish = each * sum(map(len, tours)) / 2 / seconds
        return max(0, self.run.seconds_left / seconds - min(finish, MOST_FINISH_SHARE))

    def _band(self, planned: _Pass, level: int, share: float) -> None:
        run, counts = self.run, self._crews(planned)
        batches = [counts[first : first + THREADS] for first in range(0, len(counts), THREADS)]
        ends = run.elapsed + share * (run.seconds or 0)
        for done, batch in enumerate(batches):
            each = share / len(batches)
            if run.seconds:
                each = (ends - run.elapsed) / run.seconds / (len(batches) - done)
            if run.stopped or each <= 0:
                return
            targets = [self._target(workers, level, planned) for workers in batch]
            self._search(targets, run, each)

    def _crews(self, planned: _Pass) -> list[int]:
        """Largest first, so that each can start from the best routes of the one before."""
        most = len(self.day.crew)
        if planned.at_the_knee:
            short = (
                w
                for w in range(most, 0, -1)
                if self.archive.longest_needed(w) >= self.problem.day.shift
            )
            return list(itertools.islice(short, planned.worker_counts))
        return _spread(most, planned.worker_counts)[::-1]

    def _target(self, workers: int, level: int, planned: _Pass) -> _Target:
        top = max(self.archive.longest_needed(workers), self.shortest)
        if planned.at_the_knee:
            return _Target(workers, top, KNEE_SHORTENING * top)
        limits = np.linspace(top**0.5, (0.9 * self.shortest) ** 0.5, planned.limits + 1) ** 2
        return _Target(workers, min(top, limits[level]), limits[level + 1])

    def _search(self, targets: list[_Target], run: Run, share: float) -> None:
        work = [
            (target, self._setup(target, archive))
            for target, archive in zip(targets, self.logbooks, strict=False)
        ]
        in_threads(lambda item: self._anneal_and_shorten(*item, run, share), work)
        for _, setup in work:
            self.archive.merge(setup.archive)

    def _setup(self, target: _Target, archive: ParetoArchive) -> AnnealSetup:
        self.archive.catch_up(archive)
        day = self.day._replace(crew=self.day.crew.copy())
        day.crew[self._limited] = target.limit
        start = self.archive.start_for(target.workers, target.limit + segments.SLACK)
        rng = generator(self.run.seed, next(self.searches))
        return AnnealSetup(
            day,
            start,
            target.workers,
            rng,
            UNSERVED_BONUS,
            archive,
            traffic=self.problem.day.traffic,
        )

    @property
    def _limited(self) -> str:
        return "shift" if self.problem.counts_waiting else "most_active"

    def _anneal_and_shorten(
        self, target: _Target, setup: AnnealSetup, run: Run, share: float
    ) -> None:
        search = Annealing(setup, self.neighbourhoods)
        for progress, steps in Stretch(run, ANNEAL_SHARE * share).slices(ANNEAL_SLICES):
            (search.explore if progress < SETTLE_FROM else search.settle)(progress, steps)
        search.settle(1, 0)
        prices = Prices(
            target.workers,
            SHORTENING_TIME_PRICE * search.minute,
            SHORTENING_OVERTIME_PRICE * search.minute,
            search.most_overtime + target.limit - target.next_limit,
        )
        for progress, steps in Stretch(run, (1 - ANNEAL_SHARE) * share).slices(SHORTENING_SLICES):
            setup.data.crew[self._limited] = np.interp(progress, (0, 1), target[1:])
            search.step(steps, search.best, prices, SHORTENING_TEMPERATURE * search.value)


def _spread(most: int, count: int) -> list[int]:
    """Up to `count` numbers from 1 to `most`, denser among the small, where each counts more."""
    if most <= count:
        return list(range(1, most + 1))
    extra = np.linspace(0, 1, count) ** 2 * (most - count)
    return [1 + at + round(more) for at, more in enumerate(extra.tolist())]


def _shortest_route(day: Problem) -> float:
    """The least riding and driving of a route with one move, and at least a minute."""
    pickups, deliveries = np.nonzero(day.pairable)
    origins, destinations = day.places[pickups], day.places[deliveries + day.pickup_count]
    rides = day.ride[DEPOT, origins] + day.ride[destinations, DEPOT]
    return min(day.shift, max(1.0, float((rides + day.drive[origins, destinations]).min())))
