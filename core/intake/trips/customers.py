"""Rows of a history that are no customer's trip, though no column says so."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.intake.trips.history import History
from core.travel.matrices import great_circle_km

FALSE_START_MINUTES = 2
UNMOVED_MINUTES = 15
"""A car that stood longer was rented all the same, and no other customer could have it."""
_SAME_PLACE_KM = 0.1
_UNMOVED_KM = 0.05


def false_starts(history: History) -> NDArray[np.bool_]:
    """It ends where it began, and at once, or soon and with no distance driven."""
    is_brief = (history.minutes < FALSE_START_MINUTES) & ~(history.km > _SAME_PLACE_KM)
    is_unmoved = (history.minutes <= UNMOVED_MINUTES) & (history.km < _UNMOVED_KM)
    rows = np.flatnonzero((is_brief | is_unmoved) & history.is_new)
    origin, destination = history.station[rows].T
    lat = history.lat[rows]
    lon = history.lon[rows]
    is_near = great_circle_km(lat[:, 0], lon[:, 0], lat[:, 1], lon[:, 1]) < _SAME_PLACE_KM
    found = np.zeros(len(history), bool)
    found[rows] = np.where((origin >= 0) & (destination >= 0), origin == destination, is_near)
    return found


def repeated_ids(history: History, may_have_legs: bool) -> NDArray[np.bool_]:
    """All but the last row of an id, which is the one that a correction would be.

    Where ids are shared by design, as by a booking's legs, the start must be the same too.
    """
    has_id = history.id != 0
    rows = pd.DataFrame({"id": history.id, "start": history.start})
    is_repeat = rows.duplicated("id", keep="last").to_numpy() & has_id
    if is_repeat.any() and (may_have_legs or 2 * is_repeat.sum() > has_id.sum()):
        rows["origin"] = history.station[:, 0]
        rows["vehicle"] = history.vehicle
        is_repeat = rows.duplicated(keep="last").to_numpy() & has_id
    return np.asarray(is_repeat)
