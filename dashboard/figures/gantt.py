"""Bars of time in rows: what every timeline is drawn with."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import plotly.graph_objects as go

from core.words import clock
from dashboard.figures.style import NEUTRAL, chart, clock_axis
from dashboard.figures.text import as_entities

_ROW_PIXELS = 56
_LABEL_PIXELS = 13


class Look(NamedTuple):
    """Activities differ in these, so that colour is left to say whose they are."""

    thickness: float
    opacity: float


class Spell(NamedTuple):
    row: int
    activity: str
    start: float
    end: float
    colour: str
    detail: str
    dimmed: bool = False


def gantt(
    rows: Sequence[str], spells: Sequence[Spell], looks: Mapping[str, Look], height: int
) -> go.Figure:
    first, last = min(spell.start for spell in spells), max(spell.end for spell in spells)
    labelled = range(0, len(rows), 1 + len(rows) * _LABEL_PIXELS // (height - 50))
    names = [as_entities(row) for row in rows]
    figure = chart(
        min(height, 80 + _ROW_PIXELS * len(rows)),
        barmode="overlay",
        xaxis={**clock_axis(first, last), "range": [first - 3, last + 3]},
        yaxis={
            "tickvals": list(labelled),
            "ticktext": [names[row] for row in labelled],
            "range": [len(rows) - 0.4, -0.6],
            "showgrid": False,
            "zeroline": False,
            "fixedrange": True,
        },
    )
    for activity, (thickness, opacity) in looks.items():
        some = [s for s in spells if s.activity == activity and s.end - s.start > 0.01]
        shades = [opacity / 5 if spell.dimmed else opacity for spell in some]
        figure.add_bar(
            orientation="h",
            y=[spell.row for spell in some],
            base=[round(spell.start, 2) for spell in some],
            x=[round(spell.end - spell.start, 2) for spell in some],
            width=thickness,
            marker={"color": [spell.colour for spell in some], "opacity": shades, "line_width": 0},
            hovertext=[
                f"<b>{names[s.row]}, {clock(s.start)} to {clock(s.end)}</b><br>"
                f"{activity} {as_entities(s.detail)}"
                for s in some
            ],
            hoverinfo="text",
            showlegend=False,
        )
        key = {"color": NEUTRAL, "width": 16 * thickness}
        figure.add_scatter(
            x=[None], y=[None], mode="lines", name=activity, line=key, opacity=opacity
        )
    return figure.update_layout(legend={"itemclick": False, "itemdoubleclick": False})
