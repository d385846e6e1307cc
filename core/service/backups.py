"""Copies of the whole store: on request, every day, and back again."""

import contextlib
import datetime
import shutil
import sqlite3
from collections.abc import Iterator
from pathlib import Path

from core.common import wall_clock
from core.common.data_folder import IN_USE
from core.common.errors import refusal
from core.service.calls import Calls
from core.store import copies
from core.store.database import APPLICATION_ID, BEFORE_MIGRATING, connect, explained, format_of
from core.store.days import forget_days

DAILY_COPIES = 14
OTHER_COPIES_DAYS = 90
"""Of those made before a migration or a restore. They hold names, so they do not stay for ever."""
_DAILY = "daily"
_REPLACED = "replaced"


class Backups(Calls):
    @property
    def folder(self) -> Path:
        return self.path.parent / copies.FOLDER

    def write(self, target: Path) -> None:
        """A checked copy, while others go on reading and writing. It migrates nothing."""
        self._check_may_change()  # a copy holds the workers' links
        if not self.path.is_file():
            raise refusal(str(self.path), "does not exist; name the store's folder with --data-dir")
        if target.resolve() in (self.path.resolve(), self._journal.resolve()):
            raise refusal(str(target), "is the store itself; choose another file")
        with explained(self.path), contextlib.closing(connect(self.path)) as source:
            format_of(source, self.path)
            try:
                copies.write_copy(source, target.resolve())
            except OSError as error:
                raise refusal(str(target), f"cannot be written: {error.strerror}") from None
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode & 0xFF not in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                    raise
                raise refusal(str(target), f"cannot be written: {error}") from None

    def keep_daily(self) -> Path | None:
        """Today's copy, unless it was there. Old ones go only once a new one is sound."""
        now = wall_clock.now()
        target = self.folder / f"{_DAILY}-{datetime.date.fromtimestamp(now)}.sqlite"
        with explained(self.path):
            if target.exists() or not self._holds_anything():
                return None
            self.folder.mkdir(mode=0o700, exist_ok=True)
            self.write(target)
            old = sorted(self.folder.glob(f"{_DAILY}-*.sqlite"))[:-DAILY_COPIES]
            for kind in (BEFORE_MIGRATING, _REPLACED):
                found = self.folder.glob(f"{kind}-*.sqlite")
                old += [f for f in found if now - f.stat().st_mtime > OTHER_COPIES_DAYS * 86_400]
            for file in old:
                file.unlink(missing_ok=True)
        return target

    def restore(self, backup: Path, replaces: bool = False) -> Path | None:
        """The backup is checked first. Returns where the store that it replaces is kept."""
        self._check_may_change()
        if not backup.is_file():
            raise refusal(str(backup), "is no file")
        if self.path.exists() and backup.samefile(self.path):
            raise refusal(str(backup), "is the store itself, and no backup of it")
        with explained(self.path):
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with self._alone(), copies.drafted(self.path) as draft:
                _checked_copy(backup, draft)
                is_in_the_way = self._holds_anything()
                if is_in_the_way and not replaces:
                    way_out = (
                        "add --replace, which keeps a copy of it, or choose another --data-dir"
                    )
                    raise refusal(str(self.path), f"holds cities or plans; {way_out}")
                kept = self._put_by() if is_in_the_way else None
                self._journal.unlink(missing_ok=True)  # it would be played over the new file
        forget_days()
        return kept

    @property
    def _journal(self) -> Path:
        return Path(f"{self.path}-journal")

    def _holds_anything(self) -> bool:
        """Reading also rolls back what a killed process has left half written."""
        if not self.path.is_file() or not self.path.stat().st_size:
            return False
        try:
            with contextlib.closing(connect(self.path)) as database:
                query = "SELECT 1 FROM cities UNION ALL SELECT 1 FROM plans LIMIT 1"
                return bool(database.execute(query).fetchone())
        except (sqlite3.DatabaseError, UnicodeDecodeError):  # damaged, or of another format
            return True

    def _put_by(self) -> Path:
        self.folder.mkdir(mode=0o700, exist_ok=True)
        kept = self.folder / f"{_REPLACED}-{datetime.datetime.now():%Y-%m-%d-%H%M%S-%f}.sqlite"
        with copies.drafted(kept) as draft:
            shutil.copyfile(self.path, draft)
        return kept

    @contextlib.contextmanager
    def _alone(self) -> Iterator[None]:
        """A server remembers days, and would mix them with the restored ones."""
        with contextlib.closing(sqlite3.connect(self.path.parent / IN_USE, 0)) as lock:
            try:
                lock.execute("BEGIN EXCLUSIVE")
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise
                cause = "is in use by a server or a command; stop that, and restore then"
                raise refusal(str(self.path), cause) from None
            yield


def _checked_copy(backup: Path, draft: Path) -> None:
    untouched = "Nothing has changed"
    try:
        shutil.copyfile(backup, draft)
        with contextlib.closing(sqlite3.connect(draft, isolation_level=None)) as copy:
            if copy.execute("PRAGMA application_id").fetchone() != (APPLICATION_ID,):
                raise refusal(str(backup), f"is no backup of evrelo's. {untouched}")
            format_of(copy, backup)
            copies.unseal(copy)
    except OSError as error:
        raise refusal(str(backup), f"cannot be copied: {error.strerror}. {untouched}") from None
    except (copies.DamageError, sqlite3.DatabaseError, UnicodeDecodeError) as error:
        cause = f"is damaged, or no backup ({error}); try an earlier one. {untouched}"
        raise refusal(str(backup), cause) from None
