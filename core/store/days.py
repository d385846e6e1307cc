"""A city's date as it stands: its tables, its settings and its log, put together."""

import datetime
import sqlite3
import threading
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from core.operations.day import Day, taken_back
from core.operations.day_requests import DayRequests
from core.operations.held_over import HeldOver
from core.scenario.rows import FORECAST
from core.scenario.scenario import Scenario, Table
from core.store import log, mornings
from core.store.cities import City, find_city
from core.store.held_over import held_over_to
from core.store.mornings import Morning
from core.store.scenarios import get_scenario

_REMEMBERED = 12


class Origin(NamedTuple):
    """All that a date's facts follow from."""

    tables: Morning
    history: str
    """The digest of the scenario that has it."""
    settings: dict[str, Any]
    fleet_left_by: tuple[str, int] | None
    """An earlier day, and the length of its log."""
    version: int
    """Of the city's tables."""
    held_over: HeldOver

    def is_of(self, date: datetime.date) -> bool:
        return self.tables.date == str(date)


class CityDay(NamedTuple):
    city: City
    facts: Scenario
    """The city's own tables and settings on that morning."""
    day: Day
    """Its morning is the facts with the `published` requests."""
    published: DayRequests | None = None
    origin: Origin | None = None
    source: str = ""
    """Of one that is not stored: the digest of the files that the server was started on."""

    @classmethod
    def unstored(
        cls, city: City, date: datetime.date, scenario: Scenario, source: str = ""
    ) -> "CityDay":
        """Of a sample, or of a server's files, until it is first changed or run."""
        return cls(city, scenario, Day.of(city.name, date, scenario), source=source)

    @property
    def as_last_seen(self) -> Scenario:
        """The facts with the fleet of the log's last entry. Imports and edits start from these."""
        return _as_last_seen(self.facts, self.day) if self.day.log else self.facts

    @property
    def has_own_fleet(self) -> bool:
        """Otherwise it is where an earlier day left it."""
        origin = self.origin
        return origin is None or (origin.is_of(self.day.date) and bool(origin.tables.own_fleet))

    @property
    def version(self) -> int:
        """Of the city's tables, or 0 if it is not stored."""
        return self.origin.version if self.origin else 0


@lru_cache(maxsize=4)
def _as_last_seen(facts: Scenario, day: Day) -> Scenario:
    return day.fleet.laid_over(facts, day.log[-1].minute)


_known: dict[tuple[Path, str, datetime.date], tuple[CityDay, int | None]] = {}
"""With the entry that published its requests. A read then has only new entries to play."""
_lock = threading.Lock()


def forget_days() -> None:
    """For when a transaction that has read its own writes is rolled back."""
    with _lock:
        _known.clear()


def read_day(
    database: sqlite3.Connection, path: Path, name: str, date: datetime.date
) -> CityDay | None:
    """None if the city is not stored."""
    city = find_city(database, name)
    if not (city and (origin := _origin(database, name, date))):
        return None
    key = path, name, date
    known, known_entry = _known.get(key, (None, None))
    if known and known.origin == origin:
        facts = known.facts
        played = known.day.log
    else:
        known = None
        facts = _facts(database, path, name, date, origin)
        played = ()
    new = log.entries_of(database, name, date, after=len(played))
    entry = log.entry_with_requests(database, name, date, taken_back([*played, *new]))
    if known and entry == known_entry:
        found = known._replace(city=city, day=known.day.after(new))
    else:
        requests = log.get_requests(database, name, date, entry) if entry else None
        day = Day.of(name, date, requests.laid_over(facts) if requests else facts, origin.held_over)
        found = CityDay(city, facts, day.after([*played, *new]), requests, origin)
    with _lock:
        _known.pop(key, None)
        _known[key] = found, entry
        for oldest in list(_known)[:-_REMEMBERED]:
            del _known[oldest]
    return found


def _origin(database: sqlite3.Connection, city: str, date: datetime.date) -> Origin | None:
    if (tables := mornings.morning_for(database, city, date)) is None:
        return None
    newest = mornings.last_change(database, city) or tables
    fleet_left_by = None
    if last := log.last_entry_before(database, city, date):
        has_moved_since = not tables.own_fleet and last.received_at > tables.stored_at
        if tables.date <= last.date or has_moved_since:
            fleet_left_by = last.date, last.number
    settings = mornings.settings_for(database, city, date)
    version = mornings.version_of(database, city)
    return Origin(
        tables,
        newest.scenario,
        settings,
        fleet_left_by,
        version,
        held_over_to(database, city, date),
    )


def _facts(
    database: sqlite3.Connection, path: Path, city: str, date: datetime.date, origin: Origin
) -> Scenario:
    facts = get_scenario(database, origin.tables.scenario).with_settings(origin.settings)
    facts = replace(facts, trips=get_scenario(database, origin.history).trips or facts.trips)
    facts = facts.on_date(date)
    if facts.date and not origin.is_of(date):  # they were imported with that date's forecast
        rows = Table.of([row for row in facts.requests.values() if row.basis != FORECAST])
        tables = facts.tables if rows else facts.tables - {"requests"}
        facts = replace(facts, requests=rows, tables=tables, date=None)
    if origin.fleet_left_by:
        before = None
        for earlier in reversed(_days_leading_to(database, path, city, origin)):
            before = read_day(database, path, city, earlier)
        if before:
            return before.day.fleet.next_morning(facts)
    return facts


def _days_leading_to(
    database: sqlite3.Connection, path: Path, city: str, origin: Origin | None
) -> list[datetime.date]:
    """Each left its fleet to the one before it in the list. Read oldest first, none recurses."""
    dates = []
    while origin and origin.fleet_left_by:
        dates.append(date := datetime.date.fromisoformat(origin.fleet_left_by[0]))
        origin = _origin(database, city, date)
        if (known := _known.get((path, city, date))) and known[0].origin == origin:
            break
    return dates
