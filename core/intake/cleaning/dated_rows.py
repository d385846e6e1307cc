"""Tasks, shifts and bookings, whose date may have a column of its own or stand with the times."""

import datetime
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import pairwise
from zoneinfo import ZoneInfo

from core.common.errors import InputError, quoted
from core.common.words import DAY_MINUTES, exact_clock
from core.intake.cleaning.cells import Columns
from core.intake.cleaning.clocks import Moment, local_minutes, moments_of
from core.intake.schema import SCHEMAS

TABLES = ("roster", "tasks", "requests")
_WHEN = ("date", "earliest", "latest")
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?")
_CLEAN = {"date": re.compile(r"\d{4}-\d\d-\d\d"), "earliest": _CLOCK, "latest": _CLOCK}
_WEEK = 7
_ORDERS = ("dmy", "mdy")


def split_dates(
    columns: Columns, headings: Mapping[str, str], zone: Callable[[], ZoneInfo]
) -> None:
    """Leaves each row one date, and a window of clock times on it."""
    # Clean cells spare loading the reader of dates, which takes longer than all the rest.
    odd = (
        cell
        for name, clean in _CLEAN.items()
        for cell in columns.cells.get(name, ())
        if cell and not clean.fullmatch(cell)
    )
    if any(odd):
        cells = {cell for name in _WHEN for cell in columns.cells.get(name, ()) if cell}
        _with_dates_apart(columns, moments_of(sorted(cells), headings.get("latest", "")), zone)


def with_other_dates(old: Columns, new: Columns) -> Columns:
    """A file that is added takes the place of the rows of its own dates, and leaves the others.

    Rows with no date count as one more date. Not so in a roster, where they would fill the days
    off: there a file with dates ends them, and one without ends all.
    """
    dates = set(new.cells.get("date", [""]))
    if new.table == "roster":
        dates = dates | {""} if any(dates) else {*old.cells.get("date", ()), ""}
    old_dates = old.cells.get("date", [""] * len(old.numbers))
    kept = [at for at, date in enumerate(old_dates) if date not in dates]
    if new.table == "tasks" and {"id", "car", "kind"} <= new.cells.keys():
        kept, new = _with_ids_apart(old, kept, new)
    if not kept:
        return new
    needed = {column.name for column in SCHEMAS[new.table].columns if column.required}
    cells = {
        name: [
            *new.cells.get(name, [""] * len(new.numbers)),
            *(old.cells[name][at] if name in old.cells else "" for at in kept),
        ]
        for name in {**new.cells, **old.cells}
        if name in new.cells or name not in needed  # or its lack would go unnoticed
    }
    return replace(new, cells=cells, numbers=[*new.numbers, *(0 for _ in kept)], shapes=[])


def _with_ids_apart(old: Columns, kept: list[int], new: Columns) -> tuple[list[int], Columns]:
    """The same work under the same id has moved to another date. Other work only shares the id."""
    given = set(zip(*(new.cells[name] for name in ("id", "car", "kind")), strict=True))
    work = list(zip(*(old.cells[name] for name in ("id", "car", "kind")), strict=True))
    kept = [at for at in kept if work[at] not in given]
    taken = {old.cells["id"][at] for at in kept}
    dates = new.cells.get("date", [""] * len(new.numbers))
    ids = [
        f"{key} ({date or 'any day'})" if key in taken else key
        for key, date in zip(new.cells["id"], dates, strict=True)
    ]
    return kept, replace(new, cells=new.cells | {"id": ids})


def _with_dates_apart(
    columns: Columns, moments: Mapping[str, Moment], zone: Callable[[], ZoneInfo]
) -> None:
    dated = {cell: moment for cell, moment in moments.items() if moment.days}
    if not dated:
        return
    order = _order_of_dates(columns, dated)
    local = zone() if any(moment.offset is not None for moment in dated.values()) else None
    if local:
        columns.note(f"times with an offset from UTC are converted to {local.key}")
    instants = {
        cell: local_minutes(day, moment, local)
        for cell, moment in dated.items()
        if moment.days and (day := moment.days[order])
    }
    for name in _WHEN:
        columns.cells.setdefault(name, [""] * len(columns.numbers))
    for at in range(len(columns.numbers)):
        _settle_row(columns, at, instants)


def _settle_row(columns: Columns, at: int, instants: Mapping[str, float]) -> None:
    """A task whose window spans days is due on the last, unless that is only one night."""
    dates, opens, closes = (columns.cells[name] for name in _WHEN)
    first = instants.get(opens[at])
    last = instants.get(closes[at])
    if last is not None and last % DAY_MINUTES == 0 and ":" not in closes[at]:
        last += DAY_MINUTES  # a deadline with no time of day leaves the whole of that day
    stated = instants.get(dates[at])
    known = [x for x in (stated, first) if x is not None]
    if last is not None and (not known or last - min(known) >= 2 * DAY_MINUTES):
        if opens[at] or dates[at]:
            cause = "spans several days, and is read as due on the last"
            columns.note(cause, columns.numbers[at])
            opens[at] = "" if known else opens[at]
        known = [last - 1]
        first = None
    if not known or (dates[at] and stated is None):
        return
    day = int(min(known) // DAY_MINUTES)
    dates[at] = str(datetime.date.fromordinal(day))
    midnight = day * DAY_MINUTES
    if first is not None:
        opens[at] = exact_clock(first - midnight)
    if last is not None and last < midnight:
        columns.fault(columns.numbers[at], f"latest {quoted(closes[at])} is before its date")
        closes[at] = ""
    elif last is not None:
        closes[at] = exact_clock(last - midnight)


def _order_of_dates(columns: Columns, dated: Mapping[str, Moment]) -> int:
    """The position in `_ORDERS` of the one order that all dates allow."""
    if columns.reading.dates:
        return _ORDERS.index(columns.reading.dates)
    days = {cell: moment.days for cell, moment in dated.items() if moment.days}
    possible = [order for order in (0, 1) if all(both[order] for both in days.values())]
    unclear = [cell for cell, both in days.items() if both[0] != both[1]]
    if len(possible) == 1 or not unclear:
        return possible[0]
    if possible and columns.table == "roster":
        # A roster's dates follow each other, which they do in only one order.
        spans = [[both[order] or 0 for both in days.values()] for order in possible]
        gaps = [max((b - a for a, b in pairwise(sorted(each))), default=0) for each in spans]
        if min(gaps) <= _WEEK < max(gaps):
            order = gaps.index(min(gaps))
            first = ("day", "month")[order]
            columns.note(f"dates are read with the {first} first, which puts them close together")
            return order
    rows = zip(columns.numbers, *columns.cells.values(), strict=True)
    number = next(row[0] for row in rows if unclear[0] in row)
    cause = f"its dates, such as {quoted(unclear[0])}, may have the day or the month first"
    raise InputError(columns.doubt("dates", cause, number))
