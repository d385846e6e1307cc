"""The day by hour, with and without the schedule."""

import numpy as np
import plotly.graph_objects as go

from core.common.arrays import Floats
from core.common.words import clock
from core.schedule.by_hour import HourlyDay, HoursAhead
from dashboard.figures.common.style import BRAND, NEUTRAL, chart

_GAP = 0.05


def hours_chart(hours: HoursAhead, has_batteries: bool, height: int) -> go.Figure:
    """A panel a figure. Where nothing is charged, batteries and plugs have none."""
    panels = {"Cars available": "available", "Cars low": "low", "Plugs in use": "charging"}
    if not has_batteries:
        del panels["Cars low"]
    if hours.usual is None:
        del panels["Plugs in use"]
    panels["Customers lost an hour"] = "lost"
    ways = [
        ("With the schedule", hours.scheduled, {"color": BRAND, "width": 3}),
        ("The usual rule", hours.usual, {"color": "#d55e00", "width": 2, "dash": "dash"}),
        ("Nobody at work", hours.idle, {"color": NEUTRAL, "width": 2, "dash": "dot"}),
    ]
    figure = chart(
        height,
        hovermode="x unified",
        margin={"l": 0, "r": 15, "t": 28, "b": 0},
        legend={"orientation": "h", "x": 0, "y": -0.16, "yanchor": "top"},
    )
    first, last = hours.minutes[[0, -1]].tolist()
    step = 360 if last - first > 600 else 120
    ticks = [tick for tick in range(0, int(last) + 1, step) if first < tick < last]
    width = (1 + _GAP) / len(panels)
    for at, (title, name) in enumerate(panels.items()):
        axes = {"xaxis": f"x{at + 1}", "yaxis": f"y{at + 1}"}
        for label, day, line in ways:
            if day:
                minutes, values, times = _series(hours, day, name)
                figure.add_scatter(
                    x=minutes,
                    y=values.round(1),
                    name=label,
                    legendgroup=label,
                    showlegend=not at,
                    mode="lines",
                    line=line,
                    customdata=times,
                    hovertemplate="%{y:,.1f}",
                    **axes,
                )
        figure.layout[f"xaxis{at + 1}"] = {
            "domain": [at * width, min(1.0, (at + 1) * width - _GAP)],
            "anchor": axes["yaxis"],
            "range": [first, last],
            "tickvals": ticks,
            "ticktext": list(map(clock, ticks)),
            "tickangle": 0,
            "unifiedhovertitle": {"text": "%{customdata}"},
        }
        scale = "nonnegative" if name == "available" else "tozero"
        figure.layout[f"yaxis{at + 1}"] = {"anchor": axes["xaxis"], "rangemode": scale}
        place = {"x": at * width, "y": 1, "xref": "paper", "yref": "paper"}
        figure.add_annotation(
            text=f"<b>{title}</b>", showarrow=False, xanchor="left", yanchor="bottom", **place
        )
    return figure


def _series(hours: HoursAhead, day: HourlyDay, name: str) -> tuple[Floats, Floats, list[str]]:
    """Customers stand in the middle of their hour."""
    minutes = hours.minutes
    if name != "lost":
        return minutes, getattr(day, name), list(map(clock, minutes.tolist()))
    starts = minutes[:-1]
    times = [
        f"{clock(start)} to {clock(end)}" for start, end in zip(starts, minutes[1:], strict=True)
    ]
    return (starts + minutes[1:]) / 2, day.lost.sum(axis=1)[(starts // 60).astype(np.intp)], times
