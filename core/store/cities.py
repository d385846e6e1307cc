"""Cities: their clock, their feed, and the address under which phones reach them."""

import bisect
import datetime
import sqlite3
import zoneinfo
from typing import NamedTuple

from core.common import wall_clock
from core.common.errors import refusal
from core.intake.cleaning.geography import is_time_zone, zone_name_at
from core.scenario.scenario import Scenario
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
    feed_retry_at: float = 0.0
    """Before then its server has asked to be left alone."""
    feed_drops_most: bool = False
    """That is why it was last not taken. A planner may take it all the same."""
    is_zone_chosen: bool = False
    """By a planner, so that no feed changes it."""

    @classmethod
    def of(cls, scenario: Scenario) -> "City":
        """In the time zone of its feed, or else of its position."""
        zone = scenario.feed.get("timezone") or zone_name_at(scenario.depot[1:])
        return cls(scenario.name, zone)

    @property
    def zone(self) -> datetime.tzinfo:
        return zone_named(self.timezone)

    @property
    def is_demo(self) -> bool:
        return self.demo_minute is not None

    def seconds_to_wait(self) -> float:
        """By the feed's `ttl`, or its `Retry-After`."""
        not_before = max(self.feed_read_at + self.feed_ttl, self.feed_retry_at)
        return max(0.0, not_before - wall_clock.now())

    def today(self) -> datetime.date:
        return datetime.datetime.fromtimestamp(wall_clock.now(), self.zone).date()

    def minute(self, date: datetime.date) -> float:
        """Now, on the clock of that day: below 0 before it, and past 24:00 after it."""
        if self.demo_minute is not None:
            return self.demo_minute
        return self.minute_at(date, wall_clock.now())

    def minute_at(self, date: datetime.date, seconds: float) -> float:
        """As the city's clocks show it, so a shift starts on time on the days that they change.

        It never runs backwards: the hour that they repeat in autumn passes once, at half speed.
        """
        moment = datetime.datetime.fromtimestamp(seconds, self.zone)
        shown = moment.replace(tzinfo=None) - datetime.datetime.combine(date, datetime.time())
        minute = shown.total_seconds() / 60
        first = moment.replace(fold=0).timestamp()
        repeated = moment.replace(fold=1).timestamp() - first
        if repeated <= 0:
            return minute
        begins = self._change_of_clocks(first, first + repeated) - repeated
        return minute - (first - begins) / 60 + (seconds - begins) / 120

    def _change_of_clocks(self, before: float, after: float) -> int:
        def has_changed(second: int) -> bool:
            return bool(datetime.datetime.fromtimestamp(second, self.zone).fold)

        seconds = range(int(before), int(after) + 1)
        return seconds[bisect.bisect_left(seconds, True, key=has_changed)]


def zone_named(name: str) -> datetime.tzinfo:
    if name.lstrip("-").isdecimal():
        return datetime.timezone(
            datetime.timedelta(minutes=int(name) % 1440 - 1440 * (int(name) < 0))
        )
    return zoneinfo.ZoneInfo(name) if is_time_zone(name) else datetime.UTC


_COLUMNS = ", ".join(City._fields)
_OF_A_CITY = (
    "links",
    "held_reports",
    "held_over",
    "arrivals",
    "kept_results",
    "routines",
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


def feed_header(database: sqlite3.Connection, name: str) -> str:
    """It is a secret, and so no part of a `City`."""
    row = database.execute("SELECT header FROM feed_headers WHERE city = ?", [name]).fetchone()
    return str(row[0]) if row else ""


def put_feed_header(database: sqlite3.Connection, name: str, header: str) -> None:
    database.execute("PRAGMA secure_delete = ON")
    database.execute("DELETE FROM feed_headers WHERE city = ?", [name])
    if header:
        database.execute("INSERT INTO feed_headers VALUES (?, ?)", [name, header])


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
    put_feed_header(database, name, "")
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
