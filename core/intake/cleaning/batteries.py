"""Cars that give no battery level: those that give their range, and those that have no battery."""

import re
from statistics import median

from core.common.errors import quoted, refusal
from core.common.words import count
from core.intake.cleaning.cells import Columns
from core.intake.cleaning.numbers import bare_number, marks_in, number_or_none, with_point
from core.intake.matching.headings import words
from core.intake.matching.options import column_advice
from core.scenario.settings import Settings

KM_IN = {
    **dict.fromkeys(("m", "meters", "metres", "meter"), 0.001),
    **dict.fromkeys(("mi", "miles"), 1.609344),
    "km": 1.0,
}
_LONGEST_KM = 1_500
_UNIT = re.compile(r"(?i)\s*(km|mi|miles|m)$")


def range_in_km(columns: Columns, heading: str) -> None:
    """A range serves only where no car gives a level, since a petrol car has a range too."""
    cells = columns.cells.pop("range")
    if any(columns.cells.get("battery", ())):
        columns.note(f"does not use {quoted(heading)}, since the batteries are given")
        return
    bare = [bare_number(_UNIT.sub("", cell)) for cell in cells]
    mark = columns.reading.decimal or ("comma" if marks_in(bare) == {"comma"} else "point")
    ranges = [number_or_none(with_point(cell, mark)) for cell in bare]
    stated = [*(unit[1].lower() for unit in map(_UNIT.search, cells) if unit), *words(heading)]
    is_large = median([x for x in ranges if x is not None] or [0]) > _LONGEST_KM
    factor = next((KM_IN[unit] for unit in stated if unit in KM_IN), 0.001 if is_large else 1.0)
    columns.cells["battery"] = [
        cell if x is None else repr(x * factor) for cell, x in zip(cells, ranges, strict=True)
    ]
    columns.has_ranges = True


def drop_cars_without(columns: Columns) -> None:
    """A fleet that is partly petrol gives its electric cars."""
    levels = columns.cells.get("battery")
    if levels and not any(levels):
        raise refusal(
            columns.source, f"no car has a battery level; {column_advice('cars', 'battery')}"
        )
    is_blank = [level.lower() in ("", "null", "n/a", "-") for level in levels or ()]
    if not all(is_blank):
        columns.leave_out(is_blank, "with no battery level, as a petrol car has none")


def from_ranges(columns: Columns | None, settings: Settings, is_new_fleet: bool) -> Settings:
    """Turns km into percent of `fleet.range_km`. Where nobody stated that, it grows to fit."""
    if columns is None or not columns.has_ranges:
        return settings
    ranges = [km for km in map(number_or_none, columns.cells["battery"]) if km is not None]
    longest = min(max(ranges, default=0), _LONGEST_KM)
    is_stated = "range_km" in settings.fleet.model_dump(exclude_unset=True)
    why = ""
    if is_new_fleet and not is_stated and longest > settings.fleet.range_km:
        settings = settings.changed({"fleet": {"range_km": longest}}, columns.source)
        why = ", the longest here"
    full = settings.fleet.range_km

    def percent(cell: str) -> str:
        km = number_or_none(cell)
        return cell if km is None else f"{min(100, 100 * km / full):.2f}"

    columns.change("battery", percent)
    columns.has_ranges = False
    advice = "change that with --set fleet.range_km=KM"
    columns.note(f"batteries follow from the ranges, with {full:g} km as full{why}; {advice}")
    if beyond := sum(km > full for km in ranges):
        columns.note(f"{count(beyond, 'car')} with more range than that are taken as full")
    return settings
