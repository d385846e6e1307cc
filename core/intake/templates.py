"""Every table with all of its columns and a few made-up rows, for a planner to fill in."""

import csv
import io

from core.intake.schema import SCHEMAS
from core.intake.write import csv_of, zipped

_EXAMPLES = {
    "stations": """id,name,lat,lon,capacity,plugs
S1,Cathedral,45.4642,9.19,6,2
S2,Main station,45.4855,9.2035,4,0""",
    "requests": """id,kind,station,earliest,latest,battery,revenue
P1,pickup,S1,08:10,09:30,80,40
D1,delivery,S2,08:40,10:00,25,40""",
    "zones": """id,name,lat,lon,target
Z1,Centre,45.464,9.188,0
Z2,North,45.487,9.2,1""",
    "cars": """id,lat,lon,battery
C1,45.466,9.186,85
C2,45.48,9.21,15""",
    "workers": """id,name,zone,ready
W1,Ada,Z1,06:00""",
    "roster": """id,name,earliest,latest,start_station,break_minutes
R1,Ben,07:00,13:00,S1,30""",
    "tasks": """id,car,kind,minutes,to,latest,value
T1,C1,cleaning,20,,12:00,30
T2,C2,workshop,15,S2,,60""",
    "demand": """zone,hour,departures,arrivals
Z1,8,0.5,2
Z2,8,2,0.5""",
    "traffic": """hour,car_factor
8,1.4
17,1.3""",
    "travel": """from,to,car_km,car_minutes,bike_minutes
S1,S2,3.4,11,13""",
}


def _cells(table: str) -> dict[str, list[str]]:
    rows = list(csv.DictReader(_EXAMPLES[table].splitlines()))
    return {name: [row.get(name, "") for row in rows] for name in SCHEMAS[table].names}


def template_zip() -> bytes:
    return zipped({f"{table}.csv": csv_of(_cells(table)) for table in _EXAMPLES})


def template_workbook() -> bytes:
    from xlsxwriter import Workbook

    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True, "strings_to_numbers": True}) as book:
        bold = book.add_format({"bold": True})
        text = book.add_format({"num_format": "@"})
        for table in _EXAMPLES:
            sheet = book.add_worksheet(table)
            sheet.freeze_panes(1, 0)
            for at, column in enumerate(SCHEMAS[table].columns):
                # As text, ids keep their leading zeros.
                sheet.set_column(at, at, 15, text if column.read is str else None)
                sheet.write(0, at, column.name, bold)
                sheet.write_column(1, at, _cells(table)[column.name])
    return buffer.getvalue()
