"""Where a trip may end, by the rules of a feed's geofencing_zones.json."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import shapely

from core.intake.formats.geojson import shape_of
from core.intake.gbfs import specification as spec
from core.intake.gbfs.feed import Feed

_LEAST_COVERED = 0.5
"""Of the cars. Zones that hold fewer are patches with a rule of their own, and no service area."""


class Geofence(NamedTuple):
    zones: dict[int, dict[str, Any]]
    no_parking: Any


def geofence_of(feed: Feed, cars: Sequence[tuple[float, float]]) -> Geofence:
    """Of overlapping zones the first decides, and in a zone the first rule for our vehicles."""
    source = feed.sources.get("geofencing_zones", "")
    points = shapely.points([c[::-1] for c in cars]) if cars else ()
    zones: dict[int, dict[str, Any]] = {}
    barred = list[int]()
    over = list[int]()
    no_parking: Any = shapely.Polygon()
    allowed: Any = shapely.Polygon()

    def share_inside(area: Any) -> float:
        return float(shapely.intersects(area, points).mean()) if cars else 0.0

    for number, zone in feed.zones:
        rules = zone.properties.rules
        shape = shape_of(zone.geometry)
        may_end = _may_end(feed, rules) if rules else True
        if not zone.properties.holds_at(feed.updated_at) or may_end is None:
            over.append(number)
            continue
        if isinstance(shape, shapely.Geometry) and shape.area:
            # In 2.x a ring that runs counterclockwise means all that lies outside it. Many feeds
            # wind every ring so, as GeoJSON does, hence the cars must bear it out.
            if (
                not may_end
                and feed.is_version_2
                and _is_counterclockwise(shape)
                and (not cars or share_inside(shape) > _LEAST_COVERED)
            ):
                may_end = True
            shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
            if not may_end:
                no_parking |= shape - allowed
            elif (shape := shape - no_parking).area:
                allowed |= shape
        if may_end and not getattr(shape, "is_empty", False):
            zones[number] = {"id": f"Z{number}", "name": zone.properties.name, "polygon": shape}
        else:
            barred.append(number)
    feed.report.left_out(source, "where no trip may end", barred, "zone")
    feed.report.left_out(source, "for other vehicles or other dates", over, "zone")
    anywhere = _may_end(feed, feed.global_rules)
    if zones and cars and anywhere is not False and share_inside(allowed) < _LEAST_COVERED:
        feed.report.left_out(
            source, "being no service area, since most cars stand outside", list(zones), "zone"
        )
        zones = {}
    return Geofence(zones, no_parking)


def _may_end(feed: Feed, rules: Sequence[spec.Rule]) -> bool | None:
    ours = (rule for rule in rules if not rule.types or any(map(feed.keeps, rule.types)))
    return next((rule.may_end for rule in ours), None)


def _is_counterclockwise(shape: Any) -> bool:
    return all(
        part.exterior.is_ccw for part in shapely.get_parts(shape) if part.geom_type == "Polygon"
    )
