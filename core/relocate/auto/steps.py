"""The compiled loop: ruin, recreate, and accept or undo.

A step is accepted by the Metropolis rule, with u uniform in (0, 1]:

    score(trial) - score(current) > temperature * log(u)

A route's score is its value less `time_cost`, and in traffic less its risk. Only the routes that
the step touched are scored, and only those are copied to accept or undo it. `best` is judged by the
true profit instead, and among equal profits by the minutes worked.
"""

import math

import numpy as np

from core.common.arrays import Numbers
from core.relocate.auto.neighbourhoods import Neighbourhoods
from core.relocate.auto.pareto_archive import ParetoArchive, note
from core.relocate.auto.recreate import recreate
from core.relocate.auto.risk import Risk, pad, weigh
from core.relocate.auto.ruin import ruin
from core.relocate.auto.state import RelocateScratch, RoutePenalties, time_cost
from core.relocate.routes import RelocateData, RelocateRoutes, copy_routes, earned, overtime
from core.search.kernels import inlined, inner, kernel
from core.search.rng import uniform

SAME = 1e-7
"""Profits, and minutes, that differ by less are equal."""


@kernel
def take_steps(
    data: RelocateData,
    neighbourhoods: Neighbourhoods,
    trial: RelocateRoutes,
    current: RelocateRoutes,
    best: RelocateRoutes,
    scratch: RelocateScratch,
    risk: Risk,
    archive: ParetoArchive,
    prices: RoutePenalties,
    temperature: float,
    steps: int,
) -> None:
    """`trial` equals `current` before and after. `best` never has overtime."""
    tally = scratch.tally[0]
    if risk.applies:
        _weigh_all(data, risk, best)
        _weigh_all(data, risk, trial)
        copy_routes(trial, current, scratch.everyone, len(data.crew))
    best_profit, best_minutes = _worth(data, best)
    _mark_differing(scratch, scratch.everyone, len(data.crew))
    for _ in range(steps):
        tally.touched = tally.seeds = 0
        change = -np.inf
        if ruin(data, neighbourhoods, trial, scratch, prices):
            recreate(data, neighbourhoods, trial, scratch, risk, prices)
            change = _score(data, trial, scratch, prices) - _score(data, current, scratch, prices)
        threshold = temperature * math.log(1 - uniform(scratch.rng))
        if risk.applies:
            change = _in_traffic(data, risk, trial, current, scratch, change, threshold)
        if change > threshold:
            copy_routes(trial, current, scratch.touched, tally.touched)
            _mark_differing(scratch, scratch.touched, tally.touched)
            note(data, archive, current)
            profit, minutes = _worth(data, current)
            quicker = profit > best_profit - SAME and minutes < best_minutes - SAME
            if profit > best_profit + SAME or quicker:
                best_profit = profit
                best_minutes = minutes
                _copy_differing(current, best, scratch)
        else:
            copy_routes(current, trial, scratch.touched, tally.touched)
            for at in range(tally.touched if risk.applies else 0):
                pad(data, risk, trial, scratch.touched[at])
        for at in range(tally.touched):
            scratch.is_touched[scratch.touched[at]] = False


@inlined
def _mark_differing(scratch: RelocateScratch, workers: Numbers, count: int) -> None:
    tally = scratch.tally[0]
    for at in range(count):
        if not scratch.differs[workers[at]]:
            scratch.differs[workers[at]] = True
            scratch.differing[tally.differing] = workers[at]
            tally.differing += 1


@inlined
def _copy_differing(
    current: RelocateRoutes, best: RelocateRoutes, scratch: RelocateScratch
) -> None:
    tally = scratch.tally[0]
    copy_routes(current, best, scratch.differing, tally.differing)
    for at in range(tally.differing):
        scratch.differs[scratch.differing[at]] = False
    tally.differing = 0


@inner
def _weigh_all(data: RelocateData, risk: Risk, routes: RelocateRoutes) -> None:
    for worker in range(len(data.crew)):
        pad(data, risk, routes, worker)
        weigh(data, risk, routes, worker)


@inlined
def _in_traffic(
    data: RelocateData,
    risk: Risk,
    trial: RelocateRoutes,
    current: RelocateRoutes,
    scratch: RelocateScratch,
    change: float,
    threshold: float,
) -> float:
    """Adds the change in risk. Days are sampled only while the step could still be accepted."""
    touched = scratch.touched[: scratch.tally[0].touched]
    for at in range(len(touched)):
        change += max(0.0, current.totals[touched[at]].risk)
    for at in range(len(touched)):
        if change > threshold:
            weigh(data, risk, trial, touched[at])
            change += min(0.0, current.totals[touched[at]].risk) - trial.totals[touched[at]].risk
    return change


@inlined
def _score(
    data: RelocateData, routes: RelocateRoutes, scratch: RelocateScratch, prices: RoutePenalties
) -> float:
    """The search's objective, over the routes that this step touched."""
    score = 0.0
    for at in range(scratch.tally[0].touched):
        worker = data.crew[scratch.touched[at]]
        total = routes.totals[scratch.touched[at]]
        score += total.value - time_cost(prices, worker, total.active, total.elapsed)
    return score


@inner
def _worth(data: RelocateData, routes: RelocateRoutes) -> tuple[float, float]:
    """The profit and working time of the routes that pay, if no route runs over."""
    profit = minutes = 0.0
    for number in range(len(data.crew)):
        worker = data.crew[number]
        total = routes.totals[number]
        if overtime(worker, total.active, total.elapsed):
            return -np.inf, 0.0
        # Whoever is paid anyway may be bound to a route that loses.
        if earned(worker, total) > worker.cost or worker.paid:
            profit += earned(worker, total) - worker.cost
            minutes += total.elapsed
    return profit, minutes
