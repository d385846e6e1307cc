"""The fleet as a scenario's tables last saw it: where each car stands, and which plugs exist."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.common.errors import refusal
from core.fleet.batteries import FULL, ONLY_COUNTED, Batteries, batteries_of
from core.scenario.rows import Car
from core.scenario.scenario import Scenario
from core.scenario.zoning import nearest_of

MOST_CARS = 200_000


class SeenCar(NamedTuple):
    id: str | None
    """None where the stations only count their cars."""
    station: int
    battery: float
    is_plugged: bool
    ready: float
    """From when it stands there with that battery. Later than now, while a worker drives it."""

    @property
    def since(self) -> float:
        return self.ready


@dataclass(frozen=True, eq=False)
class SeenFleet:
    """Stations are numbered as the scenario lists them."""

    cars: tuple[SeenCar, ...]
    plugs: tuple[int, ...]
    batteries: Batteries

    @property
    def has_batteries(self) -> bool:
        return math.isfinite(self.batteries.range_km)

    @property
    def can_charge(self) -> bool:
        return self.has_batteries and any(self.plugs)


def seen_fleet(scenario: Scenario, now: float) -> SeenFleet:
    """The `cars`, each at its nearest station, or else the stations' `cars`."""
    is_counted = not scenario.cars and any(s.cars is not None for s in scenario.stations.values())
    if not (is_counted or scenario.has("cars")):
        advice = "give a cars table, or each station's cars"
        raise refusal(scenario.name, f"has no fleet to schedule for; {advice}")
    cars = _counted_cars(scenario, now) if is_counted else _listed_cars(scenario, now)
    plugs = _plugs(scenario, cars)
    # A car that is said to be plugged where there is no plug would charge from nothing.
    cars = [car if plugs[car.station] else car._replace(is_plugged=False) for car in cars]
    batteries = ONLY_COUNTED if is_counted else batteries_of(scenario.settings)
    return SeenFleet(tuple(cars), plugs, batteries)


def stations_of(scenario: Scenario, cars: Collection[Car]) -> list[int]:
    """The number of the station that each car belongs to: the nearest in a straight line."""
    if not cars:
        return []
    points = np.array([(car.lat, car.lon) for car in cars])
    numbers: list[int] = nearest_of(points, list(scenario.stations.values())).tolist()
    return numbers


def _listed_cars(scenario: Scenario, now: float) -> list[SeenCar]:
    rows = list(scenario.cars.values())
    stations = stations_of(scenario, rows)
    return [
        SeenCar(car.id, station, car.battery, bool(car.plugged), max(now, car.ready or 0))
        for car, station in zip(rows, stations, strict=True)
    ]


def _counted_cars(scenario: Scenario, now: float) -> list[SeenCar]:
    counts = [station.cars or 0 for station in scenario.stations.values()]
    if sum(counts) > MOST_CARS:
        raise refusal("stations", f"hold {sum(counts):,} cars, over the limit of {MOST_CARS:,}")
    return [
        SeenCar(None, station, FULL, False, now)
        for station, count in enumerate(counts)
        for _ in range(count)
    ]


def _plugs(scenario: Scenario, cars: list[SeenCar]) -> tuple[int, ...]:
    """A station's `plugs`, or else its free plugs and its plugged cars. Assumed ones are none."""
    plugged = Counter(car.station for car in cars if car.is_plugged)
    plugs = []
    for number, station in enumerate(scenario.stations.values()):
        if station.plugs is not None:
            plugs.append(station.plugs)
        elif station.has_assumed_plugs:
            plugs.append(plugged[number])
        else:
            plugs.append((station.free_plugs or 0) + plugged[number])
    return tuple(plugs)
