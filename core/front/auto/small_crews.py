"""Whole shifts of the smallest crews, by the search that plans a day.

With few workers their hours matter most, and only that search keeps plans for other hours alive.
"""

from dataclasses import replace

from core.front.problem import FrontCandidate, FrontProblem
from core.relocate.auto.anneal import scarcity_of
from core.relocate.auto.search import search
from core.relocate.problem import Tour
from core.search.run import Run

SHARES = (0.08, 0.24, 0.26, 0.05, 0.05, 0.05)
"""Of the budget, at most, for one worker, two and so on."""
STEPS_A_MOVE = 600
STEPS_A_SECOND = 100_000
MOST_MOVES = 300
LEAST_SECONDS = 1.0


def small_crews(problem: FrontProblem, run: Run) -> list[FrontCandidate]:
    """None in traffic, where that search would not keep the front's limit on lateness."""
    day = problem.day
    seconds = run.seconds and run.seconds_left
    is_hasty = seconds and seconds < LEAST_SECONDS + (len(day.ids) / 1_000) ** 2
    if day.crew or day.traffic or problem.known or is_hasty:
        return []
    enough = STEPS_A_MOVE * min(day.most_pairs, MOST_MOVES)
    found: list[FrontCandidate] = []
    tours: list[Tour] = []
    for workers, share in enumerate(SHARES[: day.workers], start=1):
        if run.stopped or not scarcity_of(sum(map(len, tours)) // 2, day.most_pairs):
            break
        part = run.part(
            seconds and min(share * seconds, enough / STEPS_A_SECOND),
            run.iterations and min(1 + int(share * run.iterations), enough),
        )
        tours = list(search(replace(day, workers=workers), part, tours).tours)
        if tours:
            found.append(FrontCandidate.of(tours, max(map(problem.length, tours))))
    return found
