"""Writing a fleet into a scenario's cars and stations."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import zip_longest

from core.scenario.rows import Car
from core.scenario.scenario import Scenario, Table
from core.scenario.zoning import zones_of
from core.travel.moved import with_places


def with_fleet(
    scenario: Scenario, cars: Iterable[Car], counts: Mapping[str, int], plugs: Mapping[str, int]
) -> Scenario:
    """The scenario itself, if it has that fleet already."""
    stations = [
        replace(row, cars=counts.get(key, row.cars), free_plugs=plugs.get(key, row.free_plugs))
        for key, row in scenario.stations.items()
    ]
    cars = list(cars)
    zones = list(scenario.zones.values())
    if strays := [
        at for at, car in enumerate(cars) if (car.zone in scenario.zones) != bool(zones or car.zone)
    ]:
        found = zones_of([(cars[at].lat, cars[at].lon) for at in strays], zones) if zones else ()
        for at, zone in zip_longest(strays, found):
            cars[at] = replace(cars[at], zone=zone, at_centre=False)
    return with_places(scenario, cars=Table.of(cars), stations=Table.of(stations))


def less_plugs(scenario: Scenario, blocked: Mapping[str, int]) -> Scenario:
    if not blocked:
        return scenario
    stations = dict(scenario.stations)
    for key in blocked.keys() & stations.keys():
        row = stations[key]
        stations[key] = replace(
            row,
            plugs=row.plugs and max(0, row.plugs - blocked[key]),
            free_plugs=row.free_plugs and max(0, row.free_plugs - blocked[key]),
        )
    return replace(scenario, stations=Table(stations))
