"""Where cars stood between their trips, as far as the vehicles' ids tell. Batteries are unknown."""

from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats
from core.forecast.demand.stockouts import LEAST_CHAINED, LEAST_NAMED
from core.scenario.trips import DAY_SECONDS, Trips

GONE_DAYS = 7
"""A car that has had no trip for so long is taken to be off the street."""
_HOUR = 3_600


class Parked(NamedTuple):
    cars: Floats
    """By full hour from the first midnight, and by station."""
    idle: Floats
    """By that hour: those that have stood for over a day. NaN in the history's first day."""


def parked_on(trips: Trips, days: range, stations: int) -> Parked | None:
    """None where the ids are missing, or do not follow the cars."""
    around = trips.on_days(days.start - GONE_DAYS, days.stop + GONE_DAYS)
    if not len(around) or (around.vehicle >= 0).mean() < LEAST_NAMED:
        return None
    named = around.only(around.vehicle >= 0)
    named = named.only(np.argsort(named.vehicle, kind="stable"))
    has_next = np.append(named.vehicle[1:] == named.vehicle[:-1], False)
    if (has_next & (np.roll(named.origin, -1) == named.destination)).mean() < LEAST_CHAINED:
        return None
    is_first = ~np.roll(has_next, 1)
    begins = float(around.days.start * DAY_SECONDS)
    since = np.append(named.end, np.full(is_first.sum(), begins))
    until = np.append(np.where(has_next, np.roll(named.start, -1), np.inf), named.start[is_first])
    until = np.minimum(until, since + GONE_DAYS * DAY_SECONDS)
    places = np.append(named.destination, named.origin[is_first])
    marks = days.start * DAY_SECONDS + _HOUR * np.arange(24 * len(days))

    def standing(opens: Floats) -> Floats:
        steps = np.zeros((len(marks) + 1, stations))
        np.add.at(steps, (marks.searchsorted(opens), places), 1)
        np.add.at(steps, (marks.searchsorted(np.maximum(opens, until)), places), -1)
        return steps.cumsum(axis=0)[:-1]

    idle = standing(since + DAY_SECONDS).sum(axis=1)
    return Parked(standing(since), np.where(marks > begins + DAY_SECONDS, idle, np.nan))
