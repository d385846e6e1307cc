"""What the server does for each city by itself, and what a planner should know of it."""

import datetime
import logging
import statistics
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, NamedTuple

from core.common import wall_clock
from core.common.errors import InputError, refusal
from core.common.words import DAY_MINUTES
from core.intake.matching.headings import TRIPS
from core.search.run import Run
from core.service.calls import Calls
from core.service.city_drafts import CityDrafts
from core.service.queues import in_turn
from core.service.watching import WatchedFolders, listing
from core.service.working_copy import WorkingCopy
from core.store import arrivals, cities, log, names, routines
from core.store.arrivals import Arrival
from core.store.cities import City
from core.store.database import StoreError
from core.store.days import CityDay, forget_days
from core.store.routines import Routine

NOON = 12 * 60
"""A draft that is set for this time or later is of the next day."""
MOST_NAMES_DAYS = 3_650
MOST_QUIET_SECONDS = 3_600
_DAY = 86_400
_SLACK = 1.25
"""A daily file is missed after 30 hours."""
_RHYTHM_DAYS = 100
_SET_ASIDE_DAYS = 14
_nameless: dict[tuple[Path, str], str] = {}


class Trouble(NamedTuple):
    kind: Literal["set aside", "overdue", "folder", "draft"]
    subject: str
    """The file, the table that is overdue, or the draft's date."""
    cause: str = ""
    at: float = 0.0
    """When the file came, or the table last did."""


class Routines(Calls):
    def of(self, city: str) -> Routine:
        with self._reading() as database:
            return routines.routine_of(database, city)

    def last_arrivals(self, city: str) -> list[Arrival]:
        """Of the last weeks, the newest first."""
        with self._reading() as database:
            since = wall_clock.now() - _SET_ASIDE_DAYS * _DAY
            return arrivals.arrivals_of(database, city, since)[::-1]

    def change(self, city: str, **changes: Any) -> Routine:
        """Any of `folder`, `quiet_seconds`, `draft_at` and `names_days`."""
        if changes.get("folder"):
            changes["folder"] = self._checked_folder(Path(changes["folder"]))
        _check_range("The wait for a file", changes.get("quiet_seconds"), 1, MOST_QUIET_SECONDS)
        _check_range("The days that names stay", changes.get("names_days"), 2, MOST_NAMES_DAYS)
        if not 0 <= (changes.get("draft_at") or 0) < DAY_MINUTES:
            raise refusal("The draft's time", "must be before 24:00")
        with self._writing() as database:
            cities.get_city(database, city)
            old = routines.routine_of(database, city)
            new = old._replace(**changes)
            others = (other for other in routines.all_routines(database) if other.city != city)
            if taken := [other.city for other in others if new.folder == other.folder != ""]:
                raise refusal(new.folder, f"is watched for {taken[0]}; give each city its own")
            if new.folder != old.folder:
                new = new._replace(watched_since=wall_clock.now())
            if new.draft_at != old.draft_at:
                new = new._replace(drafted="", draft_error="")
            routines.put_routine(database, new)
        return new

    def note_troubles(self, city: str) -> None:
        """Those of files, which are then no longer shown."""
        self._update(city, noted_at=wall_clock.now())

    def troubles(self, name: str) -> list[Trouble]:
        now = wall_clock.now()
        with self._reading() as database:
            routine = routines.routine_of(database, name)
            came = arrivals.arrivals_of(database, name, now - _RHYTHM_DAYS * _DAY)
            city = cities.find_city(database, name)
            date = routine.drafted.partition(" ")[0]
            is_unplanned = date and not log.has_plan(database, name, date)
        found = [*_overdue(routine, came, now), *_set_aside(routine, came, now)]
        if routine.folder:
            try:
                listing(Path(routine.folder))
            except InputError as error:
                found.insert(0, Trouble("folder", routine.folder, str(error)))
        if city and routine.draft_error and is_unplanned and date >= str(city.today()):
            found.insert(0, Trouble("draft", date, routine.draft_error))
        return found

    def due(self) -> Iterator[tuple[str, Callable[[], object]]]:
        """For the server's timer: each piece of work with its name, so that one may fail alone."""
        with self._reading() as database:
            found = [
                (r, cities.get_city(database, r.city)) for r in routines.all_routines(database)
            ]
        for routine, city in found:
            if routine.folder:
                look = WatchedFolders(self.actor, self.path).look
                yield f"Watching the folder of {city.name}", partial(look, routine)
            if routine.draft_at is not None:
                yield f"Drafting for {city.name}", partial(self._draft, city, routine)
            yield f"Removing names in {city.name}", partial(self.remove_old_names, city.name)

    def remove_old_names(self, name: str) -> None:
        """From the logs of the dates that are older than the city keeps them."""
        with self._reading() as database:
            routine = routines.routine_of(database, name)
            today = cities.get_city(database, name).today()
            run = log.dates_run(database, name) if routine.names_days else []
        if _nameless.get((self.path, name), "") != routine.nameless_until:
            _nameless[self.path, name] = routine.nameless_until
            forget_days()  # a command may have removed them
        for date in run:
            is_old = (today - date).days > (routine.names_days or 0)
            if is_old and str(date) > routine.nameless_until:
                with self._writing() as database:
                    names.remove_names(database, name, date)
                    latest = routines.routine_of(database, name)
                    routines.put_routine(database, latest._replace(nameless_until=str(date)))
                forget_days()

    def _draft(self, city: City, routine: Routine) -> None:
        """Again whenever the tables change, until a schedule is published."""
        if (date := _date_to_draft(city, routine)) is None:
            return
        with self._reading() as database:
            stored = self._day(database, city.name, date)
        tried = f"{date} {stored.version}"
        if tried == routine.drafted or "schedule" in stored.day.plans:
            return
        try:
            self._make_draft(stored)
        except StoreError:
            raise
        except InputError as error:
            self._update(city.name, drafted=tried, draft_error=str(error))
            raise
        self._update(city.name, drafted=tried, draft_error="")

    def _make_draft(self, stored: CityDay) -> None:
        drafts = CityDrafts(self.actor, self.path)
        copy = WorkingCopy(stored, now=stored.city.minute(stored.day.date))
        drafts.keep(stored, in_turn(partial(drafts.worked_out, copy), Run()))
        logging.getLogger(__name__).info("%s: drafted %s", stored.city.name, stored.day.date)

    def _update(self, city: str, **changes: Any) -> None:
        with self._writing() as database:
            cities.get_city(database, city)
            routines.put_routine(database, routines.routine_of(database, city)._replace(**changes))

    def _checked_folder(self, given: Path) -> str:
        if "\0" in str(given):
            raise refusal("The folder", "has no valid name")
        folder = given.expanduser().resolve()
        listing(folder)
        if folder == self.path.parent.resolve():
            raise refusal(str(folder), "holds the store; watch a folder that is only for new files")
        return str(folder)


