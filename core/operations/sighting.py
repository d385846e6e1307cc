"""What a GBFS feed or a file says of a city's fleet."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from core.common.errors import InputError, refusal
from core.intake.assumptions import Assumptions
from core.intake.build import build
from core.intake.formats.files import File
from core.intake.matching.columns import match
from core.intake.matching.remembered import Corrections, corrected
from core.intake.matching.tables import FEED, FilePart, recognise_all, unpacked
from core.intake.report import ImportReport
from core.intake.schema import CHARGERS
from core.intake.spec import ImportSpec
from core.operations.events import AwayCar
from core.operations.mornings import SAME_CITY_KM
from core.scenario.rows import Car
from core.scenario.scenario import Scenario, Table
from core.scenario.zoning import nearest_of, zones_of
from core.travel.matrices import great_circle_km

OUTSIDE_KM = 10
"""From the nearest station. Nobody rides that far for a car, and it is not that station's."""


class Sighting(NamedTuple):
    source: str
    cars: Sequence[Car] | None
    counts: Mapping[str, int] = MappingProxyType({})
    """The cars at stations, beyond any that are listed."""
    plugs: Mapping[str, int] = MappingProxyType({})
    is_of_feed: bool = False
    """Then it may lag, and its ids mean nothing until the cars are matched."""
    updated_at: float | None = None
    timezone: str = ""
    outside: int = 0
    """The cars that were left out, being far from the city."""
    feed_ids: Mapping[str, str] = MappingProxyType({})
    """By car, once they are matched."""
    away: Sequence[AwayCar] = ()
    """From the day before."""


def assumptions_of(city: Scenario) -> Assumptions:
    return Assumptions().changed(city.feed, city.name)


def sighting_in(
    files: Sequence[File], city: Scenario, source: str, known: Corrections | None = None
) -> Sighting:
    """Raises `InputError` if the files say nothing of this city's fleet."""
    report = ImportReport()
    parts = [
        corrected(part, known or {}, report) for part in recognise_all(unpacked(files), report)
    ]
    parts = [_as_stations(part) for part in parts]
    if feed := [part.file for part in parts if part.role == FEED]:
        return sighting_of_feed(feed, city, source)
    if not (tables := [part for part in parts if part.role in ("cars", "stations")]):
        raise refusal(source, "holds no cars, no stations and no GBFS feed")
    blank = [
        replace(row, cars=None, plugs=None, free_plugs=None, target=None)
        for row in city.stations.values()
    ]
    base = Scenario(
        name=city.name,
        depot=city.depot,
        settings=city.settings,
        stations=Table.of(blank),
        zones=city.zones,
        tables=city.tables & {"stations", "zones"},
    )
    seen = build(ImportSpec(tables, city.name, base=base, is_import=True), report)
    rows = seen.stations.values()
    cars = list(seen.cars.values()) if seen.has("cars") else None
    counts = {row.id: row.cars for row in rows if row.cars is not None and cars is None}
    plugs = {row.id: row.free_plugs for row in rows if row.free_plugs is not None}
    return _of_the_city(Sighting(source, cars, counts, plugs), city)


def sighting_of_feed(files: Sequence[File], city: Scenario, source: str) -> Sighting:
    from core.intake.gbfs.tables import fleet_of_feed

    cars, counts, plugs, updated_at, timezone = fleet_of_feed(files, assumptions_of(city))
    return _of_the_city(Sighting(source, cars, counts, plugs, True, updated_at, timezone), city)


def _as_stations(part: FilePart) -> FilePart:
    """Chargers tell only which plugs are free, and a bare count is of the city's own stations."""
    if part.role == CHARGERS:
        return replace(part, role="stations")
    if part.role not in ("", "cars"):
        return part
    try:
        sheet = part.sheet()
        as_stations = match(sheet.source, sheet.header, "stations", sheet.column).keys()
        as_cars = match(sheet.source, sheet.header, "cars", sheet.column).keys()
    except InputError:
        return part
    has_counts = as_stations & {"id", "name"} and as_stations & {"cars", "free_plugs"}
    is_of_stations = has_counts and not as_cars & {"battery", "range"}
    return replace(part, role="stations", is_guess=False) if is_of_stations else part


def _of_the_city(seen: Sighting, city: Scenario) -> Sighting:
    seen = seen._replace(
        counts={key: n for key, n in seen.counts.items() if key in city.stations},
        plugs={key: n for key, n in seen.plugs.items() if key in city.stations},
    )
    if seen.cars is None and not (seen.counts or seen.plugs):
        raise refusal(seen.source, f"gives no cars, and no counts for the stations of {city.name}")
    if not seen.cars:
        return seen
    if not (near := _near(seen.cars, city)) and not seen.counts:
        raise refusal(seen.source, f"has its cars far from {city.name}; is it another city's?")
    points = [(car.lat, car.lon) for car in near]
    zones = zones_of(points, list(city.zones.values())) if city.zones else [None] * len(near)
    cars = [
        car
        if car.zone == zone or (car.at_centre and car.zone in city.zones)
        else replace(car, zone=zone, at_centre=False)
        for car, zone in zip(near, zones, strict=True)
    ]
    return seen._replace(cars=cars, outside=len(seen.cars) - len(cars))


def _near(cars: Sequence[Car], city: Scenario) -> list[Car]:
    points = np.array([(car.lat, car.lon) for car in cars])
    lat, lon = points.T
    if stations := list(city.stations.values()):
        nearest = np.array([(row.lat, row.lon) for row in stations])[nearest_of(points, stations)]
        is_near = great_circle_km(lat, lon, nearest[:, 0], nearest[:, 1]) <= OUTSIDE_KM
    else:
        is_near = great_circle_km(lat, lon, city.depot.lat, city.depot.lon) <= SAME_CITY_KM
    return [car for car, holds in zip(cars, is_near, strict=True) if holds]
