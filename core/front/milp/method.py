"""The exact method of Bruglieri, Pezzella and Pisacane (2018, Figure 2).

For each number of workers and each number of requests, a MILP finds the shortest longest route.

    minimise    longest, in minutes
    subject to  the relocation rules for `workers`, each route's length <= longest (16),
                and at least `moves` cars moved (17)

It must also beat every point found so far that serves as many, since no other can join the front.
"""

import math

from core.front.problem import SAME_MINUTES, FrontCandidate, FrontOutcome, FrontProblem
from core.relocate.milp.formulation import RelocateFormulation
from core.search.run import Run

DEFAULT_SECONDS = 300
SHARE_A_SOLVE = 0.25
"""Of the time left, so that one hard program does not cost all the points after it."""


def milp(problem: FrontProblem, run: Run) -> FrontOutcome:
    run.default_to(DEFAULT_SECONDS)
    most_moves = problem.day.most_pairs
    most_workers = min(problem.day.workers, most_moves)
    found: list[FrontCandidate] = []
    optimal = True
    for workers in range(1, most_workers + 1):
        moves = workers  # fewer moves leave a worker idle, which the last round has covered
        while moves <= most_moves:
            if run.over:
                return FrontOutcome(found, cut_short=True)
            known = [c.longest for c in found if c.served >= 2 * moves]
            candidate, proven = _shortest(
                problem, run, workers, moves, min(known, default=math.inf)
            )
            optimal &= proven
            if candidate:
                found.append(candidate)
                run.offer(FrontOutcome(tuple(found), cut_short=True))
            elif not known:
                break
            moves = max(moves, candidate.served // 2 if candidate else 0) + 1
        run.work_done = workers / most_workers
    return FrontOutcome(found, optimal, cut_short=not optimal)


def _shortest(
    problem: FrontProblem, run: Run, workers: int, moves: int, to_beat: float
) -> tuple[FrontCandidate | None, bool]:
    day = problem.day
    program = RelocateFormulation(day, workers)
    model = program.model
    longest = model.columns(1, value=-1, high=min(day.shift, to_beat - 10 * SAME_MINUTES))
    program.limit_active(longest)  # (16)
    shift = model.columns(1, low=day.shift, high=day.shift)
    program.limit_elapsed(longest if problem.counts_waiting else shift)
    model.rows(1, (0, program.x[:, program.tails < day.pickup_count], 1), low=moves)  # (17)
    answer = model.solve(run, SHARE_A_SOLVE * run.seconds_left)
    if answer.values is None:
        return None, answer.proven
    tours = program.tours(answer.values)
    if sum(map(len, tours)) < 2 * moves:
        return None, False
    return FrontCandidate.of(tours, max(map(problem.length, tours))), answer.proven
