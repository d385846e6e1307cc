"""The database file: its format, and transactions that fail whole."""

import contextlib
import sqlite3
from collections.abc import Iterator
from pathlib import Path

from core.common.data_folder import FOLDER, data_folder
from core.common.errors import refusal
from core.store.migrations import MIGRATIONS

FILE = "plans.sqlite"
APPLICATION_ID = int.from_bytes(b"evrl")
WAITING_SECONDS = 30


def default_path() -> Path:
    return data_folder() / FILE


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
            if callable(statement):
                statement(database)
            else:
                database.execute(statement)
    database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    database.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
    database.execute("COMMIT")
