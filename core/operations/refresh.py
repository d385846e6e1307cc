"""The fleet as a GBFS feed or a file has it now."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.common.errors import refusal
from core.fleet.seen import stations_of
from core.intake.build import build
from core.intake.formats.files import File
from core.intake.matching.tables import FEED, recognise_all, unpacked
from core.intake.report import ImportReport
from core.intake.schema import CHARGERS
from core.intake.spec import ImportSpec
from core.operations.events import Refreshed
from core.operations.fleet import LiveFleet
from core.scenario.rows import COUNTED, Car
from core.scenario.scenario import Scenario, Table
from core.scenario.zoning import zones_of

FURTHEST_DEGREES = 1.0
"""From the depot. Cars that are mostly further away belong to another city."""


def fleet_in(files: Sequence[File], fleet: LiveFleet, source: str) -> Refreshed:
    """Of the city's own stations. Raises `InputError` if the files say nothing of its fleet."""
    city = fleet.morning
    report = ImportReport()
    # A list of chargers tells only which plugs are free now: the city's stations stay.
    parts = [
        replace(part, role="stations") if part.role == CHARGERS else part
        for part in recognise_all(unpacked(files), report)
        if part.role in (FEED, "cars", "stations", CHARGERS)
    ]
    if not parts:
        raise refusal(source, "holds no cars, no stations and no GBFS feed")
    blank = Table.of(
        [
            replace(s, cars=None, plugs=None, free_plugs=None, target=None)
            for s in city.stations.values()
        ]
    )
    is_feed = any(part.role == FEED for part in parts)
    base = Scenario(
        name=city.name, depot=city.depot, settings=city.settings, stations=blank, zones=city.zones,
        tables=city.tables & {"stations", "zones"},
    )  # fmt: skip
    seen = build(
        ImportSpec(parts, city.name, base=None if is_feed else base, is_import=True), report
    )
    known = [row for key, row in seen.stations.items() if key in city.stations]
    counts = {row.id: row.cars for row in known if row.cars is not None}
    plugs = {row.id: row.free_plugs for row in known if row.free_plugs is not None}
    cars = _in_the_city(list(seen.cars.values()), city, source) if seen.cars else None
    if cars is None and not (counts or plugs):
        raise refusal(source, f"gives no cars, and no counts for the stations of {city.name}")
    if cars is not None and fleet.counts:
        counts = _counted(cars, fleet)
    elif cars is None and counts and fleet.cars:
        cars = _to_match(counts, fleet)
    # A feed that marks no station as charging knows nothing of plugs.
    plugs = plugs if any(plugs.values()) or not is_feed else {}
    return Refreshed(source=source, cars=cars, counts=counts, plugs=plugs)


def _in_the_city(cars: list[Car], city: Scenario, source: str) -> tuple[Car, ...]:
    points = [(car.lat, car.lon) for car in cars]
    if np.median(np.abs(np.subtract(points, city.depot[1:])).max(axis=1)) > FURTHEST_DEGREES:
        raise refusal(source, f"has its cars far from {city.name}; is it another city's?")
    zones = zones_of(points, list(city.zones.values())) if city.zones else [None] * len(cars)
    return tuple(
        car
        if car.at_centre and car.zone in city.zones
        else replace(car, zone=zone, at_centre=False)
        for car, zone in zip(cars, zones, strict=True)
    )


def _counted(cars: Sequence[Car], fleet: LiveFleet) -> dict[str, int]:
    stations = list(fleet.morning.stations.values())
    low = fleet.morning.settings.fleet.low_battery
    charged = [car for car in cars if car.battery >= low]
    found = Counter(stations[at].id for at in stations_of(fleet.morning, charged))
    return {key: found[key] for key in fleet.counts}


def _to_match(counts: dict[str, int], fleet: LiveFleet) -> tuple[Car, ...]:
    """With only counts, nobody knows any longer which car is where, nor its battery."""
    cars = [car for key, car in fleet.cars.items() if fleet.nearest.get(key) not in counts]
    for key, number in counts.items():
        station = fleet.morning.stations[key]
        cars += [
            Car(
                id=f"{key} car {n + 1}", lat=station.lat, lon=station.lon, zone=station.zone,
                at_centre=station.at_centre, battery=100, basis=COUNTED,
            )
            for n in range(number)
        ]  # fmt: skip
    return tuple(cars)
