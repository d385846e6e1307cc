"""Where a zone's centre is, and which zone a point lies in."""

from collections.abc import Sequence
from copy import copy
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from core.scenario.rows import Located, Zone

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

_FEW_PAIRS = 1_000_000
"""Comparing so many is quicker than importing a search tree."""


def centre_of(geometry: "BaseGeometry") -> tuple[float, float]:
    """The centroid's (lat, lon), or a point inside where the centroid lies outside."""
    centre = geometry.centroid
    if not geometry.intersects(centre):
        centre = geometry.representative_point()
    return centre.y, centre.x


def zones_of(points: Sequence[tuple[float, float]], zones: Sequence[Zone]) -> list[str]:
    """For each (lat, lon), the zone whose polygon holds it, or else the nearest centre's."""
    return [zones[index].id for index in zone_numbers(np.array(points), zones)] if points else []


def zone_numbers(points: np.ndarray, zones: Sequence[Zone]) -> NDArray[np.intp]:
    """As `zones_of`, but as positions among the zones. Where polygons overlap, the first counts."""
    import shapely

    found = np.full(len(points), -1)
    # Millions of points are too many to make geometries of, so each zone looks at its strip.
    by_lat = np.argsort(points[:, 0])
    lat, lon = points[by_lat].T.copy()
    for number, zone in reversed(list(enumerate(zones))):
        if zone.polygon is not None:
            west, south, east, north = zone.polygon.bounds
            low = np.searchsorted(lat, south)
            high = np.searchsorted(lat, north, "right")
            near = low + np.flatnonzero((lon[low:high] >= west) & (lon[low:high] <= east))
            # A copy, since testing prepares a polygon, and threads must not share a prepared one.
            inside = shapely.intersects_xy(copy(zone.polygon), lon[near], lat[near])
            found[by_lat[near[inside]]] = number
    if (outside := found < 0).any():
        found[outside] = nearest_of(points[outside], zones)
    return found


def nearest_of(degrees: np.ndarray, rows: Sequence[Located]) -> NDArray[np.intp]:
    """For each (lat, lon), the position of the nearest row."""
    points = on_sphere(degrees)
    centres = on_sphere(np.array([(row.lat, row.lon) for row in rows]))
    if len(points) * len(centres) <= _FEW_PAIRS:
        return np.asarray(((points[:, None] - centres) ** 2).sum(axis=2).argmin(axis=1))
    from scipy.spatial import KDTree

    return np.asarray(KDTree(centres).query(points)[1])


def on_sphere(degrees: np.ndarray) -> np.ndarray:
    lat, lon = np.radians(degrees).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
