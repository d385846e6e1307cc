"""How a station's plugs, its free plugs and the plugged cars follow from each other."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from core.common.words import count
from core.scenario.rows import Car, Station
from core.scenario.scenario import Scenario, Table
from core.scenario.zoning import nearest_of

GIVE_THE_CHARGERS = (
    "add your chargers with evrelo import --add --chargers FILE, or on the Data page"
)


def implied_free_plugs(stations: Sequence[Station], cars: Iterable[Car]) -> list[int | None]:
    """Each station's `plugs` less the plugged cars nearest to it, or None if it gives none."""
    points = [(car.lat, car.lon) for car in cars if car.plugged]
    taken = Counter(nearest_of(np.array(points), stations).tolist() if points and stations else ())
    return [
        None if station.plugs is None else max(0, station.plugs - taken[number])
        for number, station in enumerate(stations)
    ]


def with_free_plugs(stations: Sequence[Station], cars: Iterable[Car]) -> list[Station]:
    """The papers' jobs read only `free_plugs`. Real `plugs` take the place of assumed ones."""
    return [
        replace(station, free_plugs=free, plug_basis="")
        if free is not None and (station.free_plugs is None or station.has_assumed_plugs)
        else station
        for station, free in zip(stations, implied_free_plugs(stations, cars), strict=True)
    ]


def without_assumed_plugs(scenario: Scenario) -> Scenario:
    stations = [
        replace(station, free_plugs=0, plug_basis="") if station.has_assumed_plugs else station
        for station in scenario.stations.values()
    ]
    return replace(scenario, stations=Table.of(stations))


def note_on_assumed_plugs(scenario: Scenario) -> str:
    number = sum(station.has_assumed_plugs for station in scenario.stations.values())
    if not number:
        return ""
    return (
        f"The plugs of {count(number, 'station')} are assumed, and no worker can be sent to them; "
        f"{GIVE_THE_CHARGERS}."
    )
