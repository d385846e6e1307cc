"""A plan as GeoJSON: stops as points, legs as lines, and a simulation's losses by zone."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from shapely.geometry import LineString, Point, shape

from core.briefs import Brief
from core.simulate.briefing import SimulationBriefing
from core.travel.paths import leg_paths
from core.words import clock
from dashboard import hosting
from dashboard.export.itineraries import itineraries_of
from dashboard.figures.day_charts import lost_by_zone
from dashboard.figures.painting import zone_shapes

Feature = dict[str, Any]


def as_geojson(brief: Brief) -> bytes:
    import geopandas

    rows = list(_zones(brief) if isinstance(brief, SimulationBriefing) else _routes(brief))
    frame = geopandas.GeoDataFrame(rows, geometry="geometry" if rows else [])
    return frame.to_json(na="drop", drop_id=True, ensure_ascii=False).encode()


def _routes(brief: Brief) -> Iterator[Feature]:
    itineraries = itineraries_of(brief)
    for itinerary in itineraries:
        for number, step in enumerate(itinerary.steps):
            yield {
                "geometry": Point(step.place.lon, step.place.lat), "who": itinerary.name,
                "step": number, "time": clock(step.time), "task": step.action,
                "place": step.where, "car": step.car,
            }  # fmt: skip
    for ways in (("car", "van"), ("bike", "transit")):
        legs = [
            (itinerary.name, number, before, step)
            for itinerary in itineraries
            for number, (before, step) in enumerate(pairwise(itinerary.steps), start=1)
            if step.way in ways
        ]
        ends = [(before.place, step.place) for *_, before, step in legs]
        paths = leg_paths(brief.scenario, ends, "car" in ways, hosting.may_fetch)
        for (who, number, _, step), path in zip(legs, paths, strict=True):
            line = LineString([(lon, lat) for lat, lon in path])
            km = round(step.km, 3)
            yield {"geometry": line, "who": who, "step": number, "by": step.way, "km": km}


def _zones(briefing: SimulationBriefing) -> Iterator[Feature]:
    lost, zones = lost_by_zone(briefing.plan), briefing.scenario.zones
    for key, outline in zone_shapes(briefing.scenario).items():
        no_car, low = (round(mean, 2) for mean in lost.get(key, (0, 0)))
        yield {
            "geometry": shape(outline), "zone": key, "name": zones[key].label, "no_car": no_car,
            "low_battery": low,
        }  # fmt: skip
