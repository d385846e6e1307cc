"""What a planner can say about how a file is read, and the questions that ask for it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from core.common.errors import Fault, InputError


class Control(NamedTuple):
    """One field of `Reading`, as the Data page and the command line offer it."""

    label: str
    flag: str
    choices: Mapping[str, str] = {}
    """Each value and its label. Without any, the answer is typed."""
    example: str = ""


CONTROLS = {
    "layer": Control("Sheet or layer", "--layer", example="NAME"),
    "crs": Control("Coordinate system", "--crs", example="EPSG:CODE"),
    "coordinates": Control(
        "Latitude and longitude", "--coordinates", {"swap": "Swap them", "keep": "Keep them"}
    ),
    "repeated": Control(
        "Repeated ids",
        "--repeated",
        {
            "first": "Keep the first row",
            "last": "Keep the last row",
            "newest": "Keep the newest row",
            "number": "Keep all, numbered",
        },
    ),
    "dates": Control("Dates", "--dates", {"dmy": "Day first", "mdy": "Month first"}),
    "times": Control("Times such as 8.5", "--times", {"clock": "8:50", "hours": "8:30"}),
    "durations": Control(
        "Durations", "--durations", {"seconds": "Seconds", "minutes": "Minutes", "hours": "Hours"}
    ),
    "decimal": Control("Decimal mark", "--decimal", {"comma": "Comma", "point": "Point"}),
    "battery": Control("Battery", "--battery", {"percent": "80 is 80%", "fraction": "0.8 is 80%"}),
    "encoding": Control("Encoding", "--encoding", example="cp1252"),
    "bad_rows": Control("Rows at fault", "--bad-rows", {"skip": "Leave them out"}),
}


@dataclass(frozen=True)
class Reading:
    """An empty field is worked out from the file, or else asked for."""

    columns: tuple[tuple[str, str], ...] = ()
    """Our column and the file's heading for it. An empty heading leaves ours unused."""
    layer: str = ""
    crs: str = ""
    coordinates: str = ""
    repeated: str = ""
    dates: str = ""
    times: str = ""
    decimal: str = ""
    battery: str = ""
    encoding: str = ""
    bad_rows: str = ""
    durations: str = ""
    only: tuple[tuple[str, str], ...] = ()
    """A heading and a value. Of a column that stands here, only rows with such values count."""
    by_values: tuple[str, ...] = ()
    """Those of `columns` that no planner chose, but the values did."""


@dataclass(frozen=True)
class Doubt(Fault):
    """A fault that one of `CONTROLS` settles."""

    control: str = ""


def way_out(control: str, table: str = "") -> str:
    """Names both the flag and the page's control, since one message serves both."""
    label, flag, choices, example = CONTROLS[control]
    value = (f"{table}=" if table else "") + ("|".join(choices) or example)
    return f'evrelo import {flag} {value}, or "{label}" on the Data page'


def column_advice(table: str, name: str = "COLUMN") -> str:
    return f"match it with evrelo import --column {table}.{name}=HEADING, or on the Data page"


def filter_advice(table: str) -> str:
    return f"evrelo import --only {table}.HEADING=VALUE, or the filter on the Data page"


def doubt(source: str, control: str, cause: str, where: str = "", table: str = "") -> Doubt:
    return Doubt(source, f"{cause}; settle it with {way_out(control, table)}", where, control)


def question(source: str, control: str, cause: str, where: str = "", table: str = "") -> InputError:
    return InputError(doubt(source, control, cause, where, table))
