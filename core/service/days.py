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
from core.common.words import DAY_MINUTES, parse_clock
from core.dispatch.replanning.progress import MadeMove
from core.operations.day import Day
from core.operations.duties import duties_of
from core.operations.events import JOB_WORDS, Corrected, Event, HandedOver, Job, Published
from core.operations.fleet import NEXT_MORNING
from core.operations.fleet_now import idle_cars
from core.operations.giving import with_car_given
from core.operations.live_schedule import schedule_start
from core.operations.offers import Offer
from core.operations.publishing import publication, remaining_duty
from core.operations.ticked import as_entries
from core.operations.tracked import Status
from core.results.briefing import AnyBriefing, briefing_of
from core.results.inputs import changes_in_words, tables_in
from core.schedule.plan import Schedule
from core.search.run import Run
from core.service.calls import Calls
from core.service.publishing import obstacles, requests_to_share, settings_to_share
from core.service.working_copy import MadeFrom, WorkingCopy
from core.store import log, mornings
from core.store.days import CityDay, read_day

GIVING_SECONDS = 1.0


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
        for entry in entries:
            if isinstance(entry.event, Corrected):
                seen.day.prepare_for(entry.event)
        with self._writing() as database:
            stored = self._begun(database, self._stored(database, seen))
            day = stored.day
            for event, minute, key in entries:
                if all(entry.key != key for entry in day.log):
                    at = stored.city.minute(day.date) if minute is None else minute
                    day = self._log(database, day, event, at, key=key)
        return day

    def publish(
        self,
        copy: WorkingCopy,
        briefing: AnyBriefing,
        made_from: MadeFrom,
        ticked: Sequence[MadeMove] = (),
        minute: float | None = None,
    ) -> Published:
        """A plan that is current, and does not clash with the day.

        The settings that its job reads become the city's from that date on, and its requests the
        date's. No table of the city changes. A dispatch follows on from the `ticked` moves.
        The `minute` of the publication is by default now.
        """
        job = cast(Job, briefing.plan.kind)
        plan = briefing.plan.model_copy(update={"tables": tables_in(made_from.inputs)})
        with self._writing(log.as_published(briefing.scenario)) as database:
            stored = self._begun(database, self._stored(database, copy.stored))
            latest = copy.following(stored)
            based_on = made_from.version
            if ticked and job == "dispatch" and job not in stored.day.plans:
                since = parse_clock(briefing.scenario.settings.dispatch.start)
                for made, minute in list(as_entries(stored.day, ticked, since)):
                    stored = stored._replace(day=self._log(database, stored.day, made, minute))
                based_on = stored.day.version(job)
            stated = briefing_of(briefing.scenario, plan)
            event = self._append(database, stored, stated, based_on, minute=minute)
            if changes := obstacles(latest, made_from):
                cause = f"is out of date, after a change to {changes_in_words(changes)}"
                raise refusal(f"The {JOB_WORDS[job]}", f"{cause}; plan again")
            shared = settings_to_share(latest, made_from)
            mornings.put_settings(database, stored.city.name, copy.date, shared, self.actor)
            if requests := requests_to_share(latest, job):
                log.put_requests(database, stored.day, len(stored.day.log) + 1, requests)
            self._settle_an_earlier_morning(database, stored)
        return event

    def _settle_an_earlier_morning(self, database: sqlite3.Connection, stored: CityDay) -> None:
        """The latest that follows from a day that is over gets that fleet as its own.

        A day that is published on its eve follows from the day before, and so on for ever.
        """
        city = stored.city
        today = city.today()
        earlier = [date for date in log.dates_run(database, city.name) if date < stored.day.date]
        for date in [date for date in reversed(earlier) if date <= today][:2]:
            known = self._day(database, city.name, date)
            if not (known.origin and (left_by := known.origin.fleet_left_by)):
                return
            if city.minute(datetime.date.fromisoformat(left_by[0])) > NEXT_MORNING:
                origin = mornings.CARRIED_OVER
                mornings.put_morning(
                    database, city.name, date, known.facts, self.actor, origin, True
                )
                return

    def accept(self, seen: CityDay, offer: Offer) -> Published:
        with self._writing(log.as_published(offer.briefing.scenario)) as database:
            stored = self._stored(database, seen)
            if stored.version != seen.version:
                raise refusal(seen.city.name, "has other tables than when this plan was made")
            return self._append(database, stored, offer.briefing, offer.based_on, offer.left_alone)

    def give_car(
        self, seen: CityDay, car: str, worker: str, to: str = "", run: Run | None = None
    ) -> Published:
        """As their next task: to that station, or else to a plug. The new schedule goes out."""
        stored = self.open(seen.city.name, seen.day.date) or seen
        day = stored.day
        if (published := self.schedule_in_force(day)) is None:
            raise refusal("The car", "can be given only while a schedule is published")
        start = schedule_start(day, day.morning, stored.city.minute(day.date), published)
        briefing = with_car_given(start, car, worker, to, run or Run(GIVING_SECONDS))
        with self._writing(log.as_published(briefing.scenario)) as database:
            stored = self._stored(database, stored)
            return self._append(database, stored, briefing, day.version("schedule"))

    def hand_over(self, seen: CityDay, move: str, worker: str, name: str) -> Day:
        """A move that is under way goes to somebody who is driving no other car."""
        with self._writing() as database:
            stored = self._stored(database, seen)
            day = stored.day
            if move not in day.moves or day.moves[move].status != Status.STARTED:
                raise refusal("That move", "is no longer under way")
            if worker in day.absent or any(
                t.status == Status.STARTED for t in day.open_moves(worker)
            ):
                raise refusal(name, "is out, or is driving another car")
            event = HandedOver(move=move, worker=worker, name=name)
            return self._log(database, day, event, stored.city.minute(day.date))

    def idle_cars(self, seen: CityDay) -> set[str] | None:
        """Those that have stood for over a day. None where that cannot be told."""
        day = seen.day
        eve = day.date - datetime.timedelta(1)
        is_seen_anew = seen.origin and (seen.has_own_fleet or day.fleet.refreshed_at is not None)
        before = self.open(day.city, eve) if is_seen_anew else None
        yesterday = before.day if before and before.origin and before.origin.is_of(eve) else None
        return idle_cars(day, yesterday, min(max(seen.city.minute(day.date), 0), DAY_MINUTES))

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
        minute: float | None = None,
    ) -> Published:
        job = cast(Job, briefing.plan.kind)
        day = stored.day
        now = stored.city.minute(day.date) if minute is None else minute
        kept = [
            remaining_duty(day, job, key) for key in left_alone if (job, key) in day.assignments
        ]
        event = publication(day, job, [*duties_of(briefing), *kept], based_on, now)
        log.put_plan(
            database, day, log.append(database, day, event, now, self.actor).number, briefing
        )
        return event
