"""Algorithm 1 of Hellem et al. (2021).

From the greedy plan, a tabu search runs until the best solution has not improved for `patience`
iterations. Then a part of the current one is destroyed and repaired, and the tabu search goes on.
Solutions may break rules at a price, so of each new best only what holds is offered.
"""

import math
from collections.abc import Sequence

import numpy as np

from core.dispatch.alns.destroy_repair import rebuild, rebuilder_for
from core.dispatch.alns.solution import AlnsSolution, BookedRoute, book
from core.dispatch.alns.tabu import tabu_for, tabu_search
from core.dispatch.heuristics.greedy import greedy
from core.dispatch.problem import (
    DispatchData,
    DispatchOutcome,
    DispatchProblem,
    Route,
    value_of,
    what_holds,
)
from core.dispatch.routes import SPARE_PLACES, packed, unpacked
from core.dispatch.warm_up import tiny_problem
from core.search.halt import Halt, halting
from core.search.kernels import kernel
from core.search.rng import generator
from core.search.run import Run
from core.search.warm_up import load_kernels

MOST_SECONDS = 180
MOST_STALLED = 125_000
_ITERATIONS_AT_ONCE = 200


def alns(problem: DispatchProblem, run: Run) -> DispatchOutcome:
    run.default_to(MOST_SECONDS)
    first = greedy(problem, run)
    run.offer(first)
    return (
        DispatchOutcome(_search(problem, run, first.routes))
        if load_kernels(__name__, run)
        else first
    )


def warm_up() -> None:
    _search(tiny_problem(), Run(iterations=300), [[]])


def _search(problem: DispatchProblem, run: Run, kept: Sequence[Route]) -> Sequence[Route]:
    with halting(run) as halt:
        return _search_until(problem, run, kept, halt)


def _search_until(
    problem: DispatchProblem, run: Run, kept: Sequence[Route], halt: Halt
) -> Sequence[Route]:
    data = problem.data
    rng = generator(run.seed)
    routes = packed(problem, kept, problem.most_moves + SPARE_PLACES)
    best = packed(problem, kept, problem.most_moves + SPARE_PLACES)
    solution = AlnsSolution(routes, BookedRoute.zeros(problem.workers), np.zeros_like(data.room))
    tabu = tabu_for(data)
    tools = rebuilder_for(problem, halt)
    state = tabu.state[0]
    most = run.iterations or math.inf
    noted = _book_all(data, solution)
    state["value"] = noted
    state["best"] = noted
    while not run.over and state["iterations"] < most and state["stalled"] < MOST_STALLED:
        if state["idle"] >= tabu.patience:
            rebuild(data, solution, best, tabu, tools, rng)
        steps = int(min(_ITERATIONS_AT_ONCE, most - state["iterations"]))
        tabu_search(data, solution, best, tabu, rng, steps)
        run.work_done = max(state["iterations"] / most, state["stalled"] / MOST_STALLED)
        if state["best"] > noted:
            noted = state["best"]
            mended = what_holds(data, unpacked(best))
            if value_of(data, mended) > value_of(data, kept):
                kept = mended
                run.offer(DispatchOutcome(kept))
    return kept


@kernel
def _book_all(data: DispatchData, solution: AlnsSolution) -> float:
    value = 0.0
    for worker in range(len(solution.ledger)):
        value += book(data, solution, worker)
    return value
