"""Refreshing a stored city's fleet: from its GBFS feed, when that may be asked, or from a file."""

import datetime
import logging
import sqlite3
import traceback
from collections.abc import Sequence
from pathlib import Path

from core.common import wall_clock
from core.common.errors import InputError, refusal
from core.common.fetching import Header, Permission, is_web_address, server_of, shown
from core.common.words import DAY_MINUTES, clock, duration
from core.intake.cleaning.geography import is_time_zone
from core.intake.formats.files import File
from core.intake.gbfs.discovery import OF_THE_FLEET, Downloader, StatusError
from core.intake.gbfs.feed import STALE_SECONDS
from core.intake.gbfs.specification import ttl_of
from core.intake.report import ImportReport
from core.operations.day import Day
from core.operations.events import Actor, Role
from core.operations.refresh import MostCarsGoneError, is_worth_logging, recognised, refresh_of
from core.operations.sighting import Sighting, sighting_in, sighting_of_feed
from core.service.calls import Calls
from core.store import cities, corrections, mornings
from core.store.cities import City
from core.store.days import CityDay

AFTER_THE_SHIFT = 120
"""Minutes for which a night shift that is late still gets its feed."""
_A_DAY = datetime.timedelta(1)
_downloaders: dict[tuple[Path, str], Downloader] = {}


