"""A phone's call: its taps go into the log of their day, and it gets its worker's shift."""

import datetime
import sqlite3
from collections.abc import Sequence
from typing import NamedTuple

from core.common import wall_clock
from core.common.words import DAY_MINUTES
from core.operations.day import Day
from core.operations.events import Actor, Corrected, Role
from core.operations.fleet import NEXT_MORNING
from core.operations.present_shift import AFTER_THE_LAST_TASK, DayAt, present_shift
from core.service.calls import Calls
from core.service.taps import Tap, event_of, key_of
from core.store import held_reports, links, log
from core.store.cities import City, get_city
from core.store.days import read_day
from core.store.held_reports import HeldReport
from core.store.links import Link

DAYS_IN_REACH = 7
"""How old a report may be, and how far ahead a shift is shown."""
MOST_HELD_A_DAY = 200


class WorkersDay(NamedTuple):
    day: Day
    worker: str
    name: str
    now: float
    refused: list[str]
    """The ids of the taps that were not this worker's to make."""


class EndedLink(NamedTuple):
    """Of its taps, those in neither list had counted before, or were undone."""

    held: list[str]
    """The ids of those that wait for the planner."""
    refused: list[str]


class Phones(Calls):
    def answer(self, token: str, taps: Sequence[Tap] = ()) -> WorkersDay | EndedLink | None:
        """The worker's shift once the taps are in the log. None if the token opens nothing."""
        with self._reading() as database:
            link = links.link_opened_by(database, token)
            if link is None or not taps:
                return link and self._answer(database, link, ())
            city = get_city(database, link.city)
            undoing = (tap for tap in taps if tap.kind == "undo" and link.withdrawn_at is None)
            days = [(tap, self._day_of(database, city, link, tap)) for tap in undoing]
        for tap, day in days[:1]:
            if day and isinstance(event := event_of(tap, link.worker, day), Corrected):
                day.prepare_for(event)
        with self._writing() as database:
            link = links.link_opened_by(database, token)
            return link and self._answer(database, link, taps)

    def _answer(
        self, database: sqlite3.Connection, link: Link, taps: Sequence[Tap]
    ) -> WorkersDay | EndedLink | None:
        city = get_city(database, link.city)
        if link.withdrawn_at is not None:
            is_recent = wall_clock.now() - link.withdrawn_at < DAYS_IN_REACH * DAY_MINUTES * 60
            if not is_recent:
                return None
        if link.withdrawn_at is not None or self._is_past(database, city, link):
            return self._hold(database, city, link, taps)
        refused = [tap.id for tap in taps if not self._take(database, city, link, tap)]
        day = self._shown(database, city, link)
        person = day.people.get(link.worker)
        listed = day.morning.roster.get(link.worker)
        name = person.name if person else listed.label if listed else link.name
        return WorkersDay(day, link.worker, name, city.minute(day.date), refused)

    def _take(self, database: sqlite3.Connection, city: City, link: Link, tap: Tap) -> bool:
        """Whether the tap is in the log now."""
        if (day := self._day_of(database, city, link, tap)) is None:
            return False
        key = key_of(tap.id, link.worker)
        if any(entry.key == key for entry in day.log):
            return True
        if event := event_of(tap, link.worker, day):
            by = Actor(Role.WORKER, link.worker)
            self._log(database, day, event, _minute_of(tap, city, day), by, key)
        return event is not None

    def _hold(
        self, database: sqlite3.Connection, city: City, link: Link, taps: Sequence[Tap]
    ) -> EndedLink:
        """The link may be in other hands by now, so the planner decides whether these count."""
        ended = EndedLink([], [])
        for tap in taps:
            key = key_of(tap.id, link.worker)
            if (day := self._day_of(database, city, link, tap)) is None:
                ended.refused.append(tap.id)
                continue
            if any(entry.key == key for entry in day.log):
                continue
            held = held_reports.keys_held(database, city.name, day.date, link.worker)
            undone = key_of(tap.undoes, link.worker)
            event = event_of(tap, link.worker, day)
            if event and (key in held or len(held) < MOST_HELD_A_DAY):
                minute = _minute_of(tap, city, day)
                report = HeldReport(city.name, day.date, key, link.worker, minute, event)
                held_reports.hold(database, report)
                ended.held.append(tap.id)
            elif tap.kind == "undo" and undone in held:
                held_reports.settle(database, city.name, day.date, undone)
            else:
                ended.refused.append(tap.id)
        return ended

    def _is_past(self, database: sqlite3.Connection, city: City, link: Link) -> bool:
        """Only a link for one day ends by itself."""
        if link.date is None:
            return False
        duties = (a.duty for a in self._shown(database, city, link).assignments.values())
        ends = [duty.finish + AFTER_THE_LAST_TASK for duty in duties]
        return city.minute(link.date) > max([NEXT_MORNING, *ends])

    def _day_of(self, database: sqlite3.Connection, city: City, link: Link, tap: Tap) -> Day | None:
        """The day that the tap was made for, if it can be reported on."""
        date = tap.date or self._shown(database, city, link).date
        is_in_reach = abs(city.minute(date)) < (DAYS_IN_REACH + 1) * DAY_MINUTES
        if not (is_in_reach and link.date in (None, date)):
            return None
        return self._running(database, city, date)

    def _shown(self, database: sqlite3.Connection, city: City, link: Link) -> Day:
        """The worker's present shift, or else their next, or else today with no tasks."""
        if link.date:
            return self._day(database, city.name, link.date).day
        last = _last_date_run(database, city, datetime.date.max)
        if city.is_demo and last:  # its clock belongs to its one day
            return self._day(database, city.name, last).day
        today = city.today()
        ahead = min(DAYS_IN_REACH, (last - today).days) if last else 0
        for offsets in ([-1, 0], *([later] for later in range(1, ahead + 1))):
            dates = (today + datetime.timedelta(days) for days in offsets)
            days = filter(None, (self._running(database, city, date) for date in dates))
            if day := present_shift([DayAt(d, city.minute(d.date)) for d in days], link.worker):
                return day
        stored = read_day(database, self.path, city.name, today)
        return (stored or self._day(database, city.name, last or today)).day

    def _running(self, database: sqlite3.Connection, city: City, date: datetime.date) -> Day | None:
        """None for a date with no log, whose morning need not be worked out."""
        if _last_date_run(database, city, date + datetime.timedelta(1)) != date:
            return None
        return self._day(database, city.name, date).day


def _last_date_run(
    database: sqlite3.Connection, city: City, before: datetime.date
) -> datetime.date | None:
    last = log.last_entry_before(database, city.name, before)
    return datetime.date.fromisoformat(last.date) if last else None


def _minute_of(tap: Tap, city: City, day: Day) -> float:
    return city.minute(day.date) - min(max(0.0, tap.ago / 60), DAYS_IN_REACH * DAY_MINUTES)
