"""Which unit a history's durations and distances are in."""

from typing import Any

import numpy as np
import pyarrow.compute as pc

from core.arrays import Floats
from core.intake.matching.columns import words
from core.intake.trips import cells
from core.intake.trips.pieces import Pieces
from core.travel.matrices import great_circle_km

_MINUTES = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1 / 60),
    **dict.fromkeys(("min", "mins", "minutes"), 1.0),
    **dict.fromkeys(("h", "hours"), 60.0),
}
_KM = {
    **dict.fromkeys(("m", "meters", "metres"), 0.001),
    **dict.fromkeys(("mi", "miles"), 1.609344),
    "km": 1.0,
}
_SECONDS_FROM = 200
"""A usual trip of more minutes than this is rarer than one of as many seconds."""


def amounts(column: Any) -> Floats:
    """Plain numbers, and durations such as 0:12:30 in seconds."""
    found = cells.numbers(column)
    if np.isnan(found).any() and pc.any(pc.match_substring(column, ":")).as_py():
        parts = cells.groups(column, r"^\s*(?P<h>\d{1,4}):(?P<m>\d\d):(?P<s>\d\d)")
        hours, minutes, seconds = map(cells.numbers, parts.values())
        return np.where(np.isnan(found), 3600 * hours + 60 * minutes + seconds, found)
    return found


def in_minutes(reader: Pieces, values: Floats, is_needed: bool) -> Floats:
    heading = reader.headings["duration"]
    if unit := next((word for word in words(heading) if word in _MINUTES), ""):
        return values * _MINUTES[unit]
    if not is_needed or np.isnan(values).all():
        return np.full(len(values), np.nan)
    unit = "seconds" if np.nanmedian(values) > _SECONDS_FROM else "minutes"
    reader.report.note(reader.source, f"'{heading}' is read in {unit}, going by its size")
    return values * _MINUTES[unit]


def in_km(reader: Pieces, values: Floats, lat: Floats, lon: Floats) -> Floats:
    heading = reader.headings["distance"]
    unit = next((word for word in words(heading) if word in _KM), "")
    if not unit and not np.isnan(values).all():
        straight = great_circle_km(lat[:9999, 0], lon[:9999, 0], lat[:9999, 1], lon[:9999, 1])
        usual = np.nanmean(straight) if (straight > 0).any() else 5
        unit = "metres" if np.nanmedian(values) > 50 * usual else "km"
        reader.report.note(reader.source, f"'{heading}' is read in {unit}, going by its size")
    return np.where(values >= 0, values * _KM.get(unit, 1), np.nan)
