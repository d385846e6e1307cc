"""A scenario's places on the map, with no plan."""

from collections import Counter

import folium

from core.common.words import count
from core.scenario.rows import Station
from core.scenario.scenario import Scenario
from dashboard.figures.common import painting
from dashboard.figures.common.city_map import Spot, overlay, point_of
from dashboard.figures.common.painting import Area, Dot, Swatch
from dashboard.figures.common.style import BRAND, NEUTRAL

STATION = "#2b3440"
WORKER = "#0072b2"


def _plugs(station: Station) -> str:
    free = count(station.free_plugs or 0, "free plug")
    return f"{free} (assumed)" if station.has_assumed_plugs else free


def data_layer(scenario: Scenario) -> folium.FeatureGroup:
    requests = Counter(request.station for request in scenario.requests.values())
    radius = 4.5 if len(scenario.stations) <= 200 else 3.2
    stations = [
        Dot(
            point_of(station),
            painting.PLUG if station.free_plugs else STATION,
            radius,
            [
                station.label,
                _plugs(station)
                if scenario.trips
                else f"{count(requests[key], 'request')}, {_plugs(station)}",
            ],
        )
        for key, station in scenario.stations.items()
    ]
    there = Counter(dot.at for dot in stations)
    spread = painting.spread_in(scenario)
    others = []
    for rows, colour, noun in ((scenario.cars, BRAND, "Car"), (scenario.workers, WORKER, "Worker")):
        for row in rows.values():
            at = point_of(row)
            size = 2 if len(rows) > 100 else 4
            others.append(
                Dot(painting.beside(at, there[at], spread), colour, size, [f"{noun} {row.label}"])
            )
            there[at] += 1
    shapes = painting.zone_shapes(scenario) if scenario.zones else {}
    areas = [
        Area(shape, NEUTRAL, 0.1, [scenario.zones[key].label]) for key, shape in shapes.items()
    ]
    meanings = {
        STATION: "Cell" if scenario.is_free_floating else "Station",
        painting.PLUG: "With free plugs",
        BRAND: "Car",
        WORKER: "Worker",
    }
    used = {dot.colour for dot in (*stations, *others)}
    key = [Swatch(colour, True, meaning) for colour, meaning in meanings.items() if colour in used]
    # Last, or in a large city the cars would hide the few chargers.
    dots = sorted([*stations, *others], key=lambda dot: dot.colour == painting.PLUG)
    layer = painting.painted(areas, dots, key)
    overlay([], [Spot(point_of(scenario.depot), "depot", 7, ["Depot"])], [], zoom=False).add_to(
        layer
    )
    return layer
