"""The files that commands and the watched folder have brought a city, and what came of each."""

import sqlite3
from collections.abc import Iterable
from typing import NamedTuple


class Arrival(NamedTuple):
    city: str
    at: float
    file: str
    mark: str = ""
    """By which the watched folder knows the file again without reading it."""
    kind: str = ""
    """What it was read as, such as trips."""
    digest: str = ""
    date: str = ""
    minute: float | None = None
    """When its cars were seen, if that was stated."""
    morning: int | None = None
    """The change that it made, if any."""
    error: str = ""
    """Why it was set aside."""


_COLUMNS = ", ".join(f"arrivals.{name}" for name in Arrival._fields)


def put_arrivals(database: sqlite3.Connection, arrivals: Iterable[Arrival]) -> None:
    marks = ", ".join("?" for _ in Arrival._fields)
    database.executemany(f"INSERT INTO arrivals VALUES (NULL, {marks})", arrivals)


def arrivals_of(database: sqlite3.Connection, city: str, since: float = 0.0) -> list[Arrival]:
    """The oldest first, without those whose change was taken back."""
    rows = database.execute(
        f"SELECT {_COLUMNS} FROM arrivals LEFT JOIN mornings ON mornings.id = morning "
        "WHERE arrivals.city = ? AND at >= ? AND is_taken_back IS NOT 1 ORDER BY arrivals.id",
        [city, since],
    )
    return [Arrival(*row) for row in rows]


def marks_of(database: sqlite3.Connection, city: str) -> set[str]:
    return {
        mark for (mark,) in database.execute("SELECT mark FROM arrivals WHERE city = ?", [city])
    }
