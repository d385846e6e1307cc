"""`auto`: the proven optimum where the day is small enough, and otherwise a search and a bound.

Up to `MOST_REQUESTS` usable requests, all routes that matter are listed and the best choice of them
is proven (`bounds/exact.py`). Otherwise, or if that fails, ruin and recreate finds a plan
(`search.py`) and relaxations bound it (`bounds/prove.py`). Whenever it stops, profit <= optimum <=
bound at mean travel times.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from core.relocate.bounds import exact
from core.relocate.bounds.prove import prove
from core.relocate.bounds.small_day import MOST_REQUESTS
from core.relocate.bounds.upper_bound import UpperBound
from core.relocate.problem import RelocateOutcome, RelocateProblem, Tour
from core.search.run import Run
from core.search.warm_up import load_kernels

EXACT_SHARE = 0.8
EXACT_SHARE_IN_TRAFFIC = 0.25
FIRST_SEARCH_SHARE = 0.125
PROOF_SHARE = (0.06, 0.6)
"""The least and the most of the time. Between them, the proof gets what the search can spare."""
PROVES_FROM_SECONDS = 0.8
WORTH_RESUMING = 0.2
SECONDS_A_MOVE = 0.2
"""In traffic no proof ends the search of a small day, so this does."""


def auto(problem: RelocateProblem, run: Run) -> RelocateOutcome:
    run.default_to(default_seconds(len(problem.ids)))
    from core.relocate.auto.search import search

    def resume(tours: Sequence[Tour], part: Run) -> RelocateOutcome:
        return search(problem, part, tours)

    bound = UpperBound(problem)
    tours = problem.start
    if problem.usable.sum() <= MOST_REQUESTS and load_kernels(exact.__name__, run):
        found = _exactly(problem, bound, run)
        if problem.traffic:
            tours = tours or found
        elif bound.proves(problem.profit(found)):
            return RelocateOutcome(found, bound.profit, optimal=True)
        else:
            tours = max(tours, found, key=problem.profit)
    finish = _in_traffic if problem.traffic else _search_and_prove
    return finish(problem, bound, tours, resume, problem.profit, run)


def _exactly(problem: RelocateProblem, bound: UpperBound, run: Run) -> Sequence[Tour]:
    """The best plan at mean times, if the bound then proves it so."""
    from core.relocate.auto.search import search

    share = EXACT_SHARE_IN_TRAFFIC if problem.traffic else EXACT_SHARE
    seconds = run.seconds and share * run.seconds_left
    problem = replace(problem, traffic=None)
    attempt = run.part(seconds, run.iterations, share=1, on_offer=run.offer)

    def first_search() -> Sequence[Tour]:
        part = attempt.part(
            seconds and FIRST_SEARCH_SHARE * seconds, run.iterations, share=1, on_offer=run.offer
        )
        run.offer(found := search(problem, part, problem.start))
        return found.tours

    return exact.solve_exactly(problem, bound, first_search, attempt)


def auto_for_crew(
    problem: RelocateProblem,
    whole_day: RelocateProblem,
    worth: Callable[[Sequence[Tour]], float],
    run: Run,
) -> RelocateOutcome:
    """The bound is that of `whole_day`, on whose scale `worth` values the crew's tours."""
    run.default_to(default_seconds(len(problem.ids)))
    from core.relocate.auto.crew_search import search_for_crew

    def resume(tours: Sequence[Tour], part: Run) -> RelocateOutcome:
        return search_for_crew(problem, part, tours)

    finish = _in_traffic if problem.traffic else _search_and_prove
    return finish(whole_day, UpperBound(whole_day), problem.start, resume, worth, run, False)


def default_seconds(requests: int) -> int:
    """7 s for 90 requests, 9 s for 500 and 35 s for 5,000."""
    return round(6 + requests / 170)


def _searching(run: Run, seconds: float | None, bound: UpperBound) -> Run:
    """A part whose offers carry the bound."""
    return run.part(
        seconds,
        run.iterations,
        share=1,
        on_offer=lambda found: run.offer(RelocateOutcome(found.tours, bound.profit)),
    )


def _in_traffic(
    day: RelocateProblem,
    bound: UpperBound,
    tours: Sequence[Tour],
    search: Callable[[Sequence[Tour], Run], RelocateOutcome],
    worth: Callable[[Sequence[Tour]], float],
    run: Run,
    known_routes: bool = True,
) -> RelocateOutcome:
    """The bound is on the profit at mean times, which is not the goal, and so gets little time."""
    seconds = None
    if run.seconds:
        for_proof = PROOF_SHARE[0] if run.seconds >= PROVES_FROM_SECONDS else 0
        seconds = min((1 - for_proof) * run.seconds_left, SECONDS_A_MOVE * day.most_moves)
    tours = search(tours, _searching(run, seconds, bound)).tours
    run.offer(RelocateOutcome(tours, bound.profit))
    part = run.part(seconds and min(seconds / 4, run.seconds_left), run.iterations, share=1)
    prove(day, bound, worth(tours), tours if known_routes else (), part)
    return RelocateOutcome(tours, bound.profit)


def _is_short_handed(day: RelocateProblem) -> bool:
    """Then the relaxations are too loose to be worth time. It goes by drives to near places."""
    origins = np.unique(day.places[day.pickups])
    destinations = np.unique(day.places[day.deliveries])
    nearest = np.sort(day.drive[np.ix_(origins, destinations)])
    minutes = 2 * float(nearest[:, : max(2, nearest.shape[1] // 10)].mean())
    return day.workers * day.shift < 0.6 * minutes * day.most_moves


def _search_and_prove(
    day: RelocateProblem,
    bound: UpperBound,
    tours: Sequence[Tour],
    search: Callable[[Sequence[Tour], Run], RelocateOutcome],
    worth: Callable[[Sequence[Tour]], float],
    run: Run,
    known_routes: bool = True,
) -> RelocateOutcome:
    def bounded(found: Sequence[Tour]) -> RelocateOutcome:
        return RelocateOutcome(found, bound.profit, bound.proves(worth(found)))

    seconds = None
    if run.seconds:
        spare = run.seconds - (2 + len(day.ids) / 160)
        if spare > PROOF_SHARE[0] * run.seconds and _is_short_handed(day):
            spare = 0
        least, most = PROOF_SHARE if run.seconds >= PROVES_FROM_SECONDS else (0, 0)
        left = run.seconds_left
        seconds = left - np.clip(spare, least * left, most * left)
    tours = search(tours, _searching(run, seconds, bound)).tours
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
        tours = search(tours, _searching(run, run.seconds_left, bound)).tours
    return bounded(tours)
