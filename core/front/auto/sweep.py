"""Searches that sweep workers and route length, first coarsely and then ever finer.

Every crew first gets the plan of the one before with a route more, and that plan is trimmed down
to every length. Each later search anneals one number of workers under one limit on route length,
from the best known plan nearby, and then tightens the limit step by step down to the next search's.
Every plan that it passes through is offered to the archive.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.front.auto.archive import Archive, spread
from core.front.auto.trimming import trim
from core.front.problem import FrontOutcome, FrontProblem
from core.relocate import segments
from core.relocate.auto import anneal
from core.relocate.auto.anneal import TEMPERATURE, Annealing, AnnealSetup, scarcity_of
from core.relocate.auto.neighbourhoods import neighbourhoods_of
from core.relocate.auto.pareto_archive import ParetoArchive
from core.relocate.auto.state import RoutePenalties
from core.relocate.routes import RouteWorker, data_of, tours_in
from core.relocate.warm_up import tiny_problem
from core.search.pace import BRIEFEST_SLICE, Stretch
from core.search.records import Records
from core.search.rng import generator
from core.search.run import Run
from core.search.threads import in_threads, threads_for


class _Pass(NamedTuple):
    share: float
    worker_counts: int
    limits: int
    at_the_knee: bool = False
    """Only whole shifts, and the largest crews that fall short of serving all that can be served.

    That is where profit peaks, and where a search has the hardest time.
    """


PASSES = (
    _Pass(0.15, 16, 1),
    _Pass(0.25, 16, 4),
    _Pass(0.12, 4, 1, at_the_knee=True),
    _Pass(0.48, 32, 6),
)
HASTY_PASSES = (_Pass(0.25, 2, 1), _Pass(0.75, 2, 6))
"""Where the second pass is out of reach. Trimming whole shifts makes poor short routes."""
LEAST_STEPS_A_SEARCH = 600
"""Finer passes are left out where each of their searches would get fewer."""
STEPS_A_SECOND = 60_000
FINE_STEPS_A_MOVE = 2_000
"""A front that got fewer counts as cut short."""
LADDER_STEPS = 300
MOST_ANCHORS = 4
GRACE_SECONDS = 3.0
LARGEST_CREW_SECONDS_A_REQUEST = 3e-4
"""Kept back, so that the largest crew has a plan even if those between get none."""
KNEE_SHORTENING = 0.9
ANNEAL_SHARE = 0.55
ANNEAL_SLICES = 20
SHORTENING_SLICES = 40
UNSERVED_BONUS = 10.0
SHORTENING_TIME_PRICE = 0.05
SHORTENING_OVERTIME_PRICE = 5.0
SHORTENING_TEMPERATURE = 3 * TEMPERATURE[1]
PREVIEW_MOVES = 5_000
HASTY_MOVES = 15_000
MOST_MOVES = 400_000
"""Of all the distinct routes of a preview, of a front that is stopped, and of any."""
FINISH_SECONDS_A_MOVE = 3e-5
"""Timing and checking thousands of plans takes a while, which the search leaves free."""
MOST_FINISH_SHARE = 0.2


class _Target(NamedTuple):
    workers: int
    limit: float
    next_limit: float


def sweep(problem: FrontProblem, run: Run) -> FrontOutcome:
    return _Sweep(problem, run).solve()


def warm_up() -> None:
    anneal.warm_up()
    sweep(FrontProblem(tiny_problem(), counts_waiting=True), Run(iterations=1))


class _Sweep:
    def __init__(self, problem: FrontProblem, run: Run) -> None:
        self.problem = problem
        self.run = run
        day = problem.day
        self.data = data_of(day)
        self.neighbourhoods = neighbourhoods_of(day)
        # Earlier plans set the archive's size, or a short search would thin them out.
        seconds = math.inf if problem.known or not run.seconds else run.seconds
        self.archive = Archive(problem, self.data, seconds)
        for plan in (*problem.known, *problem.start):
            self.archive.add([*plan.tours, *self.archive.idle[len(plan.tours) :]], plan.longest)
        self.archives = [self.archive.for_a_thread() for _ in range(threads_for(run))]
        self.most_workers = int(min(len(self.data.crew), problem.most_workers))
        self.longest = min(day.shift, problem.longest)
        self.shortest = min(self.longest, problem.shortest_route)
        self.searches = itertools.count()
        self.steps = 0
        self.rng = np.random.default_rng(run.seed)

    def solve(self) -> FrontOutcome:
        run = self.run
        self._add_routes(first=True)
        passes = self._affordable_passes()
        # A band is one level of one pass, across all of the pass's numbers of workers.
        bands = [(planned, level) for planned in passes for level in range(planned.limits)]
        for planned, level in bands:
            if level % 3 == 0 and not self.problem.known:
                run.offer(FrontOutcome(self.archive.candidates(PREVIEW_MOVES)[0], cut_short=True))
            share = planned.share / planned.limits / sum(each.share for each in passes)
            allowed = share / (1 - run.work_done) * self._share_left() if run.seconds else share
            self._band(planned, level, allowed)
            run.work_done += share
        self.archive.add_smaller_crews()
        self._add_routes(first=False)
        is_coarse = self.steps < FINE_STEPS_A_MOVE * self.problem.day.most_pairs
        most = min(MOST_MOVES, (run.seconds_left + GRACE_SECONDS) / self._finish_seconds_a_move)
        if self.problem.known:
            most = math.inf
        elif run.stopped:
            most = HASTY_MOVES
        return FrontOutcome(self.archive.candidates(most)[0], cut_short=is_coarse or run.stopped)

    @property
    def _finish_seconds_a_move(self) -> float:
        return FINISH_SECONDS_A_MOVE * (2 if self.problem.day.traffic else 1)

    def _affordable_passes(self) -> Sequence[_Pass]:
        steps = self.run.iterations or STEPS_A_SECOND * self.run.seconds_left
        needs = [
            LEAST_STEPS_A_SEARCH
            * min(self.most_workers, p.worker_counts)
            * p.limits
            / len(self.archives)
            for p in PASSES
        ]
        affordable = int(np.searchsorted(np.cumsum(needs), steps))
        return PASSES[:affordable] if affordable > 1 else HASTY_PASSES

    def _add_routes(self, first: bool) -> None:
        """However short the budget, each crew serves more than the one before, if that is easy."""
        before = 0
        began = self.run.elapsed
        kept = LARGEST_CREW_SECONDS_A_REQUEST * len(self.problem.day.ids) if first else 0
        for workers in (crew for crew in self.archive.crews if crew <= self.most_workers):
            if before == 2 * self.problem.day.most_pairs:
                return
            grace = GRACE_SECONDS / (1 if first and not self.run.stopped else 10)
            is_late = self.run.elapsed + kept > began + grace and (
                self.run.stopped or self.run.seconds_left <= kept
            )
            if is_late and (not first or workers < self.archive.crews[-1]):
                continue
            plan = self.archive.best_for(workers, self.longest + segments.SLACK)
            if plan.workers < workers or plan.served <= before:
                steps = LADDER_STEPS + 20 * (workers - plan.workers)
                whole = _Target(workers, self.longest, self.longest)
                self._search([whole] * len(self.archives), self.run.with_grace(steps), 1)
                plan = self.archive.best_for(workers, self.longest + segments.SLACK)
            self.archive.add(plan.tours, plan.longest)
            before = plan.served

    def _share_left(self) -> float:
        seconds = self.run.seconds or 1
        finish = self._finish_seconds_a_move * self.archive.candidates(MOST_MOVES)[1] / seconds
        return max(0, self.run.seconds_left / seconds - min(finish, MOST_FINISH_SHARE))

    def _band(self, planned: _Pass, level: int, share: float) -> None:
        run = self.run
        counts = self._crews(planned)
        threads = len(self.archives)
        batches = [counts[first : first + threads] for first in range(0, len(counts), threads)]
        ends = run.elapsed + share * (run.seconds or 0)
        for done, batch in enumerate(batches):
            each = share / len(batches)
            if run.seconds:
                each = (ends - run.elapsed) / run.seconds / (len(batches) - done)
            if run.stopped or each <= 0:
                return
            self._search([self._target(workers, level, planned) for workers in batch], run, each)

    def _crews(self, planned: _Pass) -> list[int]:
        """Largest first, so that each can start from the best routes of the one before."""
        if planned.limits > 1:
            return spread(self.most_workers, planned.worker_counts)[::-1]
        crews = (crew for crew in self.archive.crews[::-1] if crew <= self.most_workers)
        short = [crew for crew in crews if self.archive.longest_needed(crew) >= self.longest]
        if planned.at_the_knee:
            return short[: planned.worker_counts]
        # Smallest first, since they are quick, and matter most where time runs out.
        return [short[-at] for at in spread(len(short), planned.worker_counts)]

    def _target(self, workers: int, level: int, planned: _Pass) -> _Target:
        top = max(min(self.archive.longest_needed(workers), self.longest), self.shortest)
        if planned.limits == 1:
            return _Target(workers, top, KNEE_SHORTENING * top if planned.at_the_knee else top)
        limits = np.linspace(top**0.5, (0.9 * self.shortest) ** 0.5, planned.limits + 1) ** 2
        return _Target(workers, min(top, limits[level]), limits[level + 1])

    def _search(self, targets: list[_Target], run: Run, share: float) -> None:
        work = [
            (target, self._setup(target, archive))
            for target, archive in zip(targets, self.archives, strict=False)
        ]
        self.steps += sum(
            in_threads(lambda item: self._anneal_and_shorten(*item, run, share), work)
        )
        for _, setup in work:
            self.archive.merge(setup.archive)

    def _setup(self, target: _Target, archive: ParetoArchive) -> AnnealSetup:
        self.archive.catch_up(archive)
        data = self.data._replace(crew=self.data.crew.copy())
        self._limit(data.crew, target.limit)
        start = self.archive.best_for(target.workers, target.limit + segments.SLACK)
        new = target.workers - start.workers
        rows = data.requests[
            self.rng.choice(self.neighbourhoods.usable, new if new <= MOST_ANCHORS else 0)
        ]
        return AnnealSetup(
            data,
            start.tours,
            target.workers,
            generator(self.run.seed, next(self.searches)),
            UNSERVED_BONUS,
            archive,
            traffic=self.problem.day.traffic,
            scarcity=scarcity_of(start.served // 2, self.problem.day.most_pairs),
            new_routes=((rows["earliest"] + rows["latest"]) / 2).tolist(),
        )

    def _limit(self, crew: Records[RouteWorker], minutes: float) -> None:
        field = "shift" if self.problem.counts_waiting else "most_active"
        crew[field] = np.minimum(self.data.crew[field], minutes)

    def _anneal_and_shorten(
        self, target: _Target, setup: AnnealSetup, run: Run, share: float
    ) -> int:
        """Returns the steps taken."""
        search = Annealing(setup, self.neighbourhoods)
        shortens = target.next_limit < target.limit
        stretch = Stretch(run, share * (ANNEAL_SHARE if shortens else 1))
        for progress, steps in stretch.slices(ANNEAL_SLICES, BRIEFEST_SLICE):
            if progress < search.settle_from:
                search.explore(progress, steps)
            else:
                search.settle(progress, steps)
        search.settle(1, 0)
        for routes in (search.current, search.best):
            trim(setup.data, search.risk, setup.archive, tours_in(routes))
        if not shortens:
            return search.steps
        prices = RoutePenalties(
            target.workers,
            SHORTENING_TIME_PRICE * search.minute,
            SHORTENING_OVERTIME_PRICE * search.minute,
            search.most_overtime + target.limit - target.next_limit,
        )
        stretch = Stretch(run, (1 - ANNEAL_SHARE) * share)
        for progress, steps in stretch.slices(SHORTENING_SLICES, BRIEFEST_SLICE):
            limit = np.interp(progress, (0, 1), (target.limit, target.next_limit))
            self._limit(setup.data.crew, float(limit))
            search.step(steps, search.best, prices, SHORTENING_TEMPERATURE * search.value)
        return search.steps
