"""The ways between the stations, for customers on foot and for workers, in full precision."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats, Numbers
from core.scenario.rows import Place
from core.scenario.scenario import Scenario
from core.search.kernels import inlined
from core.search.memo import Memo
from core.travel.matrices import great_circle_km, travel_between

_ROWS_AT_ONCE = 250


class PlaybackTravel(NamedTuple):
    """Places are the stations, in the scenario's order, and then the crew's own."""

    km: Floats
    drive: Floats
    """Minutes by car, at mean traffic and with no handling."""
    ride: Floats
    by_distance: NDArray[np.int16]
    """For each station all stations, the nearest in a straight line first."""
    reach: Numbers
    """By station: how many of those lie within a customer's walk, itself included."""
    car_factors: Floats
    """By hour of the day."""
    load_minutes: float
    park_minutes: float
    plug_minutes: float


_last: Memo[tuple[Floats, Floats, Floats, NDArray[np.int16], Numbers]] = Memo()


def streets_of(scenario: Scenario, places: Sequence[Place]) -> PlaybackTravel:
    """`places` begin with the stations."""
    settings = scenario.settings
    inputs = (tuple(places), len(scenario.stations), scenario.travel, settings.travel)
    return PlaybackTravel(
        *_last.get((*inputs, settings.fleet.walk_metres), lambda: _ways(scenario, places)),
        car_factors=np.array(scenario.car_factors, float),
        load_minutes=float(settings.relocate.load_minutes),
        park_minutes=float(settings.relocate.park_minutes),
        plug_minutes=float(settings.fleet.plug_minutes),
    )


def _ways(
    scenario: Scenario, places: Sequence[Place]
) -> tuple[Floats, Floats, Floats, NDArray[np.int16], Numbers]:
    stations = len(scenario.stations)
    km, drive, ride = (np.zeros((len(places), len(places))) for _ in range(3))
    for first in range(0, len(places), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        km[rows], drive[rows], ride[rows] = travel_between(scenario, places[rows], places)
    lat, lon = np.array([(place.lat, place.lon) for place in places[:stations]]).T
    by_distance = np.zeros((stations, stations), np.int16)
    reach = np.zeros(stations, np.int32)
    for first in range(0, stations, _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        metres = 1000 * great_circle_km(lat[rows, None], lon[rows, None], lat, lon)
        by_distance[rows] = np.argsort(metres, axis=1, kind="stable")
        reach[rows] = (metres <= scenario.settings.fleet.walk_metres).sum(axis=1)
    return km, drive, ride, by_distance, reach


@inlined
def task_minutes(
    streets: PlaybackTravel, origin: int, destination: int, plugs_in: bool, start: float
) -> float:
    """From the start of loading until the car is parked, and perhaps plugged in."""
    drive = streets.drive[origin, destination] * streets.car_factors[int(start // 60) % 24]
    minutes = streets.load_minutes + drive + streets.park_minutes
    return float(minutes + streets.plug_minutes if plugs_in else minutes)
