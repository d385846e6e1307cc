"""A stored city that follows a mock feed, on a clock that a test sets."""

import contextlib
import datetime

from core.common import wall_clock
from core.common.fetching import all_allowed
from core.operations import events
from core.service import NewEntry
from tests.support.operations import DATE, Running


class Polled(Running):
    """The feed starts with the scenario's cars, under ids of its own."""

    def __init__(self, path, scenario, feed, now=0.0, date=DATE):
        self.feed = feed
        self.midnight = datetime.datetime.combine(date, datetime.time(), datetime.UTC).timestamp()
        self.now = now
        wall_clock.source = lambda: self.midnight + 60 * self.now
        super().__init__(path, scenario, now, date)
        feed.show({car.label: (car.lat, car.lon, car.battery) for car in scenario.cars.values()})

    def at(self, now):
        self.now = now
        return self

    @property
    def city(self):
        return self.stored.city

    def poll(self, now=None):
        """As the server's timer does. Returns the fleet."""
        self.now = self.now + 2 if now is None else now
        self.service.feeds.refresh_those_due(all_allowed)
        return self.day.fleet

    def tap(self, kind, tracked, ago=0, **more):
        event = kind(worker=tracked.worker, move=tracked.move.id, car=tracked.car, **more)
        return self.record(NewEntry(event, self.now - ago))

    def undo(self, number):
        return self.report(events.Corrected(number=number))


@contextlib.contextmanager
def polled(path, scenario, feed, now=0.0, date=DATE, header=None):
    real = wall_clock.source
    try:
        with feed.served() as address:
            running = Polled(path, scenario, feed, now, date)
            running.address = address
            running.service.feeds.follow(running.stored, address, 2, header)
            yield running
    finally:
        wall_clock.source = real
