"""What all calls share: who makes them, and their transaction."""

import contextlib
import datetime
import sqlite3
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from core.common.errors import Fault, InputError, refusal
from core.operations.day import Day
from core.operations.events import Actor, Event, Role
from core.scenario.scenario import Scenario
from core.store import cities, log, mornings
from core.store.database import transaction
from core.store.days import CityDay, forget_days, read_day
from core.store.held_over import put_held_over
from core.store.scenarios import packed

OPENED = "opened"
"""The origin of a sample's morning, or of that of the files that the server was started on."""
_one_writer = threading.Lock()
"""SQLite's own lock would make waiting threads sleep for ever longer."""


class ViewerError(InputError):
    """Only a planner may do that."""


@dataclass(frozen=True)
class Calls:
    actor: Actor
    path: Path

    def _reading(self) -> contextlib.AbstractContextManager[sqlite3.Connection]:
        return transaction(self.path)

    def _check_may_change(self) -> None:
        if self.actor.role == Role.VIEWER:
            cause = "You are logged in as a viewer, who can look and try things out"
            raise ViewerError(Fault("", f"{cause}. Ask a planner to do this."))

    def _writing(
        self, *to_store: Scenario
    ) -> contextlib.AbstractContextManager[sqlite3.Connection]:
        self._check_may_change()
        return self._writing_own(*to_store)

    @contextlib.contextmanager
    def _writing_own(self, *to_store: Scenario) -> Iterator[sqlite3.Connection]:
        """What nobody else sees, which a viewer may write too.

        Packing a scenario is slow, so it is done before anybody has to wait.
        """
        for scenario in to_store:
            packed(scenario)
        with _one_writer:
            try:
                with transaction(self.path, writes=True) as database:
                    yield database
            except BaseException:
                forget_days()
                raise

    def _log(
        self,
        database: sqlite3.Connection,
        day: Day,
        event: Event,
        minute: float,
        by: Actor | None = None,
        key: str = "",
    ) -> Day:
        """The day after one more entry. It must have been read in this transaction."""
        after = day.after([log.append(database, day, event, minute, by or self.actor, key)])
        if after.lasting_changes() != day.lasting_changes():
            put_held_over(database, after)
        return after

    def _day(self, database: sqlite3.Connection, city: str, date: datetime.date) -> CityDay:
        if (found := read_day(database, self.path, city, date)) is None:
            raise refusal(city, "is no longer stored")
        return found

    def _stored(self, database: sqlite3.Connection, seen: CityDay) -> CityDay:
        """That day as it stands now. A city that was only looked at so far is stored first."""
        name = seen.city.name
        date = seen.day.date
        if seen.origin is None and cities.find_city(database, name) is None:
            cities.put_city(database, seen.city)
            mornings.put_first_settings(database, name, date, seen.facts, self.actor)
            mornings.put_morning(
                database, name, date, seen.facts, self.actor, OPENED, True, seen.source
            )
        return self._day(database, name, date)

    def _begun(self, database: sqlite3.Connection, stored: CityDay) -> CityDay:
        """A day with a log has a morning of its own, whatever is later stored for earlier days."""
        name = stored.city.name
        date = stored.day.date
        if stored.origin and stored.origin.is_of(date):
            return stored
        origin = mornings.CARRIED_OVER
        mornings.put_morning(database, name, date, stored.facts, self.actor, origin, False)
        return self._day(database, name, date)
