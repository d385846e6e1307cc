"""When the history could have recorded a trip: not in its gaps, nor at a station that was shut.

Both show as a silence that is too long to be chance.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.forecast.demand.smoothing import smoothed
from core.forecast.slots import SLOTS

Flags = NDArray[np.bool_]
CITY_SILENCE = 30.0
STATION_SILENCE = 14.0
"""So many trips, or ends of trips, must have been expected. Weather alone explains fewer."""
MOST_NEW = 0.25
"""Where a larger share of the stations has no trip, they are idle and not new."""


class Openings(NamedTuple):
    is_open: Flags
    """By station and day."""
    is_new: Flags
    """By station: it has no past."""
    is_closed: Flags


def recorded_slots(counts: Floats, is_restday: Flags) -> Flags:
    """`counts` are the city's trips by day and slot."""
    active = counts.any(axis=1)
    usual = np.zeros_like(counts)
    for kind in (is_restday, ~is_restday):
        alike = counts[kind & active] if (kind & active).any() else counts[active]
        usual[kind] = smoothed(alike.mean(axis=0), 30, keep_total=True)
    silent = _silences(counts.reshape(1, -1), usual.reshape(1, -1), CITY_SILENCE)
    recorded = ~silent.reshape(-1, SLOTS)
    if len(counts) < 3:
        # With no other days to tell by, the history begins and ends with its trips.
        first, last = np.flatnonzero(counts.ravel())[[0, -1]]
        recorded.ravel()[:first] = recorded.ravel()[last + 1 :] = False
        recorded[:, ~recorded.any(axis=0)] = True
    return recorded


def openings(ends: Floats) -> Openings:
    """`ends` are the starts and ends of trips by station and day."""
    city = ends.sum(axis=0)
    used = ends > 0
    after_first = np.maximum.accumulate(used, axis=1)
    before_last = np.maximum.accumulate(used[:, ::-1], axis=1)[:, ::-1]
    share = ends.sum(axis=1) / ((after_first & before_last) @ city).clip(min=1)
    # A station that was seen only briefly was seen on its busy days, so its share is overstated.
    days = used.sum(axis=1)
    share *= (days - 1).clip(min=0) / days.clip(min=1)
    is_open = ~_silences(ends, np.outer(share, city), STATION_SILENCE)
    is_new = days == 0
    if is_new.mean() > MOST_NEW or np.median(ends.sum(axis=1)) < STATION_SILENCE:
        is_new[:] = False
    is_open[is_new] = False
    return Openings(is_open, is_new, ~is_open[:, -1] & ~is_new)


def _silences(counts: Floats, expected: Floats, least: float) -> Flags:
    """In each row, the runs of zeros over which more than `least` was expected."""
    is_zero = counts == 0
    run = np.cumsum(~is_zero, axis=1) + (counts.shape[1] + 1) * np.arange(len(counts))[:, None]
    missed = np.bincount(run[is_zero], expected[is_zero], minlength=run.max() + 1)
    return np.asarray(is_zero & (missed[run] > least))
