"""Two small charts in which a misread column shows."""

import plotly.graph_objects as go

from dashboard.figures.common.style import BRAND, chart

_HEIGHT = 115


def trips_by_hour(counts: list[int]) -> go.Figure:
    ticks = {"tickvals": [0, 6, 12, 18], "ticktext": ["0:00", "6:00", "12:00", "18:00"]}
    return _bars("Trips by hour", list(range(24)), counts, ticks)


def cars_by_battery(counts: list[int]) -> go.Figure:
    ticks = {"tickvals": [0, 50, 100], "ticksuffix": "%", "range": [0, 104]}
    return _bars("Cars by battery", list(range(5, 100, 10)), counts, ticks)


def _bars(title: str, at: list[int], counts: list[int], axis: object) -> go.Figure:
    figure = chart(_HEIGHT, title={"text": title, "font": {"size": 13}}, xaxis=axis)
    return figure.add_bar(x=at, y=counts, marker_color=BRAND, hovertemplate="%{y}<extra></extra>")
