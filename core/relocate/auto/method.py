"""`auto`: the proven optimum where the day is small enough, and otherwise a search and a bound."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from core.relocate.bounds import exact
from core.relocate.bounds.prove import prove
from core.relocate.bounds.small_day import MOST_REQUESTS
from core.relocate.bounds.upper_bound import UpperBound
from core.relocate.problem import Outcome, Problem, Tour
from core.search.run import Run
from core.search.warm_up import load_kernels

EXACT_SHARE = 0.8
FIRST_SEARCH_SHARE = 0.1
PROOF_SHARE = (0.06, 0.6)
"""The least and the most of the time. Between them, the proof gets what the search can spare."""
WORTH_RESUMING = 0.2


def auto(problem: Problem, run: Run) -> Outcome:
    run.default_to(default_seconds(len(problem.ids)))
    from core.relocate.auto.search import search

    def resume(tours: Sequence[Tour], part: Run) -> Outcome:
        return search(replace(problem, start=tours), part)

    bound, tours = UpperBound(problem), problem.start
    if problem.usable.sum() <= MOST_REQUESTS and load_kernels(exact.__name__, run):
        attempt = run.part(
            run.seconds and EXACT_SHARE * run.seconds_left,
            run.iterations,
            share=1,
            on_offer=run.offer,
        )

        def first_search() -> Sequence[Tour]:
            seconds = run.seconds and FIRST_SEARCH_SHARE * run.seconds
            found = resume(
                problem.start, attempt.part(seconds, run.iterations, share=1, on_offer=run.offer)
            )
            run.offer(found)
            return found.tours

        found = exact.solve_exactly(problem, bound, first_search, attempt)
        if bound.proves(problem.profit(found)):
            return Outcome(found, bound.profit, optimal=True)
        tours = max(tours, found, key=problem.profit)
    return _search_and_prove(problem, bound, tours, resume, problem.profit, run)


def auto_for_crew(
    problem: Problem, whole_day: Problem, worth: Callable[[Sequence[Tour]], float], run: Run
) -> Outcome:
    """The bound is that of `whole_day`, on whose scale `worth` values the crew's tours."""
    run.default_to(default_seconds(len(problem.ids)))
    from core.relocate.auto.crew_search import search_for_crew

    def resume(tours: Sequence[Tour], part: Run) -> Outcome:
        return search_for_crew(problem, part, tours)

    bound = UpperBound(whole_day)
    return _search_and_prove(whole_day, bound, problem.start, resume, worth, run, False)


def default_seconds(requests: int) -> int:
    """7 s for 90 requests, 9 s for 500 and 35 s for 5,000."""
    return round(6 + requests / 170)


def _search_and_prove(
    day: Problem,
    bound: UpperBound,
    tours: Sequence[Tour],
    search: Callable[[Sequence[Tour], Run], Outcome],
    worth: Callable[[Sequence[Tour]], float],
    run: Run,
    known_routes: bool = True,
) -> Outcome:
    def bounded(found: Sequence[Tour]) -> Outcome:
        return Outcome(found, bound.profit, bound.proves(worth(found)))

    def search_for(seconds: float | None, start: Sequence[Tour]) -> Sequence[Tour]:
        part = run.part(
            seconds,
            run.iterations,
            share=1,
            on_offer=lambda found: run.offer(Outcome(found.tours, bound.profit)),
        )
        return search(start, part).tours

    seconds = None
    if run.seconds:
        spare = run.seconds - (2 + len(day.ids) / 160)
        seconds = run.seconds_left - np.clip(spare, *np.multiply(PROOF_SHARE, run.seconds_left))
    tours = search_for(seconds, tours)
    run.offer(bounded(tours))
    prove(
        day,
        bound,
        worth(tours),
        tours if known_routes else (),
        run.part(run.seconds and run.seconds_left, run.iterations, share=1),
    )
    if (
        run.seconds
        and run.seconds_left > WORTH_RESUMING * run.seconds
        and not (run.stopped or bounded(tours).optimal)
    ):
        tours = search_for(run.seconds_left, tours)
    return bounded(tours)
