"""The links that workers' phones open."""

import datetime
import sqlite3
from typing import NamedTuple


class Link(NamedTuple):
    city: str
    date: datetime.date
    worker: str


def tokens_of(
    database: sqlite3.Connection, city: str, date: datetime.date
) -> dict[str, str | None]:
    """By worker. A link that is withdrawn has none."""
    query = "SELECT worker, token FROM links WHERE city = ? AND date = ?"
    return dict(database.execute(query, [city, str(date)]).fetchall())


def put_token(database: sqlite3.Connection, link: Link, token: str | None) -> None:
    row = [link.city, str(link.date), link.worker, token]
    database.execute("INSERT OR REPLACE INTO links VALUES (?, ?, ?, ?)", row)


def link_opened_by(database: sqlite3.Connection, token: str) -> Link | None:
    query = "SELECT city, date, worker FROM links WHERE token = ?"
    row = database.execute(query, [token]).fetchone()
    return row and Link(row[0], datetime.date.fromisoformat(row[1]), row[2])
