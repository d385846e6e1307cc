"""Zones, cars and chargers in colours that say how they stand."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import folium
import numpy as np
import shapely

from core.scenario.scenario import Scenario
from dashboard.figures.common.city_map import Point, Script

SHORT = "#d6604d"
SPARE = "#4393c3"
FLAT = "#b2182b"
LOW = "#e69f00"
CHARGED = "#1b7837"
PLUG = "#5e3c99"
NO_PLUG = "#8c959f"
_GOLDEN_ANGLE = 2.399963
_SPREADS_ACROSS = 75


class Area(NamedTuple):
    geometry: Any
    colour: str
    strength: float
    tip: Sequence[str]


class Dot(NamedTuple):
    at: Point
    colour: str
    radius: float
    tip: Sequence[str]
    text: str = ""
    """With one, the dot is a square that shows it."""


class Swatch(NamedTuple):
    colour: str
    round: bool
    meaning: str


def painted(
    areas: Sequence[Area], dots: Sequence[Dot], key: Sequence[Swatch]
) -> folium.FeatureGroup:
    group = folium.FeatureGroup()
    Script("common/paint.js", areas=areas, dots=dots, key=key).add_to(group)
    return group


def battery_colour(battery: float, scenario: Scenario) -> str:
    fleet = scenario.settings.fleet
    return (
        CHARGED if battery >= fleet.low_battery else LOW if battery >= fleet.min_battery else FLAT
    )


def battery_key(scenario: Scenario) -> list[Swatch]:
    fleet = scenario.settings.fleet
    return [
        Swatch(CHARGED, True, "Charged car"),
        Swatch(LOW, True, f"Under {fleet.low_battery:g}%"),
        Swatch(FLAT, True, f"Under {fleet.min_battery:g}%"),
    ]


def spread_in(scenario: Scenario) -> float:
    """Degrees of latitude between cars that share a point: a dot's width, with all in view."""
    lats = [zone.lat for zone in scenario.zones.values()] or [0]
    return float(np.clip(np.ptp(lats) / _SPREADS_ACROSS, 0.0002, 0.0012))


def beside(at: Point, number: int, spread: float) -> Point:
    """Where to draw the n-th of the cars that share a point, so that none hides another."""
    away = spread * math.sqrt(number)
    turn = number * _GOLDEN_ANGLE
    east = away * math.sin(turn) / math.cos(math.radians(at[0]))
    return round(at[0] + away * math.cos(turn), 5), round(at[1] + east, 5)


def zone_shapes(scenario: Scenario) -> dict[str, Any]:
    """As GeoJSON. A zone with only a centre is drawn as the ground that lies nearest to it."""
    zones = list(scenario.zones.values())
    shapes = np.array([zone.polygon for zone in zones], object)
    if (bare := shapely.is_missing(shapes)).any():
        shapes[bare] = _cells(np.array([(zone.lon, zone.lat) for zone in zones]))[bare]
    rounded = shapely.transform(shapely.simplify(shapes, 5e-5), lambda xy: xy.round(5))
    return {z.id: shapely.geometry.mapping(shape) for z, shape in zip(zones, rounded, strict=True)}


def _cells(degrees: np.ndarray) -> np.ndarray:
    stretch = (math.cos(math.radians(degrees[:, 1].mean())), 1)
    distinct, which = np.unique(degrees * stretch, axis=0, return_inverse=True)
    centres = np.asarray(shapely.points(distinct))
    _, apart = shapely.STRtree(centres).query_nearest(centres, return_distance=True, exclusive=True)
    reach = float(np.median(apart)) if len(apart) else 0.005
    cells = shapely.buffer(centres, reach, quad_segs=3)
    if len(centres) > 1:
        frame = shapely.envelope(shapely.geometrycollections(cells))
        nearest = shapely.voronoi_polygons(
            shapely.multipoints(centres), extend_to=frame, ordered=True
        )
        cells = shapely.intersection(cells, shapely.get_parts(nearest))
    return np.asarray(shapely.transform(cells, lambda xy: xy / stretch))[which]
