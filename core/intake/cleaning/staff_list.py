"""A roster as a personnel system exports it."""

import re
from collections.abc import Callable, Mapping
from zoneinfo import ZoneInfo

from core.common.errors import quoted, refusal
from core.intake.cleaning.cells import Columns
from core.intake.cleaning.dated_rows import split_dates
from core.intake.formats.day_columns import HOURS
from core.intake.formats.sheet import Sheet
from core.intake.matching.options import Reading, column_advice
from core.intake.sifting.rules import says_absent

_UNTIL = re.compile(r"\s*(?:-|\u2013| to | bis )\s*")


def tidy_staff_list(
    columns: Columns, headings: Mapping[str, str], zone: Callable[[], ZoneInfo], is_import: bool
) -> None:
    cells = columns.cells
    blank = [""] * len(columns.numbers)
    if "surname" in cells:
        pairs = zip(cells.get("name", blank), cells.pop("surname"), strict=True)
        cells["name"] = [" ".join(pair).strip() for pair in pairs]
    hours = cells.pop("hours", None)
    if hours and not {"earliest", "latest"} & cells.keys():
        ends = [[*_UNTIL.split(cell, maxsplit=1), ""] for cell in hours]
        cells["earliest"], cells["latest"] = ([each[at] for each in ends] for at in (0, 1))
    _drop_the_absent(columns, is_import)
    split_dates(columns, headings, zone)
    dates = columns.cells.get("date", ())
    if is_import and any(dates) and (undated := dates.count("")):
        number = columns.numbers[dates.index("")]
        more = f", as do {undated - 1:,} more" if undated > 1 else ""
        columns.note(f"has no date, and so works on every date{more}", number)


def fill_dates_down(columns: Columns) -> None:
    """A merged cell gives its date only in its first row. People then repeat under no date."""
    dates = columns.cells.get("date", [""])
    people = columns.cells.get("id") or columns.cells.get("name") or [""] * len(dates)
    given = list(filter(None, dates))
    undated = [person for person, date in zip(people, dates, strict=False) if not date]
    repeats = len(set(undated)) < len(undated)
    if repeats and dates[0] and len(set(given)) == len(given):
        for at in range(1, len(dates)):
            dates[at] = dates[at] or dates[at - 1]
        columns.note("a row with no date has that of the row above")


def _drop_the_absent(columns: Columns, is_import: bool) -> None:
    """In the place of the hours stands "sick", or in a list of dates nothing at all."""
    given = [columns.cells[name] for name in ("earliest", "latest") if name in columns.cells]
    is_one_day = "hours" in dict(columns.reading.columns)
    rows = list(zip(*given, strict=True))
    is_dated = is_import and (any(columns.cells.get("date", ())) or is_one_day)
    has_hours = [any(map(str.isalnum, "".join(row))) for row in rows]
    is_absent = [
        any(map(says_absent, row)) or (is_dated and not is_given and any(has_hours))
        for row, is_given in zip(rows, has_hours, strict=True)
    ]
    columns.leave_out(is_absent, "as absent, or with no hours on their date")


def check_one_shift_a_row(sheet: Sheet, found: Mapping[str, int], reading: Reading) -> None:
    """With hours under Monday, Tuesday and so on, everybody would seem to work at all times."""
    if {"earliest", "latest", "hours"} & {*found, *dict(reading.columns)}:
        return
    days = [
        quoted(heading)
        for at, heading in enumerate(sheet.header)
        if at not in found.values() and any(map(HOURS.search, sheet.column(at)))
    ]
    if days:
        cause = f"has hours under {', '.join(days[:7])}, which are no dates with a year"
        advice = f"write the dates in full, or for one day {column_advice('roster', 'hours')}"
        raise refusal(sheet.source, f"{cause}; {advice}")
