"""The two-phase heuristic of Bruglieri, Pezzella and Pisacane (2018).

Phase 2 (their Figure 5) packs the pool's routes, for each number of workers and each limit on the
longest route. A limit is skipped if an answer for a looser one keeps it. The figure's second loop,
which minimises the longest route for each number served, has then been answered too.

That is the epsilon-constraint method, with a set packing for each pair of limits:

    maximise    the requests of the chosen routes
    subject to  each request in at most one, at most `workers` routes, each length <= `limit`

The next limit is just under the longest route of the last answer.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from core.front.heuristics import route_pool as phase_one
from core.front.problem import (
    SAME_MINUTES,
    FrontCandidate,
    FrontOutcome,
    FrontProblem,
    coarse_first,
)
from core.relocate.problem import Tour
from core.search.packing import PackingLimits, pack
from core.search.run import Run
from core.search.warm_up import load_kernels

DEFAULT_SECONDS = 600
POOL_SHARE = 0.5
COARSE_LIMITS = 6
_ALL_NODES = 2**31 - 1


class _Answer(NamedTuple):
    workers: int
    limit: float
    best: FrontCandidate


def two_phase(problem: FrontProblem, run: Run) -> FrontOutcome:
    run.default_to(DEFAULT_SECONDS)
    if not load_kernels(phase_one.__name__, run):
        return FrontOutcome([], cut_short=True)
    seconds = run.seconds and max(POOL_SHARE * run.seconds_left, 1e-3)
    first_phase = run.part(seconds, run.iterations)
    pool = phase_one.route_pool(problem, first_phase)
    hasty = first_phase.over
    found = epsilon_constraint(pool, min(problem.day.workers, problem.day.most_moves), run)
    return FrontOutcome(found, cut_short=hasty or run.over)


def epsilon_constraint(
    pool: Mapping[Tour, float], most_workers: int, run: Run
) -> list[FrontCandidate]:
    # With one worker each route is an answer of its own.
    found = [FrontCandidate.of([tour], length) for tour, length in pool.items()]
    answers: list[_Answer] = []
    lengths = sorted(set(pool.values()), reverse=True)

    def answer(workers: int, limit: float, seconds: float = math.inf) -> FrontCandidate:
        if (best := _known(answers, workers, limit)) is None:
            began = run.elapsed
            best = _most_served(pool, workers, limit, run, found, seconds)
            if run.elapsed - began < seconds:
                answers.append(_Answer(workers, limit, best))
            found.append(best)
            run.offer(FrontOutcome(tuple(found), cut_short=True))
        return best

    crews = range(2, most_workers + 1) if pool else range(0)
    # A few limits for every crew first, so that a run that is cut short still spans the front.
    for turn, limit in enumerate(
        lengths[at] for at in coarse_first(range(len(lengths)))[:COARSE_LIMITS]
    ):
        for workers in crews:
            if not run.over:
                answer(workers, limit, run.seconds_left / len(crews) / (2 if turn else 1))
    for workers in crews:
        limit = lengths[0]
        while limit >= lengths[-1] and not run.over:
            limit = answer(workers, limit).longest - SAME_MINUTES
        run.work_done = workers / most_workers
    return found


def _known(answers: list[_Answer], workers: int, limit: float) -> FrontCandidate | None:
    for answer in answers:
        looser = answer.workers >= workers and answer.limit >= limit
        if looser and answer.best.workers <= workers and answer.best.longest <= limit:
            return answer.best
    return None


def _most_served(
    pool: Mapping[Tour, float],
    workers: int,
    limit: float,
    run: Run,
    found: list[FrontCandidate],
    seconds: float,
) -> FrontCandidate:
    """(20) and (22) to (24), from the best choice so far within both limits, filled up greedily."""
    tours = [tour for tour, length in pool.items() if length <= limit]
    within = (c for c in found if c.workers <= workers and c.longest <= limit)
    start = max(within, key=lambda candidate: (candidate.served, -candidate.longest))
    gains = np.array([len(tour) for tour in tours], float)
    number = {tour: at for at, tour in enumerate(tours)}
    known = [number[tour] for tour in start.tours]
    served = {r for tour in start.tours for r in tour}
    for at in np.argsort(-gains, kind="stable").tolist():
        if len(known) < workers and served.isdisjoint(tours[at]):
            known.append(at)
            served.update(tours[at])
    chosen = pack(tours, gains, workers, run, PackingLimits(len(tours), _ALL_NODES, seconds), known)
    return FrontCandidate.of([tours[at] for at in chosen], max(pool[tours[at]] for at in chosen))
