"""What the server does for a city by itself."""

import sqlite3
from typing import NamedTuple

QUIET_SECONDS = 60.0


class Routine(NamedTuple):
    city: str
    folder: str = ""
    """The one that is watched for files, if any."""
    quiet_seconds: float = QUIET_SECONDS
    """A file is read once it has not changed for so long."""
    watched_since: float = 0.0
    draft_at: float | None = None
    """The minute of the day from which a draft waits."""
    drafted: str = ""
    """The date and the version of the tables that a draft was last tried for."""
    draft_error: str = ""
    names_days: int | None = None
    """So long after a date its reports still say who made them. None is for ever."""
    nameless_until: str = ""
    """The last date whose names are gone."""
    noted_at: float = 0.0
    """A planner has seen all the troubles that began before this."""


_COLUMNS = ", ".join(Routine._fields)


def all_routines(database: sqlite3.Connection) -> list[Routine]:
    return [Routine(*row) for row in database.execute(f"SELECT {_COLUMNS} FROM routines")]


def routine_of(database: sqlite3.Connection, city: str) -> Routine:
    row = database.execute(f"SELECT {_COLUMNS} FROM routines WHERE city = ?", [city]).fetchone()
    return Routine(*row) if row else Routine(city)


def put_routine(database: sqlite3.Connection, routine: Routine) -> None:
    marks = ", ".join("?" for _ in routine)
    database.execute(f"INSERT OR REPLACE INTO routines ({_COLUMNS}) VALUES ({marks})", routine)
