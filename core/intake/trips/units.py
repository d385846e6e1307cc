"""Which unit a history's durations and distances are in."""

import string
from typing import Any

import numpy as np
import pyarrow as pa

from core.common.arrays import Floats
from core.common.errors import quoted
from core.intake.cleaning.batteries import KM_IN
from core.intake.cleaning.durations import minutes_in
from core.intake.cleaning.numbers import bare_number, number_or_none, with_point
from core.intake.matching.headings import TRIPS, words
from core.intake.matching.options import question, way_out
from core.intake.trips import cells
from core.intake.trips.pieces import Pieces
from core.travel.matrices import great_circle_km

_MINUTES = {
    **dict.fromkeys(
        ("s", "sec", "secs", "seconds", "sekunden", "secondi", "secondes", "segundos"), 1 / 60
    ),
    **dict.fromkeys(("min", "mins", "minutes", "minuten", "minuti", "minutos"), 1.0),
    **dict.fromkeys(("h", "hours", "hrs", "std", "stunden", "ore", "heures", "horas"), 60.0),
    **dict.fromkeys(("ms", "millis", "milliseconds"), 1 / 60_000),
    **dict.fromkeys(("d", "days", "tage"), 1440.0),
}
_EITHER = (150, 360)
"""A usual trip of so many may be a long rental in minutes, or a short ride in seconds."""


def durations(column: Any, heading: str) -> Floats:
    """Two rows: the bare numbers, and the minutes of the cells that say their own unit."""
    bare = cells.numbers(column)
    return np.array(
        [bare, minutes_in(column, heading) if np.isnan(bare).any() else np.full(len(bare), np.nan)]
    )


def in_minutes(reader: Pieces, values: Floats, is_needed: bool) -> Floats:
    heading = reader.headings["duration"]
    (bare, spelt) = values
    unit = reader.part.reading.durations or next((w for w in words(heading) if w in _MINUTES), "")
    if not unit and is_needed and not np.isnan(bare).all():
        usual = np.nanmedian(bare)
        if _EITHER[0] < usual < _EITHER[1]:
            cause = f"{quoted(heading)} is usually {usual:g}, which may be minutes or seconds"
            raise question(reader.source, "durations", cause, table=TRIPS)
        unit = "seconds" if usual >= _EITHER[1] else "minutes"
        change = f"change that with {way_out('durations', TRIPS)}"
        reader.report.note(
            reader.source, f"'{heading}' is read in {unit}, going by its size; {change}"
        )
    return np.asarray(np.where(np.isnan(spelt), bare * _MINUTES.get(unit, np.nan), spelt))


def distances(column: Any) -> Floats:
    """Two rows: the bare numbers, and the km of the cells that say their own unit."""
    bare = cells.numbers(column)
    spelt = np.full(len(bare), np.nan)
    if len(odd := np.flatnonzero(np.isnan(bare) & cells.are_filled(column))):
        encoded = column.take(odd).view(pa.binary()).dictionary_encode()
        read = [_distance(x.decode(errors="replace")) for x in encoded.dictionary.to_pylist()]
        bare[odd], spelt[odd] = np.array(read, float)[encoded.indices.to_numpy()].T
    return np.array([bare, spelt])


def _distance(cell: str) -> tuple[float | None, float | None]:
    digits = cell.lower().rstrip(string.ascii_lowercase + ". ")
    unit = cell.lower().removeprefix(digits).strip(". ")
    # 1,234 m is over a kilometre, and 1,234 km a little over one.
    number = number_or_none(with_point(bare_number(digits), "point", small=unit != "m"))
    if number is None or not unit:
        return number, None
    return None, number * KM_IN[unit] if unit in KM_IN else None


def in_km(reader: Pieces, values: Floats, lat: Floats, lon: Floats) -> Floats:
    heading = reader.headings["distance"]
    bare, spelt = values
    unit = next((word for word in words(heading) if word in KM_IN), "")
    if not unit and not np.isnan(bare).all():
        straight = great_circle_km(lat[:9999, 0], lon[:9999, 0], lat[:9999, 1], lon[:9999, 1])
        usual = np.nanmean(straight) if (straight > 0).any() else 5
        unit = "metres" if np.nanmedian(bare) > 50 * usual else "km"
        reader.report.note(reader.source, f"'{heading}' is read in {unit}, going by its size")
    km = np.where(np.isnan(spelt), bare * KM_IN.get(unit, 1), spelt)
    return np.where(km >= 0, km, np.nan)
