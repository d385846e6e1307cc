"""A day with so few usable requests that a set of them fits in the bits of one number."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats, Indices
from core.relocate.problem import DEPOT, RelocateProblem
from core.search.records import Record, RecordTable

MOST_REQUESTS = 62
_BITS_AT_ONCE = 13


class SmallDayArc(Record):
    """A ride or a drive as a time segment. One that cannot be has a start of minus infinity."""

    active: float
    """Minutes of riding, driving and handling, without waiting."""
    end: float
    """The earliest end, in minutes after midnight."""
    start: float
    """The latest start."""
    cost: float
    """Of a drive's km."""


class SmallDay(NamedTuple):
    """Stops are the usable requests, pickups first, and then the depot."""

    requests: Indices
    pickup_count: int
    depot: int
    values: Floats
    opens: Floats
    closes: Floats
    steps: RecordTable[SmallDayArc]
    """From each stop to each request."""
    home: Floats
    """The ride to the depot; infinite from a pickup."""
    shift: float
    minute_cost: float


def small_day_of(problem: RelocateProblem) -> SmallDay:
    requests = np.flatnonzero(problem.usable)
    size = len(requests)
    split = int(np.searchsorted(requests, problem.pickup_count))
    rows = problem.requests[requests]
    cars = requests[:split, None]
    customers = requests[split:]
    steps = SmallDayArc.table(size + 1, size)
    steps["active"] = np.inf
    steps["start"] = -np.inf
    drives = steps[:split, split:]
    rides = steps[split:, :split]
    active, drives["end"], start = problem.move(cars, customers)[1]
    possible = problem.pairable[cars, customers - problem.pickup_count]
    drives["active"] = np.where(possible, active, np.inf)
    drives["start"] = np.where(possible, start, -np.inf)
    drives["cost"] = problem.km_cost * problem.km[problem.places[cars], problem.places[customers]]
    places = np.append(rows["place"], DEPOT)
    rides["active"] = problem.ride[places[split:, None], places[:split]]
    rides["end"] = rows["earliest"][:split]
    rides["start"] = rows["latest"][:split] - rides["active"]
    home = np.where(np.arange(size) < split, np.inf, problem.ride[rows["place"], DEPOT])
    return SmallDay(
        requests=requests,
        pickup_count=split,
        depot=size,
        values=rows["value"].copy(),
        opens=rows["earliest"].copy(),
        closes=rows["latest"].copy(),
        steps=steps,
        home=home,
        shift=float(problem.shift),
        minute_cost=float(problem.pay.minute),
    )


def sums_over(sets: NDArray[np.int64], weights: Floats) -> Floats:
    """For each set, the sum of its members' weights."""
    sums = np.zeros(len(sets))
    for first in range(0, len(weights), _BITS_AT_ONCE):
        table = np.zeros(1)
        for weight in weights[first : first + _BITS_AT_ONCE]:
            table = np.concatenate([table, table + weight])
        sums += table[sets >> first & len(table) - 1]
    return sums
