"""A front as a cloud of points, as lines and as a table."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from core.arrays import Floats, Indices
from core.front.explorer import Explorer, Pick
from core.words import count, duration, money
from dashboard.figures.common.style import ALERT, NEUTRAL, chart
from dashboard.figures.common.text import as_entities

HEIGHT = 470
GRID = "rgba(140,149,159,0.35)"
_LEGEND_LINES = 16
_TAG_OFFSETS = ((45, -32), (-55, -28), (-10, 45), (50, 35))


class View(NamedTuple):
    """What the charts show of a front. Each point's `customdata` is its [workers, served]."""

    explorer: Explorer
    profits: Floats
    shown: Indices
    picks: Mapping[Pick, int]
    chosen: int
    service_level: float

    def marks(self, points: Any) -> dict[str, Any]:
        explorer, currency = self.explorer, self.explorer.scenario.currency
        workers, served = explorer.workers[points].tolist(), explorer.served[points].tolist()
        rows = zip(workers, served, explorer.longest[points], self.profits[points], strict=True)
        return {
            "customdata": [list(pair) for pair in zip(workers, served, strict=True)],
            "hovertext": [
                f"<b>{count(k, 'worker')}, {n} served</b><br>Longest route {duration(longest)}"
                f"<br>Profit {money(profit, as_entities(currency), 0)}"
                for k, n, longest, profit in rows
            ],
            "hoverinfo": "text",
        }

    def named(self) -> dict[int, str]:
        names = defaultdict(list)
        for pick, point in self.picks.items():
            names[point].append(pick + f" for {self.service_level:.0%}" * (pick == Pick.FEWEST))
        return {point: "<br>".join(some) for point, some in names.items()}


def cloud(view: View) -> go.Figure:
    explorer, named = view.explorer, view.named()

    def add(points: Any, **look: Any) -> None:
        at = explorer.workers[points], explorer.served[points], explorer.longest[points].round(2)
        where = {axis: values.tolist() for axis, values in zip("xyz", at, strict=True)}
        figure.add_scatter3d(**where, **view.marks(points), **look)

    def axis(title: str, values: Any, **more: Any) -> dict[str, Any]:
        # The whole front's range, so that filtering moves no point.
        room = max(0.5, 0.04 * float(np.ptp(values)))
        span = [float(values.min()) - room, float(values.max()) + room]
        look = {
            "gridcolor": NEUTRAL,
            "tickangle": 0,
            "zeroline": False,
            "showspikes": False,
            "tickfont_size": 11,
        }
        return {"title": {"text": title, "font_size": 12}, "range": span, **look, **more}

    figure = _frame(margin={"l": 0, "r": 0, "t": 0, "b": 0}, showlegend=False)
    figure.update_scenes(
        xaxis=axis("Workers", explorer.workers, dtick=1 + int(explorer.workers.max()) // 8),
        yaxis=axis("Requests served", explorer.served),
        zaxis=axis("Longest route (min)", explorer.longest),
        aspectmode="cube",
        dragmode="turntable",
        camera={
            "eye": {"x": 1.05, "y": -2.0, "z": 0.65},
            "center": {"x": -0.06, "y": 0, "z": -0.15},
        },
    )
    title = {"text": f"Profit<br>({as_entities(explorer.scenario.currency)})", "font_size": 12}
    marker = {
        "size": 7 if len(view.shown) < 100 else 4.5 if len(view.shown) < 800 else 2.6,
        "color": view.profits[view.shown].round(2).tolist(),
        # At this size a square looks much like a dot, and takes far fewer triangles to draw.
        "symbol": "circle" if len(view.shown) < 800 else "square",
        "colorscale": "Viridis",
        "colorbar": {"title": title, "thickness": 10, "len": 0.6, "outlinewidth": 0},
    }
    add(view.shown, mode="markers", marker=marker)
    add(list(named), mode="markers", marker={"symbol": "diamond", "size": 6, "color": "#e69f00"})
    figure.update_scenes(
        annotations=[
            {
                "x": int(explorer.workers[point]),
                "y": int(explorer.served[point]),
                "z": float(explorer.longest[point]),
                **_tag(name, at),
            }
            for at, (point, name) in enumerate(named.items())
        ]
    )
    add([view.chosen], mode="markers", marker={"symbol": "circle-open", "size": 13, "color": ALERT})
    return figure


def lines(view: View) -> go.Figure:
    explorer, named = view.explorer, view.named()
    counts = np.unique(explorer.workers[view.shown]).tolist()
    axis = {"gridcolor": GRID, "zeroline": False, "automargin": True, "title_standoff": 10}
    figure = _frame(
        xaxis={"title_text": "Longest route (min)", **axis},
        yaxis={"title_text": "Requests served", **axis},
        legend={"title": "Workers", "orientation": "v", "x": 1.01, "y": 1, "yanchor": "top"},
        hovermode="closest",
    )

    def add(points: Any, **look: Any) -> None:
        where = {
            "x": explorer.longest[points].round(2).tolist(),
            "y": explorer.served[points].tolist(),
        }
        figure.add_scatter(**where, **view.marks(points), **look)

    colours = sample_colorscale("Plasma", np.linspace(0.12, 0.85, len(counts)).tolist())
    for at, (workers, colour) in enumerate(zip(counts, colours, strict=True)):
        add(
            view.shown[explorer.workers[view.shown] == workers],
            mode="lines+markers",
            name=str(workers),
            line={"color": colour, "width": 1.3, "shape": "hv"},
            marker_size=6 if len(view.shown) < 400 else 3.5,
            showlegend=at % (1 + len(counts) // (_LEGEND_LINES + 1)) == 0,
        )
    diamond = {"symbol": "diamond", "size": 11, "color": "#e69f00", "line_width": 1}
    add(list(named), mode="markers", marker=diamond, showlegend=False)
    ring = {"symbol": "circle-open", "size": 19, "color": ALERT, "line_width": 2.5}
    add([view.chosen], mode="markers", marker=ring, showlegend=False)
    for at, (point, name) in enumerate(named.items()):
        where = {"x": float(explorer.longest[point]), "y": int(explorer.served[point])}
        figure.add_annotation(**where, **_tag(name, at))
    return figure


def _tag(name: str, number: int) -> dict[str, Any]:
    across, down = _TAG_OFFSETS[number]
    box = {"bgcolor": "#fdf1d8", "borderpad": 2, "font": {"color": "#22282f", "size": 11}}
    arrow = {"ax": across, "ay": down, "arrowcolor": NEUTRAL, "arrowwidth": 1, "arrowhead": 0}
    return {"text": name, "standoff": 6, **box, **arrow}


def _frame(**layout: Any) -> go.Figure:
    clear = {"paper_bgcolor": "rgba(0,0,0,0)", "plot_bgcolor": "rgba(0,0,0,0)"}
    return chart(HEIGHT, template="none", uirevision="kept", **clear, **layout)


def point_table(explorer: Explorer, profits: Floats, points: Indices) -> pd.DataFrame:
    requests = len(explorer.scenario.requests)
    return pd.DataFrame({
        "workers": explorer.workers[points],
        "served": explorer.served[points],
        "served_percent": (100 * explorer.served[points] / requests).round(1),
        "longest_minutes": explorer.longest[points].round(3),
        "profit": profits[points].round(2),
    })  # fmt: skip
