"""A city's tables and settings by date. Nothing here is overwritten: a newer row outranks it.

A date has the tables of the latest morning up to it, and the history that was stored last. Its
settings are the city's first, with each change that was made for that date or an earlier one.
"""

import datetime
import json
import sqlite3
from collections.abc import Mapping
from typing import Any, NamedTuple

from core.common import wall_clock
from core.operations.events import Actor, Role
from core.scenario.scenario import Scenario
from core.scenario.settings import DECLARATIONS, OF_ONE_DATE
from core.store.scenarios import put_scenario

CARRIED_OVER = "carried over"
"""The origin of a morning that is only a copy, made when its day's log began."""


class Morning(NamedTuple):
    id: int
    date: str
    stored_at: float
    origin: str
    """How it came about: imported, uploaded, edited, opened or brought back."""
    source: str
    """The digest of the files that the server was started on, if it comes from those."""
    own_fleet: bool
    """Otherwise its fleet is where the day before left it."""
    scenario: str
    settings: str
    """As they stood then."""
    role: str
    actor: str
    log_entry: int | None
    """The entry that its fleet became, on a day under way."""
    is_taken_back: bool

    @property
    def by(self) -> Actor:
        return Actor(Role(self.role), self.actor)

    @property
    def is_change(self) -> bool:
        return self.origin != CARRIED_OVER and not self.is_taken_back


def mornings_of(database: sqlite3.Connection, city: str) -> list[Morning]:
    """In the order in which they were stored."""
    query = f"SELECT {', '.join(Morning._fields)} FROM mornings WHERE city = ? ORDER BY id"
    return [Morning(*row) for row in database.execute(query, [city])]


def changes_of(database: sqlite3.Connection, city: str) -> list[Morning]:
    """Those that somebody stored, and that still count."""
    return [morning for morning in mornings_of(database, city) if morning.is_change]


def morning_for(database: sqlite3.Connection, city: str, date: datetime.date) -> Morning | None:
    """A date before the first morning has that one's tables."""
    return _first(database, city, "AND date <= ? ORDER BY date DESC, id DESC", str(date)) or _first(
        database, city, "ORDER BY date, id DESC"
    )


def last_change(database: sqlite3.Connection, city: str) -> Morning | None:
    return _first(database, city, "AND origin != ? ORDER BY id DESC", CARRIED_OVER)


def _first(database: sqlite3.Connection, city: str, rest: str, *values: str) -> Morning | None:
    row = database.execute(
        f"SELECT {', '.join(Morning._fields)} FROM mornings "
        f"WHERE city = ? AND NOT is_taken_back {rest} LIMIT 1",
        [city, *values],
    ).fetchone()
    return row and Morning(*row)


def version_of(database: sqlite3.Connection, city: str) -> int:
    """It grows with each change to the city's tables, and with each that is taken back."""
    query = "SELECT count(*) + total(is_taken_back) FROM mornings WHERE city = ? AND origin != ?"
    return int(database.execute(query, [city, CARRIED_OVER]).fetchone()[0])


def put_morning(
    database: sqlite3.Connection,
    city: str,
    date: datetime.date,
    scenario: Scenario,
    by: Actor,
    origin: str,
    own_fleet: bool,
    source: str = "",
    log_entry: int | None = None,
) -> int:
    stored = put_scenario(database, scenario)
    row = [city, str(date), wall_clock.now(), origin, source, own_fleet, *stored, *by, log_entry]
    query = "INSERT INTO mornings VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, 0)"
    return database.execute(query, row).lastrowid or 0


def take_back_morning(database: sqlite3.Connection, city: str, morning: Morning) -> None:
    """With the copies that were made since."""
    query = "UPDATE mornings SET is_taken_back = 1 WHERE city = ? AND id >= ?"
    database.execute(query, [city, morning.id])


def settings_for(database: sqlite3.Connection, city: str, date: datetime.date) -> dict[str, Any]:
    rows = database.execute(
        "SELECT settings.date, changes FROM settings LEFT JOIN mornings ON mornings.id = morning "
        "WHERE settings.city = ? AND settings.date <= ? AND is_taken_back IS NOT 1 "
        "ORDER BY settings.id",
        [city, str(date)],
    )
    return {
        name: value
        for since, changes in rows
        for name, value in json.loads(changes).items()
        if since == str(date) or name not in OF_ONE_DATE
    }


def put_settings(
    database: sqlite3.Connection,
    city: str,
    since: datetime.date | None,
    changes: Mapping[str, object],
    by: Actor,
    morning: int | None = None,
) -> None:
    """With no date they hold for all. They are taken back with the `morning` that brought them."""
    if changes:
        row = [city, str(since or ""), wall_clock.now(), *by, morning, json.dumps(changes)]
        database.execute("INSERT INTO settings VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", row)


def put_first_settings(
    database: sqlite3.Connection, city: str, date: datetime.date, scenario: Scenario, by: Actor
) -> None:
    """All of them, so that a later release's defaults change no stored city."""
    values = {name: scenario.settings.value(name) for name in DECLARATIONS}
    if not scenario.settings.states_traffic:
        del values["relocate.traffic"]
    put_settings(database, city, None, values, by)
    own = {name: values[name] for name, usual in OF_ONE_DATE.items() if values[name] != usual}
    put_settings(database, city, date, own, by)
