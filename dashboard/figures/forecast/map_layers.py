"""Where and when cars will run short, or stations fill."""

from typing import Protocol

import folium
import numpy as np

from core.common.arrays import Floats
from core.scenario.scenario import Scenario
from dashboard.figures.common import painting
from dashboard.figures.common.city_map import Script, point_of
from dashboard.figures.common.painting import Swatch
from dashboard.figures.common.style import BRAND, NEUTRAL

_COLOURS = {"short": painting.SHORT, "full": painting.SPARE, "calm": NEUTRAL, "chosen": BRAND}
_KEY = (
    Swatch(painting.SHORT, True, "Customers find no car"),
    Swatch(painting.SPARE, True, "Customers find it full"),
    Swatch(NEUTRAL, True, "Hardly any"),
)


class Shortages(Protocol):
    """Mean customers by hour and station."""

    @property
    def lost(self) -> Floats: ...

    @property
    def turned_away(self) -> Floats: ...


def shortage_layer(
    scenario: Scenario,
    unaided: Shortages,
    aided: Shortages | None,
    chosen: int,
    is_live: bool = False,
) -> folium.FeatureGroup:
    """On a live map, a click on a station chooses it."""
    stations = list(scenario.stations.values())
    cases = [(days.lost, days.turned_away) for days in (unaided, aided) if days]
    harm = unaided.lost + unaided.turned_away
    layer = painting.painted([], [], _KEY)
    by_station = np.moveaxis(np.array(cases), -1, 0).round(3).tolist()
    Script(
        "forecast/shortages.js",
        stations=[
            (point_of(s), s.label, x, s.id) for s, x in zip(stations, by_station, strict=True)
        ],
        chosen=point_of(stations[chosen]),
        live=is_live,
        hours=len(harm),
        has_plan=aided is not None,
        most_a_day=max(1.0, float(harm.sum(axis=0).max())),
        most_an_hour=max(0.3, float(harm.max())),
        largest=15 if len(stations) <= 100 else 9,
        colours=_COLOURS,
    ).add_to(layer)
    return layer
