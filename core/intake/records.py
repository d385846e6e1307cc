"""A scenario's rows as the text of clean cells."""

from dataclasses import replace
from typing import Any

from core.intake.cleaning.cells import Columns
from core.intake.formats.text import with_plain_line_ends
from core.intake.schema import SCHEMAS, Column
from core.scenario.plugs import implied_free_plugs
from core.scenario.scenario import WITHOUT_IDS, Scenario
from core.scenario.zoning import zones_of

Record = dict[str, Any]
POSITION = ("lat", "lon")


def rows_of(scenario: Scenario, table: str) -> list[Any]:
    if table == "roster" and (dated := scenario.roster_by_date):
        return list(dated.shifts)
    if table == "requests":
        return [*scenario.requests.values(), *scenario.other_bookings]
    rows = getattr(scenario, table)
    return list(rows if table in WITHOUT_IDS else rows.values())


def record(row: object, table: str) -> Record:
    """The row's values, without those that are not given."""
    # With coordinates, a row at its zone's centre would stop using the zone's travel rows.
    left_out = POSITION if getattr(row, "at_centre", False) else ()
    return {
        column.name: value
        for column in SCHEMAS[table].columns
        if column.name not in left_out
        and (value := getattr(row, column.name, None)) not in (None, "")
    }


def cells_of(rows: list[Any], table: str, all_columns: bool = False) -> dict[str, list[str]]:
    """By column. Optional columns that no row uses are left out, unless there is no row."""
    records = [record(row, table) for row in rows]
    used = {name for values in records for name in values}
    return {
        column.name: [_cell(column, values.get(column.name)) for values in records]
        for column in SCHEMAS[table].columns
        if column.required or column.name in used or all_columns or not records
    }


def _cell(column: Column, value: str | float | None) -> str:
    if value is None or isinstance(value, str):
        # Python 3.11 leaves a lone carriage return unquoted, which would split the row.
        return with_plain_line_ends(value or "")
    return column.write(value) if column.write else repr(float(value)).removesuffix(".0")


def columns_of(
    scenario: Scenario, table: str, source: str = "", all_columns: bool = False
) -> Columns:
    """The table, to be changed or checked again.

    A zone that the position implies is left out, as are free plugs that follow from all plugs.
    """
    rows = rows_of(scenario, table)
    if table == "stations":
        free = implied_free_plugs(rows, scenario.cars.values())
        rows = [
            replace(row, free_plugs=None) if row.free_plugs == plugs else row
            for row, plugs in zip(rows, free, strict=True)
        ]
    if table in ("stations", "cars", "workers") and scenario.zones:
        implied = zones_of([(row.lat, row.lon) for row in rows], list(scenario.zones.values()))
        rows = [
            replace(row, zone=None) if row.zone == zone and not row.at_centre else row
            for row, zone in zip(rows, implied, strict=True)
        ]
    cells = cells_of(rows, table, all_columns)
    shapes = [row.polygon for row in rows] if table == "zones" else []
    numbers = list(range(2, len(rows) + 2))
    return Columns(table, source or table, numbers, cells, shapes, header=[*cells], is_stored=True)
