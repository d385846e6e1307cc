"""A true upper bound on a day's profit, as tight as the budget allows.

The bound is a maximum over the numbers of workers, so effort goes to the number that holds it:
first by flows, which are quick, and then by whole routes, which are tighter.
"""

from collections.abc import Sequence

from core.relocate.bounds.flow_relaxation import FlowRelaxation
from core.relocate.bounds.upper_bound import UpperBound
from core.relocate.problem import RelocateProblem, Tour
from core.search.run import Run
from core.search.warm_up import load_kernels

PAIRS_A_SECOND = 1_500
"""Whole routes are tried only with a second, or 10,000 iterations, for so many possible moves."""
ITERATIONS_A_SECOND = 10_000
SCARCITY = 0.6
"""The subgradient method starts from the prices that hold with this share of its workers."""
FIRST_SHARE = 0.7
"""Of the time. Once its first run is done, another number of workers often holds the bound."""
MOST_ASCENTS = 4
LEAST_SECONDS = 0.02
_ASCENT = "core.relocate.bounds.subgradient"


def prove(
    problem: RelocateProblem, bound: UpperBound, profit: float, tours: Sequence[Tour], run: Run
) -> None:
    """`profit` is that of the best plan, and `tours` are routes near it, if any are known."""
    if (
        bound.proves(profit)
        or run.stopped
        or run.seconds_left < LEAST_SECONDS
        or not run.wants_proof
    ):
        return
    flows = FlowRelaxation(problem, bound, tours)
    enough = profit + bound.tolerance
    settled = {0}
    workers = len(tours) or bound.workers
    while workers not in settled and not bound.proves(profit):
        if flows.settle(workers, run, enough) is None:
            return
        settled.add(workers)
        workers = bound.workers
    seconds = min(run.seconds_left, (run.iterations or float("inf")) / ITERATIONS_A_SECOND)
    if problem.pairable.sum() <= PAIRS_A_SECOND * seconds and not bound.proves(profit):
        _prove_by_routes(problem, bound, flows, enough, len(tours), run)


def _prove_by_routes(
    problem: RelocateProblem,
    bound: UpperBound,
    flows: FlowRelaxation,
    enough: float,
    used: int,
    run: Run,
) -> None:
    """Flows let workers be at all hours at once, so they flatter a crew that is one short."""
    if not load_kernels(_ASCENT, run):
        return
    from core.relocate.bounds.subgradient import optimise_prices

    tried = {0}
    share = FIRST_SHARE
    workers = used - 1 if 0 < bound.workers < used else bound.workers
    while workers not in tried and len(tried) <= MOST_ASCENTS and bound.profit > enough:
        tried.add(workers)
        if (prices := flows.settle(SCARCITY * workers, run)) is None or run.over:
            return
        rival = max(bound.profits[workers + 1 :].max(initial=enough), enough)
        seconds = share * run.seconds_left if run.seconds else None
        optimise_prices(
            problem,
            bound,
            workers,
            prices,
            (enough + rival) / 2,
            run.part(seconds, run.iterations),
        )
        workers = bound.workers
        share = 1.0
