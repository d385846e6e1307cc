"""A stored day whose clock a test sets."""

import datetime
from dataclasses import replace

import core
from core.operations.events import Actor
from core.operations.offers import best_offer
from core.operations.rest_of_day import rest_of_day
from core.results.briefing import briefing_of
from core.scenario.rows import Car, Rostered
from core.scenario.scenario import Table
from core.search.run import Run
from core.service import NewEntry, Service, WorkingCopy
from core.store.cities import get_city, put_city
from core.store.database import transaction

DATE = datetime.date(2030, 5, 6)


def with_crew(scenario, *names, **terms):
    rows = [Rostered(id=name, **terms) for name in names]
    return replace(scenario, roster=Table.of(rows), tables=scenario.tables | {"roster"})


def with_cars(scenario, station, **batteries):
    at = scenario.stations[station]
    cars = [Car(id=key, lat=at.lat, lon=at.lon, battery=level) for key, level in batteries.items()]
    return replace(scenario, cars=Table.of(cars), tables=scenario.tables | {"cars"})


def service_on(path, name="Pat"):
    return Service(Actor(name=name), path)


def change_city(path, name, **fields):
    with transaction(path, writes=True) as database:
        put_city(database, get_city(database, name)._replace(**fields))


def imported_into(service, scenario, date=DATE):
    """Whatever it would lose."""
    proposal = service.tables.propose_import(scenario, date, "UTC")
    return service.tables.apply(proposal, is_confirmed=True)


class Running:
    def __init__(self, path, scenario, now=0.0, date=DATE):
        self.path = path
        self.date = date
        self.service = service_on(path)
        self.name = imported_into(self.service, scenario.keeping_traffic(), date).city.name
        self.at(now)

    @property
    def stored(self):
        return self.service.days.open(self.name, self.date)

    @property
    def day(self):
        return self.stored.day

    def morning_of(self, date):
        return self.service.days.open(self.name, date).day.morning

    def at(self, now):
        self.now = now
        change_city(self.path, self.name, demo_minute=now)
        return self

    def record(self, *entries):
        return self.service.days.record(self.stored, entries)

    def report(self, event):
        return self.record(NewEntry(event))

    def publish(self, briefing, based_on=None):
        copy = WorkingCopy(self.stored, now=self.now)
        made_from = copy.made_from(briefing.plan.kind)
        if based_on is not None:
            made_from = made_from._replace(version=based_on)
        return self.service.days.publish(copy, briefing, made_from)

    def relocations(self, iterations=300):
        scenario, start = rest_of_day(self.day, self.day.morning, self.now)
        return briefing_of(scenario, core.solve(scenario, start=start, iterations=iterations))

    def schedule(self, iterations=200):
        copy = WorkingCopy(self.stored, now=self.now)
        start = copy.to_schedule(self.service.days.schedule_in_force(copy.day), from_now=True)
        plan = start.solved(Run(iterations=iterations), foretells=False)
        return briefing_of(start.scenario, plan)

    def offer(self, iterations=200):
        published = self.service.days.schedule_in_force(self.day)
        return best_offer(self.day, self.now, Run(iterations=iterations), published)

    def move(self, pickup):
        """The id of the open move that begins with this pickup."""
        return next(t.move.id for t in self.day.open_moves() if t.move.pickup == pickup)
