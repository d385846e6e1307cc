"""The links that workers' phones open."""

import datetime
import secrets
from pathlib import Path
from typing import NamedTuple

from core.store.database import default_path, transaction

TOKEN_BYTES = 18


class Link(NamedTuple):
    city: str
    date: datetime.date
    worker: str


class Links:
    def __init__(self, path: Path | None = None) -> None:
        self.path = path or default_path()

    def token_of(self, link: Link) -> str | None:
        """One is made the first time. None once it is withdrawn, until it is renewed."""
        key = link.city, str(link.date), link.worker
        query = "SELECT token FROM links WHERE city = ? AND date = ? AND worker = ?"
        with transaction(self.path) as database:
            row = database.execute(query, key).fetchone()
        if row is None:
            with transaction(self.path, writes=True) as database:
                token = secrets.token_urlsafe(TOKEN_BYTES)
                database.execute("INSERT OR IGNORE INTO links VALUES (?, ?, ?, ?)", [*key, token])
                row = database.execute(query, key).fetchone()
        return row[0] or None

    def withdraw(self, link: Link) -> None:
        self._put(link, None)

    def renew(self, link: Link) -> None:
        self._put(link, secrets.token_urlsafe(TOKEN_BYTES))

    def opened_by(self, token: str) -> Link | None:
        with transaction(self.path) as database:
            query = "SELECT city, date, worker FROM links WHERE token = ?"
            row = database.execute(query, [token]).fetchone()
        return row and Link(row[0], datetime.date.fromisoformat(row[1]), row[2])

    def _put(self, link: Link, token: str | None) -> None:
        with transaction(self.path, writes=True) as database:
            row = [link.city, str(link.date), link.worker, token]
            database.execute("INSERT OR REPLACE INTO links VALUES (?, ?, ?, ?)", row)
