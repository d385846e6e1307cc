"""A city's watched folder. Good files are left where they are, and bad ones are moved aside.

So a store that is restored from a backup reads again all that has come since.
"""

import contextlib
import datetime
import logging
import os
from pathlib import Path
from typing import NamedTuple

from core.common import wall_clock
from core.common.errors import InputError, refusal
from core.intake.formats import FORMATS, files
from core.intake.matching.headings import table_named
from core.intake.matching.tables import recognise_all, unpacked
from core.intake.report import ImportReport
from core.intake.spec import ImportSpec
from core.service.additions import Additions, Delivery
from core.service.calls import Calls
from core.service.tables import ChangedMeanwhileError
from core.store import arrivals, cities
from core.store.arrivals import Arrival
from core.store.database import StoreError
from core.store.routines import Routine

SET_ASIDE = "set-aside"
_ENDINGS = {*FORMATS, "zip", "gz"} - {"shp"}
"""Which leaves out what is still called .part or .tmp. A shapefile must be zipped."""
_PLACES = ("stations", "zones")


class _Found(NamedTuple):
    path: Path
    mark: str
    written_at: float


_first_seen: dict[tuple[Path, str], dict[str, float]] = {}
"""By store and city, when each waiting file was first seen as it is now."""


class WatchedFolders(Calls):
    def look(self, routine: Routine) -> None:
        """Adds each file that has stopped changing. Raises `InputError` for the folder or store."""
        with self._reading() as database:
            known = arrivals.marks_of(database, routine.city)
        waiting = [found for found in listing(Path(routine.folder)) if found.mark not in known]
        now = wall_clock.now()
        seen = _first_seen.get((self.path, routine.city), {})
        seen = {found.mark: seen.get(found.mark, now) for found in waiting}
        _first_seen[self.path, routine.city] = seen
        for found in sorted(waiting, key=_turn_of):
            if now - seen[found.mark] >= routine.quiet_seconds:
                self._take(routine.city, found)

    def _take(self, city: str, found: _Found) -> None:
        report = ImportReport()
        try:
            # Read at once, so that a writer who resumes cannot leave half a file in the city.
            file = files.from_path(found.path)
            files.check_size(file.name, file.size, is_history=True)
            file = files.File(file.name, file.head(file.size))
            if _mark_of(found.path) != found.mark:
                return
            if not (parts := recognise_all(unpacked([file]), report)):
                raise refusal(file.name, "holds no table")
            spec = ImportSpec(parts, city, is_import=True)
            delivery = Delivery(spec, mark=found.mark, written_at=found.written_at)
            Additions(self.actor, self.path).add(city, delivery, report)
        except (StoreError, ChangedMeanwhileError):
            raise
        except InputError as error:
            self._set_aside(city, found, str(error))
        except Exception as error:  # or the file would be tried for ever, and hold up the others
            logging.getLogger(__name__).exception("Reading a watched file failed.")
            self._set_aside(city, found, f"{found.path.name}: could not be read ({error!r})")

    def _set_aside(self, city: str, found: _Found, cause: str) -> None:
        """One that cannot be moved is not read again either, until it changes."""
        if _mark_of(found.path) != found.mark:
            return
        name = _printable(found.path.name)
        now = wall_clock.now()
        with self._writing() as database:
            zone = cities.get_city(database, city).zone
            arrival = Arrival(city, now, name, found.mark, error=_printable(cause))
            arrivals.put_arrivals(database, [arrival])
        folder = found.path.parent / SET_ASIDE
        moved = folder / f"{datetime.datetime.fromtimestamp(now, zone):%Y%m%d-%H%M%S} {name}"
        with contextlib.suppress(OSError):
            folder.mkdir(exist_ok=True)
            if not (folder.is_symlink() or moved.exists()):
                found.path.rename(moved)
                with Path(f"{moved}.why.txt").open("x", encoding="utf-8") as note:
                    note.write(f"{arrival.error}\n")


def listing(folder: Path) -> list[_Found]:
    """Links are not followed, since they could lead to any file of the server."""
    try:
        paths = [
            Path(entry) for entry in os.scandir(folder) if entry.is_file(follow_symlinks=False)
        ]
    except OSError as error:
        raise refusal(str(folder), f"cannot be read: {error.strerror}") from None
    found = []
    for path in paths:
        if path.suffix[1:].lower() in _ENDINGS and not path.name.startswith((".", "~$")):
            with contextlib.suppress(OSError):  # it has gone meanwhile
                found.append(_Found(path, _mark_of(path), path.stat().st_mtime))
    return found


def _mark_of(path: Path) -> str:
    """The time of change is new too when a file is moved back in, or its permissions are mended."""
    try:
        state = path.stat()
    except OSError:
        return ""
    return f"{state.st_size} {state.st_mtime_ns} {state.st_ctime_ns} {_printable(path.name)}"


def _turn_of(found: _Found) -> tuple[bool, float, str]:
    """Places first, since other files refer to them. Then the oldest, so the newest has its say."""
    is_of_places = table_named(found.path.stem, loosely=True) in _PLACES
    return not is_of_places, found.written_at, found.path.name


def _printable(text: str) -> str:
    """A file's name need not be valid Unicode."""
    return text.encode(errors="replace").decode()
