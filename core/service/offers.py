"""Looking for a better plan when something has happened, whether or not a browser is open.

A server has one search for each running day, whose result every planner sees.
"""

import contextlib
import datetime
import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from core.common.errors import InputError
from core.common.words import clock, count
from core.operations.estimates import estimates_of
from core.operations.events import Actor, Done, Published, Role, Started
from core.operations.fleet import NEXT_MORNING
from core.operations.offers import Offer, best_offer
from core.search.background import Background
from core.search.run import Run
from core.service.calls import Calls
from core.service.days import Days
from core.service.queues import queue_for
from core.store import cities
from core.store.days import CityDay

SECONDS = 3.0
"""Half of it for each job."""
KEEPS_MINUTES = 3
"""An older offer's times would be out of date."""


class Cause(NamedTuple):
    """Why a better plan is sought. An offer holds for as long as this does."""

    city: str
    date: datetime.date
    tables: int
    versions: tuple[int, ...]
    last_news: int
    """The number of an entry in the log."""
    moves_at_risk: tuple[str, ...]


class Offering(NamedTuple):
    cause: Cause | None = None
    offer: Offer | None = None
    error: str = ""
    is_searching: bool = False


@dataclass
class _Search:
    cause: Cause
    period: float
    work: Background[Offer | None] | None = None
    offer: Offer | None = None
    error: str = ""


_searches: dict[tuple[Path, str, datetime.date], _Search] = {}
_lock = threading.Lock()


class Offers(Calls):
    def look(self, stored: CityDay) -> Offering:
        """What is on offer. A search begins if one is due, and the call does not wait for it."""
        day = stored.day
        now = stored.city.minute(day.date)
        key = self.path, day.city, day.date
        cause = _cause(stored, now)
        period = 0 if stored.city.is_demo else now // KEEPS_MINUTES
        with _lock:
            search = _collected(_searches.get(key))
            if cause is None:
                if search and search.work:
                    search.work.run.stop()
                _searches.pop(key, None)
                return Offering()
            if not search or (not search.work and (search.cause, search.period) != (cause, period)):
                run = Run(SECONDS + len(day.moves) / 100)
                work = Background(partial(self._best, stored, now), run, queue_for(run))
                search = _searches[key] = _Search(cause, period, work, _standing(search, cause))
            if search.cause != cause:
                return Offering(cause, _standing(search, cause), is_searching=True)
            return Offering(cause, search.offer, search.error, search.work is not None)

    def _best(self, stored: CityDay, now: float, run: Run) -> Offer | None:
        """A schedule goes out at once where the city has chosen so."""
        days = Days(Actor(Role.SERVER), self.path)
        published = days.schedule_in_force(stored.day)
        offer = _logged(stored, now, partial(best_offer, stored.day, now, run, published))
        if not (offer and offer.job == "schedule" and stored.city.publishes_itself) or run.stopped:
            return offer
        with contextlib.suppress(InputError):  # the day has moved on, and so has the cause
            days.accept(stored, offer)
        return None

    def look_everywhere(self) -> None:
        """For the server's timer. Yesterday's night shift may still be at work."""
        with self._reading() as database:
            running = [
                self._day(database, city.name, city.today() - datetime.timedelta(days))
                for city in cities.all_cities(database)
                for days in (1, 0)
            ]
        for stored in running:
            self.look(stored)


def _logged(stored: CityDay, now: float, search: Callable[[], Offer | None]) -> Offer | None:
    if stored.city.is_demo:
        return search()
    log = logging.getLogger(__name__)
    when = stored.city.name, stored.day.date, clock(max(0, now))
    try:
        offer = search()
    except InputError as error:
        log.error("%s: re-planning %s from %s failed: %s", *when, error)
        raise
    outcome = count(len(offer.changes), "change") if offer else "nothing better"
    log.info("%s: re-planned %s from %s: %s", *when, outcome)
    return offer


def _standing(search: _Search | None, cause: Cause) -> Offer | None:
    """Reports come in all the time, and a schedule can go out whatever they say."""
    if search is None or search.offer is None:
        return None
    is_same_plan = (search.cause.tables, search.cause.versions) == (cause.tables, cause.versions)
    return (
        search.offer
        if search.cause == cause or (is_same_plan and search.offer.job == "schedule")
        else None
    )


def _collected(search: _Search | None) -> _Search | None:
    if search and search.work and search.work.wait():
        work, search.work = search.work, None
        try:
            search.offer = work.result()
        except InputError as error:
            search.offer = None
            search.error = str(error)
    return search


def _cause(stored: CityDay, now: float) -> Cause | None:
    day = stored.day
    if not day.plans or now > NEXT_MORNING:
        return None
    # A round cannot be changed, so it does not keep old news alive.
    since = min(
        entry.number for job, entry in day.plans.items() if job != "charge" or len(day.plans) == 1
    )
    no_news = Started | Published if "schedule" in day.plans else Started | Done | Published
    news = [entry.number for entry in day.log[since:] if not isinstance(entry.event, no_news)]
    if schedule := day.plans.get("schedule"):
        rhythm = day.morning.settings.schedule.replan_minutes
        news += [schedule.number] if now > max(0, schedule.minute) + rhythm else []
    estimates = estimates_of(day, now).values()
    risks = sorted(e.tracked.move.id for own in estimates for e in own if e.risk)
    if not (news or risks):
        return None
    return Cause(
        day.city,
        day.date,
        stored.version,
        tuple(map(day.version, day.plans)),
        max(news, default=0),
        () if stored.city.is_demo else tuple(risks),
    )
