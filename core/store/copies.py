"""Consistent copies of the database file. Each is a store itself, with a digest of its content."""

import contextlib
import os
import sqlite3
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from core.store.damage import damage_in, digest_of

FOLDER = "backups"
"""Beside the store."""
_SEAL = "backup"
_LONGEST_COPY_SECONDS = 3_600


class DamageError(Exception):
    """It says what was found."""


def write_copy(source: sqlite3.Connection, target: Path, is_checked: bool = True) -> None:
    """Whole or not at all. Writers wait only while the pages are copied, and not for the check."""
    with drafted(target) as draft, contextlib.closing(sqlite3.connect(draft)) as copy:
        source.backup(copy)
        if is_checked and (damage := damage_in(copy)):
            raise DamageError(damage)
        with copy:
            copy.execute(f"DROP TABLE IF EXISTS {_SEAL}")
            digest = digest_of(copy, _SEAL)
            copy.execute(f"CREATE TABLE {_SEAL} (digest TEXT NOT NULL)")
            copy.execute(f"INSERT INTO {_SEAL} VALUES (?)", [digest])


def unseal(copy: sqlite3.Connection) -> None:
    """Checks a copy, and makes a plain store of it. One that was copied by hand has no digest."""
    if damage := damage_in(copy):
        raise DamageError(damage)
    if copy.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [_SEAL]).fetchone():
        if copy.execute(f"SELECT * FROM {_SEAL}").fetchall() != [(digest_of(copy, _SEAL),)]:
            raise DamageError("it no longer holds what was written")
        copy.execute(f"DROP TABLE {_SEAL}")


@contextlib.contextmanager
def drafted(target: Path) -> Iterator[Path]:
    """An empty file that only its owner can read. It takes the target's place once it is whole."""
    prefix = ".evrelo-copy-"
    for left in target.parent.glob(f"{prefix}*"):  # by a process that was killed
        with contextlib.suppress(OSError):
            if time.time() - left.stat().st_mtime > _LONGEST_COPY_SECONDS:
                left.unlink()
    descriptor, name = tempfile.mkstemp(prefix=prefix, dir=target.parent)
    os.close(descriptor)
    draft = Path(name)
    try:
        yield draft
        _flush(draft)
        draft.replace(target)
        with contextlib.suppress(OSError):  # Windows cannot open a folder
            _flush(target.parent)
    finally:
        draft.unlink(missing_ok=True)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
