"""One search's working memory, and what it is told to value."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats, Numbers
from core.relocate.routes import RelocateData, RouteWorker, overtime
from core.search.kernels import inlined
from core.search.records import Int64, Record, Records
from core.search.rng import Generator

MOST_OPTIONS = 12
WAITING_WEIGHT = 0.5
"""Waiting counts for less than moving, since a later insertion may fill it."""


class MoveOption(Record):
    """A move that a seed could make with one of its free partners."""

    pickup: int
    delivery: int
    origin: int
    destination: int
    """Places."""
    active: float
    """Minutes of riding, driving and handling, without waiting."""
    end: float
    """The earliest end, in minutes after midnight."""
    start: float
    """The latest start."""
    value: float
    """The revenue of its two requests, less the cost of its km."""


class _RelocateCounts(Record):
    """How much of the scratch's lists is in use."""

    touched: int
    seeds: int
    differing: int
    placings: Int64
    """How often a seed's best place has been sought."""
    by_pickups: bool
    """Whether this step's seeds are pickups, or else deliveries."""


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
    tally: Records[_RelocateCounts]
    everyone: Numbers
    touched: Numbers
    """The workers whose routes this step has changed."""
    is_touched: NDArray[np.bool_]
    differing: Numbers
    """Those whose routes may differ from the best plan's."""
    differs: NDArray[np.bool_]
    tried_in: NDArray[np.int64]
    """By kind of worker: the last placing that tried an idle one, since one stands for all."""
    seeds: Numbers
    """The requests that this step will try to serve."""
    keys: Floats
    options: Records[MoveOption]


def scratch_for(data: RelocateData, rng: Generator) -> RelocateScratch:
    workers = len(data.crew)
    requests = len(data.requests)
    return RelocateScratch(
        rng=rng,
        tally=_RelocateCounts.zeros(1),
        everyone=np.arange(workers, dtype=np.int32),
        touched=np.zeros(workers, np.int32),
        is_touched=np.zeros(workers, bool),
        differing=np.zeros(workers, np.int32),
        differs=np.zeros(workers, bool),
        tried_in=np.zeros(2 * workers, np.int64),
        seeds=np.zeros(requests, np.int32),
        keys=np.zeros(requests),
        options=MoveOption.zeros(MOST_OPTIONS),
    )


@inlined
def touch(scratch: RelocateScratch, worker: int) -> None:
    if not scratch.is_touched[worker]:
        tally = scratch.tally[0]
        scratch.is_touched[worker] = True
        scratch.touched[tally.touched] = worker
        tally.touched += 1


@inlined
def time_cost(prices: RoutePenalties, worker: RouteWorker, active: float, elapsed: float) -> float:
    """What the search charges for a route's minutes.

    minute * (active + WAITING_WEIGHT * waiting) + overtime * minutes over + the worker's hours
    """
    working = active + WAITING_WEIGHT * (elapsed - active)
    hours = worker.minute_price * max(0.0, elapsed - worker.free_minutes)
    return float(
        prices.minute * working + prices.overtime * overtime(worker, active, elapsed) + hours
    )
