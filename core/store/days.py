"""A city's days: reading one as it stands, and adding to its log.

Every addition is one transaction that first reads the log to its end, so two writers cannot cross.
"""

import contextlib
import datetime
import secrets
import sqlite3
import threading
import time
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, NoReturn

from core.common.errors import refusal
from core.operations.day import Day
from core.operations.duties import duties_of
from core.operations.events import EVENTS, PLANNER, Event, Job, LogEntry, Published
from core.operations.fleet import LiveFleet, with_fleet_of
from core.operations.publishing import publication, remaining_duty
from core.results.briefing import AnyBriefing, briefing_of
from core.scenario.rows import FORECAST
from core.scenario.scenario import Scenario, Table
from core.scenario.settings import OF_ONE_DATE
from core.store.cities import City, Morning, city_in, mornings_in, put_morning
from core.store.database import default_path, transaction
from core.store.scenarios import get_scenario, packed, plan_blob, plan_from, put_scenario

_REMEMBERED = 12


class NewEntry(NamedTuple):
    """An event on its way into the log."""

    event: Event
    minute: float | None = None
    """By default now."""
    by: str = PLANNER
    key: str = ""


class Basis(NamedTuple):
    """All that a day's morning follows from."""

    tables: Morning
    newest: Morning
    """The city's settings and history are those that were stored last."""
    carried_from: tuple[str, int] | None
    """The earlier day that left the fleet, and the length of its log."""

    def has_own_fleet(self, date: datetime.date) -> bool:
        return self.tables.date == str(date) and bool(self.tables.own_fleet)


_known: dict[tuple[Path, str, datetime.date], tuple[Basis, Day]] = {}
_remembering = threading.Lock()
_writing = threading.Lock()
"""SQLite's own lock would make waiting threads sleep for ever longer."""


class Days:
    def __init__(self, path: Path | None = None) -> None:
        self.path = path or default_path()

    def open(self, city: str, date: datetime.date) -> Day | None:
        """None if the city is not stored."""
        with transaction(self.path) as database:
            found = self._read(database, city, date)
        return found and found[1]

    def basis(self, city: str, date: datetime.date) -> Basis | None:
        with transaction(self.path) as database:
            return _basis(database, city, date)

    def keep(
        self, city: City, date: datetime.date, scenario: Scenario, origin: str, source: str = ""
    ) -> None:
        """Makes the scenario that day's morning. On a day under way, its fleet is a refresh."""
        packed(scenario)  # before the lock is taken
        with self._write() as database:
            own_fleet = True
            if found := self._read(database, city.name, date):
                basis, day = found
                now = _city(database, city.name).minute(date)
                is_new = with_fleet_of(scenario, day.morning) is not scenario
                if day.log and is_new and day.fleet.laid_over(scenario, now) is not scenario:
                    _append(database, day, NewEntry(LiveFleet.of(scenario).as_seen_in("an import")))
                if day.log or not is_new:
                    scenario = with_fleet_of(scenario, day.morning)
                    own_fleet = basis.has_own_fleet(date)
            put_morning(database, city, date, scenario, origin, own_fleet, source)

    def record(self, city: str, date: datetime.date, reports: Sequence[NewEntry]) -> Day:
        """A report whose key is in the log already is not added again."""
        with self._write() as database:
            day = self._begun(database, city, date)
            keys = {entry.key for entry in day.log}
            for report in reports:
                if report.key not in keys:
                    day = day.after([_append(database, day, report)])
                    keys.add(day.log[-1].key)
        return day

    def publish(
        self,
        city: City,
        date: datetime.date,
        briefing: AnyBriefing,
        based_on: int,
        base: Scenario | None = None,
        left_alone: Sequence[str] = (),
    ) -> Published:
        """The settings and requests of `base` become the city's. Raises `InputError` on a clash."""
        job: Job = briefing.plan.kind  # type: ignore[assignment]
        duties = duties_of(briefing)
        headline = briefing.headline()
        content = plan_blob(briefing.plan)
        planned_on = (
            replace(briefing.scenario, trips=None)
            if briefing.scenario.date is None
            else briefing.scenario
        )
        packed(planned_on)
        with self._write() as database:
            if base is not None:
                self._keep_choices(database, city, date, base)
            day = self._begun(database, city.name, date)
            now = _city(database, city.name).minute(date)
            kept = [key for key in left_alone if (job, key) in day.assignments]
            duties += [remaining_duty(day, job, worker) for worker in kept]
            event = publication(day, job, duties, headline, based_on, now)
            _append(
                database, day, NewEntry(event, now), (*put_scenario(database, planned_on), content)
            )
        return event

    def published(self, day: Day, job: Job) -> AnyBriefing:
        """The plan in force, as it was made."""
        with transaction(self.path) as database:
            digest, settings, content = database.execute(
                "SELECT scenario, settings, plan FROM events "
                "WHERE city = ? AND date = ? AND number = ?",
                [day.city, str(day.date), day.plans[job].number],
            ).fetchone()
            scenario = get_scenario(database, digest, settings)
        return briefing_of(scenario, plan_from(content, "The published plan"))

    def dates_run(self, city: str) -> set[str]:
        with transaction(self.path) as database:
            rows = database.execute("SELECT DISTINCT date FROM events WHERE city = ?", [city])
            return {date for (date,) in rows}

    @contextlib.contextmanager
    def _write(self) -> Iterator[sqlite3.Connection]:
        with _writing:
            try:
                with transaction(self.path, writes=True) as database:
                    yield database
            except BaseException:
                with _remembering:
                    _known.clear()  # it may hold a morning that was rolled back
                raise

    def _keep_choices(
        self, database: sqlite3.Connection, city: City, date: datetime.date, base: Scenario
    ) -> None:
        if (found := self._read(database, city.name, date)) is None:
            put_morning(database, city, date, base, "published", own_fleet=True)
            return
        basis, day = found
        base = with_fleet_of(base, day.morning)
        if (
            base.settings != day.morning.settings
            or packed(base).digest != packed(day.morning).digest
        ):
            put_morning(database, city, date, base, "published", basis.has_own_fleet(date))

    def _begun(self, database: sqlite3.Connection, city: str, date: datetime.date) -> Day:
        """A day with a log has a morning of its own, whatever is later stored for earlier days."""
        stored = _city(database, city)
        basis, day = self._read(database, city, date) or _gone(city)
        if basis.tables.date != str(date):
            put_morning(database, stored, date, day.morning, "carried over", own_fleet=False)
        return day

    def _read(
        self, database: sqlite3.Connection, city: str, date: datetime.date
    ) -> tuple[Basis, Day] | None:
        if (basis := _basis(database, city, date)) is None:
            return None
        key = self.path, city, date
        known = _known.get(key)
        day = (
            known[1]
            if known and known[0] == basis
            else Day.of(city, date, self._morning(database, city, date, basis))
        )
        day = day.after(_entries_after(database, day))
        with _remembering:
            _known.pop(key, None)
            _known[key] = basis, day
            for oldest in list(_known)[:-_REMEMBERED]:
                del _known[oldest]
        return basis, day

    def _morning(
        self, database: sqlite3.Connection, city: str, date: datetime.date, basis: Basis
    ) -> Scenario:
        own, newest = (
            get_scenario(database, m.scenario, m.settings) for m in (basis.tables, basis.newest)
        )
        is_its_own = basis.tables.date == str(date)
        once = {
            name: own.settings.value(name) if is_its_own else usual
            for name, usual in OF_ONE_DATE.items()
        }
        scenario = replace(own, settings=newest.settings, trips=newest.trips or own.trips)
        scenario = scenario.with_settings(once)
        if not is_its_own and scenario.date:
            rows = Table.of([row for row in own.requests.values() if row.basis != FORECAST])
            tables = own.tables if rows else own.tables - {"requests"}
            scenario = replace(scenario, requests=rows, tables=tables, date=None)
        if basis.carried_from:
            earlier = datetime.date.fromisoformat(basis.carried_from[0])
            _, before = self._read(database, city, earlier) or _gone(city)
            scenario = before.fleet.next_morning(scenario)
        return scenario


