"""The database file: its format, its migrations, and transactions that fail whole."""

import contextlib
import os
import sqlite3
from collections.abc import Iterator, Sequence
from pathlib import Path

import platformdirs

from core.common.errors import refusal

FOLDER = "EVRELO_DATA_DIR"
FILE = "plans.sqlite"
APPLICATION_ID = int.from_bytes(b"evrl")
WAITING_SECONDS = 30
MIGRATIONS: list[Sequence[str]] = [
    (
        "CREATE TABLE scenarios (digest TEXT PRIMARY KEY, zip BLOB NOT NULL)",
        """CREATE TABLE plans (
            id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, saved_at REAL NOT NULL,
            kind TEXT NOT NULL, city TEXT NOT NULL, method TEXT NOT NULL, seed INTEGER,
            headline TEXT NOT NULL, scenario TEXT NOT NULL REFERENCES scenarios,
            settings TEXT NOT NULL, content BLOB NOT NULL)""",
        """CREATE TABLE drafts (
            owner TEXT, label TEXT, part TEXT, touched_at REAL NOT NULL,
            scenario TEXT REFERENCES scenarios, settings TEXT, content BLOB NOT NULL,
            PRIMARY KEY (owner, label, part))""",
    ),
    (
        """CREATE TABLE trip_pieces (
            digest TEXT PRIMARY KEY, size INTEGER NOT NULL, content BLOB NOT NULL)""",
        """CREATE TABLE histories (
            scenario TEXT REFERENCES scenarios, position INTEGER,
            piece TEXT NOT NULL REFERENCES trip_pieces, name TEXT NOT NULL,
            repeats INTEGER NOT NULL, PRIMARY KEY (scenario, position))""",
    ),
    (
        """CREATE TABLE cities (
            name TEXT PRIMARY KEY, timezone TEXT NOT NULL, address TEXT NOT NULL,
            feed TEXT NOT NULL, feed_minutes REAL NOT NULL, feed_ttl REAL NOT NULL,
            feed_tried_at REAL NOT NULL, feed_read_at REAL NOT NULL,
            feed_updated_at REAL NOT NULL, feed_error TEXT NOT NULL, demo_minute REAL)""",
        """CREATE TABLE mornings (
            id INTEGER PRIMARY KEY AUTOINCREMENT, city TEXT NOT NULL REFERENCES cities,
            date TEXT NOT NULL, stored_at REAL NOT NULL, origin TEXT NOT NULL,
            source TEXT NOT NULL, own_fleet INTEGER NOT NULL,
            scenario TEXT NOT NULL REFERENCES scenarios, settings TEXT NOT NULL)""",
        "CREATE INDEX mornings_by_date ON mornings (city, date)",
        """CREATE TABLE events (
            city TEXT REFERENCES cities, date TEXT, number INTEGER, minute REAL NOT NULL,
            sender TEXT NOT NULL, key TEXT NOT NULL, received_at REAL NOT NULL,
            content BLOB NOT NULL, scenario TEXT REFERENCES scenarios, settings TEXT, plan BLOB,
            PRIMARY KEY (city, date, number), UNIQUE (city, date, key))""",
        "CREATE INDEX events_with_plans ON events (scenario) WHERE scenario IS NOT NULL",
        """CREATE TABLE links (
            city TEXT REFERENCES cities, date TEXT, worker TEXT, token TEXT UNIQUE,
            PRIMARY KEY (city, date, worker))""",
        """CREATE TABLE corrections (
            city TEXT, layout TEXT, content TEXT NOT NULL, PRIMARY KEY (city, layout))""",
    ),
]
"""The statements that lead from each version to the next. Released steps never change."""


def default_path() -> Path:
    folder = os.environ.get(FOLDER) or platformdirs.user_data_path("evrelo", appauthor=False)
    return Path(folder).expanduser() / FILE


@contextlib.contextmanager
def transaction(path: Path, writes: bool = False) -> Iterator[sqlite3.Connection]:
    """Raises `InputError`, and then the file holds what it held before."""
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with contextlib.closing(connect(path)) as database:
            if _version(database, path) < len(MIGRATIONS):
                _migrate(database, path)
            database.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
            yield database
            database.execute("COMMIT")  # otherwise closing rolls back
    except OSError as error:
        raise refusal(str(path), f"cannot be used: {error.strerror}") from None
    except sqlite3.DatabaseError as error:
        raise refusal(str(path), f"cannot be used: {error}. What was saved is unchanged") from None


def connect(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(path, WAITING_SECONDS, isolation_level=None)


def _version(database: sqlite3.Connection, path: Path) -> int:
    version, owner, tables = database.execute(
        "SELECT user_version, application_id, (SELECT count(*) FROM sqlite_master) "
        "FROM pragma_user_version, pragma_application_id"
    ).fetchone()
    if tables and owner != APPLICATION_ID:
        raise refusal(str(path), f"is another program's database; move it, or set {FOLDER}")
    if version > len(MIGRATIONS):
        cause = f"has format {version}, and this evrelo reads up to {len(MIGRATIONS)}"
        raise refusal(str(path), f"{cause}; upgrade evrelo. The file is untouched")
    return int(version)


def _migrate(database: sqlite3.Connection, path: Path) -> None:
    database.execute("BEGIN IMMEDIATE")
    # Another process may have done it while this one waited for the lock.
    for step in MIGRATIONS[_version(database, path) :]:
        for statement in step:
            database.execute(statement)
    database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    database.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
    database.execute("COMMIT")