def _check_range(what: str, value: float | None, least: int, most: int) -> None:
    if value is not None and not least <= value <= most:
        raise refusal(what, f"must be from {least} to {most:,}, not {value:g}")


def _date_to_draft(city: City, routine: Routine) -> datetime.date | None:
    """The evening's draft is still kept up after midnight."""
    assert routine.draft_at is not None
    today = city.today()
    has_come = city.minute(today) >= routine.draft_at
    if routine.draft_at >= NOON:
        return today + datetime.timedelta(has_come)
    return today if has_come else None


def _set_aside(routine: Routine, came: list[Arrival], now: float) -> Iterator[Trouble]:
    """Until a file of that name is taken."""
    since = max(routine.noted_at, now - _SET_ASIDE_DAYS * _DAY)
    latest = {arrival.file: arrival for arrival in came if arrival.at > since}
    for arrival in reversed(latest.values()):
        if arrival.error:
            yield Trouble("set aside", arrival.file, arrival.error, arrival.at)


def _overdue(routine: Routine, came: list[Arrival], now: float) -> Iterator[Trouble]:
    """Trips and cars are expected at the pace at which they have come. A repeat does not count."""
    for table in (TRIPS, "cars"):
        own = [arrival for arrival in came if arrival.kind == table and arrival.morning]
        days = sorted({arrival.at // _DAY for arrival in own})[-8:]
        if len(days) >= 3:
            pace = statistics.median(later - day for day, later in pairwise(days))
        elif routine.folder and own and own[-1].mark:
            pace = 1
        else:
            continue
        if routine.noted_at < own[-1].at + _SLACK * pace * _DAY < now:
            yield Trouble("overdue", table, at=own[-1].at)
    is_silent = not any(arrival.mark and arrival.at >= routine.watched_since for arrival in came)
    if (
        routine.folder
        and is_silent
        and routine.noted_at < routine.watched_since + _SLACK * _DAY < now
    ):
        yield Trouble("overdue", "files", at=routine.watched_since)
