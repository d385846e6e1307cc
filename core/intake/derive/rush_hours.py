"""Rush hours, from how long a history's trips between the same two stations take at each hour.

A customer may stop on the way but cannot fly, so each hour is judged by its quicker trips.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.common.words import clock
from core.scenario.rows import Traffic
from core.scenario.trips import DAY_SECONDS, Trips

MINUTES = (3, 90)
"""Shorter trips are mostly rounding, and longer ones errands."""
LEAST_A_PAIR = 6
LEAST_AN_HOUR = 40
LEAST_HOURS = 8
QUICK = 0.3
"""The quantile that stands for a pair, and for an hour."""
LEAST_RATIO = 1.12
LEAST_AGREEMENT = 0.7
"""A clear pattern: the slowest hour over the quickest, and how alike odd and even days are."""
MOST_TRIPS = 300_000
_THURSDAY = 3


class RushHours(NamedTuple):
    rows: tuple[Traffic, ...]
    """The factors average 1 over the trips, as the car speed is a mean."""
    trips: int

    def __str__(self) -> str:
        quickest, slowest = (f(self.rows, key=lambda row: row.car_factor) for f in (min, max))
        return (
            f"{self.trips:,} weekday trips take {slowest.car_factor:g} times their usual time at "
            f"{clock(60 * slowest.hour)}, and {quickest.car_factor:g} times at "
            f"{clock(60 * quickest.hour)}"
        )


def rush_hours_in(trips: Trips) -> RushHours | None:
    """None where there is no clear pattern. An hour with few trips gets no row."""
    minutes = (trips.end - trips.start) / 60
    day = (trips.start // DAY_SECONDS).astype(np.int64)
    usable = (trips.origin != trips.destination) & ((day + _THURSDAY) % 7 < 5)
    kept = np.flatnonzero(usable & (minutes >= MINUTES[0]) & (minutes <= MINUTES[1]))[-MOST_TRIPS:]
    pair = trips.origin[kept].astype(np.int64) << 32 | trips.destination[kept]
    _, pair, counts = np.unique(pair, return_inverse=True, return_counts=True)
    kept = kept[counts[pair] >= LEAST_A_PAIR]
    pair = pair[counts[pair] >= LEAST_A_PAIR]
    hour = (trips.start[kept] % DAY_SECONDS // 3600).astype(np.int64)
    seen = np.bincount(hour, minlength=24)
    if (known := seen >= LEAST_AN_HOUR).sum() < LEAST_HOURS:
        return None
    logs = np.log(minutes[kept])
    effect = np.zeros(24)
    # In turns, since a pair that is used mostly in the rush hour would else seem a long one.
    for _ in range(4):
        excess = logs - _quick(logs - effect[hour], pair, len(counts))[pair]
        effect = _quick(excess, hour, 24)
    odd, even = (_quick(excess[half], hour[half], 24) for half in (day[kept] % 2 == [[1], [0]]))
    factors = np.exp(effect) / np.average(np.exp(effect[known]), weights=seen[known])
    if factors[known].max() < LEAST_RATIO * factors[known].min():
        return None
    if (
        not (odd.any() and even.any())
        or np.corrcoef(odd[known], even[known])[0, 1] < LEAST_AGREEMENT
    ):
        return None
    hours = np.flatnonzero(known).tolist()
    rows = (Traffic(hour=at, car_factor=round(float(factors[at]), 2)) for at in hours)
    return RushHours(tuple(rows), len(kept))


def _quick(values: Floats, group: NDArray[np.int64], groups: int) -> Floats:
    """Each group's quantile, or 0 for an empty one."""
    ranked = np.append(values[np.lexsort((values, group))], 0)
    sizes = np.bincount(group, minlength=groups)
    at = sizes.cumsum() - sizes + (QUICK * sizes).astype(np.int64)
    return np.where(sizes > 0, ranked[at], 0.0)
