"""A roster as a personnel system exports it."""

import re

from core.common.errors import quoted, refusal
from core.intake.cleaning.cells import Columns

_UNTIL = re.compile(r"\s*(?:-|\u2013| to | bis )\s*")


def tidy_staff_list(columns: Columns) -> None:
    cells = columns.cells
    blank = [""] * len(columns.numbers)
    if "surname" in cells:
        pairs = zip(cells.get("name", blank), cells.pop("surname"), strict=True)
        cells["name"] = [" ".join(pair).strip() for pair in pairs]
    hours = cells.pop("hours", None)
    if hours and not {"earliest", "latest"} & cells.keys():
        ends = [[*_UNTIL.split(cell, maxsplit=1), ""] for cell in hours]
        cells["earliest"], cells["latest"] = ([each[at] for each in ends] for at in (0, 1))
    dates = cells.get("updated", blank)
    names = cells.get("id", cells.get("name", []))
    days = list(dict.fromkeys(filter(None, dates)))
    if days[1:] and len(set(names)) < len(names) and not columns.reading.repeated:
        cause = f"has shifts of several days, such as {quoted(days[0])} and {quoted(days[1])}"
        raise refusal(columns.source, f"{cause}; keep the rows of the day that you plan")
