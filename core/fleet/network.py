"""The stations and the ways between them, as arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.crew.crew import crew_of
from core.scenario.rows import Place
from core.scenario.scenario import Scenario
from core.travel.matrices import travel_between

NEVER_FULL = 2**30
_ROWS_AT_ONCE = 250
Matrix = NDArray[np.float32]


class StationNetwork(NamedTuple):
    """Places are the stations, in the scenario's order, and then the crew's own."""

    capacity: NDArray[np.int32]
    km: Matrix
    ride: Matrix
    drive: Matrix
    """Loading and parking included."""
    by_distance: NDArray[np.int16]
    """For each station, all stations, the nearest by car first."""


def places_of(scenario: Scenario) -> list[Place]:
    stations = [station.place for station in scenario.stations.values()]
    crew = crew_of(scenario).values()
    sites = (site.place for worker in crew for site in (worker.start, worker.end))
    listed = set(stations)
    return stations + [place for place in dict.fromkeys(sites) if place not in listed]


def network_of(scenario: Scenario) -> StationNetwork:
    places = places_of(scenario)
    stations = len(scenario.stations)
    rules = scenario.settings.relocate
    km, ride, drive = (np.zeros((len(places), len(places)), np.float32) for _ in range(3))
    by_distance = np.zeros((len(places), stations), np.int16)
    for first in range(0, len(places), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        travel = travel_between(scenario, places[rows], places)
        km[rows] = travel.km
        ride[rows] = travel.bike_minutes
        drive[rows] = travel.car_minutes + rules.load_minutes + rules.park_minutes
        by_distance[rows] = np.argsort(travel.km[:, :stations], axis=1, kind="stable")
    capacity = [
        NEVER_FULL if station.capacity is None else station.capacity
        for station in scenario.stations.values()
    ]
    return StationNetwork(np.array(capacity, np.int32), km, ride, drive, by_distance)
