"""Rounds of annealing in two lanes. One keeps the crew, and the other tries a change to it.

After each round both drafts are played on the sampled days, and the better one goes on.
"""

import math
from collections.abc import Callable
from functools import partial

from core.forecast.search.draft import Draft
from core.search.cooling import geometric
from core.search.lanes import in_lanes
from core.search.pace import BRIEFEST_SLICE, Stretch
from core.search.run import Run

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
Change = Callable[[Draft], None]


def staffed(draft: Draft, run: Run) -> Draft:
    """Sends out workers, each on the shift that gains most, while that pays."""
    gain, deadline = 0.0, (run.seconds or math.inf) + GRACE_SECONDS
    draft.anneal(FIRST_STEPS * len(draft.out), MINUTE_PRICE[0], TEMPERATURE[1])
    while not (draft.out and (run.stopped or run.elapsed > deadline)) and (
        shifts := draft.best_shifts()
    ):
        gain, worker, start = shifts[0]
        if gain <= max(LEAST_GAIN * draft.wage, 1e-6) or draft.send_out(worker, start) <= 0:
            return draft
        draft.update()
        draft.anneal(FIRST_STEPS, MINUTE_PRICE[0], TEMPERATURE[1])
    if draft.out and draft.routes.length.all():
        # With every worker out, work is worth what the last one gained.
        draft.raise_price(gain / float(draft.data.crew["shift"].mean()))
    return draft


def improved(draft: Draft, run: Run, offer: Callable[[Draft], None]) -> Draft:
    changes: list[Change] = [_one_fewer, _one_more, _another_shift]
    best = draft.worth(), draft
    offer(draft)
    for turn in range(ROUNDS):
        if run.over:
            break
        share = (run.seconds_left / run.seconds / (ROUNDS - turn)) if run.seconds else 1 / ROUNDS
        tried = None if turn == ROUNDS - 1 else changes[0]
        lanes = [(draft.copy(turn, 0), None), (draft.copy(turn, 1), tried)]
        stay, change = in_lanes(partial(_round, turn, Stretch(run, share)), lanes)
        if change[0] <= stay[0] or len(change[1].out) == len(stay[1].out):
            changes.append(changes.pop(0))
        draft = max(stay, change, key=_worth)[1]
        best = max(best, stay, change, key=_worth)
        run.work_done = (turn + 1) / ROUNDS
        offer(best[1])
    return best[1]


def _worth(result: tuple[float, Draft]) -> float:
    return result[0]


def _round(turn: int, stretch: Stretch, lane: tuple[Draft, Change | None]) -> tuple[float, Draft]:
    draft, change = lane
    if change:
        for _ in range(1 + len(draft.out) // WORKERS_A_CHANGE):
            change(draft)
        draft.update()
    for share, steps in stretch.slices(least=10, briefest=BRIEFEST_SLICE):
        if not draft.out:
            break
        progress = (turn + share) / ROUNDS
        draft.anneal(steps, geometric(MINUTE_PRICE, progress), geometric(TEMPERATURE, progress))
    return draft.worth(), draft


def _one_fewer(draft: Draft) -> None:
    if free := [worker for worker in draft.out if not draft.has_bookings(worker)]:
        draft.send_home(min(free, key=draft.gain_of_route))


def _one_more(draft: Draft) -> None:
    if shifts := draft.best_shifts():
        draft.send_out(*shifts[0][1:])


def _another_shift(draft: Draft) -> None:
    _one_fewer(draft)
    if shifts := draft.best_shifts()[:3]:
        draft.send_out(*shifts[int(draft.scratch.rng[0]) % len(shifts)][1:])
