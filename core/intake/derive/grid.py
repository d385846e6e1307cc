"""Zones as squares, and stations where a fleet has none."""

import math

import numpy as np
import shapely

from core.common.arrays import Floats, Indices
from core.common.errors import refusal
from core.common.words import count
from core.intake.assumptions import ASSUMED, Assumptions
from core.intake.derive.shares import new_ids, with_table
from core.intake.report import ImportReport
from core.intake.schema import SCHEMAS
from core.scenario.rows import Station, Zone
from core.scenario.scenario import Scenario
from core.scenario.zoning import centre_of
from core.travel.matrices import EARTH_RADIUS_KM

LEAST_METRES = 500
USUAL_ZONES = 150
METRES_A_DEGREE = 1000 * math.radians(EARTH_RADIUS_KM)
_ROW = 2**24
"""More than the squares that any row of the grid can have."""


def with_grid(
    scenario: Scenario, points: Floats, assumed: Assumptions, report: ImportReport
) -> tuple[Scenario, Indices]:
    """A zone for each square that holds a point, and each point's zone."""
    corner = points.min(axis=0) - 1e-4
    degrees = np.array([1, 1 / max(0.05, math.cos(math.radians(points[:, 0].mean())))])

    def squares(metres: float, of: Floats) -> Indices:
        north, east = ((of - corner) // (degrees * metres / METRES_A_DEGREE)).astype(np.intp).T
        return np.asarray(north * _ROW + east)

    metres = assumed.grid_metres or LEAST_METRES
    for sample in (points[:: 1 + len(points) // 20_000], points):
        while not assumed.grid_metres and len(np.unique(squares(metres, sample))) > USUAL_ZONES:
            metres = 50 * math.ceil(1.15 * metres / 50)
    numbers = squares(metres, points)
    used = np.unique(numbers)
    if len(used) > (most := SCHEMAS["zones"].most_rows):
        cause = f"{metres:g} m makes {len(used):,} zones, over the limit of {most:,}"
        raise refusal("grid_metres", f"{cause}; choose larger squares")
    side = degrees * metres / METRES_A_DEGREE
    zones = []
    for key, number in zip(new_ids(scenario, "Z", len(used)), used.tolist(), strict=True):
        (south, west), (north, east) = corner + side * np.add(divmod(number, _ROW), [[0], [1]])
        square = shapely.box(*np.round([west, south, east, north], 7))
        lat, lon = centre_of(square)
        zones.append(Zone(id=key, lat=lat, lon=lon, polygon=square))
    report.note(ASSUMED, f"{count(len(zones), 'zone')}, as squares of {metres:g} m (grid_metres)")
    return with_table(scenario, "zones", zones), np.searchsorted(used, numbers)


def with_zone_stations(scenario: Scenario, report: ImportReport) -> Scenario:
    """In the zones' order. Each travels as its zone, which saves street times."""
    zones = scenario.zones.values()
    stations = [
        Station(id=key, name=zone.name, lat=zone.lat, lon=zone.lon, zone=zone.id, at_centre=True)
        for key, zone in zip(new_ids(scenario, "S", len(zones)), zones, strict=True)
    ]
    report.note(ASSUMED, "a station at the centre of each zone, since none are given")
    return with_table(scenario, "stations", stations)
