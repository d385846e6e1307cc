"""A front as a cloud of points in 3D, as bars and as lines."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from dashboard.figures.common.style import ALERT, BRAND, NEUTRAL, WARNING, chart
from dashboard.figures.common.text import as_entities
from dashboard.figures.front.view import Quantity, View

HEIGHT = 420
GRID = "rgba(140,149,159,0.35)"
_LEGEND_LINES = _LABELLED_BARS = 16
_TAGGED_BARS = 2
_TAG_OFFSETS = ((-60, -22), (-45, -52), (20, -78), (70, -50), (85, -18))
"""From the fewest workers to the most, so that close tags fan out."""
_CLOUD_CAMERA = {"eye": {"x": 1.2, "y": -2.1, "z": 0.7}, "center": {"x": -0.06, "y": 0, "z": -0.2}}
_GRID_CAMERA = {"eye": {"x": -0.95, "y": -2.1, "z": 0.8}, "center": {"x": 0, "y": 0, "z": -0.16}}


def cloud(view: View) -> go.Figure:
    axes = _axes_of(view)
    named = view.named()

    def add(points: Any, **look: Any) -> None:
        figure.add_scatter3d(**_at(points, axes), **view.marks(points), **look)

    def axis(quantity: Quantity) -> dict[str, Any]:
        return {
            "title": {"text": quantity.title, "font_size": 12},
            "range": _span(view, quantity),
            "gridcolor": NEUTRAL,
            "tickangle": 0,
            "zeroline": False,
            "showspikes": False,
            "tickfont_size": 11,
        }

    figure = _frame(margin={"l": 0, "r": 0, "t": 0, "b": 0}, showlegend=False)
    figure.update_scenes(
        {f"{name}axis": axis(quantity) for name, quantity in zip("xyz", axes, strict=True)},
        xaxis_dtick=1 + int(np.ptp(view.workers.values[view.shown])) // 8,
        aspectmode="cube",
        domain_y=[0.06, 1],
        dragmode="turntable",
        camera=_GRID_CAMERA if view.is_grid else _CLOUD_CAMERA,
    )
    if view.is_grid:
        figure.update_scenes(yaxis_tickvals=np.unique(view.length.values[view.shown]).tolist())
        for row in _rows(view, view.length).values():
            line = {"color": NEUTRAL, "width": 2}
            figure.add_scatter3d(**_at(row, axes), mode="lines", line=line, hoverinfo="skip")
    add(view.shown, mode="markers", marker=_coloured_by_money(view))
    if not view.is_grid:  # where it would hide one colour of very few
        diamond = {"symbol": "diamond", "size": 6, "color": "#e69f00"}
        add(list(named), mode="markers", marker=diamond)
    tags = [
        {name: values[0] for name, values in _at([point], axes).items()} | _tag(label, number)
        for number, (point, label) in enumerate(named.items())
    ]
    figure.update_scenes(annotations=tags)
    add([view.chosen], mode="markers", marker={"symbol": "circle-open", "size": 13, "color": ALERT})
    _drop_lines(figure, view)
    return figure


def _axes_of(view: View) -> tuple[Quantity, Quantity, Quantity]:
    if view.is_grid:
        return view.workers, view.length, view.served
    return view.workers, view.served, view.length


def _at(points: Any, axes: Sequence[Quantity]) -> dict[str, list[float]]:
    return {name: x.values[points].round(2).tolist() for name, x in zip("xyz", axes, strict=False)}


def _rows(view: View, by: Quantity) -> dict[float, Any]:
    """The shown points, by their value of it."""
    values = by.values[view.shown]
    return {value: view.shown[values == value] for value in np.unique(values).tolist()}


def _coloured_by_money(view: View) -> dict[str, Any]:
    """The scale lies under the chart, which then has its whole width for the axes' titles."""
    title = {"text": as_entities(view.money.title), "font_size": 12, "side": "top"}
    scale = {"orientation": "h", "thickness": 8, "len": 0.6, "y": 0.1, "yanchor": "top", "ypad": 0}
    return {
        "size": 7 if len(view.shown) < 100 else 4.5 if len(view.shown) < 800 else 2.6,
        "color": view.money.values[view.shown].round(2).tolist(),
        # At this size a square looks much like a dot, and takes far fewer triangles to draw.
        "symbol": "circle" if len(view.shown) < 800 else "square",
        "line": {"color": NEUTRAL, "width": 1 if len(view.shown) < 100 else 0},
        "colorscale": "Viridis",
        "colorbar": {"title": title, "outlinewidth": 0, "tickangle": 0, "nticks": 5, **scale},
    }


