"""`auto`: anneals side by side, many short ones for a few workers and a long one for many.

From a greedy plan, rounds of annealing or of strategic oscillation each start from the best plan so
far. With more than two rounds, set packing at last recombines the routes that they met (`pool.py`).
"""

import itertools
from collections.abc import Sequence
from functools import partial
from operator import call

from core.dispatch.auto.anneal import annealer_for
from core.dispatch.auto.pool import Pool, recombined
from core.dispatch.heuristics.greedy import extended
from core.dispatch.problem import SLACK, DispatchOutcome, DispatchProblem, Route
from core.dispatch.warm_up import tiny_problem
from core.search.pace import Stretch
from core.search.rng import generator
from core.search.run import Run
from core.search.threads import in_threads, threads_for
from core.search.warm_up import load_kernels

STEPS_A_SECOND = 120_000
STEPS_A_WORKER = 2_000
"""The length of an anneal, where the budget allows."""
MOST_ROUNDS = 200
REHEAT_FROM = 0.25
OSCILLATE_FROM = 8
CYCLE = 4
"""With so many rounds, only the last and one in so many anneal. The others oscillate."""
PACKING_SHARE = 0.15


def auto(problem: DispatchProblem, run: Run) -> DispatchOutcome:
    run.default_to(min(30, 1.5 + problem.workers / 10))
    return search(problem, run, threads_for(run))


def warm_up() -> None:
    _search(tiny_problem(), Run(iterations=1), [[]], 1)


def search(problem: DispatchProblem, run: Run, threads: int) -> DispatchOutcome:
    first = extended(problem.data, problem.start or [()] * problem.workers)
    run.offer(DispatchOutcome(first))
    return DispatchOutcome(
        _search(problem, run, first, threads) if load_kernels(__name__, run) else first
    )


def _search(
    problem: DispatchProblem, run: Run, best: Sequence[Route], threads: int
) -> Sequence[Route]:
    annealer = annealer_for(problem, best)
    streams = itertools.count()
    steps = run.iterations or STEPS_A_SECOND * run.seconds_left
    rounds = int(min(MOST_ROUNDS, 1 + steps // (STEPS_A_WORKER * problem.workers)))
    pools: list[Pool | None] = [{} if rounds > 2 else None for _ in range(threads)]
    kept_back = PACKING_SHARE if rounds > 2 else 0

    def consider(found: Sequence[Route]) -> None:
        nonlocal best
        if annealer.score(found) > annealer.score(best) + SLACK:
            best = found
            run.offer(DispatchOutcome(best))

    for done in range(rounds):
        left = run.seconds_left / run.seconds - kept_back if run.seconds else 1 - done / rounds
        if run.over or (done and left <= 0):
            break
        stretch = Stretch(run, left / (rounds - done))
        oscillates = rounds >= OSCILLATE_FROM and done % CYCLE and done < rounds - 1
        tasks = []
        for thread, pool in enumerate(pools):
            rng = generator(run.seed, next(streams))
            # Once there is a plan to build on, one thread refines it while the other starts anew.
            begin = REHEAT_FROM if done and (done + thread) % 2 else 0
            tasks.append(
                partial(annealer.strategic_oscillation, best, stretch, rng, pool)
                if oscillates
                else partial(annealer.anneal, best, stretch, rng, begin, pool)
            )
        for found in in_threads(call, tasks):
            consider(found)
        run.work_done = (done + 1) / rounds
    if (merged := {key: x for pool in pools for key, x in (pool or {}).items()}) and not run.over:
        consider(recombined(problem, merged, best, run))
    return best
