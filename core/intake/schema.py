"""The columns of each table, and how a cell of each is read."""

import datetime
import math
import re
from collections.abc import Callable, Container
from typing import Any, NamedTuple

from core.common.words import DAY_MINUTES, exact_clock, parse_clock
from core.scenario.rows import MEASURES
from core.scenario.settings import MOST_MONEY

MOST_ROSTERED = 1_000
"""On one date."""
CAR_FACTORS = (0.01, 20)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


class Column(NamedTuple):
    name: str
    read: Callable[[str], object]
    """Raises ValueError, saying what the cell must be."""
    required: bool = False
    may_be_empty: bool = False
    write: Callable[[Any], str] | None = None


class Schema(NamedTuple):
    columns: tuple[Column, ...]
    unique: tuple[str, ...]
    most_rows: int
    within: str = ""
    """An optional column, for each of whose values the ids start anew."""

    def unique_in(self, given: Container[str]) -> tuple[str, ...]:
        return (*self.unique, self.within) if self.within in given else self.unique

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


def _number(low: float, high: float, unit: str = "") -> Callable[[str], float]:
    def read(text: str) -> float:
        digits = text.removesuffix(unit).strip()
        value = float(digits) if _NUMBER.fullmatch(digits) else math.nan
        if not low <= value <= high:
            raise ValueError(f"must be a number from {low:,} to {high:,}")
        return value

    return read


def _whole(high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        value = float(text) if _NUMBER.fullmatch(text) else math.nan
        if not (0 <= value <= high and value.is_integer()):
            raise ValueError(f"must be a whole number from 0 to {high:,}")
        return int(value)

    return read


def _kind(text: str) -> str:
    if text.lower() not in ("pickup", "delivery"):
        raise ValueError("must be pickup or delivery")
    return text.lower()


def _yes_or_no(text: str) -> bool:
    if text.lower() not in ("yes", "no"):
        raise ValueError("must be yes or no")
    return text.lower() == "yes"


def _date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise ValueError("must be a date such as 2024-01-31") from None


def _flag(name: str) -> Column:
    return Column(name, _yes_or_no, write=lambda flag: "yes" if flag else "no")


def _clock(name: str) -> Column:
    return Column(name, parse_clock, write=exact_clock)


TEXT_READERS = (str, _kind, _yes_or_no, _date, parse_clock)
"""Every other column holds numbers."""
_amount = _number(0, MOST_MONEY)
_tally = _whole(100_000)
_NAMED = (Column("id", str, required=True), Column("name", str))
_CENTRED = (*_NAMED, Column("lat", _number(-90, 90)), Column("lon", _number(-180, 180)))
_LOCATED = (*_CENTRED, Column("zone", str))
_BATTERY = Column("battery", _number(0, 100, "%"), required=True)
_READY = _clock("ready")
_BASIS = Column("basis", str)

SCHEMAS = {
    "zones": Schema((*_CENTRED, Column("target", _tally)), ("id",), 5_000),
    "stations": Schema(
        (
            *_LOCATED,
            *(Column(name, _tally) for name in ("capacity", "free_plugs", "cars", "target")),
            Column("deviation_cost", _amount),
            Column("plugs", _tally),
            Column("plug_basis", str),
            Column("cell_metres", _number(50, 5_000)),
            _BASIS,
        ),
        ("id",),
        5_000,
    ),
    "requests": Schema(
        (
            *_NAMED,
            Column("kind", _kind, required=True),
            Column("station", str, required=True),
            Column("earliest", parse_clock, required=True, write=exact_clock),
            Column("latest", parse_clock, required=True, may_be_empty=True, write=exact_clock),
            _BATTERY,
            Column("revenue", _amount),
            Column("rent_minutes", _amount),
            Column("date", _date, write=str),
            _BASIS,
            Column("reason", str),
        ),
        ("id",),
        10_000,
        within="date",
    ),
    "cars": Schema(
        (*_LOCATED, _BATTERY, _READY, Column("postpone_cost", _amount), _BASIS, _flag("plugged")),
        ("id",),
        20_000,
    ),
    "workers": Schema((*_LOCATED, _READY), ("id",), 1_000),
    "roster": Schema(
        (
            *_NAMED,
            Column("date", _date, write=str),
            *(_clock(name) for name in ("earliest", "latest")),
            *(
                column
                for end in ("start", "end")
                for column in (
                    Column(f"{end}_station", str),
                    Column(f"{end}_lat", _number(-90, 90)),
                    Column(f"{end}_lon", _number(-180, 180)),
                )
            ),
            Column("break_minutes", _number(0, DAY_MINUTES)),
            *(_clock(name) for name in ("break_earliest", "break_latest")),
            *(Column(name, _amount) for name in ("worker_cost", "hour_cost")),
            _flag("paid_anyway"),
        ),
        ("id",),
        31 * MOST_ROSTERED,
        within="date",
    ),
    "tasks": Schema(
        (
            *_NAMED,
            Column("car", str, required=True),
            Column("kind", str, required=True),
            Column("minutes", _number(0, DAY_MINUTES), required=True),
            Column("to", str),
            Column("date", _date, write=str),
            *(_clock(name) for name in ("earliest", "latest")),
            Column("value", _amount),
        ),
        ("id",),
        5_000,
    ),
    "demand": Schema(
        (
            Column("zone", str, required=True),
            Column("hour", _whole(23), required=True),
            Column("departures", _amount, required=True),
            Column("arrivals", _amount, required=True),
        ),
        ("zone", "hour"),
        5_000 * 24,
    ),
    "traffic": Schema(
        (
            Column("hour", _whole(23), required=True),
            Column("car_factor", _number(*CAR_FACTORS), required=True),
        ),
        ("hour",),
        # More than 24, so that a row too many is named for what is wrong with it.
        100,
    ),
    "travel": Schema(
        (
            Column("from", str, required=True),
            Column("to", str, required=True),
            *(Column(name, _amount) for name in MEASURES),
        ),
        ("from", "to"),
        2_000_000,
    ),
}
CHARGERS = "chargers"
FILE_SCHEMAS = SCHEMAS | {
    CHARGERS: Schema(
        (*_CENTRED, Column("plugs", _tally), Column("free_plugs", _tally)), ("id",), 200_000
    )
}
"""What a file can be read as. Chargers are no table of a scenario: they become stations' plugs."""
