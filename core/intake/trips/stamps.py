"""Dates and times of trips, in whichever form an export writes them."""

import contextlib
import re
from collections.abc import Sequence
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from dateutil import parser
from numpy.typing import NDArray

from core.arrays import Floats
from core.intake.matching.options import question
from core.intake.report import Report
from core.intake.trips.cells import groups, numbers, whole_numbers

DAY = 86_400
_STAMP = (
    r"(?i)^\s*(?:(?P<a>\d{1,4})[-/.](?P<b>\d\d?)[-/.](?P<c>\d{1,4})[T,\s]*)?"
    r"(?:(?P<h>\d\d?)[:.h](?P<m>\d\d)(?:[:.](?P<s>\d\d)(?:[.,]\d+)?)?\s*(?:(?P<half>[ap])\.?m\.?|uhr)?)?"
    r"\s*(?P<zone>z|utc|gmt|[-+]\d\d(?::?\d\d)?)?\s*$"
)
_EXCEL_DAYS_TO_1970 = 25_569
_FIRST_DAY, _LAST_DAY = 7_305, 47_482
"""1990 and 2100. A date beyond them stands for none, as 1970-01-01 and 9999-12-31 do."""


class Stamps(NamedTuple):
    """Each array has NaN where a cell does not say."""

    day_first: NDArray[np.float32]
    """Days since 1970, if a date such as 01/02/2024 has the day first."""
    month_first: NDArray[np.float32]
    seconds: NDArray[np.float32]
    """Since that day's midnight."""
    offset: NDArray[np.float32]
    """Seconds ahead of UTC."""


def read_stamps(times: Any, dates: Any = None) -> Stamps:
    """With `dates`, a time that has no date takes it from there."""
    found = _of_column(times)
    if dates is not None:
        found[:2] = np.where(np.isnan(found[:2]).all(axis=0), _of_column(dates)[:2], found[:2])
    return Stamps(*found.astype(np.float32))


