"""The links that workers' phones open."""

import datetime
import sqlite3
from typing import Any, NamedTuple

from core.common import wall_clock


class Link(NamedTuple):
    token: str
    city: str
    worker: str
    name: str
    """For the days on which no roster and no plan has them."""
    date: datetime.date | None = None
    """Up to format 3, a link was for one day."""
    withdrawn_at: float | None = None
    """Such a link is kept, since its phone may still have reports to send."""


_SELECT = f"SELECT {', '.join(Link._fields)} FROM links"


def lasting_links(database: sqlite3.Connection, city: str) -> dict[str, Link]:
    """Each worker's newest."""
    rows = database.execute(f"{_SELECT} WHERE city = ? AND date IS NULL ORDER BY rowid", [city])
    return {link.worker: link for link in map(_link, rows)}


def link_opened_by(database: sqlite3.Connection, token: str) -> Link | None:
    row = database.execute(f"{_SELECT} WHERE token = ?", [token]).fetchone()
    return _link(row) if row else None


def put_link(database: sqlite3.Connection, token: str, city: str, worker: str, name: str) -> None:
    row = [token, city, worker, name]
    database.execute("INSERT INTO links VALUES (?, ?, ?, ?, NULL, NULL)", row)


def rename(database: sqlite3.Connection, city: str, worker: str, name: str) -> None:
    query = "UPDATE links SET name = ? WHERE city = ? AND worker = ?"
    database.execute(query, [name, city, worker])


def withdraw(database: sqlite3.Connection, city: str, worker: str) -> None:
    """All of that worker's, those for one day included."""
    database.execute(
        "UPDATE links SET withdrawn_at = ? WHERE city = ? AND worker = ? AND withdrawn_at IS NULL",
        [wall_clock.now(), city, worker],
    )


def _link(row: tuple[Any, ...]) -> Link:
    token, city, worker, name, date, withdrawn_at = row
    return Link(token, city, worker, name, date and datetime.date.fromisoformat(date), withdrawn_at)
