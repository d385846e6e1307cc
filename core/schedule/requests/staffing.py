"""Rounds of annealing in two threads. One keeps the crew, and the other tries a change to it.

After each round both solutions are played on the sampled days, and the better one goes on.
"""

import math
from collections.abc import Callable
from functools import partial

from core.schedule.requests.solution import DaySolution
from core.search.cooling import geometric
from core.search.pace import BRIEFEST_SLICE, Stretch
from core.search.run import Run
from core.search.threads import in_threads

ROUNDS = 12
GRACE_SECONDS = 2.0
"""However short the budget, a first plan is made for the whole crew, if that takes no longer."""
TEMPERATURE = (0.3, 0.03)
MINUTE_PRICE = (0.8, 0.4)
FIRST_STEPS = 300
LEAST_GAIN = 1.1
"""In wages. The other routes would take over some of what a further one seems to gain."""
WORKERS_A_CHANGE = 12
"""A larger crew changes by more workers at a time."""
WORKERS_A_CHECK = 8
"""The chains overrate the moves of a large crew, so the sampled days say when to stop adding."""
Change = Callable[[DaySolution], None]


def staffed(solution: DaySolution, run: Run) -> DaySolution:
    """Sends out workers, each on the shift that gains most, while that pays."""
    gain = 0.0
    deadline = (run.seconds or math.inf) + GRACE_SECONDS
    solution.anneal(FIRST_STEPS * len(solution.out), MINUTE_PRICE[0], TEMPERATURE[1])
    checked = solution.copy()
    its_worth = None
    added = 0
    while not (solution.out and (run.stopped or run.elapsed > deadline)) and (
        shifts := solution.best_shifts()
    ):
        gain, worker, start = shifts[0]
        if (
            gain <= max(LEAST_GAIN * solution.wage_of(worker), 1e-6)
            or solution.send_out(worker, start) <= 0
        ):
            return solution
        solution.update()
        solution.anneal(FIRST_STEPS, MINUTE_PRICE[0], TEMPERATURE[1])
        if (added := added + 1) % WORKERS_A_CHECK == 0:
            if (worth := solution.worth()) <= (checked.worth() if its_worth is None else its_worth):
                return checked
            checked = solution.copy()
            its_worth = worth
    if solution.out and solution.routes.length.all():
        # With every worker out, work is worth what the last one gained.
        solution.raise_price(gain / float(solution.data.crew["shift"].mean()))
    return solution


def improved(solution: DaySolution, run: Run, offer: Callable[[DaySolution], None]) -> DaySolution:
    changes: list[Change] = [_one_fewer, _one_more, _another_shift]
    best = solution.worth(), solution
    offer(solution)
    for turn in range(ROUNDS):
        if run.over:
            break
        share = (run.seconds_left / run.seconds / (ROUNDS - turn)) if run.seconds else 1 / ROUNDS
        tried = None if turn == ROUNDS - 1 else changes[0]
        threads = [(solution.copy(turn, 0), None), (solution.copy(turn, 1), tried)]
        stay, change = in_threads(partial(_round, turn, Stretch(run, share)), threads)
        if change[0] <= stay[0] or len(change[1].out) == len(stay[1].out):
            changes.append(changes.pop(0))
        solution = max(stay, change, key=_worth)[1]
        best = max(best, stay, change, key=_worth)
        run.work_done = (turn + 1) / ROUNDS
        offer(best[1])
    return best[1]


def _worth(result: tuple[float, DaySolution]) -> float:
    return result[0]


def _round(
    turn: int, stretch: Stretch, thread: tuple[DaySolution, Change | None]
) -> tuple[float, DaySolution]:
    solution, change = thread
    if change:
        for _ in range(1 + len(solution.out) // WORKERS_A_CHANGE):
            change(solution)
        solution.update()
    for share, steps in stretch.slices(least=10, briefest=BRIEFEST_SLICE):
        if not solution.out:
            break
        progress = (turn + share) / ROUNDS
        solution.anneal(steps, geometric(MINUTE_PRICE, progress), geometric(TEMPERATURE, progress))
    return solution.worth(), solution


def _one_fewer(solution: DaySolution) -> None:
    if free := [worker for worker in solution.out if not solution.has_bookings(worker)]:
        solution.send_home(min(free, key=solution.gain_of_route))


def _one_more(solution: DaySolution) -> None:
    if shifts := solution.best_shifts():
        solution.send_out(*shifts[0][1:])


def _another_shift(solution: DaySolution) -> None:
    _one_fewer(solution)
    if shifts := solution.best_shifts()[:3]:
        solution.send_out(*shifts[int(solution.scratch.rng[0]) % len(shifts)][1:])
