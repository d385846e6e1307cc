"""A `travel` table worked out from roads."""

from dataclasses import replace

import numpy as np

from core.common.arrays import Floats
from core.common.fetching import Permission
from core.scenario.roads import Roads
from core.scenario.rows import MEASURES, MeasuredTravel, Place
from core.scenario.scenario import Scenario
from core.travel import cache
from core.travel.network import Network
from core.travel.osrm import Server


def places_by_need(scenario: Scenario) -> list[Place]:
    """Every place once, those first that plans go to most."""
    asked = {request.station for request in scenario.requests.values()}
    stations = scenario.stations.values()
    cars = scenario.cars.values()
    rows = [
        *(station for station in stations if station.id in asked),
        *scenario.zones.values(),
        *scenario.workers.values(),
        *(car for car in cars if car.battery < scenario.settings.fleet.low_battery),
        *(station for station in stations if station.free_plugs),
        *stations,
        *cars,
    ]
    return list(dict.fromkeys([scenario.depot, *(row.place for row in rows)]))


def with_street_times(
    scenario: Scenario, roads: Roads, most_rows: int, may_fetch: Permission
) -> Scenario:
    """Figures that the scenario has already are kept."""
    everywhere = places_by_need(scenario)
    places = _within(everywhere, scenario.travel, most_rows)
    points, which = np.unique([place[1:] for place in places], axis=0, return_inverse=True)
    figures = _figures(roads, points, scenario.settings.travel.bike_kmh, may_fetch)
    figures = figures[np.ix_(which, which)]
    figures[np.diag_indices(len(places))] = np.nan
    travel = _over(scenario.travel, tuple(place.key for place in places), figures)
    pairs = len(everywhere) * (len(everywhere) - 1)
    differ = travel.origins != travel.destinations
    by_car, by_bike = (pairs - np.isfinite(travel.figures[differ, 1:3]).sum(axis=0)).tolist()
    roads = replace(roads, pairs=pairs, estimated_by_car=by_car, estimated_by_bike=by_bike)
    cache.make_room()
    return replace(scenario, roads=roads, travel=travel, tables=scenario.tables | {"travel"})


def _within(places: list[Place], given: MeasuredTravel | None, most_rows: int) -> list[Place]:
    """As many of the places as leave the table within its limit, beside the given rows."""
    sizes = np.arange(len(places) + 1)
    rows = sizes * (sizes - 1)
    if given is not None:
        number = {place.key: n for n, place in enumerate(places)}
        rank = np.array([number.get(key, len(places)) for key in given.keys], np.intp)
        later = np.maximum(rank[given.origins], rank[given.destinations])
        later[given.origins == given.destinations] = len(places)
        rows = rows + len(later) - np.searchsorted(np.sort(later), sizes)
    return places[: max(1, sizes[rows <= most_rows].max(initial=1))]


def _figures(roads: Roads, points: Floats, bike_kmh: float, may_fetch: Permission) -> Floats:
    figures = np.full((len(points), len(points), len(MEASURES)), np.nan)
    if streets := roads.streets:

        def work() -> cache.Arrays:
            by_bike = Network(streets, bike_kmh).table(points)[1]
            return {"figures": np.dstack([*Network(streets).table(points), by_bike])}

        inputs = ("table", *vars(streets).values(), points, bike_kmh)
        figures[..., :3] = cache.cached(inputs, work)["figures"]
    if roads.car_server:
        figures[..., :2] = np.dstack(Server(roads.car_server, True, may_fetch).table(points))
    if roads.bike_server:
        figures[..., 2] = Server(roads.bike_server, False, may_fetch).table(points)[1]
    return figures.round(3)


def _over(given: MeasuredTravel | None, keys: tuple[str, ...], figures: Floats) -> MeasuredTravel:
    """The figures between the keys as a table, with the given one written over them."""
    others = np.empty(0, np.intp), np.empty(0, np.intp), np.empty((0, len(MEASURES)))
    if given is not None:
        number = {key: n for n, key in enumerate(dict.fromkeys([*keys, *given.keys]))}
        renumbered = np.array([number[key] for key in given.keys], np.intp)
        start = renumbered[given.origins]
        end = renumbered[given.destinations]
        inside = np.maximum(start, end) < len(keys)
        at = (start[inside], end[inside])
        own = given.figures[inside]
        figures[at] = np.where(np.isnan(own), figures[at], own)
        keys = tuple(number)
        others = (start[~inside], end[~inside], given.figures[~inside])
    origins, destinations = np.nonzero(np.isfinite(figures).any(axis=2))
    ours = origins, destinations, figures[origins, destinations]
    return MeasuredTravel(keys, *(np.concatenate(both) for both in zip(ours, others, strict=True)))