def _of_column(cells: Any) -> Floats:
    """Arrow reads a column that is all ISO 8601 many times faster than a pattern does."""
    if pc.min(pc.binary_length(cells)).as_py() >= len("2024-01-31 08:30"):
        for zone, offset in ((None, np.nan), ("UTC", 0)):
            with contextlib.suppress(pa.ArrowInvalid, UnicodeError):
                instants = cells.cast(pa.timestamp("us", zone)).cast(pa.int64()).to_numpy()
                days, seconds = np.divmod(instants // 1_000_000, DAY)
                days = np.where((days > _FIRST_DAY) & (days < _LAST_DAY), days, np.nan)
                return np.array([days, days, seconds, np.full(len(days), offset)])
    encoded = cells.dictionary_encode()
    return _parsed(encoded.dictionary)[:, encoded.indices.to_numpy()]


def _parsed(cells: Any, is_respelt: bool = False) -> Floats:
    parts = groups(cells, _STAMP)
    a, b, c, hour, minute, second = (whole_numbers(parts[name]) for name in "abchms")
    am, pm = (_holds(parts["half"], letter) for letter in "ap")
    hour = np.where(am | pm, hour % 12 + 12 * pm, hour)
    year = np.where(c < 100, 2000 + c, c)
    found = np.array(
        [
            np.where(a > 31, _days(a, b, c), _days(year, b, a)),
            np.where(a > 31, _days(a, b, c), _days(year, a, b)),
            3600.0 * hour + 60 * minute + second,
            _offsets(parts["zone"]),
        ]
    )
    has_clock = pc.binary_length(parts["h"]).fill_null(0).to_numpy() > 0
    found[2, ~has_clock | (hour > 24) | (minute > 59) | (second > 60)] = np.nan
    unread = np.flatnonzero(parts["a"].is_null().to_numpy(zero_copy_only=False))
    if len(unread) and not is_respelt:
        found[:, unread] = _unusual(cells.take(unread))
    return found


def _holds(group: Any, text: str) -> NDArray[np.bool_]:
    found = pc.starts_with(pc.ascii_lower(group), text).fill_null(False)
    return np.asarray(found.to_numpy(zero_copy_only=False))


def _days(year: Any, month: Any, day: Any) -> Floats:
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    first, following = (x.astype("datetime64[D]").astype(np.int64) for x in (months, months + 1))
    exists = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    return np.where(exists & (first > _FIRST_DAY) & (first < _LAST_DAY), first + day - 1, np.nan)


def _offsets(zones: Any) -> Floats:
    def seconds(zone: str) -> float:
        digits = re.sub(r"\D", "", zone).ljust(4, "0")
        ahead = 3600 * int(digits[:2]) + 60 * int(digits[2:])
        return np.nan if not zone else -ahead if "-" in zone else ahead

    encoded = zones.fill_null("").dictionary_encode()
    known = np.array([seconds(zone) for zone in encoded.dictionary.to_pylist()], float)
    return np.asarray(known[encoded.indices.to_numpy()])


def _unusual(cells: Any) -> Floats:
    """Unix times in seconds or milliseconds, Excel's days, and months that are spelt out."""
    values = numbers(cells)
    is_excel = (values > 30_000) & (values < 80_000)
    unix = np.where(values > 1e11, values / 1000, values)
    is_unix = (unix > 7e8) & (unix < 7e9)
    instant = np.where(
        is_excel, (values - _EXCEL_DAYS_TO_1970) * DAY, np.where(is_unix, unix, np.nan)
    )
    days, seconds = np.divmod(np.rint(instant), DAY)
    found = np.array([days, days, seconds, np.where(is_unix, 0, np.nan)])
    is_spelt = pc.match_substring_regex(cells, r"[A-Za-z]{3}.*\d:\d\d").to_numpy(
        zero_copy_only=False
    )
    if is_spelt.any():
        encoded = cells.filter(is_spelt).view(pa.binary()).dictionary_encode()
        respelt = pa.array([_as_iso(cell) for cell in encoded.dictionary.to_pylist()], pa.string())
        found[:, is_spelt] = _parsed(respelt, is_respelt=True)[:, encoded.indices.to_numpy()]
    return found


def _as_iso(cell: bytes) -> str:
    text = cell[:80].decode(errors="replace")
    # A missing year would be taken from today, and a zone such as CST is the local one.
    if re.search(r"\d{4}|\d-[A-Za-z]{3}-\d\d", text):
        with contextlib.suppress(ValueError, OverflowError):
            return parser.parse(
                text, ignoretz=not re.search(r"UTC|GMT|:\d\d ?[-+]\d", text)
            ).isoformat()
    return ""


def date_order(source: str, columns: Sequence[Stamps], stated: str, report: Report) -> str:
    """The name of the field of `Stamps` that holds the right days."""
    if stated:
        return "day_first" if stated == "dmy" else "month_first"
    if all(np.array_equal(c.day_first, c.month_first, equal_nan=True) for c in columns):
        return "day_first"
    only_day, only_month = (
        sum(int((np.isfinite(c[one]) & np.isnan(c[1 - one])).sum()) for c in columns)
        for one in (0, 1)
    )
    # A few dates that fit only the other order are slips, and their rows are left out.
    if max(only_day, only_month) <= 100 * min(only_day, only_month):
        cause = "its dates may have the day or the month first"
        raise question(source, "dates", cause, table="trips")
    first = "day" if only_day > only_month else "month"
    report.note(source, f"dates are read with the {first} first, since some cannot be otherwise")
    return f"{first}_first"


def local_seconds(written: Floats, offset: Any, zone: ZoneInfo) -> Floats:
    """Seconds since 1970 by the zone's clock. A time with no offset is local already."""
    local = written.copy()
    is_aware = np.isfinite(written) & np.isfinite(offset)
    utc = (written[is_aware] - offset[is_aware]).astype(np.int64).astype("datetime64[s]")
    converted = pd.DatetimeIndex(utc).tz_localize("UTC").tz_convert(zone).tz_localize(None)
    local[is_aware] = converted.to_numpy().astype("datetime64[s]").astype(np.int64)
    return local
