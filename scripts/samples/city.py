"""A city's geography, before any service is simulated on it."""

from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from core.scenario.rows import Place, Zone
from core.scenario.zoning import centre_of

DECIMALS = 5
"""Of a degree: about a metre."""


class Site(NamedTuple):
    """Where a station stands, and what draws customers to it."""

    name: str
    lat: float
    lon: float
    size: float
    """How busy it is, against the city's other sites."""
    work: float
    """From 0 where people only live, to 1 where they only work."""


class City(NamedTuple):
    name: str
    currency: str
    about: str
    depot: Place
    sites: list[Site]
    zones: list[Zone]


def zone(number: int, name: str, area: BaseGeometry) -> Zone:
    """Rounded and put in a fixed order, so that the file is small and the same on any machine."""
    rounded = shapely.set_precision(area, 10**-DECIMALS)
    polygon = shapely.orient_polygons(shapely.normalize(rounded))
    lat, lon = centre_of(polygon)
    return Zone(id=f"Z{number}", name=name, lat=lat, lon=lon, polygon=polygon)
