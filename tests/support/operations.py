"""A stored day whose clock a test sets."""

import datetime
from dataclasses import replace

import core
from core.operations.rest_of_day import rest_of_day
from core.results.briefing import briefing_of
from core.scenario.rows import Car, Rostered
from core.scenario.scenario import Table
from core.store.cities import Cities, City
from core.store.days import Days, NewEntry

DATE = datetime.date(2030, 5, 6)


def with_crew(scenario, *names, **terms):
    rows = [Rostered(id=name, **terms) for name in names]
    return replace(scenario, roster=Table.of(rows), tables=scenario.tables | {"roster"})


def with_cars(scenario, station, **batteries):
    at = scenario.stations[station]
    cars = [Car(id=key, lat=at.lat, lon=at.lon, battery=level) for key, level in batteries.items()]
    return replace(scenario, cars=Table.of(cars), tables=scenario.tables | {"cars"})


class Running:
    def __init__(self, path, scenario, now=0.0):
        self.days, self.cities, self.now = Days(path), Cities(path), now
        self.city = City(scenario.name, demo_minute=now)
        self.days.keep(self.city, DATE, scenario, "imported")

    @property
    def day(self):
        return self.days.open(self.city.name, DATE)

    def at(self, now):
        self.now = now
        self.cities.change(self.city.name, demo_minute=now)
        return self

    def report(self, event):
        return self.days.record(self.city.name, DATE, [NewEntry(event)])

    def publish(self, briefing, based_on=None):
        version = self.day.version(briefing.plan.kind) if based_on is None else based_on
        return self.days.publish(self.city, DATE, briefing, version)

    def relocations(self, iterations=300):
        scenario, start = rest_of_day(self.day, self.day.morning, self.now)
        return briefing_of(scenario, core.solve(scenario, start=start, iterations=iterations))

    def move(self, pickup):
        """The id of the open move that begins with this pickup."""
        return next(t.move.id for t in self.day.open_moves() if t.move.pickup == pickup)
