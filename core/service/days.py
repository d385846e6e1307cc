"""A city's days: reading one as it stands, publishing plans, and adding to its log.

Every addition first reads the log to its end, so two writers cannot cross.
"""

import datetime
import sqlite3
from collections.abc import Sequence
from typing import NamedTuple, cast

from core.charge.briefing import ChargeBriefing
from core.charge.planner import idle_plan
from core.common.errors import refusal
from core.operations.day import Day
from core.operations.duties import duties_of
from core.operations.events import JOB_WORDS, Event, Job, Published
from core.operations.offers import Offer
from core.operations.publishing import publication, remaining_duty
from core.results.briefing import AnyBriefing, briefing_of
from core.results.inputs import changes_in_words, tables_in
from core.schedule.plan import Schedule
from core.service.calls import Calls
from core.service.publishing import obstacles, requests_to_share, settings_to_share
from core.service.working_copy import MadeFrom, WorkingCopy
from core.store import log, mornings
from core.store.days import CityDay, read_day


class NewEntry(NamedTuple):
    """An event on its way into the log."""

    event: Event
    minute: float | None = None
    """By default now."""
    key: str = ""
    """One whose key is in the log already is not added again."""


class Days(Calls):
    def open(self, city: str, date: datetime.date) -> CityDay | None:
        """None if the city is not stored."""
        with self._reading() as database:
            return read_day(database, self.path, city, date)

    def dates_run(self, city: str) -> list[datetime.date]:
        with self._reading() as database:
            return log.dates_run(database, city)

    def record(self, seen: CityDay, entries: Sequence[NewEntry]) -> Day:
        with self._writing() as database:
            stored = self._begun(database, self._stored(database, seen))
            day = stored.day
            for event, minute, key in entries:
                if all(entry.key != key for entry in day.log):
                    at = stored.city.minute(day.date) if minute is None else minute
                    day = self._log(database, day, event, at, key=key)
        return day

    def publish(self, copy: WorkingCopy, briefing: AnyBriefing, made_from: MadeFrom) -> Published:
        """A plan that is current, and does not clash with the day.

        The settings that its job reads become the city's from that date on, and its requests the
        date's. No table of the city changes.
        """
        job = cast(Job, briefing.plan.kind)
        plan = briefing.plan.model_copy(update={"tables": tables_in(made_from.inputs)})
        with self._writing(log.as_published(briefing.scenario)) as database:
            stored = self._begun(database, self._stored(database, copy.stored))
            latest = copy.following(stored)
            event = self._append(
                database, stored, briefing_of(briefing.scenario, plan), made_from.version
            )
            if changes := obstacles(latest, made_from):
                cause = f"is out of date, after a change to {changes_in_words(changes)}"
                raise refusal(f"The {JOB_WORDS[job]}", f"{cause}; plan again")
            shared = settings_to_share(latest, made_from)
            mornings.put_settings(database, stored.city.name, copy.date, shared, self.actor)
            if requests := requests_to_share(latest, job):
                log.put_requests(database, stored.day, len(stored.day.log) + 1, requests)
        return event

    def accept(self, seen: CityDay, offer: Offer) -> Published:
        with self._writing(log.as_published(offer.briefing.scenario)) as database:
            stored = self._stored(database, seen)
            if stored.version != seen.version:
                raise refusal(seen.city.name, "has other tables than when this plan was made")
            return self._append(database, stored, offer.briefing, offer.based_on, offer.left_alone)

    def call_off_the_round(self, seen: CityDay) -> Published:
        idle = ChargeBriefing(seen.day.morning, idle_plan(seen.day.morning))
        with self._writing() as database:
            stored = self._stored(database, seen)
            return self._append(database, stored, idle, seen.day.version("charge"))

    def published(self, day: Day, job: Job) -> AnyBriefing:
        """The plan in force, as it was made."""
        with self._reading() as database:
            return log.get_plan(database, day, day.plans[job].number)

    def schedule_in_force(self, day: Day) -> Schedule | None:
        if "schedule" not in day.plans:
            return None
        with self._reading() as database:
            return cast(Schedule, log.plan_of(database, day, day.plans["schedule"].number))

    def _append(
        self,
        database: sqlite3.Connection,
        stored: CityDay,
        briefing: AnyBriefing,
        based_on: int,
        left_alone: Sequence[str] = (),
    ) -> Published:
        job = cast(Job, briefing.plan.kind)
        day = stored.day
        now = stored.city.minute(day.date)
        kept = [
            remaining_duty(day, job, key) for key in left_alone if (job, key) in day.assignments
        ]
        event = publication(day, job, [*duties_of(briefing), *kept], based_on, now)
        log.put_plan(
            database, day, log.append(database, day, event, now, self.actor).number, briefing
        )
        return event
