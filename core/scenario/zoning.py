"""Where a zone's centre is, and which zone a point lies in."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from core.scenario.rows import Zone

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry


def centre_of(geometry: "BaseGeometry") -> tuple[float, float]:
    """The centroid's (lat, lon), or a point inside where the centroid lies outside."""
    centre = geometry.centroid
    if not geometry.intersects(centre):
        centre = geometry.representative_point()
    return centre.y, centre.x


def zones_of(points: Sequence[tuple[float, float]], zones: Sequence[Zone]) -> list[str]:
    """For each (lat, lon), the zone whose polygon holds it, or else the nearest centre's."""
    if not points:
        return []
    import shapely

    lat, lon = np.array(points).T
    found = np.full(len(points), len(zones))
    polygons = shapely.STRtree(np.array([zone.polygon for zone in zones], object))
    point, zone = polygons.query(shapely.points(lon, lat), predicate="intersects")
    np.minimum.at(found, point, zone)
    if (outside := found == len(zones)).any():
        from scipy.spatial import KDTree

        centres = KDTree(_on_sphere(np.array([(zone.lat, zone.lon) for zone in zones])))
        found[outside] = centres.query(_on_sphere(np.array(points)[outside]))[1]
    return [zones[index].id for index in found]


def _on_sphere(degrees: np.ndarray) -> np.ndarray:
    lat, lon = np.radians(degrees).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
