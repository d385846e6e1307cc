"""A Folium map that draws with no internet, and the overlay that plans are drawn with."""

import base64
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, cast

import folium
import shapely
from branca.element import Element, Figure, MacroElement
from folium.template import Template
from xstatic.pkg import jquery, leaflet

from core.scenario.rows import Located, Place
from core.scenario.scenario import Scenario
from core.travel.paths import leg_paths
from dashboard.figures.common.framing import bounds_of
from dashboard.figures.common.street_lines import street_lines
from dashboard.figures.common.style import worker_colour
from dashboard.figures.common.text import as_script
from dashboard.server import hosting

TILE_URL = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
TILE_CREDIT = (
    '&copy; <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors'
)
_HERE = Path(__file__).parent
Point = tuple[float, float]


class MapLeg(NamedTuple):
    start: Point
    end: Point
    colour: str
    dashed: bool
    emphasis: float
    """From 0, dimmed behind the others, to 1, chosen."""
    tip: Sequence[str]
    by_car: bool | None = None
    """Which streets it takes. None keeps it off the streets."""
    path: Sequence[Point] = ()
    """All of its points, where it follows streets."""
    choice: tuple[str, str] | None = None
    """What a click on it chooses."""
    width: float = 0.0
    time: float | None = None
    """When it ends. Of a followed route, only the next few legs are drawn in full."""


class Spot(NamedTuple):
    at: Point
    look: str
    """A key of `LOOKS` in overlay.js, or else classes of map.css."""
    radius: float
    tip: Sequence[str]
    badge: str = ""
    """The look of a dot on the spot's edge."""
    choice: tuple[str, str] | None = None
    colour: str = ""
    """Its worker's, for a look of map.css."""


class Label(NamedTuple):
    at: Point
    text: str
    colour: str
    time: float | None = None
    """Of labels with a time, only the next few are shown."""
    is_filled: bool = False
    """So that a number on a line is not taken for a station."""


class Script(MacroElement):
    """Calls the function in a JavaScript file with the element's parent and some data."""

    _template = Template(
        "{% macro script(this, kwargs) %}"
        "({{ this.code }})({{ this._parent.get_name() }}, {{ this.data }});"
        "{% endmacro %}"
    )

    def __init__(self, file: str, **data: object) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.code = (_HERE.parent / file).read_text("utf-8")
        self.data = as_script(data)

    def render(self, **kwargs: Any) -> None:  # type: ignore[override]  # as in MacroElement
        """Branca would parse all the data as a template, which takes longer than drawing it."""
        script = _Verbatim(self._template.module.script(self, kwargs))
        cast(Figure, self.get_root()).script.add_child(script, name=self.get_name())


class _Verbatim(Element):
    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **_: Any) -> str:
        return self._text


def point_of(place: Located | Place) -> Point:
    return round(place.lat, 5), round(place.lon, 5)


def emphasis(route: int, chosen: int | None, moves: int) -> float:
    """With no route chosen, lines thin as the map fills."""
    return min(0.8, max(0.05, 25 / max(moves, 1))) if chosen is None else float(route == chosen)


def along_streets(scenario: Scenario, legs: Iterable[MapLeg]) -> list[MapLeg]:
    drawn = list(legs)
    for by_car in (True, False) if scenario.roads else ():
        numbers = [n for n, leg in enumerate(drawn) if leg.by_car is by_car]
        ends = [(Place("", *drawn[n].start), Place("", *drawn[n].end)) for n in numbers]
        for n, path in zip(
            numbers, leg_paths(scenario, ends, by_car, hosting.may_fetch), strict=True
        ):
            if len(path) > 2:
                line = shapely.simplify(shapely.LineString(path), 2e-5, preserve_topology=False)
                drawn[n] = drawn[n]._replace(path=shapely.get_coordinates(line).round(5).tolist())
    return drawn


def stop_numbers(routes: Mapping[int, Sequence[Point]], initial: str) -> list[Label]:
    """One label a place, so that none hides another."""
    visits: defaultdict[Point, list[tuple[int, int]]] = defaultdict(list)
    for route, stops in routes.items():
        for number, at in enumerate(stops, start=1):
            visits[at].append((route, number))
    labels = []
    for at, calls in visits.items():
        shared = len({route for route, _ in calls}) > 1
        text = ", ".join(f"{initial}{route}: {n}" if shared else str(n) for route, n in calls)
        labels.append(Label(at, text, worker_colour(calls[0][0])))
    return labels


def overlay(
    legs: Sequence[MapLeg],
    spots: Sequence[Spot],
    labels: Sequence[Label],
    zoom: bool,
    is_live: bool = False,
    since: float | None = None,
    frame: Sequence[Point] = (),
) -> folium.FeatureGroup:
    """Legs with arrows and spots on one canvas, which stays quick with thousands of them.

    With `zoom` the view closes in on the labels, and else on the points of `frame`, if any.
    The next labels are those `since` that time.
    """
    group = folium.FeatureGroup()
    legs = sorted(legs, key=lambda leg: (leg.emphasis, not leg.dashed))
    Script(
        "common/overlay.js",
        legs=legs,
        spots=spots,
        labels=labels,
        zoom=zoom,
        live=is_live,
        since=since,
        frame=bounds_of(frame) if frame else (),
    ).add_to(group)
    return group


def city_map(
    scenario: Scenario, key: Sequence[tuple[str, str]], dark: bool = False, tiled: bool = True
) -> folium.Map:
    """Streets where tiles can be had, zones and a legend of (CSS class, meaning)."""
    city = folium.Map(tiles=None, prefer_canvas=True, zoom_snap=0.25)
    city.default_js = [
        ("leaflet", _data_uri("text/javascript", Path(leaflet.BASE_DIR, "leaflet.js"))),
        ("jquery", _data_uri("text/javascript", Path(jquery.BASE_DIR, "jquery.min.js"))),
    ]
    city.default_css = [("leaflet_css", _styles())]
    if tiled and (tiles := os.environ.get("EVRELO_TILE_URL", TILE_URL)):
        credit = os.environ.get("EVRELO_TILE_CREDIT", TILE_CREDIT)
        # OpenStreetMap refuses requests that name no referrer.
        folium.TileLayer(tiles, attr=credit, referrer_policy="origin").add_to(city)
    zones = [
        (zone.label, shapely.geometry.mapping(shapely.simplify(zone.polygon, 5e-5)))
        for zone in scenario.zones.values()
        if zone.polygon is not None
    ]
    places = [
        scenario.depot,
        *(row.place for row in (*scenario.stations.values(), *scenario.cars.values())),
    ]
    if len(places) == 1:
        places += [zone.place for zone in scenario.zones.values()]
    bounds = bounds_of((place.lat, place.lon) for place in places)
    if scenario.roads and scenario.roads.streets:
        Script("common/streets.js", lines=street_lines(scenario.roads.streets)).add_to(city)
    Script("common/backdrop.js", zones=zones, key=key, dark=dark, bounds=bounds).add_to(city)
    return city


@cache
def _data_uri(kind: str, path: Path) -> str:
    return f"data:{kind};base64,{base64.b64encode(path.read_bytes()).decode()}"


@cache
def _styles() -> str:
    folder = Path(leaflet.BASE_DIR)
    styles = re.sub(
        r"url\((images/[\w.-]+)\)",
        lambda image: f"url({_data_uri('image/png', folder / image[1])})",
        (folder / "leaflet.css").read_text("utf-8"),
    )
    styles += (_HERE / "map.css").read_text("utf-8")
    return f"data:text/css;base64,{base64.b64encode(styles.encode()).decode()}"
