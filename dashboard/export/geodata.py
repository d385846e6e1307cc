"""A plan as GeoJSON: stops as points, legs as lines, and a simulation's losses by zone."""

from collections.abc import Iterator
from itertools import pairwise

from shapely.geometry import LineString, Point

from core.common.words import clock
from core.results.briefing import AnyBriefing
from core.travel.paths import leg_paths
from dashboard.presenters.by_kind import PRESENTERS, itineraries_of
from dashboard.presenters.presenter import Feature
from dashboard.server import hosting


def as_geojson(briefing: AnyBriefing) -> bytes:
    import geopandas

    rows = list((PRESENTERS[briefing.plan.kind].features or _routes)(briefing))
    frame = geopandas.GeoDataFrame(rows, geometry="geometry" if rows else [])
    return frame.to_json(na="drop", drop_id=True, ensure_ascii=False).encode()


def _routes(briefing: AnyBriefing) -> Iterator[Feature]:
    itineraries = itineraries_of(briefing)
    for itinerary in itineraries:
        for number, step in enumerate(itinerary.steps):
            yield {
                "geometry": Point(step.place.lon, step.place.lat), "who": itinerary.name,
                "step": number, "time": clock(step.time), "task": step.action,
                "place": step.where, "car": step.car or step.pickup,
            }  # fmt: skip
    for ways in (("car", "van"), ("bike", "transit")):
        legs = [
            (itinerary.name, number, before, step)
            for itinerary in itineraries
            for number, (before, step) in enumerate(pairwise(itinerary.steps), start=1)
            if step.way in ways
        ]
        ends = [(before.place, step.place) for *_, before, step in legs]
        paths = leg_paths(briefing.scenario, ends, "car" in ways, hosting.may_fetch)
        for (who, number, _, step), path in zip(legs, paths, strict=True):
            line = LineString([(lon, lat) for lat, lon in path])
            km = round(step.km, 3)
            yield {"geometry": line, "who": who, "step": number, "by": step.way, "km": km}
