"""Where evrelo keeps what it stores."""

import contextlib
import os
import sqlite3
from collections.abc import Iterator
from pathlib import Path

import platformdirs

FOLDER = "EVRELO_DATA_DIR"
IN_USE = "in-use.lock"


def data_folder() -> Path:
    folder = os.environ.get(FOLDER) or platformdirs.user_data_path("evrelo", appauthor=False)
    return Path(folder).expanduser()


@contextlib.contextmanager
def in_use(folder: Path) -> Iterator[None]:
    """No restore takes place meanwhile. SQLite's lock is portable and ends with its process."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError, sqlite3.DatabaseError):  # the store will say why
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            lock = sqlite3.connect(folder / IN_USE, 600, isolation_level=None)
            stack.callback(lock.close)
            lock.execute("BEGIN")
            lock.execute("SELECT * FROM sqlite_master").fetchall()
        yield
