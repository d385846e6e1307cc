"""Times of day as people and spreadsheets write them."""

import datetime
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple
from zoneinfo import ZoneInfo

from core.common.errors import InputError, quoted
from core.common.words import DAY_MINUTES, exact_clock
from core.intake.cleaning.cells import Columns
from core.intake.cleaning.numbers import number_or_none
from core.intake.matching.headings import words

_CLEAN_COLUMN = re.compile(r"(?:(?:\d\d?:\d\d(?::\d\d)?)?\n)*+")
_DECIMAL = re.compile(r"\d*[.,]\d+(?:[eE]-\d+)?|\d+")
_NO_END = {"-", "--", "\u2013", "n/a", "na", "none", "null", "open", "inf", "∞"}
_MINUTES_IN = {
    **dict.fromkeys(("h", "hours", "hrs", "std", "stunden", "ore", "heures", "horas"), 60.0),
    **dict.fromkeys(("s", "sec", "secs", "seconds", "sekunden"), 1 / 60),
}
EXCEL_EPOCH = datetime.date(1899, 12, 30)
_DAYS_TO_1970 = datetime.date(1970, 1, 1).toordinal()
_FIRST_SERIAL = 20_000
"""From here on a number is one of Excel's dates."""


class Moment(NamedTuple):
    minutes: float
    days: tuple[int | None, int | None] | None = None
    """The date's ordinal if the day is first and if the month is, or None where it cannot be."""
    offset: float | None = None

    def minutes_after(self, other: "Moment") -> list[float]:
        """For each way of reading both dates."""
        days = zip(self.days or (), other.days or (), strict=False)
        return [DAY_MINUTES * (a - b) + self.minutes - other.minutes for a, b in days if a and b]


def clean_clocks(
    columns: Columns,
    names: Iterable[str],
    zone: Callable[[], ZoneInfo],
    headings: Mapping[str, str],
) -> None:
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
    numerals = _numerals(
        columns,
        {
            cell: n
            for cell, n in rows.items()
            if _DECIMAL.fullmatch(cell) and not re.match(r"\d{8}", cell)
        },
    )
    moments = moments_of(
        [cell for cell in rows if cell not in numerals], headings.get(given[0], "")
    )
    moments |= {cell: moment for cell, moment in numerals.items() if moment}
    minutes = {cell: moment.minutes for cell, moment in moments.items() if not moment.days}
    dated = {cell: moment for cell, moment in moments.items() if moment.days}
    if dated:
        minutes |= _since_first_day(columns, dated, rows, zone)
    for name in given:
        columns.change(name, lambda cell: exact_clock(minutes[cell]) if cell in minutes else cell)


def moments_of(cells: Sequence[str], heading: str = "") -> dict[str, Moment]:
    """Of those that are a time, a date or both."""
    import pyarrow as pa

    from core.intake.cleaning.stamps import offset_in, parsed

    found = {}
    usual = offset_in(heading)
    texts = pa.array([" ".join(cell[:80].split()) for cell in cells], pa.string())
    for cell, (*days, seconds, offset) in zip(
        cells, parsed(texts).T.tolist() if cells else (), strict=True
    ):
        one, other = (None if math.isnan(day) else int(day) + _DAYS_TO_1970 for day in days)
        if (one or other) and not (math.isnan(seconds) and ":" in cell):
            shift = usual if math.isnan(offset) else offset
            minutes = 0 if math.isnan(seconds) else seconds / 60
            found[cell] = Moment(minutes, (one, other), None if math.isnan(shift) else shift / 60)
        elif math.isnan(offset) and not math.isnan(seconds):
            # With no date there is no telling which offset the local time has.
            found[cell] = Moment(seconds / 60)
    return found


def join_dates(columns: Columns, names: Iterable[str]) -> None:
    """Where the date has a column of its own, and the rows are not all of one day."""
    dates = columns.cells["updated"]
    for name in (name for name in names if name in columns.cells and len(set(dates)) > 1):
        pairs = zip(dates, columns.cells[name], strict=True)
        columns.cells[name] = [
            f"{date[:10] if date.endswith(' 00:00:00') else date} {time}"
            if re.fullmatch(r"\d\d?:.{2,8}", time)
            else time
            for date, time in pairs
        ]