def _span(view: View, quantity: Quantity) -> list[float]:
    values = quantity.values[view.shown]
    room = max(0.5, 0.05 * float(np.ptp(values)))
    return [float(values.min()) - room, float(values.max()) + room]


def _drop_lines(figure: go.Figure, view: View) -> None:
    """Down to the floor and on to the two axes there, and across to the upright one."""
    axes = _axes_of(view)
    x, y, z = (float(quantity.values[view.chosen]) for quantity in axes)
    (west, east), (south, north), (floor, _) = (_span(view, quantity) for quantity in axes)
    if view.is_grid:
        feet = (x, south, floor), (west, y, floor), (west, north, z)
        across = (x, north, z)
    else:
        feet = (x, south, floor), (east, y, floor), (west, south, z)
        across = (x, south, z)
    gap = (None,) * 3
    paths = [(x, y, z), (x, y, floor), feet[0], (x, y, floor), feet[1], gap]
    paths += [(x, y, z), across, feet[2]]
    where = dict(zip("xyz", map(list, zip(*paths, strict=True)), strict=True))
    figure.add_scatter3d(**where, mode="lines", line={"color": ALERT, "width": 3}, hoverinfo="skip")
    readings = [
        {**dict(zip("xyz", foot, strict=True)), **_reading(view, quantity)}
        for foot, quantity in zip(feet, axes, strict=True)
    ]
    figure.layout.scene.annotations += tuple(readings)


def _reading(view: View, quantity: Quantity) -> dict[str, Any]:
    return {
        "text": quantity.in_words(quantity.values[view.chosen]),
        "showarrow": False,
        "bgcolor": ALERT,
        "font": {"color": "#fff", "size": 11},
    }


def staffing_bars(view: View) -> go.Figure:
    """The money of each size of crew, with what the step to it adds."""
    workers = view.workers.values[view.bars]
    amounts = view.money.values[view.bars]
    rise = amounts - view.unstaffed
    added = np.diff(amounts.round(), prepend=round(view.unstaffed))
    served = view.served.values[view.bars]
    ticks = [f"<b>{k:.0f}</b><br>{n:,.0f}" for k, n in zip(workers, served, strict=True)]
    every = 1 + len(ticks) // (_LABELLED_BARS + 1)
    axis = {"gridcolor": GRID, "zerolinecolor": NEUTRAL, "automargin": True, "title_standoff": 8}
    lowest = min(0.0, float(rise.min()))
    highest = max(0.0, float(rise.max()))
    room = max(1.0, highest - lowest)
    figure = _frame(
        xaxis={
            **axis,
            "title_text": f"<b>Workers</b> {view.bars_are}, and {view.served.name.lower()}",
            "tickvals": workers[::every].tolist(),
            "ticktext": ticks[::every],
            "tickangle": 0,
            "showgrid": False,
            "zeroline": False,
        },
        yaxis={
            **axis,
            "title_text": f"{as_entities(view.money.title)}, and what each step adds",
            "range": [
                view.unstaffed + lowest - (0.1 * room if lowest or view.unstaffed else 0),
                view.unstaffed + highest + 0.22 * room,
            ],
        },
        showlegend=False,
        hovermode="closest",
    )
    figure.add_bar(
        x=workers.tolist(),
        y=rise.round(2).tolist(),
        base=view.unstaffed,
        text=[f"{x:+z,.0f}" if at % every == 0 else "" for at, x in enumerate(added)],
        textposition="outside",
        constraintext="none",
        textfont_size=11,
        cliponaxis=False,
        marker_color=[WARNING if point == view.chosen else BRAND for point in view.bars],
        **view.marks(view.bars),
    )
    if view.unstaffed:
        figure.add_hline(
            view.unstaffed,
            line={"color": NEUTRAL, "width": 1.5},
            annotation_text=f"With nobody out: {as_entities(view.money.in_words(view.unstaffed))}",
            annotation_position="bottom right" if highest > -lowest else "top right",
            annotation_font_size=11,
        )
    _tag_bars(figure, view)
    return figure


