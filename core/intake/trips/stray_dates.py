"""Trips with a mistyped year, which would pass for the beginning or the end of their history."""

import numpy as np

from core.intake.report import ImportReport
from core.intake.trips.history import History
from core.scenario.trips import DAY_SECONDS

LONELY_DAYS = 90
MOST_STRAYS = 3
"""A number and no share, so that no heap of later trips can make strays of earlier ones."""


def without_stray_dates(history: History, report: ImportReport) -> History:
    """A few trips with months of nothing on both sides are slips. More are an honest stretch."""
    if not len(history) or np.ptp(history.start) <= LONELY_DAYS * DAY_SECONDS:
        return history
    day = ((history.start - history.start.min()) // DAY_SECONDS).astype(np.intp)
    trips = np.bincount(day)
    busy = np.flatnonzero(trips)
    stretch = np.cumsum(np.diff(busy, prepend=0) > LONELY_DAYS)
    is_lonely = np.bincount(stretch, trips[busy]) <= MOST_STRAYS
    if is_lonely.all() or not is_lonely.any():
        return history
    cause = f"dated over {LONELY_DAYS} days from the other trips, as if the year were mistyped"
    return history.without(np.isin(day, busy[is_lonely[stretch]]), cause, report)
