"""A front as a cloud of points, as lines and as a table."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from core.common.arrays import Floats, Indices
from core.common.words import count, duration, money
from core.front.explorer import Explorer, Pick
from core.front.staffing import Staffing
from dashboard.figures.common.style import ALERT, BRAND, NEUTRAL, WARNING, chart
from dashboard.figures.common.text import as_entities

HEIGHT = 470
GRID = "rgba(140,149,159,0.35)"
_LEGEND_LINES = _LABELLED_BARS = 16
_LEAST_BARS = 12
_TAG_OFFSETS = ((-60, -22), (-45, -52), (20, -78), (70, -50), (85, -18))
"""From the fewest workers to the most, so that close tags fan out."""


class View(NamedTuple):
    """What the charts show of a front. Each point's `customdata` is its [workers, served]."""

    explorer: Explorer
    profits: Floats
    shown: Indices
    picks: Mapping[Pick, int]
    chosen: int
    service_level: float
    staffing: Staffing

    def marks(self, points: Any) -> dict[str, Any]:
        explorer = self.explorer
        currency = self.explorer.scenario.currency
        workers = explorer.workers[points].tolist()
        served = explorer.served[points].tolist()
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

    def name_of(self, pick: Pick) -> str:
        if pick == Pick.FEWEST:
            return f"Fewest for {self.service_level:.0%}"
        return "Recommended" if pick == Pick.KNEE else pick.value

    def named(self) -> dict[int, str]:
        names = defaultdict(list)
        for pick, point in self.picks.items():
            names[point].append(self.name_of(pick))
        return {
            point: "<br>".join(some)
            for point, some in sorted(
                names.items(), key=lambda pair: self.explorer.workers[pair[0]]
            )
        }


