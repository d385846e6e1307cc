"""Cities: their clock, their feed, and the address under which phones reach them."""

import datetime
import sqlite3
import zoneinfo
from typing import NamedTuple

from core.common import wall_clock
from core.common.errors import refusal
from core.store.scenarios import drop_unused_scenarios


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
    publishes_itself: bool = False
    """The server's new schedules go to the phones unasked. Otherwise they are offered."""

    @property
    def zone(self) -> datetime.tzinfo:
        return zone_named(self.timezone)

    @property
    def is_demo(self) -> bool:
        return self.demo_minute is not None

    def seconds_to_wait(self) -> float:
        """The feed's `ttl` says that it has nothing new before then."""
        return max(0.0, self.feed_read_at + self.feed_ttl - wall_clock.now())

    def today(self) -> datetime.date:
        return datetime.datetime.fromtimestamp(wall_clock.now(), self.zone).date()

    def minute(self, date: datetime.date) -> float:
        """Now, on the clock of that day: below 0 before it, and past 24:00 after it."""
        if self.demo_minute is not None:
            return self.demo_minute
        now = datetime.datetime.fromtimestamp(wall_clock.now(), self.zone).replace(tzinfo=None)
        return (now - datetime.datetime.combine(date, datetime.time())).total_seconds() / 60


def zone_named(name: str) -> datetime.tzinfo:
    if name.lstrip("-").isdecimal():
        return datetime.timezone(
            datetime.timedelta(minutes=int(name) % 1440 - 1440 * (int(name) < 0))
        )
    try:
        return zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return datetime.UTC


_COLUMNS = ", ".join(City._fields)
_OF_A_CITY = (
    "links",
    "held_reports",
    "held_over",
    "day_requests",
    "events",
    "settings",
    "mornings",
    "corrections",
)


def all_cities(database: sqlite3.Connection) -> list[City]:
    """Without demos."""
    query = f"SELECT {_COLUMNS} FROM cities WHERE demo_minute IS NULL ORDER BY name"
    return [City(*row) for row in database.execute(query)]


def find_city(database: sqlite3.Connection, name: str) -> City | None:
    row = database.execute(f"SELECT {_COLUMNS} FROM cities WHERE name = ?", [name]).fetchone()
    return row and City(*row)


def get_city(database: sqlite3.Connection, name: str) -> City:
    if (city := find_city(database, name)) is None:
        raise refusal(name, "is no longer stored")
    return city


def put_city(database: sqlite3.Connection, city: City) -> None:
    if not city.name.strip():
        raise refusal("The city", "needs a name")
    marks = ", ".join("?" for _ in city)
    database.execute(f"INSERT OR REPLACE INTO cities ({_COLUMNS}) VALUES ({marks})", city)


def delete_city(database: sqlite3.Connection, name: str) -> None:
    """With all its days and links."""
    for table in _OF_A_CITY:
        database.execute(f"DELETE FROM {table} WHERE city = ?", [name])
    database.execute("DELETE FROM cities WHERE name = ?", [name])
    drop_unused_scenarios(database)


def demos_older_than(database: sqlite3.Connection, seconds: float) -> list[str]:
    rows = database.execute(
        "SELECT name FROM cities JOIN mornings ON city = name "
        "WHERE demo_minute IS NOT NULL GROUP BY name HAVING max(stored_at) < ?",
        [wall_clock.now() - seconds],
    )
    return [name for (name,) in rows]
