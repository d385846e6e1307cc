"""Distances and times between places: measured where the scenario says, estimated elsewhere.

km      = measured, or else the great circle * detour
minutes = measured, or else 60 * km / the speed in km/h
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from core.common.arrays import Floats
from core.scenario.rows import MeasuredTravel, Place
from core.scenario.scenario import Scenario

EARTH_RADIUS_KM = 6371.0088


class Travel(NamedTuple):
    """Arrays of one shape."""

    km: Floats
    car_minutes: Floats
    bike_minutes: Floats

    def slowed(self, car_factor: float) -> "Travel":
        return self._replace(car_minutes=car_factor * self.car_minutes)


def great_circle_km(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Floats:
    """By the haversine formula, between positions in degrees."""
    north1, east1, north2, east2 = (np.radians(x) for x in (lat1, lon1, lat2, lon2))
    h = np.sin((north2 - north1) / 2) ** 2
    h = h + np.cos(north1) * np.cos(north2) * np.sin((east2 - east1) / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(h, 1))), np.float64)


def travel_matrix(scenario: Scenario, places: Sequence[Place]) -> Travel:
    """Travel from each place (rows) to each place (columns)."""
    index = np.arange(len(places))
    return _travel(scenario, places, index[:, None], index[None, :])


def travel_between(
    scenario: Scenario, starts: Sequence[Place], ends: Sequence[Place], transit: bool = False
) -> Travel:
    """Travel from each start (rows) to each end (columns).

    With `transit`, public transport replaces the bike wherever it is measured and faster.
    """
    rows = np.arange(len(starts))
    columns = len(starts) + np.arange(len(ends))
    return _travel(scenario, [*starts, *ends], rows[:, None], columns[None, :], transit)


def travel_legs(
    scenario: Scenario, legs: Sequence[tuple[Place, Place]], transit: bool = False
) -> Travel:
    """Travel along each of the legs."""
    starts = 2 * np.arange(len(legs))
    return _travel(scenario, [place for leg in legs for place in leg], starts, starts + 1, transit)


def _travel(
    scenario: Scenario,
    places: Sequence[Place],
    start: NDArray[np.intp],
    end: NDArray[np.intp],
    transit: bool = False,
) -> Travel:
    speeds = scenario.settings.travel
    lat = np.array([place.lat for place in places])
    lon = np.array([place.lon for place in places])
    km = great_circle_km(lat[start], lon[start], lat[end], lon[end]) * speeds.detour
    table = scenario.travel
    if table is None or not len(table.origins):
        return Travel(km, 60 * km / speeds.car_kmh, 60 * km / speeds.bike_kmh)
    row, found = _rows(table, places, start, end)

    def measured_or(column: int, estimate: Floats) -> Floats:
        figure = table.figures[row, column]
        return np.where(found & ~np.isnan(figure), figure, estimate)

    km = measured_or(0, km)
    ride = measured_or(2, 60 * km / speeds.bike_kmh)
    if transit:
        ride = np.minimum(ride, measured_or(3, ride))
    return Travel(km, measured_or(1, 60 * km / speeds.car_kmh), ride)


def _rows(
    table: MeasuredTravel, places: Sequence[Place], start: NDArray[np.intp], end: NDArray[np.intp]
) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """For each leg, its row in the table and whether it has one."""
    number = {key: index for index, key in enumerate(table.keys)}
    unlisted = len(number)
    key = np.array([number.get(place.key, unlisted) for place in places], np.intp)
    wanted = key[start] * (unlisted + 1) + key[end]
    listed, order = table.sorted_pairs
    at = np.searchsorted(listed, wanted).clip(max=len(order) - 1)
    return order[at], listed[at] == wanted
