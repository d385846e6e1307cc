"""Which traced cars have left on a trip that has not ended, and so is in no history yet.

A station's traced cars are the last to have arrived there. For one that came a minutes ago, the
odds of having left are in proportion to the mean of min(a trip's minutes, a), since only a trip
that has not ended can hide it. All are then scaled to the usual number of trips under way.
"""

import numpy as np

from core.common.arrays import Floats, Indices
from core.scenario.trips import Trips

BESIDE_A_CAR = 0.04
"""The factor on the odds where the fleet still has a car."""
MOST_GONE = 0.9
FITTING_ROUNDS = 20


def chance_gone(
    recent: Trips, second: float, traced: Indices, parked: Indices, under_way: float
) -> Floats:
    """By station, at that second. `parked` counts the listed cars."""
    latest_first = np.lexsort((-recent.end, recent.destination))
    station = recent.destination[latest_first]
    rank = np.arange(len(station)) - np.searchsorted(station, station)
    is_traced = rank < traced[station]
    station = station[is_traced]
    lengths = np.quantile(recent.end - recent.start, np.linspace(0.01, 0.99, 50))
    ages = second - recent.end[latest_first][is_traced]
    odds = np.minimum(lengths, ages[:, None]).mean(axis=1)
    odds *= np.where(rank[is_traced] < parked[station], BESIDE_A_CAR, 1.0)
    odds /= max(odds.sum(), 1e-9)
    wanted = min(under_way, MOST_GONE * len(station))
    for _ in range(FITTING_ROUNDS):
        odds *= wanted / max((odds / (1 + odds)).sum(), 1e-9)
    return np.asarray(np.bincount(station, odds / (1 + odds), len(traced)) / traced.clip(min=1))
