"""`auto`: the proven optimum where the day is small enough, and otherwise a search and a bound."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from core.relocate.enumeration import all_routes
from core.relocate.problem import Outcome, Problem, Tour
from core.relocate.proof.ceiling import Ceiling
from core.relocate.proof.prove import prove
from core.search.packing import Effort, Packing, pack
from core.search.run import Run
from core.travel.matrices import Floats

MOST_PARTIAL_ROUTES = 400_000
MOST_ROUTES = 40_000
EXACT_SHARE = 0.5
PROOF_SHARE = (0.06, 0.6)
"""The least and the most of the time. Between them, the proof gets what the search can spare."""
WORTH_RESUMING = 0.2


def auto(problem: Problem, run: Run) -> Outcome:
    run.default_to(default_seconds(len(problem.ids)))
    outcome = _exact(problem, run)
    if outcome and outcome.optimal:
        return outcome
    if outcome and problem.profit(outcome.tours) > problem.profit(problem.start):
        problem = replace(problem, start=outcome.tours)
    from core.relocate.auto.search import search

    def resume(tours: Sequence[Tour], part: Run) -> Outcome:
        return search(replace(problem, start=tours), part)

    return _search_and_prove(problem, problem.start, resume, problem.profit, run)


def auto_for_crew(
    problem: Problem, whole_day: Problem, worth: Callable[[Sequence[Tour]], float], run: Run
) -> Outcome:
    """The bound is that of `whole_day`, on whose scale `worth` values the crew's tours."""
    run.default_to(default_seconds(len(problem.ids)))
    from core.relocate.auto.crew_search import search_for_crew

    def resume(tours: Sequence[Tour], part: Run) -> Outcome:
        return search_for_crew(problem, part, tours)

    return _search_and_prove(whole_day, problem.start, resume, worth, run, known_routes=False)


def default_seconds(requests: int) -> int:
    """7 s for 90 requests, 9 s for 500 and 35 s for 5,000."""
    return round(6 + requests / 170)


def _search_and_prove(
    day: Problem,
    tours: Sequence[Tour],
    search: Callable[[Sequence[Tour], Run], Outcome],
    worth: Callable[[Sequence[Tour]], float],
    run: Run,
    known_routes: bool = True,
) -> Outcome:
    ceiling = Ceiling(day)

    def bounded(found: Sequence[Tour]) -> Outcome:
        return Outcome(found, ceiling.profit, ceiling.proves(worth(found)))

    def search_for(seconds: float | None, start: Sequence[Tour]) -> Sequence[Tour]:
        part = run.lend(seconds, lambda found: run.offer(Outcome(found.tours, ceiling.profit)))
        return search(start, part).tours

    seconds = None
    if run.seconds:
        spare = run.seconds - (2 + len(day.ids) / 160)
        seconds = run.seconds_left - np.clip(spare, *np.multiply(PROOF_SHARE, run.seconds_left))
    tours = search_for(seconds, tours)
    run.offer(bounded(tours))
    prove(
        day,
        ceiling,
        worth(tours),
        tours if known_routes else (),
        run.lend(run.seconds and run.seconds_left),
    )
    if (
        run.seconds
        and run.seconds_left > WORTH_RESUMING * run.seconds
        and not (run.stopped or bounded(tours).optimal)
    ):
        tours = search_for(run.seconds_left, tours)
    return bounded(tours)


def _exact(problem: Problem, run: Run) -> Outcome | None:
    routes = all_routes(problem, run, MOST_PARTIAL_ROUTES)
    if routes is None or len(routes.minutes) > MOST_ROUTES:
        return None
    tours = routes.tours()
    values = np.where(routes.stops >= 0, problem.requests["value"][routes.stops], 0).sum(axis=1)
    # Too little to outweigh any real gain, and enough to prefer less working time among equals.
    values -= 1e-7 * values.max(initial=0) * routes.minutes / (problem.shift / 30)
    deadline = run.elapsed + EXACT_SHARE * run.seconds_left
    best: list[int] = []
    profit, proven, wage = 0.0, True, problem.worker_cost
    # One packing for each number of workers, since a fraction of a worker spoils the relaxation.
    for workers in range(1, min(problem.workers, problem.most_moves) + 1):
        if problem.most_revenue - workers * wage < profit:
            break
        chosen, settled = _pack_in_stages(
            tours, values, workers, profit + workers * wage, run, deadline
        )
        proven &= settled
        if (made := float(values[chosen].sum()) - len(chosen) * wage) > profit:
            best, profit = chosen, made
    found = [tours[at] for at in best]
    return Outcome(found, problem.profit(found) if proven else None, proven)


def _pack_in_stages(
    tours: list[Tour], values: Floats, workers: int, to_beat: float, run: Run, deadline: float
) -> Packing:
    """A good choice among a few routes rules out most of the others."""
    packing = Packing([], proven=False)
    for most in (300, 3_000, MOST_ROUTES):
        if packing.proven or run.stopped or run.elapsed > deadline:
            break
        effort = Effort(most, 2_000, deadline - run.elapsed)
        packing = pack(tours, values, workers, run, effort, packing.chosen, to_beat)
    return packing
