"""The one reader of dates and times, for whole columns at once."""

import contextlib
import re
from collections.abc import Sequence
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.intake.cleaning.spelling import ZONE_HOURS, respelt
from core.intake.matching.options import question
from core.intake.report import ImportReport
from core.intake.trips.cells import groups, numbers, whole_numbers

DAY = 86_400
_STAMP = (
    r"(?i)^\s*(?:(?P<a>\d{1,4})[-/.] ?(?P<b>\d\d?)[-/.] ?(?P<c>\d{1,4})(?:[T,_\s]+|$))?"
    r"(?:(?P<h>\d\d?)(?:\s*[:.hu]\s*(?P<m>\d\d)(?:[:.](?P<s>\d\d(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|(?P<word>hrs?|h|uhr|uur))?)?"
    r"\s*(?P<zone>(?:z|[a-z]{2,4}t|utc|mez|mesz)?\s*(?:[-+]\d\d?(?::?\d\d)?)?)\s*$"
)
_EXCEL_DAYS_TO_1970 = 25_569
_FIRST_DAY = 7_305
_LAST_DAY = 47_482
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
    found[2] = np.floor(found[2])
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
    return parsed(encoded.dictionary)[:, encoded.indices.to_numpy()]


def parsed(cells: Any, is_respelt: bool = False) -> Floats:
    """The fields of `Stamps`, for Arrow's text. With no date, hours may run past 24."""
    parts = groups(cells, _STAMP)
    a, b, c, hour, minute = (whole_numbers(parts[name]) for name in "abchm")
    second = np.nan_to_num(numbers(parts["s"].fill_null("")))
    am, pm = (_holds(parts["half"], letter) for letter in "ap")
    has = {
        name: pc.binary_length(parts[name]).fill_null(0).to_numpy() > 0
        for name in ("a", "m", "word")
    }
    is_wrong = ((am | pm) & (hour > 12)) | (has["a"] & (hour > 24)) | (minute > 59) | (second >= 61)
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
    is_no_date = has["a"] & np.isnan(found[:2]).all(axis=0)
    found[2, ~(has["m"] | has["word"] | am | pm) | is_wrong | is_no_date] = np.nan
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
    encoded = zones.fill_null("").dictionary_encode()
    known = np.array([offset_of(zone) for zone in encoded.dictionary.to_pylist()], float)
    return np.asarray(known[encoded.indices.to_numpy()])


def offset_of(zone: str) -> float:
    """Seconds ahead of UTC, so GMT+0200 is 7,200. NaN for local time."""
    if shift := re.search(r"([-+])(\d\d?)(?::?(\d\d))?$", zone):
        return int(f"{shift[1]}1") * (3600 * int(shift[2]) + 60 * int(shift[3] or 0))
    return 3600 * ZONE_HOURS.get(zone.strip().lower(), np.nan)


def offset_in(heading: str) -> float:
    """As in "Start (UTC+2)". A heading's CET stands for the local clock, summer time included."""
    found = re.search(
        r"(?i)(?<![a-z])(?:utc|gmt|zulu)(?![a-z])\s*([-+]\d\d?(?::?\d\d)?)?|(?-i:[a-z]Utc|[a-z]UTC)",
        heading,
    )
    return offset_of(found[1] or "utc") if found else np.nan


def _unusual(cells: Any) -> Floats:
    """Unix times in seconds or milliseconds, Excel's days, and dates with words in them."""
    found = parsed(respelt(cells), is_respelt=True)
    values = numbers(cells)
    is_excel = (values > 20_000) & (values < 100_000)
    unix = np.where(values > 1e11, values / 1000, values)
    is_unix = (unix > 7e8) & (unix < 7e9)
    excel = (np.where(is_excel, values, np.nan) - _EXCEL_DAYS_TO_1970) * DAY
    instant = np.where(is_unix, unix, excel)
    days, seconds = np.divmod(np.rint(instant), DAY)
    counted = np.array([days, days, seconds, np.where(is_unix, 0, np.nan)])
    return np.where(np.isnan(found[0]) & np.isfinite(days), counted, found)


def date_order(source: str, columns: Sequence[Stamps], stated: str, report: ImportReport) -> str:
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
