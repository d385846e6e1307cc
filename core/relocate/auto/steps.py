"""The compiled loop: ruin, recreate, and accept or undo."""

import math

import numpy as np

from core.relocate.auto.guides import Guides
from core.relocate.auto.logbook import Logbook, note
from core.relocate.auto.recreate import recreate
from core.relocate.auto.ruin import ruin
from core.relocate.auto.state import Prices, Scratch, time_cost
from core.relocate.routes import Day, Routes, copy_routes, overtime
from core.search.chance import uniform
from core.search.kernels import inlined, inner, kernel

SAME = 1e-7
"""Profits, and minutes, that differ by less are equal."""


@kernel
def take_steps(
    day: Day,
    guides: Guides,
    trial: Routes,
    current: Routes,
    best: Routes,
    scratch: Scratch,
    logbook: Logbook,
    prices: Prices,
    temperature: float,
    steps: int,
) -> None:
    """`trial` equals `current` before and after. `best` never has overtime."""
    tally = scratch.tally[0]
    best_profit, best_minutes = _worth(day, best)
    for _ in range(steps):
        tally.touched = tally.seeds = 0
        change = -np.inf
        if ruin(day, guides, trial, scratch, prices.most_overtime):
            recreate(day, guides, trial, scratch, prices)
            change = _score(day, trial, scratch, prices) - _score(day, current, scratch, prices)
        if change > temperature * math.log(1 - uniform(scratch.rng)):
            copy_routes(trial, current, scratch.touched, tally.touched + 0)
            note(logbook, current)
            profit, minutes = _worth(day, current)
            quicker = profit > best_profit - SAME and minutes < best_minutes - SAME
            if profit > best_profit + SAME or quicker:
                best_profit, best_minutes = profit, minutes
                copy_routes(current, best, scratch.everyone, len(day.crew))
        else:
            copy_routes(current, trial, scratch.touched, tally.touched + 0)
        for at in range(tally.touched):
            scratch.is_touched[scratch.touched[at]] = False


@inlined
def _score(day: Day, routes: Routes, scratch: Scratch, prices: Prices) -> float:
    """The search's objective, over the routes that this step touched."""
    score = 0.0
    for at in range(scratch.tally[0].touched):
        worker, total = day.crew[scratch.touched[at]], routes.totals[scratch.touched[at]]
        score += total.value - time_cost(prices, worker, total.active, total.elapsed)
    return score


@inner
def _worth(day: Day, routes: Routes) -> tuple[float, float]:
    """The profit and working time of the routes that pay, if no route runs over."""
    profit = minutes = 0.0
    for number in range(len(day.crew)):
        worker, total = day.crew[number], routes.totals[number]
        if overtime(worker, total.active, total.elapsed):
            return -np.inf, 0.0
        if total.value > worker.cost:
            profit += total.value - worker.cost
            minutes += total.elapsed
    return profit, minutes
