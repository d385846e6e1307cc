"""The two-phase heuristic of Bruglieri, Pezzella and Pisacane (2018).

Phase 2 (their Figure 5) packs the pool's routes, for each number of workers and each limit on
the longest route. A limit is skipped if an answer for a looser one keeps it. The figure's second
loop, which minimises the longest route for each number served, has then been answered too.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from core.front.heuristics import route_pool as phase_one
from core.front.problem import SAME_MINUTES, Candidate, FrontOutcome, FrontProblem
from core.relocate.problem import Tour
from core.search.packing import Effort, pack
from core.search.run import Run
from core.search.warm_up import load_kernels

DEFAULT_SECONDS = 600
POOL_SHARE = 0.5
_ALL_NODES = 2**31 - 1


class _Answer(NamedTuple):
    workers: int
    limit: float
    best: Candidate


def two_phase(problem: FrontProblem, run: Run) -> FrontOutcome:
    run.default_to(DEFAULT_SECONDS)
    if not load_kernels(phase_one.__name__, run):
        return FrontOutcome([])
    seconds = run.seconds and max(POOL_SHARE * run.seconds_left, 1e-3)
    pool = phase_one.route_pool(problem, run.part(seconds, run.iterations))
    return FrontOutcome(
        epsilon_constraint(pool, min(problem.day.workers, problem.day.most_moves), run)
    )


def epsilon_constraint(pool: Mapping[Tour, float], most_workers: int, run: Run) -> list[Candidate]:
    # With one worker each route is an answer of its own.
    found = [Candidate.of([tour], length) for tour, length in pool.items()]
    answers: list[_Answer] = []
    shortest = min(pool.values(), default=math.inf)
    # Most workers first, since those answers often use fewer and so settle other questions.
    for workers in range(most_workers, 1, -1):
        limit = max(pool.values(), default=0)
        while limit >= shortest and not run.over:
            best = _known(answers, workers, limit)
            if best is None:
                best = _most_served(pool, workers, limit, run, found)
                answers.append(_Answer(workers, limit, best))
                found.append(best)
                run.offer(FrontOutcome(tuple(found)))
            limit = best.longest - SAME_MINUTES
        run.work_done = 1 - workers / most_workers
    return found


def _known(answers: list[_Answer], workers: int, limit: float) -> Candidate | None:
    for answer in answers:
        looser = answer.workers >= workers and answer.limit >= limit
        if looser and answer.best.workers <= workers and answer.best.longest <= limit:
            return answer.best
    return None


def _most_served(
    pool: Mapping[Tour, float], workers: int, limit: float, run: Run, found: list[Candidate]
) -> Candidate:
    """(20) and (22) to (24), starting from the best choice so far that keeps both limits."""
    tours = [tour for tour, length in pool.items() if length <= limit]
    within = (c for c in found if c.workers <= workers and c.longest <= limit)
    start = max(within, key=lambda candidate: (candidate.served, -candidate.longest))
    gains = np.array([len(tour) for tour in tours], float)
    known = [tours.index(tour) for tour in start.tours]
    chosen = pack(tours, gains, workers, run, Effort(len(tours), _ALL_NODES), known)
    return Candidate.of([tours[at] for at in chosen], max(pool[tours[at]] for at in chosen))
