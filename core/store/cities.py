"""Cities, and the mornings of their days. A morning is never changed: a newer one outranks it."""

import datetime
import sqlite3
import time
import zoneinfo
from pathlib import Path
from typing import NamedTuple

from core.common.errors import refusal
from core.scenario.scenario import Scenario
from core.store.database import default_path, transaction
from core.store.scenarios import drop_unused_scenarios, get_scenario, put_scenario


class City(NamedTuple):
    name: str
    timezone: str = "UTC"
    """A zone's name, or its minutes east of Greenwich."""
    address: str = ""
    """Under which phones reach the server."""
    feed: str = ""
    feed_minutes: float = 0.0
    """Between refreshes, or 0 to refresh only by hand."""
    feed_ttl: float = 0.0
    feed_tried_at: float = 0.0
    feed_read_at: float = 0.0
    feed_updated_at: float = 0.0
    """By the feed's own word. All three are seconds since 1970."""
    feed_error: str = ""
    demo_minute: float | None = None
    """A demo has a clock of its own."""

    @property
    def zone(self) -> datetime.tzinfo:
        return zone_named(self.timezone)

    def today(self) -> datetime.date:
        return datetime.datetime.now(self.zone).date()

    def minute(self, date: datetime.date) -> float:
        """Now, on the clock of that day: below 0 before it, and past 24:00 after it."""
        if self.demo_minute is not None:
            return self.demo_minute
        now = datetime.datetime.now(self.zone).replace(tzinfo=None)
        return (now - datetime.datetime.combine(date, datetime.time())).total_seconds() / 60


class Morning(NamedTuple):
    id: int
    date: str
    stored_at: float
    origin: str
    """How it came about, in a word."""
    source: str
    """The digest of the files that the server was started on, if it comes from those."""
    own_fleet: bool
    """Otherwise its fleet is where the day before left it."""
    scenario: str
    settings: str


def zone_named(name: str) -> datetime.tzinfo:
    if name.lstrip("-").isdecimal():
        return datetime.timezone(
            datetime.timedelta(minutes=int(name) % 1440 - 1440 * (int(name) < 0))
        )
    try:
        return zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return datetime.UTC


class Cities:
    def __init__(self, path: Path | None = None) -> None:
        self.path = path or default_path()

    def all(self) -> list[City]:
        """Without demos."""
        with transaction(self.path) as database:
            query = f"SELECT {_COLUMNS} FROM cities WHERE demo_minute IS NULL ORDER BY name"
            return [City(*row) for row in database.execute(query)]

    def get(self, name: str) -> City | None:
        with transaction(self.path) as database:
            return city_in(database, name)

    def change(self, name: str, **values: object) -> None:
        with transaction(self.path, writes=True) as database:
            columns = ", ".join(f"{key} = ?" for key in values if key in City._fields)
            database.execute(
                f"UPDATE cities SET {columns} WHERE name = ?", [*values.values(), name]
            )

    def mornings(self, name: str) -> list[Morning]:
        """The latest date first, and of one date the morning in force first."""
        with transaction(self.path) as database:
            return mornings_in(database, "city = ? ORDER BY date DESC, id DESC", name)

    def scenario_of(self, morning: Morning) -> Scenario:
        with transaction(self.path) as database:
            return get_scenario(database, morning.scenario, morning.settings)

    def delete(self, name: str) -> None:
        """With all its days and links."""
        with transaction(self.path, writes=True) as database:
            for table in ("links", "events", "mornings", "corrections"):
                database.execute(f"DELETE FROM {table} WHERE city = ?", [name])
            database.execute("DELETE FROM cities WHERE name = ?", [name])
            drop_unused_scenarios(database)

    def old_demos(self, seconds: float) -> list[str]:
        with transaction(self.path) as database:
            rows = database.execute(
                "SELECT name FROM cities JOIN mornings ON city = name "
                "WHERE demo_minute IS NOT NULL GROUP BY name HAVING max(stored_at) < ?",
                [time.time() - seconds],
            )
            return [name for (name,) in rows]


_COLUMNS = ", ".join(City._fields)


def city_in(database: sqlite3.Connection, name: str) -> City | None:
    row = database.execute(f"SELECT {_COLUMNS} FROM cities WHERE name = ?", [name]).fetchone()
    return row and City(*row)


def mornings_in(database: sqlite3.Connection, condition: str, *values: object) -> list[Morning]:
    query = f"SELECT {', '.join(Morning._fields)} FROM mornings WHERE {condition}"
    return [Morning(*row) for row in database.execute(query, values)]


def put_morning(
    database: sqlite3.Connection,
    city: City,
    date: datetime.date,
    scenario: Scenario,
    origin: str,
    own_fleet: bool,
    source: str = "",
) -> None:
    if not city.name.strip():
        raise refusal("The city", "needs a name")
    database.execute(
        f"INSERT OR IGNORE INTO cities ({_COLUMNS}) VALUES (?{', ?' * (len(city) - 1)})", city
    )
    row = [
        city.name,
        str(date),
        time.time(),
        origin,
        source,
        own_fleet,
        *put_scenario(database, scenario),
    ]
    database.execute(f"INSERT INTO mornings VALUES (NULL{', ?' * len(row)})", row)
