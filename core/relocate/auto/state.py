"""One search's working memory, and what it is told to value."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats, Numbers
from core.relocate.routes import RelocateData, overtime
from core.search.kernels import Record, Records, inlined, record_of
from core.search.rng import Generator

MOST_OPTIONS = 12
WAITING_WEIGHT = 0.5
"""Waiting counts for less than moving, since a later insertion may fill it."""
_OPTION = record_of("pickup delivery origin destination", "active end start value")
_TALLY = record_of("touched seeds by_pickups differing")


class RoutePenalties(NamedTuple):
    """The search's own objective, which is smoother than profit and leads towards it.

    Workers are free up to a number, time has a price, and a route may run over at a higher one.
    """

    most_workers: int
    minute: float
    overtime: float
    most_overtime: float
    diverting: float = 0.0
    """The share of steps that send a stretch of a route to unserved requests instead."""


class RelocateScratch(NamedTuple):
    rng: Generator
    tally: Records
    """One record: how many workers and seeds are listed, and whether seeds are pickups."""
    everyone: Numbers
    touched: Numbers
    """The workers whose routes this step has changed."""
    is_touched: NDArray[np.bool_]
    differing: Numbers
    """Those whose routes may differ from the best plan's."""
    differs: NDArray[np.bool_]
    seeds: Numbers
    """The requests that this step will try to serve."""
    keys: Floats
    options: Records


def scratch_for(data: RelocateData, rng: Generator) -> RelocateScratch:
    workers = len(data.crew)
    requests = len(data.requests)
    return RelocateScratch(
        rng=rng,
        tally=np.zeros(1, _TALLY),
        everyone=np.arange(workers, dtype=np.int32),
        touched=np.zeros(workers, np.int32),
        is_touched=np.zeros(workers, bool),
        differing=np.zeros(workers, np.int32),
        differs=np.zeros(workers, bool),
        seeds=np.zeros(requests, np.int32),
        keys=np.zeros(requests),
        options=np.zeros(MOST_OPTIONS, _OPTION),
    )


@inlined
def touch(scratch: RelocateScratch, worker: int) -> None:
    if not scratch.is_touched[worker]:
        tally = scratch.tally[0]
        scratch.is_touched[worker] = True
        scratch.touched[tally.touched] = worker
        tally.touched += 1


@inlined
def time_cost(prices: RoutePenalties, worker: Record, active: float, elapsed: float) -> float:
    working = active + WAITING_WEIGHT * (elapsed - active)
    hours = worker.minute_price * max(0.0, elapsed - worker.free_minutes)
    return float(
        prices.minute * working + prices.overtime * overtime(worker, active, elapsed) + hours
    )
