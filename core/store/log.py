"""The log of a city's day, and the plans that were published in it."""

import datetime
import json
import secrets
import sqlite3
import zlib
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from core.common import wall_clock
from core.operations.day import Day
from core.operations.day_requests import DayRequests
from core.operations.events import EVENTS, Actor, Event, LogEntry, Refreshed, Role
from core.planning.plans import Plan
from core.results.briefing import AnyBriefing, briefing_of
from core.scenario.scenario import Scenario
from core.store.scenarios import get_scenario, plan_blob, plan_from, put_scenario


class LastEntry(NamedTuple):
    date: str
    number: int
    received_at: float


def entries_of(
    database: sqlite3.Connection,
    city: str,
    date: datetime.date,
    after: int = 0,
    without: Role | None = None,
) -> list[LogEntry]:
    rows = database.execute(
        "SELECT number, minute, sender, actor, key, content FROM events "
        "WHERE city = ? AND date = ? AND number > ? AND sender IS NOT ? ORDER BY number",
        [city, str(date), after, without],
    )
    return [
        LogEntry(
            number,
            minute,
            Actor(Role(role), name),
            key,
            EVENTS.validate_json(zlib.decompress(event)),
        )
        for number, minute, role, name, key, event in rows
    ]


def last_entry_before(
    database: sqlite3.Connection, city: str, date: datetime.date
) -> LastEntry | None:
    row = database.execute(
        "SELECT date, number, received_at FROM events WHERE city = ? AND date < ? "
        "ORDER BY date DESC, number DESC LIMIT 1",
        [city, str(date)],
    ).fetchone()
    return row and LastEntry(*row)


def dates_run(database: sqlite3.Connection, city: str) -> list[datetime.date]:
    query = "SELECT DISTINCT date FROM events WHERE city = ? ORDER BY date"
    return [datetime.date.fromisoformat(date) for (date,) in database.execute(query, [city])]


def has_plan(database: sqlite3.Connection, city: str, date: str) -> bool:
    query = "SELECT 1 FROM events WHERE city = ? AND date = ? AND scenario IS NOT NULL"
    return bool(database.execute(query, [city, date]).fetchone())


def append(
    database: sqlite3.Connection, day: Day, event: Event, minute: float, by: Actor, key: str = ""
) -> LogEntry:
    """`day` must have been read in this transaction."""
    entry = LogEntry(len(day.log) + 1, minute, by, key or secrets.token_hex(8), event)
    content = _content_of(event)
    database.execute(
        "INSERT INTO events (city, date, number, minute, sender, actor, key, received_at, content) "
        "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        [day.city, str(day.date), entry.number, minute, *by, entry.key, wall_clock.now(), content],
    )
    return entry


def _content_of(event: Event) -> bytes:
    if not isinstance(event, Refreshed):
        return zlib.compress(EVENTS.dump_json(event), 1)
    # There are hundreds a day, and most of each car's fields are empty.
    fields = {"kind": event.kind, **event.model_dump(exclude_defaults=True)}
    return zlib.compress(json.dumps(fields, separators=(",", ":")).encode())


def as_published(scenario: Scenario) -> Scenario:
    """Only a forecast's plan needs the history to be shown again."""
    return scenario if scenario.date else replace(scenario, trips=None)


def put_plan(database: sqlite3.Connection, day: Day, entry: int, briefing: AnyBriefing) -> None:
    stored = put_scenario(database, as_published(briefing.scenario))
    database.execute(
        "UPDATE events SET scenario = ?, settings = ?, plan = ? "
        "WHERE city = ? AND date = ? AND number = ?",
        [*stored, plan_blob(briefing.plan), day.city, str(day.date), entry],
    )


def get_plan(database: sqlite3.Connection, day: Day, entry: int) -> AnyBriefing:
    digest, settings, content = database.execute(
        "SELECT scenario, settings, plan FROM events WHERE city = ? AND date = ? AND number = ?",
        [day.city, str(day.date), entry],
    ).fetchone()
    scenario = get_scenario(database, digest, settings)
    return briefing_of(scenario, plan_from(content, "The published plan"))


def plan_of(database: sqlite3.Connection, day: Day, entry: int) -> Plan:
    """Without its scenario, which is slow to read."""
    query = "SELECT plan FROM events WHERE city = ? AND date = ? AND number = ?"
    (content,) = database.execute(query, [day.city, str(day.date), entry]).fetchone()
    return plan_from(content, "The published plan")


def put_requests(database: sqlite3.Connection, day: Day, entry: int, requests: DayRequests) -> None:
    made_from, _ = put_scenario(database, requests.made_from)
    row = [day.city, str(day.date), entry, made_from, *put_scenario(database, requests.planned)]
    database.execute("INSERT INTO day_requests VALUES (?, ?, ?, ?, ?, ?)", row)


def entry_with_requests(
    database: sqlite3.Connection, city: str, date: datetime.date, taken_back: Collection[int]
) -> int | None:
    """The last publication that brought requests of its own, and still counts."""
    query = "SELECT entry FROM day_requests WHERE city = ? AND date = ?"
    entries = (entry for (entry,) in database.execute(query, [city, str(date)]))
    return max((entry for entry in entries if entry not in taken_back), default=None)


def get_requests(
    database: sqlite3.Connection, city: str, date: datetime.date, entry: int
) -> DayRequests:
    made_from, planned, settings = database.execute(
        "SELECT made_from, planned, settings FROM day_requests "
        "WHERE city = ? AND date = ? AND entry = ?",
        [city, str(date), entry],
    ).fetchone()
    return DayRequests(
        *(get_scenario(database, digest, settings) for digest in (made_from, planned))
    )
