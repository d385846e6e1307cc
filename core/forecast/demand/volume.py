"""How many trips the whole city makes on a day.

    mean = usual[weekday] * (level + surprise)

`level` is the mean of past days' trips over their weekday's usual, with weights that halve every
`HALF_LIFE_DAYS`. `surprise` is by how much the last day exceeded that, times `PERSISTENCE` for each
day since. Days of few trips count for less in both.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats

HALF_LIFE_DAYS = 7.0
PERSISTENCE = 0.5
"""The share of the last day's surprise that the next day repeats, as weather does."""
WEEKDAY_PRIOR_DAYS = 2.0
"""A weekday's own mean is drawn towards that of the days like it."""
USUAL_SPREAD = 0.2
SPREAD_PRIOR_DAYS = 5.0


class Volume(NamedTuple):
    mean: float
    spread: float
    """The coefficient of variation of the day's rate, on top of Poisson chance."""


def volume_on(
    day: int,
    weekday: int,
    totals: Floats,
    covered: Floats,
    weekdays: NDArray[np.intp],
    is_restday: NDArray[np.bool_],
) -> Volume:
    """`day` counts from the first of the past days, of which each has a total, the share of it
    that was recorded, and a weekday. `is_restday` is by weekday."""
    usual = _weekday_means(totals, covered, weekdays, is_restday)
    ratios = totals / usual[weekdays]
    age = len(totals) - 1 - np.arange(len(totals))
    # A day of few trips tells little, since most of its surprise is chance.
    signal = covered * USUAL_SPREAD**2 / (USUAL_SPREAD**2 + 1 / usual[weekdays])
    weights = signal * 0.5 ** (age / HALF_LIFE_DAYS)
    level = float(np.average(ratios, weights=weights))
    surprise = signal[-1] * (ratios[-1] - level) * PERSISTENCE ** (day - len(totals) + 1)
    excess = (ratios / level - 1) ** 2 - 1 / (level * usual[weekdays])
    variance = ((weights * excess).sum() + SPREAD_PRIOR_DAYS * USUAL_SPREAD**2) / (
        weights.sum() + SPREAD_PRIOR_DAYS
    )
    return Volume(
        float(usual[weekday] * (level + surprise)), float(np.clip(variance, 0.003, 0.5)) ** 0.5
    )


def _weekday_means(
    totals: Floats, covered: Floats, weekdays: NDArray[np.intp], is_restday: NDArray[np.bool_]
) -> Floats:
    trips, days = (np.bincount(weekdays, x, 7) for x in (totals * covered, covered))
    alike = np.full(7, trips.sum() / days.sum())
    for kind in (is_restday, ~is_restday):
        if trips[kind].any():
            alike[kind] = trips[kind].sum() / days[kind].sum()
    return np.asarray((trips + WEEKDAY_PRIOR_DAYS * alike) / (days + WEEKDAY_PRIOR_DAYS))