class Feeds(Calls):
    def follow(
        self, seen: CityDay, address: str, minutes: float, header: str | None = None
    ) -> City:
        """Every so many minutes, or with 0 only by hand.

        With no `header`, the one that was given for the same server stays. An empty one removes it.
        """
        if not is_web_address(address):
            raise refusal("The address", "must begin with http:// or https://")
        Header.typed(header or "", address)
        with self._writing() as database:
            city = self._stored(database, seen).city
            is_other_server = server_of(address) != server_of(city.feed)
            if header is not None or is_other_server:
                cities.put_feed_header(database, city.name, (header or "").strip())
            if address != city.feed:
                city = _without_feed(city)._replace(feed=address)
            city = city._replace(feed_minutes=minutes)
            cities.put_city(database, city)
        return city

    def has_header(self, name: str) -> bool:
        with self._reading() as database:
            return bool(cities.feed_header(database, name))

    def forget(self, name: str) -> None:
        with self._writing() as database:
            cities.put_city(database, _without_feed(cities.get_city(database, name)))
            cities.put_feed_header(database, name, "")
        _downloaders.pop((self.path, name), None)

    def refresh_from(self, seen: CityDay, files: Sequence[File], is_confirmed: bool = False) -> Day:
        """Raises `MostCarsGoneError` unless confirmed, and `InputError` for files at fault."""
        date = seen.day.date
        with self._reading() as database:
            known = corrections.get_corrections(database, seen.city.name)
        sighting = sighting_in(files, seen.day.morning, files[0].name, known)
        with self._writing() as database:
            stored = self._begun(database, self._stored(database, seen))
            day = stored.day
            minute = stored.city.minute(date)
            # Files of another day are being tried out, and their time means nothing.
            if 0 < (age := wall_clock.now() - (sighting.updated_at or 0)) < 60 * DAY_MINUTES / 2:
                minute -= age / 60
                if (last := day.fleet.refreshed_at) is not None and minute < last:
                    cause = f"is of {clock(minute)}, and the fleet was last seen at {clock(last)}"
                    raise refusal(sighting.source, cause)
            event = refresh_of(recognised(sighting, day, minute), day, minute, is_confirmed)
            return self._log(database, day, event, minute)

    def refresh_those_due(self, may_fetch: Permission) -> None:
        """Whatever goes wrong with one city, the others are read, and it is tried again."""
        with self._reading() as database:
            stored = cities.all_cities(database)
        for city in stored:
            if city.feed and 0 < 60 * city.feed_minutes <= abs(
                wall_clock.now() - city.feed_tried_at
            ):
                try:
                    self.refresh(city, may_fetch)
                except Exception as error:  # noqa: BLE001
                    _log_failure(city, error)

    def refresh(self, city: City, may_fetch: Permission, is_confirmed: bool = False) -> City:
        """If the feed fails, the fleet stays as it was, and the city says why.

        So too if it would drop most of the fleet, unless that is confirmed.
        """
        self._check_may_change()
        if city.seconds_to_wait():
            return city
        now = wall_clock.now()
        try:
            return self._take(city, now, may_fetch, is_confirmed)
        except Exception as error:  # noqa: BLE001
            if isinstance(error, InputError):
                cause = str(error)
            else:
                _log_failure(city, error)
                cause = f"{shown(city.feed)}: could not be read ({type(error).__name__})"
            wait = error.retry_after if isinstance(error, StatusError) else 0.0
            with self._writing() as database:
                failed = cities.get_city(database, city.name)
                if failed.feed == city.feed:
                    failed = failed._replace(
                        feed_tried_at=now,
                        feed_error=cause,
                        feed_retry_at=wall_clock.now() + wait if wait else 0.0,
                        feed_drops_most=isinstance(error, MostCarsGoneError),
                    )
                    cities.put_city(database, failed)
            return failed

    def _take(self, city: City, now: float, may_fetch: Permission, is_confirmed: bool) -> City:
        """All that is slow comes before the write, the reading of both days included."""
        with self._reading() as database:
            header = Header.typed(cities.feed_header(database, city.name), city.feed)
            self._day(database, city.name, city.today() - _A_DAY)
            morning = self._day(database, city.name, city.today()).day.morning
        downloader = Downloader(city.feed, header)
        if _downloaders.get((self.path, city.name)) != downloader:
            _downloaders[self.path, city.name] = downloader
        files = _downloaders[self.path, city.name].files(may_fetch, ImportReport(), OF_THE_FLEET)
        seen = sighting_of_feed(files, morning, shown(city.feed))
        updated_at = min(wall_clock.now(), seen.updated_at or now)
        if now - updated_at > STALE_SECONDS:
            raise refusal(seen.source, f"was last updated {duration((now - updated_at) / 60)} ago")
        ttl = min((ttl_of(file) for file in files if file.stem.endswith("_status")), default=0.0)
        with self._writing() as database:
            read = cities.get_city(database, city.name)
            if read.feed != city.feed:
                return read
            if not read.is_zone_chosen and is_time_zone(seen.timezone):
                read = read._replace(timezone=seen.timezone)
            read = read._replace(
                feed_error="",
                feed_drops_most=False,
                feed_retry_at=0.0,
                feed_tried_at=now,
                feed_read_at=now,
                feed_updated_at=max(updated_at, city.feed_updated_at),
                feed_ttl=ttl,
            )
            cities.put_city(database, read)
            # One of several caches may answer with an older state than another did.
            if updated_at >= min(now, city.feed_updated_at):
                self._log_for_each_shift(database, read, seen, updated_at, is_confirmed)
        return read

    def _log_for_each_shift(
        self,
        database: sqlite3.Connection,
        city: City,
        seen: Sighting,
        updated_at: float,
        is_confirmed: bool,
    ) -> None:
        """In today's log, and in yesterday's while its night shift is at work."""
        date = city.today()
        yesterday = self._day(database, city.name, date - _A_DAY).day
        stored = self._day(database, city.name, date)
        minute = city.minute_at(date, updated_at)
        seen = recognised(seen, stored.day, minute, yesterday, not stored.has_own_fleet)
        days = [self._with_own_morning(database, stored).day]
        if _is_at_work(yesterday, city.minute(yesterday.date)):
            days.append(yesterday)
        for day in days:
            minute = city.minute_at(day.date, updated_at)
            event = refresh_of(seen, day, minute, is_confirmed)
            if is_worth_logging(event, day.fleet, minute):
                self._log(database, day, event, minute, Actor(Role.FEED))
            seen = seen._replace(away=())

    def _with_own_morning(self, database: sqlite3.Connection, stored: CityDay) -> CityDay:
        """Once a day has seen its fleet, what is added to the day before no longer changes it."""
        if stored.has_own_fleet:
            return stored
        name = stored.city.name
        date = stored.day.date
        origin = mornings.CARRIED_OVER
        mornings.put_morning(database, name, date, stored.facts, self.actor, origin, True)
        return self._day(database, name, date)


def _is_at_work(day: Day, now: float) -> bool:
    duties = [assignment.duty for assignment in day.assignments.values()]
    ends = [duty.finish for duty in duties] + [duty.hours[1] for duty in duties if duty.hours]
    if day.plans:  # who is on the roster may yet be given a task
        ends += [row.latest for row in day.morning.roster.values() if row.latest is not None]
    return any(now <= end + AFTER_THE_SHIFT for end in ends)


def _without_feed(city: City) -> City:
    return city._replace(
        **{name: usual for name, usual in City._field_defaults.items() if name.startswith("feed")}
    )


def _log_failure(city: City, error: Exception) -> None:
    """Without the error's own words, which may quote the address's key or the header."""
    where = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger(__name__).error(
        "The feed of %r failed with %s:\n%s", city.name, type(error).__name__, where
    )
