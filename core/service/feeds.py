"""A stored city's GBFS feed: when it may be asked, and what it adds to today's log."""

from core.common import wall_clock
from core.common.errors import InputError, refusal
from core.common.fetching import Permission, is_web_address, shown
from core.intake.gbfs.discovery import download_feed
from core.intake.gbfs.specification import freshness_of
from core.intake.report import ImportReport
from core.operations.events import Actor, Role
from core.operations.refresh import fleet_in
from core.service.calls import Calls
from core.store import cities, log
from core.store.cities import City
from core.store.days import CityDay


class Feeds(Calls):
    def follow(self, seen: CityDay, address: str, minutes: float) -> City:
        """Every so many minutes, or with 0 only by hand."""
        if not is_web_address(address):
            raise refusal("The address", "must begin with http:// or https://")
        with self._writing() as database:
            city = self._stored(database, seen).city
            if address != city.feed:
                city = city._replace(feed=address, feed_read_at=0.0, feed_updated_at=0.0)
            city = city._replace(feed_minutes=minutes)
            cities.put_city(database, city)
        return city

    def forget(self, name: str) -> None:
        with self._writing() as database:
            city = cities.get_city(database, name)
            cities.put_city(database, city._replace(feed="", feed_minutes=0, feed_error=""))

    def refresh_those_due(self, may_fetch: Permission) -> None:
        with self._reading() as database:
            stored = cities.all_cities(database)
        for city in stored:
            if city.feed and 0 < 60 * city.feed_minutes <= wall_clock.now() - city.feed_tried_at:
                self.refresh(city, may_fetch)

    def refresh(self, city: City, may_fetch: Permission) -> None:
        """If the feed fails, the fleet stays as it was, and the city says why."""
        if city.seconds_to_wait():
            return
        now = wall_clock.now()
        try:
            self._take(city, now, may_fetch)
        except InputError as error:
            with self._writing() as database:
                if failed := cities.find_city(database, city.name):
                    failed = failed._replace(feed_tried_at=now, feed_error=str(error))
                    cities.put_city(database, failed)

    def _take(self, city: City, now: float, may_fetch: Permission) -> None:
        files = download_feed(city.feed, may_fetch, ImportReport())
        updated_at, ttl = freshness_of(files)
        updated_at = min(now, updated_at or now)
        date = city.today()
        with self._writing() as database:
            stored = self._begun(database, self._day(database, city.name, date))
            day = stored.day
            seen = fleet_in(files, day.fleet, shown(city.feed))
            if not day.log or day.log[-1].event != seen:
                minute = city.minute(date) - (now - updated_at) / 60
                log.append(database, day, seen, minute, Actor(Role.FEED))
            read = stored.city._replace(
                feed_error="",
                feed_tried_at=now,
                feed_read_at=now,
                feed_updated_at=updated_at,
                feed_ttl=ttl,
            )
            cities.put_city(database, read)
