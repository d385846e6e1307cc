"""What a worker is told of a car, and which others they can take if it is gone."""

from collections.abc import Collection, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from core.fleet.batteries import use_of
from core.operations.cars import other_cars
from core.operations.events import PublishedMove
from core.operations.fleet import LiveFleet
from core.scenario.rows import Place
from core.travel.matrices import great_circle_km

SPARES = 2
NEARBY_KM = 1.0
"""In a straight line: about five minutes by bike."""


class NamedCar(NamedTuple):
    """With only what is known. A car that an import made up has nothing but its id."""

    id: str
    plate: str = ""
    battery: float | None = None
    place: Place | None = None
    station: str = ""
    """The name of the nearest."""
    km: float = 0.0
    """From the task's own car; for that car itself, from the station."""
    is_elsewhere: bool = False
    """It does not stand at the task's station."""


def named_car(fleet: LiveFleet, car: str, minute: float) -> NamedCar:
    row = fleet.cars.get(car)
    if row is None or row.basis:
        return NamedCar(car, fleet.plate(car))
    station = fleet.morning.stations.get(fleet.nearest.get(car, ""))
    return NamedCar(
        car,
        fleet.plate(car),
        fleet.battery(car, minute),
        row.place,
        station.label if station else "",
        _km(row.place, station.place) if station else 0.0,
    )


def spare_cars(
    fleet: LiveFleet, move: PublishedMove, near: Place, held: Collection[str], minute: float
) -> list[NamedCar]:
    """Those at the move's own station come first, the best first, and then the nearest stations'.

    A move from no station, as in a round or a dispatch, is about one car and has none.
    """
    if move.service or not move.first_stop.station:
        return []
    return list(islice(_spares(fleet, move, near, held, minute), SPARES))


def _spares(
    fleet: LiveFleet, move: PublishedMove, near: Place, held: Collection[str], minute: float
) -> Iterator[NamedCar]:
    origin = move.first_stop
    detour = fleet.morning.settings.travel.detour
    for station in dict.fromkeys([origin.station, *_stations_near(fleet, near)]):
        there = move.model_copy(update={"origin": origin.model_copy(update={"station": station})})
        is_elsewhere = station != origin.station
        for key in other_cars(fleet, there, held):
            car = named_car(fleet, key, minute)
            if car.place is None:
                continue
            km = _km(near, car.place)
            drive = move.destination.km + (detour * km if is_elsewhere else 0.0)
            needs = max(move.needs, use_of(fleet.batteries, drive))
            if km <= NEARBY_KM and fleet.battery(key, origin.time) >= needs:
                yield car._replace(km=km, is_elsewhere=is_elsewhere)


def _stations_near(fleet: LiveFleet, place: Place) -> list[str]:
    """Those that have a car, the nearest first."""
    with_cars = set(fleet.nearest.values())
    rows = [row for row in fleet.morning.stations.values() if row.id in with_cars]
    km = great_circle_km(place.lat, place.lon, [r.lat for r in rows], [r.lon for r in rows])
    return [rows[at].id for at in np.argsort(km, kind="stable") if km[at] <= NEARBY_KM]


def _km(start: Place, end: Place) -> float:
    return float(great_circle_km(start.lat, start.lon, end.lat, end.lon))
