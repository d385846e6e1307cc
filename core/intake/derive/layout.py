"""Whether a fleet parks at stations or floats freely, going by where its trips start and end."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from core.common.arrays import Floats, Indices
from core.intake.derive.shares import km_to_nearest
from core.scenario.rows import Station
from core.scenario.zoning import on_sphere
from core.travel.matrices import EARTH_RADIUS_KM

STATIONS = "stations"
FREE_FLOATING = "free-floating"
OVERRULE = 'evrelo import --layout {}, or "Cars park" on the Data page'
AT_A_POINT_KM = 0.04
AT_A_STATION_KM = 0.1
NEAR_KM = 0.5
LEAST_VISITS = 4
"""A car that is left in the street is fetched from there too, so any spot has two."""
FIXED_SHARE = 0.6
FEW_ENDS = 40
"""Too few to doubt a list of stations by."""
_AROUND_KM = 0.12
_HEAPED = 0.4
"""A fixed point holds this share of the ends around it. In the busiest street it is about 0.1."""
_SAMPLE = 10_000
_LARGE_SAMPLE = 200_000
_ROUNDED_DECIMALS = 3
_MOST_ROUNDED_POINTS = 100
_BIN_DEGREES = 0.0002


class Spots(NamedTuple):
    """Heaps of trip ends."""

    points: Floats
    visits: Indices


def share_at_fixed_points(ends: Floats) -> float:
    """Nearly 1 where cars park at stations, even with a GPS's error, and far less elsewhere."""
    sample = _sample(ends, _SAMPLE)
    is_rounded = np.allclose(sample, sample.round(_ROUNDED_DECIMALS), rtol=0, atol=1e-9)
    if is_rounded and len(np.unique(sample, axis=0)) > _MOST_ROUNDED_POINTS:
        return 0.0  # rounded for privacy, which heaps them up too
    km = EARTH_RADIUS_KM * on_sphere(sample)
    tree = KDTree(km)
    at_it = tree.query_ball_point(km, AT_A_POINT_KM, return_length=True)
    around = tree.query_ball_point(km, _AROUND_KM, return_length=True)
    return float(np.mean((at_it >= LEAST_VISITS) & (at_it >= _HEAPED * around)))


def fixed_points(ends: Floats, most: int) -> Floats:
    """The busiest first. A lone end is more likely a GPS's error than a station."""
    spots = _spots(_sample(ends, _LARGE_SAMPLE))
    order = np.argsort(-spots.visits, kind="stable")[:most]
    return np.asarray(spots.points[order])


def share_within(km: float, ends: Floats, stations: Sequence[Station]) -> float:
    return float((km_to_nearest(_sample(ends, _SAMPLE), stations) <= km).mean())


def are_used(stations: Sequence[Station], ends: Floats) -> bool:
    """Whether the trips start and end at these. Chargers are near many trips, and at few."""
    if share_within(AT_A_STATION_KM, ends, stations) >= 0.5:
        return True
    # A list may give a station's address, some way from its bays.
    is_near = share_within(NEAR_KM, ends, stations) >= FIXED_SHARE
    return is_near and (len(ends) < FEW_ENDS or share_at_fixed_points(ends) >= FIXED_SHARE)


def _sample(ends: Floats, most: int) -> Floats:
    # An odd step takes starts and ends in turn.
    return ends[:: len(ends) // most // 2 * 2 + 1]


def _spots(ends: Floats) -> Spots:
    """The fullest bin takes all ends within a station's reach, then the fullest that is left."""
    _, first, sizes = np.unique(ends // _BIN_DEGREES, axis=0, return_index=True, return_counts=True)
    km = EARTH_RADIUS_KM * on_sphere(ends)
    tree = KDTree(km)
    is_taken = np.zeros(len(ends), bool)
    points = []
    visits = []
    for seed in first[np.argsort(-sizes, kind="stable")].tolist():
        if is_taken[seed]:
            continue
        around = np.array(tree.query_ball_point(km[seed], AT_A_STATION_KM))
        around = around[~is_taken[around]]
        is_taken[around] = True
        if len(around) == 1:
            continue
        points.append(np.median(ends[around], axis=0).round(7))
        visits.append(len(around))
    return Spots(np.array(points).reshape(-1, 2), np.array(visits, np.intp))
