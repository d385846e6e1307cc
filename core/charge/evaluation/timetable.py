"""What a round's stops mean for its drivers and its workers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from core.charge.fleet import car_factor
from core.charge.plan import Van, VanStop
from core.scenario.rows import DEPOT, Car, Located, Place, Station
from core.scenario.scenario import Scenario
from core.travel.matrices import travel_legs


class Call(NamedTuple):
    """A van's stop. Vans are numbered from 1, and their stops from 0."""

    van: int
    number: int
    stop: VanStop
    site: Car | Station | None
    """None at the depot, and at a place that the scenario does not have."""
    place: Place
    km: float
    minutes: float
    """Of the drive from the stop before."""
    arrives: float
    aboard: tuple[str, ...]
    """When the van leaves."""

    @property
    def leaves(self) -> float:
        return self.stop.time

    @property
    def task(self) -> str:
        return task_at_a_stop(self.stop.drop, self.stop.collect)

    @property
    def label(self) -> str:
        if isinstance(self.site, Car):
            return f"car {self.site.label}"
        return self.site.label if self.site else self.stop.place


def task_at_a_stop(drop: tuple[str, ...], collect: tuple[str, ...]) -> str:
    people = {"drop": drop, "collect": collect}
    tasks = " and ".join(f"{verb} {', '.join(keys)}" for verb, keys in people.items() if keys)
    return tasks[:1].upper() + tasks[1:] or "Pass"


class VanRide(NamedTuple):
    boards: Call
    alights: Call


class ChargeErrand(NamedTuple):
    """A worker's time between two rides: driving a car to a station, and waiting there."""

    worker: str
    dropped: Call
    collected: Call
    km: float
    minutes: float
    """Of the drive, with the handling of the car."""

    @property
    def plugs_in(self) -> float:
        return self.dropped.leaves + self.minutes


class Timetable(NamedTuple):
    vans: tuple[tuple[Call, ...], ...]
    rides: dict[str, list[VanRide]]
    """By worker, in order of time."""
    errands: tuple[ChargeErrand, ...]


def timetable_of(scenario: Scenario, vans: Sequence[Van]) -> Timetable:
    calls = tuple(tuple(_calls(scenario, number, van)) for number, van in enumerate(vans, start=1))
    rides: defaultdict[str, list[VanRide]] = defaultdict(list)
    for route in calls:
        boarded: dict[str, Call] = {}
        for call in route:
            for worker in call.stop.drop:
                if worker in boarded:
                    rides[worker].append(VanRide(boarded.pop(worker), call))
            boarded |= dict.fromkeys(call.stop.collect, call)
    for own in rides.values():
        own.sort(key=lambda ride: (ride.boards.leaves, ride.alights.leaves))
    gaps = [
        (worker, a.alights, b.boards) for worker, own in rides.items() for a, b in pairwise(own)
    ]
    travel = travel_legs(scenario, [(left.place, met.place) for _, left, met in gaps])
    travel = travel.slowed(car_factor(scenario))
    minutes = travel.car_minutes + scenario.settings.charge.handling_minutes
    figures = zip(gaps, travel.km.tolist(), minutes.tolist(), strict=True)
    return Timetable(
        calls, dict(rides), tuple(ChargeErrand(*gap, km, time) for gap, km, time in figures)
    )


def _calls(scenario: Scenario, number: int, van: Van) -> Iterator[Call]:
    ends = (0, len(van.stops) - 1)
    sites = [
        None if at in ends and stop.place == DEPOT else _site(scenario, stop)
        for at, stop in enumerate(van.stops)
    ]
    places = [site.place if isinstance(site, Located) else scenario.depot for site in sites]
    travel = travel_legs(scenario, list(zip(places[:1] + places, places, strict=False)))
    travel = travel.slowed(car_factor(scenario))
    aboard: tuple[str, ...] = ()
    for at, stop in enumerate(van.stops):
        minutes = float(travel.car_minutes[at]) if at else 0.0
        arrives = van.stops[max(0, at - 1)].time + minutes
        aboard = (*(worker for worker in aboard if worker not in stop.drop), *stop.collect)
        km = float(travel.km[at]) if at else 0.0
        yield Call(number, at, stop, sites[at], places[at], km, minutes, arrives, aboard)


def _site(scenario: Scenario, stop: VanStop) -> Car | Station | None:
    """A car and a station may share an id. Workers are dropped at cars."""
    car = scenario.cars.get(stop.place)
    station = scenario.stations.get(stop.place)
    return (car or station) if stop.drop else (station or car)
