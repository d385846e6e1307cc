"""`auto`: the exact front where that is quick, and otherwise the sweeps."""

from dataclasses import replace

from core.front.auto import exact
from core.front.auto.sweep import sweep
from core.front.problem import FrontOutcome, FrontProblem
from core.relocate.auto import anneal
from core.relocate.auto.method import SECONDS_A_MOVE
from core.search.run import Run
from core.search.warm_up import load_kernels

EXACT_SHARE = 0.7
FEW_STEPS = 20_000


def auto(problem: FrontProblem, run: Run) -> FrontOutcome:
    run.default_to(default_seconds(len(problem.day.ids)))
    is_small = problem.day.usable.sum() <= exact.MOST_REQUESTS
    if problem.day.traffic and load_kernels(anneal.__name__, run):
        seconds = run.seconds and min(run.seconds_left, SECONDS_A_MOVE * problem.day.most_moves)
        found = sweep(problem, run.part(seconds, run.iterations, share=1, on_offer=run.offer))
        if found.candidates:
            return found
        # No plan is punctual enough, and late ones are more use than none.
        return sweep(
            problem._replace(day=replace(problem.day, traffic=None)), run.part(iterations=FEW_STEPS)
        )
    if is_small and load_kernels(exact.__name__, run):
        attempt = run.part(run.seconds and max(EXACT_SHARE * run.seconds_left, 1e-3))
        if (candidates := exact.exact_front(problem, attempt)) is not None:
            return FrontOutcome(candidates, optimal=True)
    return sweep(problem, run) if load_kernels(anneal.__name__, run) else FrontOutcome([])


def default_seconds(requests: int) -> int:
    """10 s for 90 requests, 30 s for 500, and never over two minutes."""
    return min(120, round(5.5 + requests / 20))
