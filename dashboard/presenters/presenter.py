"""What a presenter provides, in one shape for every job."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import folium
import pandas as pd
import plotly.graph_objects as go

from core.common.words import clock
from core.planning.plans import Violation
from dashboard.crew.steps import Itinerary
from dashboard.figures import key_figures

Sheets = dict[str, pd.DataFrame]
Feature = dict[str, Any]
_TALLEST = 620


class Presentation(NamedTuple):
    figures: key_figures.Figures
    money: str = ""
    """Where it comes from and goes, in a sentence."""
    layer: Callable[[], folium.FeatureGroup] | None = None
    key: Sequence[tuple[str, str]] = ()
    charts: Callable[[], Mapping[str, go.Figure]] = dict
    violations: Sequence[Violation] = ()
    warnings: Sequence[str] = ()
    left_out: Sequence[tuple[str, str]] = ()
    """Work that was asked for and that nobody has, and why."""


def timeline_height(rows: int, row_pixels: int = 26) -> int:
    return min(_TALLEST, 110 + row_pixels * rows)


def step_table(itineraries: Sequence[Itinerary]) -> pd.DataFrame:
    rows = [
        (
            itinerary.name, number, clock(step.time), step.action, step.where,
            step.car or step.pickup,
            step.detail, step.way, round(step.km, 2), round(step.place.lat, 6),
            round(step.place.lon, 6),
        )
        for itinerary in itineraries
        for number, step in enumerate(itinerary.steps)
    ]  # fmt: skip
    columns = "Who", "Step", "Time", "Task", "Place", "Car", "Note", "By", "km", "lat", "lon"
    return pd.DataFrame(rows, columns=columns)


class Presenter(NamedTuple):
    """Each function takes the job's briefing."""

    presentation: Callable[[Any], Presentation]
    sheets: Callable[[Any], Sheets]
    itineraries: Callable[[Any], list[Itinerary]] = lambda _: []
    features: Callable[[Any], Iterator[Feature]] | None = None
    """For GeoJSON, in place of the itineraries' stops and legs."""
