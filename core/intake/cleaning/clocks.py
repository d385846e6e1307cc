"""Times of day as people and spreadsheets write them."""

import datetime
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple
from zoneinfo import ZoneInfo

from core.errors import InputError, quoted
from core.intake.cleaning.cells import Columns
from core.words import DAY_MINUTES, exact_clock

_CLEAN_COLUMN = re.compile(r"(?:(?:\d\d?:\d\d(?::\d\d)?)?\n)*+")
_CLOCK = re.compile(
    r"(?P<h>\d\d?)(?:\s*[:.hu]\s*(?P<m>[0-5]\d)(?:[:.](?P<s>[0-5]\d(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|h|uhr|hrs?|uur)?"
    r"\s*(?P<offset>z|utc|[-+]\d\d(?::?\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)
_DATE = re.compile(r"(\d{1,4})[-/.](\d\d?)[-/.](\d{2,4})(?:[T,\s]+(.*))?")
_DECIMAL = re.compile(r"\d*[.,]\d+(?:[eE]-\d+)?|\d+")
_NO_END = {"-", "--", "\u2013", "n/a", "na", "none", "null", "open", "inf", "∞"}
EXCEL_EPOCH = datetime.date(1899, 12, 30)
_FIRST_SERIAL = 20_000
"""From here on a number is one of Excel's dates."""


class _Moment(NamedTuple):
    minutes: float
    days: tuple[int | None, int | None] | None = None
    """The date's ordinal if the day is first and if the month is, or None where it cannot be."""
    offset: float | None = None


def clean_clocks(columns: Columns, names: Iterable[str], zone: Callable[[], ZoneInfo]) -> None:
    """Rewrites the columns as `HH:MM:SS`, counted from the midnight before their first date."""
    given = [name for name in names if name in columns.cells]
    if all(_CLEAN_COLUMN.fullmatch("\n".join([*columns.cells[name], ""])) for name in given):
        return
    for name in given:
        columns.change(name, lambda cell: "" if cell.lower() in _NO_END else cell)
    rows: dict[str, int] = {}
    for name in given:
        for cell, number in zip(columns.cells[name], columns.numbers, strict=True):
            rows.setdefault(cell, number)
    numerals = _numerals(columns, {cell: n for cell, n in rows.items() if _DECIMAL.fullmatch(cell)})
    moments = {
        cell: moment
        for cell in rows
        if (moment := numerals[cell] if cell in numerals else _moment(cell))
    }
    minutes = {cell: moment.minutes for cell, moment in moments.items() if not moment.days}
    dated = {cell: moment for cell, moment in moments.items() if moment.days}
    if dated:
        minutes |= _since_first_day(columns, dated, rows, zone)
    for name in given:
        columns.change(name, lambda cell: exact_clock(minutes[cell]) if cell in minutes else cell)


def _moment(cell: str) -> _Moment | None:
    text = " ".join(cell.split())
    if date := _DATE.fullmatch(text):
        days = _ordinals(*date.group(1, 2, 3))
        if any(days) and (clock := _clock(date[4] or "0:00")):
            return clock._replace(days=days)
    if clock := _clock(text):
        # With no date there is no telling which offset the local time has.
        return None if clock.offset is not None else clock
    return _spelt_out(text)


def _clock(text: str) -> _Moment | None:
    if not (found := _CLOCK.fullmatch(text)):
        return None
    hours, seconds = int(found["h"]), float((found["s"] or "0").replace(",", "."))
    if found["half"]:
        if hours > 12:
            return None
        hours = hours % 12 + 12 * (found["half"].lower() == "p")
    offset = None
    if found["offset"]:
        digits = re.sub(r"\D", "", found["offset"]).ljust(4, "0")
        offset = (60 * int(digits[:2]) + int(digits[2:])) * (-1 if "-" in found["offset"] else 1)
    return _Moment(60 * hours + int(found["m"] or 0) + seconds / 60, None, offset)


def _spelt_out(text: str) -> _Moment | None:
    """Such as "3 May 2024 8:30"."""
    if not (re.search("[A-Za-z]{3}", text) and re.search(r"\d{4}", text) and ":" in text):
        return None
    from dateutil import parser

    try:
        when = parser.parse(text[:80])
    except (ValueError, OverflowError):
        return None
    offset = when.utcoffset()
    minutes = 60 * when.hour + when.minute + when.second / 60
    shift = None if offset is None else offset.total_seconds() / 60
    return _Moment(minutes, (when.toordinal(), when.toordinal()), shift)


def _ordinals(first: str, second: str, third: str) -> tuple[int | None, int | None]:
    def ordinal(year: str, month: str, day: str) -> int | None:
        try:
            return datetime.date(
                int(year) + 2000 * (len(year) == 2), int(month), int(day)
            ).toordinal()
        except ValueError:
            return None

    if len(first) == 4:
        return ordinal(first, second, third), ordinal(first, second, third)
    return ordinal(third, second, first), ordinal(third, first, second)


def _numerals(columns: Columns, rows: dict[str, int]) -> dict[str, _Moment | None]:
    """Bare numbers are Excel's fractions of a day, or 8.30, or decimal hours, or 0830."""
    values = {cell: float(cell.replace(",", ".")) for cell in rows}
    decimals = {cell: re.sub(r"^\d*[.,]?", "", cell) for cell in rows}
    found: dict[str, _Moment | None] = {}
    for cell, value in values.items():
        if _FIRST_SERIAL <= value < 100_000:
            day = EXCEL_EPOCH.toordinal() + int(value)
            found[cell] = _Moment(value % 1 * DAY_MINUTES, (day, day))
        elif value >= 48 or re.fullmatch(r"0\d\d\d", cell):
            is_military = re.fullmatch(r"0\d[0-5]\d|[12]\d[0-5]\d", cell)
            found[cell] = _Moment(60 * int(cell[:2]) + int(cell[2:])) if is_military else None
    small = {cell: value for cell, value in values.items() if cell not in found}
    if not small:
        return found
    like_clocks = all(re.fullmatch(r"[0-5]\d|", decimals[cell]) for cell in small)
    meaning = columns.reading.times
    if not meaning and max(small.values()) < 2 and not like_clocks:
        columns.note("times are read as Excel's fractions of a day: 0.5 is 12:00")
        return found | {cell: _Moment(value * DAY_MINUTES) for cell, value in small.items()}
    meaning = meaning or ("clock" if like_clocks else _meaning(columns, small, decimals, rows))
    for cell, value in small.items():
        past = round(100 * (value % 1), 6)
        as_clock = _Moment(60 * int(value) + past) if past < 60 and past.is_integer() else None
        found[cell] = _Moment(60 * value) if meaning == "hours" else as_clock
    return found


def _meaning(
    columns: Columns, values: dict[str, float], decimals: dict[str, str], rows: dict[str, int]
) -> str:
    """A spreadsheet shows a typed 8.30 as 8.3, so 8.5 may be 8:50 or half past eight."""
    parts = {decimals[cell].ljust(2, "0") for cell in values}
    if parts <= {"00", "15", "30", "45"}:
        columns.note("times such as 8.3 are read as 8:30")
        return "clock"
    if "75" in parts and parts <= {"00", "25", "50", "75"}:
        columns.note("times are read as decimal hours: 8.75 is 8:45")
        return "hours"
    if "30" in parts and all(len(part) == 2 and part < "60" for part in parts):
        columns.note("times such as 8.3 are read as 8:30, and 8.5 as 8:50")
        return "clock"
    cell = next(cell for cell in values if not re.fullmatch(r"[0-5]\d|", decimals[cell]))
    cause = f"the time {quoted(cell)} may be hours and minutes, or decimal hours"
    raise InputError(columns.doubt("times", cause, rows[cell]))


def _since_first_day(
    columns: Columns, dated: dict[str, _Moment], rows: dict[str, int], zone: Callable[[], ZoneInfo]
) -> dict[str, float]:
    local = zone() if any(moment.offset is not None for moment in dated.values()) else None
    if local:
        columns.note(f"times with an offset from UTC are converted to {local.key}")
    readings = {}
    for index, order in enumerate(("dmy", "mdy")):
        days = {cell: m.days[index] for cell, m in dated.items() if m.days}
        if all(days.values()) and columns.reading.dates in ("", order):
            times = {cell: _local(day or 0, dated[cell], local) for cell, day in days.items()}
            midnight = min(times.values()) // DAY_MINUTES * DAY_MINUTES
            readings[order] = {cell: time - midnight for cell, time in times.items()}
    # One day's work does not span months, which rules an order out.
    short = {order: r for order, r in readings.items() if max(r.values()) < 3 * DAY_MINUTES}
    cell = next(iter(dated))
    if not readings:
        cause = f"its dates, such as {quoted(cell)}, do not all have the day in the same place"
        raise InputError(columns.doubt("dates", cause, rows[cell]))
    if not short:
        times = next(iter(readings.values()))
        last = max(times, key=times.__getitem__)
        columns.fault(rows[last], f"{quoted(last)} is days after the first; a scenario is one day")
        return {cell: time % DAY_MINUTES for cell, time in times.items()}
    order, times = next(iter(short.items()))
    if len(short) < len(readings):
        first = "day" if order == "dmy" else "month"
        columns.note(f"dates are read with the {first} first, which puts them on adjoining days")
    return times


def _local(day: int, moment: _Moment, zone: ZoneInfo | None) -> float:
    """Minutes since the calendar began, by the local clock."""
    minutes = day * DAY_MINUTES + moment.minutes
    if moment.offset is None or zone is None or not 2 < day < 3_000_000:
        return minutes
    midnight = datetime.datetime.fromordinal(day).replace(tzinfo=datetime.UTC)
    instant = midnight + datetime.timedelta(minutes=moment.minutes - moment.offset)
    shift = instant.astimezone(zone).utcoffset() or datetime.timedelta()
    return minutes - moment.offset + shift.total_seconds() / 60


def instants(cells: list[str], order: str) -> list[float] | None:
    """Numbers that sort as the dates do, or None if the order of day and month decides that."""
    moments = [_moment(cell) for cell in cells]
    readings = []
    for index, name in enumerate(("dmy", "mdy")):
        days = [m.days[index] if m and m.days else 0 for m in moments]
        if None not in days and order in ("", name):
            readings.append(
                [
                    (day or 0) * DAY_MINUTES + m.minutes - (m.offset or 0)
                    if m
                    else float(cell) * cell.isascii()
                    if cell.isdecimal()
                    else 0.0
                    for day, m, cell in zip(days, moments, cells, strict=True)
                ]
            )
    return readings[0] if readings and readings[0] == readings[-1] else None
