"""Colours and chart conventions that hold on every page."""

import math
from typing import Any

import plotly.graph_objects as go

from core.common.words import clock

# From the colour-blind-safe sets of Okabe and Ito, and of Paul Tol, less those too pale or too
# dark for one of the themes. Past ten workers they repeat, and the worker's number decides.
WORKER_COLOURS = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9",
    "#d55e00", "#7a68c9", "#999933", "#aa4499", "#44aa99",
)  # fmt: skip
BRAND = "#12867f"
NEUTRAL = "#8c959f"
ALERT = "#d6263b"
WARNING = "#ffb000"
CHART_CONFIG = {"displayModeBar": False, "showSendToCloud": False}


def worker_colour(worker: int, opacity: float = 1) -> str:
    return translucent(WORKER_COLOURS[(worker - 1) % len(WORKER_COLOURS)], opacity)


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity:g})"


def chart(height: int, **layout: Any) -> go.Figure:
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"}
    margin = {"l": 0, "r": 10, "t": 30, "b": 0}
    return go.Figure(layout={"height": height, "margin": margin, "legend": legend, **layout})


def clock_axis(first: float, last: float) -> dict[str, Any]:
    """An axis of minutes after midnight, with a handful of round clock times."""
    step = next((step for step in (15, 30, 60, 120, 180) if (last - first) / step <= 8), 360)
    ticks = range(math.ceil(first / step) * step, math.floor(last) + 1, step)
    labels = [clock(tick)[:5] for tick in ticks]
    return {"tickvals": list(ticks), "ticktext": labels, "showgrid": True, "tickangle": 0}