def cloud(view: View) -> go.Figure:
    explorer = view.explorer
    named = view.named()

    def add(points: Any, **look: Any) -> None:
        at = explorer.workers[points], explorer.served[points], explorer.longest[points].round(2)
        where = {axis: values.tolist() for axis, values in zip("xyz", at, strict=True)}
        figure.add_scatter3d(**where, **view.marks(points), **look)

    def axis(title: str, values: Any, **more: Any) -> dict[str, Any]:
        look = {
            "gridcolor": NEUTRAL,
            "tickangle": 0,
            "zeroline": False,
            "showspikes": False,
            "tickfont_size": 11,
        }
        return {
            "title": {"text": title, "font_size": 12},
            "range": _span(values[view.shown]),
            **look,
            **more,
        }

    figure = _frame(margin={"l": 0, "r": 0, "t": 0, "b": 0}, showlegend=False)
    figure.update_scenes(
        xaxis=axis(
            "Workers", explorer.workers, dtick=1 + int(np.ptp(explorer.workers[view.shown])) // 8
        ),
        yaxis=axis("Requests served", explorer.served),
        zaxis=axis("Longest route (min)", explorer.longest),
        aspectmode="cube",
        dragmode="turntable",
        camera={
            "eye": {"x": 1.2, "y": -2.1, "z": 0.7},
            "center": {"x": -0.06, "y": 0, "z": -0.2},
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
    _drop_lines(figure, view)
    return figure


def _span(values: Any) -> list[float]:
    room = max(0.5, 0.05 * float(np.ptp(values)))
    return [float(values.min()) - room, float(values.max()) + room]


def _drop_lines(figure: go.Figure, view: View) -> None:
    """Down to the floor and on to the two axes there, and across to the upright one."""
    columns = view.explorer.workers, view.explorer.served, view.explorer.longest
    x, y, z = (float(column[view.chosen]) for column in columns)
    (west, east), (south, _), (floor, _) = (_span(column[view.shown]) for column in columns)
    feet = (x, south, floor), (east, y, floor), (west, south, z)
    paths = [
        (x, y, z),
        (x, y, floor),
        feet[0],
        (x, y, floor),
        feet[1],
        (None,) * 3,
        (x, y, z),
        (x, south, z),
        feet[2],
    ]
    where = dict(zip("xyz", map(list, zip(*paths, strict=True)), strict=True))
    figure.add_scatter3d(**where, mode="lines", line={"color": ALERT, "width": 3}, hoverinfo="skip")
    values = count(round(x), "worker"), f"{y:,.0f} served", duration(z)
    readings = [
        {**dict(zip("xyz", foot, strict=True)), **_reading(text)}
        for foot, text in zip(feet, values, strict=True)
    ]
    figure.layout.scene.annotations += tuple(readings)


def _reading(text: str) -> dict[str, Any]:
    return {
        "text": text,
        "showarrow": False,
        "bgcolor": ALERT,
        "font": {"color": "#fff", "size": 11},
    }


def staffing_bars(view: View) -> go.Figure:
    """The best plan for each size of crew, with what its last worker adds."""
    curve = view.staffing.up_to(view.chosen, _LEAST_BARS)
    currency = as_entities(view.explorer.scenario.currency)
    added = np.diff(curve.gains, prepend=0)
    is_few = len(curve.points) <= _LABELLED_BARS
    what = "Expected gain" if curve.is_forecast else "Profit"
    title = f"{what} ({currency}), and what each step adds"
    noun = "more customers" if curve.is_forecast else "requests served"
    ticks = [f"<b>{k}</b><br>{n:,.0f}" for k, n in zip(curve.workers, curve.served, strict=True)]
    every = 1 + len(ticks) // (_LABELLED_BARS + 1)
    axis = {"gridcolor": GRID, "zerolinecolor": NEUTRAL, "automargin": True, "title_standoff": 8}
    top = max(float(curve.gains.max()), -0.25 * float(curve.gains.min()), 1.0)
    figure = _frame(
        xaxis={
            **axis,
            "title_text": f"<b>Workers</b>, and {noun}",
            "tickvals": curve.workers[::every].tolist(),
            "ticktext": ticks[::every],
            "tickangle": 0,
            "showgrid": False,
            "zeroline": False,
        },
        yaxis={
            **axis,
            "title_text": title,
            "range": [min(0.0, 1.1 * curve.gains.min()), 1.22 * top],
        },
        showlegend=False,
        hovermode="closest",
    )
    marks = view.marks(curve.points)
    if curve.is_forecast:
        marks["hovertext"] = [
            f"<b>{count(k, 'worker')}</b><br>{n:,.0f} {noun}<br>{what} {money(x, currency, 0)}"
            for k, n, x in zip(curve.workers.tolist(), curve.served, curve.gains, strict=True)
        ]
    figure.add_bar(
        x=curve.workers.tolist(),
        y=curve.gains.round(2).tolist(),
        text=[(f"{x:+,.0f}" if is_few or at % every == 0 else "") for at, x in enumerate(added)],
        textposition="outside",
        constraintext="none",
        textfont_size=11,
        cliponaxis=False,
        marker_color=[WARNING if point == view.chosen else BRAND for point in curve.points],
        **marks,
    )
    knee = "The knee: recommended" if curve.gains.max() > 0 else "Loses least"
    named = [pick for pick in (Pick.KNEE, Pick.PROFIT) if view.picks[pick] in curve.points]
    for pick in named[
        : 1 + (view.picks[Pick.KNEE] != view.picks[Pick.PROFIT] and not curve.is_forecast)
    ]:
        at = int(np.flatnonzero(curve.points == view.picks[pick])[0])
        lean = {"ax": -45 if pick == Pick.KNEE else 30, "ay": -44, "standoff": 18}
        figure.add_annotation(
            x=int(curve.workers[at]),
            y=float(curve.gains[at]),
            **_tag(knee if pick == Pick.KNEE else pick.value, 0) | lean,
        )
    return figure


def lines(view: View) -> go.Figure:
    explorer = view.explorer
    named = view.named()
    counts = np.unique(explorer.workers[view.shown]).tolist()
    axis = {"gridcolor": GRID, "zeroline": False, "automargin": True, "title_standoff": 10}
    across = _span(explorer.longest[view.shown])
    up = _span(explorer.served[view.shown])
    figure = _frame(
        xaxis={"title_text": "Longest route (min)", "range": across, **axis},
        yaxis={"title_text": "Requests served", "range": up, **axis},
        legend={"title": "Workers", "orientation": "v", "x": 1.01, "y": 1, "yanchor": "top"},
        hovermode="closest",
    )

    def add(points: Any, **look: Any) -> None:
        where = {
            "x": explorer.longest[points].round(2).tolist(),
            "y": explorer.served[points].tolist(),
        }
        figure.add_scatter(**where, **view.marks(points), **look)

    colours = sample_colorscale("Plasma", np.linspace(0.25, 0.85, len(counts)).tolist())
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
    x = float(explorer.longest[view.chosen])
    y = int(explorer.served[view.chosen])
    line = {"color": ALERT, "width": 1.5, "dash": "dot"}
    figure.add_scatter(
        x=[across[0], x, x],
        y=[y, y, up[0]],
        mode="lines",
        line=line,
        hoverinfo="skip",
        showlegend=False,
    )
    figure.add_annotation(x=across[0], y=y, xanchor="left", **_reading(f"{y:,} served"))
    figure.add_annotation(x=x, y=up[0], yanchor="bottom", xanchor="right", **_reading(duration(x)))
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
    return chart(HEIGHT, template="none", **clear, **layout)


def point_table(explorer: Explorer, profits: Floats, points: Indices) -> pd.DataFrame:
    requests = len(explorer.scenario.requests)
    return pd.DataFrame({
        "workers": explorer.workers[points],
        "served": explorer.served[points],
        "served_percent": (100 * explorer.served[points] / requests).round(1),
        "longest_minutes": explorer.longest[points].round(3),
        "profit": profits[points].round(2),
    })  # fmt: skip
