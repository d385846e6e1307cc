"""A roster with a row for each person and a column for each date."""

import re
from dataclasses import replace

from core.intake.formats.sheet import Line, Sheet
from core.intake.matching.headings import ranks_in

HOURS = re.compile(
    r"^\d\d?([:.h]\d\d)?\s*([ap]m|h)?\s*(-|\u2013|to|bis)\s*\d\d?\b(?![-/])", re.IGNORECASE
)
_HAS_A_YEAR = re.compile(r"\d[-/.]\d+[-/.]\d|\d.*\d{4}")


def day_columns(sheet: Sheet) -> list[int]:
    """Those whose heading is a date, if hours stand in any."""
    dated = [at for at, heading in enumerate(sheet.header) if _HAS_A_YEAR.search(heading)]
    has_hours = any(HOURS.search(cell) for at in dated for cell in sheet.column(at))
    return dated if has_hours else []


def with_a_row_a_shift(sheet: Sheet) -> Sheet:
    """Each shift keeps the number of its person's row."""
    if not (days := day_columns(sheet)):
        return sheet
    others = [at for at in range(len(sheet.header)) if at not in days]
    rows = zip(sheet.lines, *map(sheet.column, range(len(sheet.header))), strict=True)
    lines = [
        Line(line.number, [*(cells[at] for at in others), sheet.header[day], cells[day]])
        for line, *cells in rows
        for day in days
        if cells[day]
    ]
    # A column of the week's total may be headed Hours, and the names may have any heading.
    header = [sheet.header[at] for at in others]
    if header and not any(ranks_in(header[0], "roster")):
        header[0] = "name"
    header = [f"{h} (all days)" if h.lower() in ("date", "hours") else h for h in header]
    return replace(sheet, header=[*header, "date", "hours"], lines=lines)
