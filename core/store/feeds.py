"""A stored city's GBFS feed: when it may be asked, and what it adds to today's log."""

import time

from core.common.errors import InputError
from core.common.fetching import Permission, shown
from core.intake.gbfs.discovery import download_feed
from core.intake.gbfs.specification import freshness_of
from core.intake.report import ImportReport as Notes
from core.operations.events import FEED
from core.operations.refresh import fleet_in
from core.store.cities import Cities, City
from core.store.days import Days, NewEntry


def seconds_to_wait(city: City) -> float:
    """The feed's `ttl` says that it has nothing new before then."""
    return max(0.0, city.feed_read_at + city.feed_ttl - time.time())


def refresh_those_due(may_fetch: Permission) -> None:
    for city in Cities().all():
        if city.feed and 0 < 60 * city.feed_minutes <= time.time() - city.feed_tried_at:
            refresh(city, may_fetch)


def refresh(city: City, may_fetch: Permission) -> None:
    """If the feed fails, the fleet stays as it was, and the city says why."""
    if seconds_to_wait(city):
        return
    now = time.time()
    date = city.today()
    Cities().change(city.name, feed_tried_at=now)
    try:
        files = download_feed(city.feed, may_fetch, Notes())
        if (day := Days().open(city.name, date)) is None:
            return
        seen = fleet_in(files, day.fleet, shown(city.feed))
        (updated_at, ttl) = freshness_of(files)
    except InputError as error:
        Cities().change(city.name, feed_error=str(error))
        return
    updated_at = min(now, updated_at or now)
    if not day.log or day.log[-1].event != seen:
        minute = city.minute(date) - (now - updated_at) / 60
        Days().record(city.name, date, [NewEntry(seen, minute, FEED)])
    Cities().change(
        city.name, feed_error="", feed_read_at=now, feed_updated_at=updated_at, feed_ttl=ttl
    )
