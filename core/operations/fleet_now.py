"""Each car and charger as a planner sees it at one moment of a day."""

from collections import Counter
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from core.common.errors import InputError
from core.fleet.seen import seen_fleet
from core.operations.day import Day
from core.operations.events import NOT_THERE
from core.operations.tracked import Status, Tracked
from core.scenario.rows import Car, Station
from core.scenario.trips import DAY_SECONDS, day_number

SAME_SPOT_DEGREES = 3e-4
"""About 30 m, by which a parked car's position wanders."""


class CarState(StrEnum):
    AVAILABLE = "Available"
    LOW = "Low"
    CHARGING = "Charging"
    DRIVEN = "With a worker"
    MISSING = "Not found"
    OUT_OF_SERVICE = "Out of service"


class CarNow(NamedTuple):
    row: Car
    plate: str
    """Empty where it has none that a person could look for."""
    battery: float
    state: CarState
    station: Station | None
    task: Tracked | None
    """The next that takes it."""


class ChargerUse(NamedTuple):
    station: Station
    plugs: int
    used: int
    blocked: int


def cars_now(day: Day, now: float) -> dict[str, CarNow]:
    fleet = day.fleet
    tasks = {tracked.car: tracked for tracked in reversed(day.open_moves())}
    cars = {}
    for key, row in fleet.cars.items():
        battery = fleet.battery(key, now)
        task = tasks.get(key)
        if task and task.status == Status.STARTED:
            state = CarState.DRIVEN
        elif key in fleet.out_of_use:
            state = (
                CarState.MISSING if fleet.out_of_use[key] in NOT_THERE else CarState.OUT_OF_SERVICE
            )
        elif key in fleet.charging and battery < fleet.batteries.charged:
            state = CarState.CHARGING
        else:
            state = CarState.LOW if battery < fleet.batteries.low else CarState.AVAILABLE
        station = day.morning.stations.get(fleet.nearest.get(key, ""))
        cars[key] = CarNow(row, fleet.plate(key), battery, state, station, task)
    return cars


def chargers_now(day: Day, now: float) -> list[ChargerUse]:
    """Without the plugs that are only assumed."""
    fleet = day.fleet
    if not (fleet.cars and day.morning.stations):
        return []
    working = seen_fleet(fleet.laid_over(day.morning, now), now).plugs
    used = Counter(fleet.nearest.get(car) for car in fleet.charging)
    return [
        ChargerUse(station, plugs + blocked, used[key], blocked)
        for (key, station), plugs in zip(day.morning.stations.items(), working, strict=True)
        if plugs + (blocked := fleet.blocked.get(key, 0))
    ]


def idle_cars(day: Day, yesterday: Day | None, now: float) -> set[str] | None:
    """Those that have stood for over a day. None if neither the trips nor the fleet can tell.

    `yesterday` is given only if the fleet has been seen since that day's morning.
    """
    standing = [
        car for car in day.fleet.cars.values() if _has_stayed(day.morning.cars.get(car.id), car)
    ]
    if (last_trips := _last_trips(day)) is not None:
        day_ago = (day_number(day.date) - 1) * DAY_SECONDS + 60 * now
        return {car.id for car in standing if last_trips.get(car.id, -np.inf) < day_ago}
    if yesterday and yesterday.morning.cars.keys() & day.fleet.cars.keys():
        return {car.id for car in standing if _has_stayed(yesterday.morning.cars.get(car.id), car)}
    return None


def _has_stayed(before: Car | None, car: Car) -> bool:
    """A round trip shows only in the battery."""
    if before is None or car.battery < before.battery - 1:
        return False
    return max(abs(car.lat - before.lat), abs(car.lon - before.lon)) < SAME_SPOT_DEGREES


def _last_trips(day: Day) -> dict[str, float] | None:
    """When each car's ended. None unless the history names these cars, and reaches yesterday."""
    city = day.morning
    try:
        trips = city.trips.between(city.stations) if city.trips else None
    except InputError:
        return None
    if not trips or trips.days.stop < day_number(day.date):
        return None
    named = trips.on_days(trips.days[0], day_number(day.date) + 1)
    named = named.only(named.vehicle >= 0)
    ends = np.full(len(trips.vehicle_ids), -np.inf)
    np.maximum.at(ends, named.vehicle, named.end)
    found = dict(zip(trips.vehicle_ids, ends.tolist(), strict=True))
    return found if 2 * len(found.keys() & day.fleet.cars.keys()) > len(day.fleet.cars) else None
