"""`auto`: the exact front where that is quick, and otherwise the sweeps."""

from dataclasses import replace

from core.front.auto import exact
from core.front.auto import sweep as sweeping
from core.front.auto.small_crews import small_crews
from core.front.problem import FrontOutcome, FrontProblem
from core.search.run import Run
from core.search.warm_up import load_kernels

EXACT_SHARE = 0.7
FEW_STEPS = 20_000
SECONDS_A_MOVE = 0.3


def auto(problem: FrontProblem, run: Run) -> FrontOutcome:
    day = problem.day
    run.default_to(default_seconds(len(day.ids)))
    is_plain = not (day.traffic or day.crew) and day.usable.sum() <= exact.MOST_REQUESTS
    if is_plain and load_kernels(exact.__name__, run):
        attempt = run.part(run.seconds and max(EXACT_SHARE * run.seconds_left, 1e-3))
        if (candidates := exact.exact_front(problem, attempt)) is not None:
            return FrontOutcome(candidates, optimal=True)
    if not load_kernels(sweeping.__name__, run):
        return FrontOutcome(problem.known)
    problem = problem._replace(start=[*problem.start, *small_crews(problem, run)])
    seconds = run.seconds and min(run.seconds_left, SECONDS_A_MOVE * day.most_moves)
    found = sweeping.sweep(problem, run.part(seconds, run.iterations, share=1, on_offer=run.offer))
    if found.candidates or not day.traffic:
        return found
    # No plan is punctual enough, and late ones are more use than none.
    at_mean_times = problem._replace(day=replace(day, traffic=None))
    return sweeping.sweep(at_mean_times, run.part(iterations=FEW_STEPS))


def default_seconds(requests: int) -> int:
    """10 s for 90 requests, 30 s for 500, and never over two minutes."""
    return min(120, round(5.5 + requests / 20))
