"""Every table with all of its columns and a few made-up rows, for a planner to fill in."""

import io

from core.intake.schema import SCHEMAS
from core.intake.write import csv_of, zipped

_EXAMPLES: dict[str, list[dict[str, object]]] = {
    "stations": [
        {"id": "S1", "name": "Cathedral", "lat": 45.4642, "lon": 9.19, "capacity": 6, "free_plugs": 2},
        {"id": "S2", "name": "Main station", "lat": 45.4855, "lon": 9.2035, "free_plugs": 0},
    ],
    "requests": [
        {"id": "P1", "kind": "pickup", "station": "S1", "earliest": "08:10", "latest": "09:30", "battery": 80, "revenue": 40},
        {"id": "D1", "kind": "delivery", "station": "S2", "earliest": "08:40", "latest": "10:00", "battery": 25, "revenue": 40},
    ],
    "zones": [
        {"id": "Z1", "name": "Centre", "lat": 45.464, "lon": 9.188, "target": 0},
        {"id": "Z2", "name": "North", "lat": 45.487, "lon": 9.2, "target": 1},
    ],
    "cars": [
        {"id": "C1", "lat": 45.466, "lon": 9.186, "battery": 85},
        {"id": "C2", "lat": 45.48, "lon": 9.21, "battery": 15},
    ],
    "workers": [{"id": "W1", "name": "Ada", "zone": "Z1", "ready": "06:00"}],
    "roster": [
        {"id": "R1", "name": "Ben", "earliest": "07:00", "latest": "13:00", "start_station": "S1", "break_minutes": 30},
    ],
    "demand": [
        {"zone": "Z1", "hour": 8, "departures": 0.5, "arrivals": 2},
        {"zone": "Z2", "hour": 8, "departures": 2, "arrivals": 0.5},
    ],
    "travel": [{"from": "S1", "to": "S2", "car_km": 3.4, "car_minutes": 11, "bike_minutes": 13}],
}  # fmt: skip


def template_zip() -> bytes:
    return zipped(
        {
            f"{table}.csv": csv_of(
                {name: [str(row.get(name, "")) for row in rows] for name in SCHEMAS[table].names}
            )
            for table, rows in _EXAMPLES.items()
        }
    )


def template_workbook() -> bytes:
    from xlsxwriter import Workbook

    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for table, rows in _EXAMPLES.items():
            sheet = book.add_worksheet(table)
            sheet.freeze_panes(1, 0)
            for at, column in enumerate(SCHEMAS[table].columns):
                # As text, ids keep their leading zeros.
                sheet.set_column(at, at, 15, text if column.read is str else None)
                sheet.write(0, at, column.name, bold)
                sheet.write_column(1, at, [row.get(column.name) for row in rows])
    return buffer.getvalue()