def _basis(database: sqlite3.Connection, city: str, date: datetime.date) -> Basis | None:
    found = mornings_in(
        database, "city = ? AND date <= ? ORDER BY date DESC, id DESC LIMIT 1", city, str(date)
    ) or mornings_in(database, "city = ? ORDER BY date, id DESC LIMIT 1", city)
    if not found:
        return None
    (tables,) = found
    (newest,) = mornings_in(database, "city = ? ORDER BY id DESC LIMIT 1", city)
    last = database.execute(
        "SELECT date, number, received_at FROM events WHERE city = ? AND date < ? "
        "ORDER BY date DESC, number DESC LIMIT 1",
        [city, str(date)],
    ).fetchone()
    is_carried = last and (
        tables.date <= last[0] or (not tables.own_fleet and last[2] > tables.stored_at)
    )
    return Basis(tables, newest, (last[0], last[1]) if is_carried else None)


def _entries_after(database: sqlite3.Connection, day: Day) -> list[LogEntry]:
    rows = database.execute(
        "SELECT number, minute, sender, key, content FROM events "
        "WHERE city = ? AND date = ? AND number > ? ORDER BY number",
        [day.city, str(day.date), len(day.log)],
    )
    return [
        LogEntry(number, minute, by, key, EVENTS.validate_json(zlib.decompress(content)))
        for number, minute, by, key, content in rows
    ]


def _append(
    database: sqlite3.Connection, day: Day, report: NewEntry, plan: Sequence[object] = (None,) * 3
) -> LogEntry:
    minute = _city(database, day.city).minute(day.date) if report.minute is None else report.minute
    entry = LogEntry(
        len(day.log) + 1, minute, report.by, report.key or secrets.token_hex(8), report.event
    )
    content = zlib.compress(EVENTS.dump_json(report.event), 1)
    database.execute(
        "INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        [day.city, str(day.date), *entry[:4], time.time(), content, *plan],
    )
    return entry


def _city(database: sqlite3.Connection, name: str) -> City:
    return city_in(database, name) or _gone(name)


def _gone(city: str) -> NoReturn:
    raise refusal(city, "is no longer stored")
