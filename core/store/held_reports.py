"""Reports that came by a link which had ended. They wait outside the log, for the planner."""

import datetime
import sqlite3
from typing import NamedTuple

from core.operations.events import EVENTS, Event


class HeldReport(NamedTuple):
    city: str
    date: datetime.date
    key: str
    """The one that it would have in the log."""
    worker: str
    minute: float
    event: Event


def hold(database: sqlite3.Connection, report: HeldReport) -> None:
    """One that is sent again stays as it is, settled or not."""
    city, date, key, worker, minute, event = report
    database.execute(
        "INSERT OR IGNORE INTO held_reports VALUES (?, ?, ?, ?, ?, ?, 0)",
        [city, str(date), key, worker, minute, EVENTS.dump_json(event).decode()],
    )


def keys_held(
    database: sqlite3.Connection, city: str, date: datetime.date, worker: str
) -> set[str]:
    query = "SELECT key FROM held_reports WHERE city = ? AND date = ? AND worker = ?"
    return {key for (key,) in database.execute(query, [city, str(date), worker])}


def waiting(database: sqlite3.Connection, city: str) -> list[HeldReport]:
    """In the order of arrival."""
    rows = database.execute(
        "SELECT date, key, worker, minute, content FROM held_reports "
        "WHERE city = ? AND NOT is_settled ORDER BY rowid",
        [city],
    )
    return [
        HeldReport(
            city, datetime.date.fromisoformat(date), key, worker, minute, EVENTS.validate_json(text)
        )
        for date, key, worker, minute, text in rows
    ]


def settle(database: sqlite3.Connection, city: str, date: datetime.date, key: str) -> bool:
    """Whether it was still waiting."""
    changed = database.execute(
        "UPDATE held_reports SET is_settled = 1 "
        "WHERE city = ? AND date = ? AND key = ? AND NOT is_settled",
        [city, str(date), key],
    )
    return changed.rowcount > 0
