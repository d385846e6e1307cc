"""How far apart two cars stand, and which station is nearest, for a few at a time."""

import math
from typing import Protocol

import numpy as np

from core.fleet.seen import stations_of
from core.scenario.rows import Car, Station
from core.scenario.scenario import Scenario
from core.scenario.zoning import on_sphere
from core.travel.matrices import EARTH_RADIUS_KM

AT_A_STATION_KM = 0.3
_FEW_CARS = 200


class Position(Protocol):
    @property
    def lat(self) -> float: ...

    @property
    def lon(self) -> float: ...


class NearestStations:
    """The nearest for a few cars at a time, which `stations_of` is slow to set up for."""

    def __init__(self, morning: Scenario) -> None:
        self._morning = morning
        self._rows = list(morning.stations.values())
        degrees = np.array([(row.lat, row.lon) for row in self._rows]).reshape(-1, 2)
        self._distinct = np.sort(np.unique(degrees, axis=0, return_index=True)[1])
        self._centres = on_sphere(degrees[self._distinct]).T.copy()
        cells = (row.cell_metres / 1000 for row in self._rows if row.cell_metres)
        self.reach_km = max([AT_A_STATION_KM, *cells])

    def nearest(self, cars: list[Car]) -> list[Station | None]:
        if not (cars and self._rows):
            return [None] * len(cars)
        if len(cars) > _FEW_CARS:
            return [self._rows[at] for at in stations_of(self._morning, cars)]
        points = on_sphere(np.array([(car.lat, car.lon) for car in cars]))
        found = self._distinct[(points @ self._centres).argmax(axis=1)]
        return [self._rows[at] for at in found.tolist()]


def km_between(one: Position, other: Position) -> float:
    """`great_circle_km` for one pair, for which that is slow."""
    north = math.sin(math.radians(other.lat - one.lat) / 2)
    east = math.sin(math.radians(other.lon - one.lon) / 2)
    h = north**2 + math.cos(math.radians(one.lat)) * math.cos(math.radians(other.lat)) * east**2
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(h, 1)))