def clean_durations(columns: Columns, name: str, heading: str) -> None:
    if spelt := [
        cell for cell in set(columns.cells.get(name, ())) if re.search(r"\d:\d|\d\s*[^\W\d]", cell)
    ]:
        import pyarrow as pa

        from core.intake.cleaning.durations import minutes_in

        # Our own heading says minutes, but 0:30 under it is still half an hour.
        found = minutes_in(pa.array(spelt, pa.string()), heading * (":" in heading)).tolist()
        minutes = {
            cell: f"{x:g}" for cell, x in zip(spelt, found, strict=True) if not math.isnan(x)
        }
        columns.change(name, lambda cell: minutes.get(cell, cell))


def in_minutes(columns: Columns, heading: str, spelt: list[bool]) -> None:
    """Bare numbers are in the heading's unit. `spelt` marks the cells that said their own."""
    said = words(heading)
    unit = next((word for word in said if word in _MINUTES_IN), None)
    if unit is None or {"min", "mm", "minutes"}.intersection(said):
        return
    columns.note(f"{quoted(heading)} is converted to minutes")
    for at, cell in enumerate(columns.cells["minutes"]):
        if not spelt[at] and (number := number_or_none(cell)) is not None:
            columns.cells["minutes"][at] = f"{number * _MINUTES_IN[unit]:g}"


def _numerals(columns: Columns, rows: dict[str, int]) -> dict[str, Moment | None]:
    """Bare numbers are Excel's fractions of a day, or 8.30, or decimal hours, or 0830."""
    values = {cell: float(cell.replace(",", ".")) for cell in rows}
    decimals = {cell: re.sub(r"^\d*[.,]?", "", cell) for cell in rows}
    found: dict[str, Moment | None] = {}
    for cell, value in values.items():
        if _FIRST_SERIAL <= value < 100_000:
            day = EXCEL_EPOCH.toordinal() + int(value)
            found[cell] = Moment(value % 1 * DAY_MINUTES, (day, day))
        elif value >= 48 or re.fullmatch(r"0\d\d\d", cell):
            is_military = re.fullmatch(r"0\d[0-5]\d|[12]\d[0-5]\d", cell)
            found[cell] = Moment(60 * int(cell[:2]) + int(cell[2:])) if is_military else None
    small = {cell: value for cell, value in values.items() if cell not in found}
    if not small:
        return found
    like_clocks = all(re.fullmatch(r"[0-5]\d|", decimals[cell]) for cell in small)
    meaning = columns.reading.times
    if not meaning and max(small.values()) < 2 and not like_clocks:
        columns.note("times are read as Excel's fractions of a day: 0.5 is 12:00")
        return found | {cell: Moment(value * DAY_MINUTES) for cell, value in small.items()}
    meaning = meaning or ("clock" if like_clocks else _meaning(columns, small, decimals, rows))
    for cell, value in small.items():
        past = round(100 * (value % 1), 6)
        as_clock = Moment(60 * int(value) + past) if past < 60 and past.is_integer() else None
        found[cell] = Moment(60 * value) if meaning == "hours" else as_clock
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
    columns: Columns, dated: dict[str, Moment], rows: dict[str, int], zone: Callable[[], ZoneInfo]
) -> dict[str, float]:
    local = zone() if any(moment.offset is not None for moment in dated.values()) else None
    if local:
        columns.note(f"times with an offset from UTC are converted to {local.key}")
    readings = {}
    for index, order in enumerate(("dmy", "mdy")):
        days = {cell: m.days[index] for cell, m in dated.items() if m.days}
        if all(days.values()) and columns.reading.dates in ("", order):
            times = {
                cell: local_minutes(day or 0, dated[cell], local) for cell, day in days.items()
            }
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


def local_minutes(day: int, moment: Moment, zone: ZoneInfo | None) -> float:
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
    moments = list(map(moments_of(list(set(cells))).get, cells))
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
