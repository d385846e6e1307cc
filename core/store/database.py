"""The database file: its format, and transactions that fail whole."""

import contextlib
import datetime
import sqlite3
from collections.abc import Iterator
from pathlib import Path

from core.common.data_folder import FOLDER, data_folder
from core.common.errors import Fault, InputError
from core.store import copies, damage
from core.store.migrations import MIGRATIONS

FILE = "plans.sqlite"
APPLICATION_ID = int.from_bytes(b"evrl")
WAITING_SECONDS = 30
BEFORE_MIGRATING = "before-format"
"""Begins the name of the copy that is made then."""

_UNCHANGED = "What was saved is unchanged"
_NOT_WRITABLE = (
    "cannot be written; let this user write to the file and to its folder, or choose another "
    f"folder with --data-dir. {_UNCHANGED}"
)
_WAYS_OUT = {
    sqlite3.SQLITE_READONLY: _NOT_WRITABLE,
    sqlite3.SQLITE_CANTOPEN: _NOT_WRITABLE,
    sqlite3.SQLITE_PERM: _NOT_WRITABLE,
    sqlite3.SQLITE_FULL: f"cannot grow, since the disk is full; make room. {_UNCHANGED}",
    sqlite3.SQLITE_IOERR: f"met a fault of its disk, which may be full. {_UNCHANGED}",
    sqlite3.SQLITE_BUSY: f"is held by another program; try again. {_UNCHANGED}",
}


class StoreError(InputError):
    """The fault is the store's, and not that of what was to be stored."""


def default_path(folder: Path | None = None) -> Path:
    return (folder.expanduser().absolute() if folder else data_folder()) / FILE


@contextlib.contextmanager
def transaction(path: Path, writes: bool = False) -> Iterator[sqlite3.Connection]:
    """Raises `InputError`, and then the file holds what it held before."""
    with explained(path):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with contextlib.closing(connect(path)) as database:
            if format_of(database, path) < len(MIGRATIONS):
                _migrate(database, path)
            database.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
            yield database
            database.execute("COMMIT")  # otherwise closing rolls back


@contextlib.contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turns whatever goes wrong with the store into one message with the way out."""
    try:
        yield
    except OSError as error:
        cause = f"cannot be used: {error.strerror}; choose another folder with --data-dir"
        raise _failure(path, cause) from None
    except (copies.DamageError, *damage.SIGNS):
        raise _damaged(path) from None
    except sqlite3.DatabaseError as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in _WAYS_OUT:
            raise _failure(path, _WAYS_OUT[code]) from None
        if code != sqlite3.SQLITE_CONSTRAINT or _is_damaged(path):
            raise _damaged(path) from None
        raise _failure(path, f"cannot be used: {error}. {_UNCHANGED}") from None
    except InputError:
        raise
    except Exception:
        if _is_damaged(path):  # a row that is missing or garbled can raise anything
            raise _damaged(path) from None
        raise


def connect(path: Path) -> sqlite3.Connection:
    database = sqlite3.connect(path, WAITING_SECONDS, isolation_level=None)
    try:
        # With a rollback journal, only EXTRA keeps a commit through a power cut right after it.
        database.execute("PRAGMA synchronous = EXTRA")
        database.execute("PRAGMA secure_delete = ON")  # or deleted names would stay in the file
    except BaseException:
        database.close()
        raise
    return database


def format_of(database: sqlite3.Connection, path: Path) -> int:
    version, owner, tables = database.execute(
        "SELECT user_version, application_id, (SELECT count(*) FROM sqlite_master) "
        "FROM pragma_user_version, pragma_application_id"
    ).fetchone()
    if tables and owner != APPLICATION_ID:
        raise _failure(path, f"is another program's database; move it, or set {FOLDER}")
    if version > len(MIGRATIONS):
        cause = f"has format {version}, and this evrelo reads up to {len(MIGRATIONS)}"
        raise _failure(path, f"{cause}; upgrade evrelo. The file is untouched")
    return int(version)


def _migrate(database: sqlite3.Connection, path: Path) -> None:
    database.execute("BEGIN IMMEDIATE")
    # Another process may have done it while this one waited for the lock.
    found = format_of(database, path)
    if 0 < found < len(MIGRATIONS):
        _copy_before_migrating(path)
    for step in MIGRATIONS[found:]:
        for statement in step:
            if callable(statement):
                statement(database)
            else:
                database.execute(statement)
    database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    database.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
    database.execute("COMMIT")


def _copy_before_migrating(path: Path) -> None:
    """The earlier release can open it. It is read apart from the connection that holds the lock."""
    folder = path.parent / copies.FOLDER
    folder.mkdir(mode=0o700, exist_ok=True)
    name = f"{BEFORE_MIGRATING}-{len(MIGRATIONS)}-{datetime.date.today()}.sqlite"
    with contextlib.closing(connect(path)) as source:
        copies.write_copy(source, folder / name, is_checked=False)


def _is_damaged(path: Path) -> bool:
    with contextlib.closing(sqlite3.connect(path, WAITING_SECONDS)) as database:
        return bool(damage.damage_in(database))


def _damaged(path: Path) -> StoreError:
    kept = [f for f in (path.parent / copies.FOLDER).glob("*.sqlite") if "replaced" not in f.name]
    newest = max(kept, key=lambda file: file.stat().st_mtime, default=None)
    command = f"evrelo restore {newest or 'BACKUP'} --replace --data-dir {path.parent}"
    otherwise = "" if newest else ". With no backup, move the file away to begin afresh"
    return _failure(path, f"is damaged. Stop the server, and run: {command}{otherwise}")


def _failure(path: Path, cause: str) -> StoreError:
    return StoreError(Fault(str(path), cause))
