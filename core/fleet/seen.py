"""The fleet as a scenario's tables last saw it: where each car stands, and which plugs exist."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.common.errors import refusal
from core.fleet.morning import MOST_CARS
from core.fleet.state import Batteries
from core.scenario.scenario import Scenario
from core.scenario.zoning import nearest_of


class SeenCar(NamedTuple):
    id: str | None
    """None where the stations only count their cars."""
    station: int
    battery: float
    is_plugged: bool
    ready: float
    """From when it stands there with that battery. Later than now, while a worker drives it."""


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
    return SeenFleet(tuple(cars), plugs, _batteries(scenario, is_counted))


def _listed_cars(scenario: Scenario, now: float) -> list[SeenCar]:
    rows = list(scenario.cars.values())
    if not rows:
        return []
    points = np.array([(car.lat, car.lon) for car in rows])
    stations = nearest_of(points, list(scenario.stations.values())).tolist()
    return [
        SeenCar(car.id, station, car.battery, bool(car.plugged), max(now, car.ready or 0))
        for car, station in zip(rows, stations, strict=True)
    ]


def _counted_cars(scenario: Scenario, now: float) -> list[SeenCar]:
    counts = [station.cars or 0 for station in scenario.stations.values()]
    if sum(counts) > MOST_CARS:
        raise refusal("stations", f"hold {sum(counts):,} cars, over the limit of {MOST_CARS:,}")
    return [
        SeenCar(None, station, 100.0, False, now)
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


def _batteries(scenario: Scenario, is_counted: bool) -> Batteries:
    fleet = scenario.settings.fleet
    if is_counted:
        return Batteries(math.inf, 1.0, 0.0, 0.0, 0.0, 0.0)
    return Batteries(
        range_km=float(fleet.range_km),
        full_charge_minutes=float(fleet.full_charge_minutes),
        least=float(fleet.min_battery),
        low=float(fleet.low_battery),
        charged=float(fleet.charged_battery),
        customers_plug_below=float(fleet.customers_plug_below),
    )
