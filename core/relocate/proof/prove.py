"""A true upper bound on a day's profit, as tight as the budget allows."""

from collections.abc import Sequence

from core.relocate.problem import Problem, Tour
from core.relocate.proof.ceiling import Ceiling
from core.relocate.proof.flows import Flows
from core.search.run import Run
from core.search.warm_up import warm_up

PAIRS_A_SECOND = 1_500
"""Whole routes are tried only with a second, or 10,000 iterations, for so many possible moves."""
ITERATIONS_A_SECOND = 10_000
SCARCITY = 0.6
"""An ascent starts from the prices that hold with this share of its workers."""
FIRST_SHARE = 0.7
"""Of the time. Once the first ascent has done, another number of workers often holds the bound."""
MOST_ASCENTS = 4
_ASCENT = "core.relocate.proof.ascent"


def prove(
    problem: Problem, ceiling: Ceiling, profit: float, tours: Sequence[Tour], run: Run
) -> None:
    """`profit` is that of the best plan, and `tours` are routes near it, if any are known."""
    if ceiling.proves(profit) or run.over or not run.wants_proof:
        return
    flows, enough = Flows(problem, ceiling, tours), profit + ceiling.tolerance
    settled, workers = {0}, len(tours) or ceiling.workers
    while workers not in settled and not ceiling.proves(profit):
        if flows.settle(workers, run, enough) is None:
            return
        settled.add(workers)
        workers = ceiling.workers
    seconds = min(run.seconds_left, (run.iterations or float("inf")) / ITERATIONS_A_SECOND)
    if problem.pairable.sum() <= PAIRS_A_SECOND * seconds and not ceiling.proves(profit):
        _prove_by_routes(problem, ceiling, flows, enough, len(tours), run)


def _prove_by_routes(
    problem: Problem, ceiling: Ceiling, flows: Flows, enough: float, used: int, run: Run
) -> None:
    """Flows let workers be at all hours at once, so they flatter a crew that is one short."""
    if not warm_up(_ASCENT, run):
        return
    from core.relocate.proof.ascent import ascend

    tried, share = {0}, FIRST_SHARE
    workers = used - 1 if 0 < ceiling.workers < used else ceiling.workers
    while workers not in tried and len(tried) <= MOST_ASCENTS and ceiling.profit > enough:
        tried.add(workers)
        if (prices := flows.settle(SCARCITY * workers, run)) is None or run.over:
            return
        rival = max(ceiling.profits[workers + 1 :].max(initial=enough), enough)
        seconds = share * run.seconds_left if run.seconds else None
        ascend(
            problem,
            ceiling,
            workers,
            prices,
            (enough + rival) / 2,
            run.part(seconds, run.iterations),
        )
        workers, share = ceiling.workers, 1.0