def _tag_bars(figure: go.Figure, view: View) -> None:
    first = [point for _, point in view.picks.values()][:_TAGGED_BARS]
    tagged = {at: label for at, label in view.named().items() if at in first and at in view.bars}
    for lean, (point, label) in zip((-30, 30), tagged.items(), strict=False):
        amount = float(view.money.values[point])
        is_up = amount > view.unstaffed
        figure.add_annotation(
            x=float(view.workers.values[point]),
            y=max(amount, view.unstaffed),
            **_tag(label, 0) | {"ax": lean, "ay": -44, "standoff": 18 if is_up else 2},
        )


def lines(view: View) -> go.Figure:
    """What is served, with a line for each shift length of a grid, or else for each crew."""
    along, by = (view.workers, view.length) if view.is_grid else (view.length, view.workers)
    axes = along, view.served
    named = view.named()
    rows = _rows(view, by)
    axis = {"gridcolor": GRID, "zeroline": False, "automargin": True, "title_standoff": 10}
    across = _span(view, along)
    up = _span(view, view.served)
    figure = _frame(
        xaxis={"title_text": along.title, "range": across, **axis},
        yaxis={"title_text": view.served.title, "range": up, **axis},
        legend={"title": by.name, "orientation": "v", "x": 1.01, "y": 1, "yanchor": "top"},
        hovermode="closest",
    )

    def add(points: Any, **look: Any) -> None:
        figure.add_scatter(**_at(points, axes), **view.marks(points), **look)

    colours = sample_colorscale("Plasma", np.linspace(0.25, 0.85, len(rows)).tolist())
    for at, ((value, row), colour) in enumerate(zip(rows.items(), colours, strict=True)):
        add(
            row,
            mode="lines+markers",
            name=by.in_words(value) if view.is_grid else f"{value:.0f}",
            line={"color": colour, "width": 1.3, "shape": "linear" if view.is_grid else "hv"},
            marker_size=6 if len(view.shown) < 400 else 3.5,
            showlegend=at % (1 + len(rows) // (_LEGEND_LINES + 1)) == 0,
        )
    diamond = {"symbol": "diamond", "size": 11, "color": "#e69f00", "line_width": 1}
    add(list(named), mode="markers", marker=diamond, showlegend=False)
    ring = {"symbol": "circle-open", "size": 19, "color": ALERT, "line_width": 2.5}
    add([view.chosen], mode="markers", marker=ring, showlegend=False)
    x, y = (float(quantity.values[view.chosen]) for quantity in axes)
    figure.add_scatter(
        x=[across[0], x, x],
        y=[y, y, up[0]],
        mode="lines",
        line={"color": ALERT, "width": 1.5, "dash": "dot"},
        hoverinfo="skip",
        showlegend=False,
    )
    figure.add_annotation(x=across[0], y=y, xanchor="left", **_reading(view, view.served))
    figure.add_annotation(x=x, y=up[0], yanchor="bottom", xanchor="right", **_reading(view, along))
    for at, (point, label) in enumerate(named.items()):
        where = {name: values[0] for name, values in _at([point], axes).items()}
        figure.add_annotation(**where, **_tag(label, at))
    return figure


def _tag(name: str, number: int) -> dict[str, Any]:
    across, down = _TAG_OFFSETS[number]
    box = {"bgcolor": "#fdf1d8", "borderpad": 2, "font": {"color": "#22282f", "size": 11}}
    arrow = {"ax": across, "ay": down, "arrowcolor": NEUTRAL, "arrowwidth": 1, "arrowhead": 0}
    return {"text": name, "standoff": 6, **box, **arrow}


def _frame(**layout: Any) -> go.Figure:
    clear = {"paper_bgcolor": "rgba(0,0,0,0)", "plot_bgcolor": "rgba(0,0,0,0)"}
    return chart(HEIGHT, template="none", **clear, **layout)
