"""Bars of time in rows: what every timeline is drawn with."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import plotly.graph_objects as go

from core.common.words import clock
from dashboard.figures.common.style import NEUTRAL, chart, clock_axis
from dashboard.figures.common.text import as_entities

_ROW_PIXELS = 64
_LABEL_PIXELS = 13
_SIGN_ABOVE = 0.38
"""In rows, from the middle of its bar."""


class Look(NamedTuple):
    """Activities differ in these, so that colour is left to say whose they are."""

    thickness: float
    opacity: float
    symbol: str = ""
    """Plotly's name of a sign over each bar, which tells even narrow bars apart."""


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
    first = min(spell.start for spell in spells)
    last = max(spell.end for spell in spells)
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
    for activity, (thickness, opacity, symbol) in looks.items():
        # A trace for each shade, since Plotly checks a list of colours slowly, one by one.
        shades: defaultdict[tuple[str, bool], list[Spell]] = defaultdict(list)
        for spell in spells:
            if spell.activity == activity and spell.end - spell.start > 0.01:
                shades[spell.colour, spell.dimmed].append(spell)
        for (colour, dimmed), some in shades.items():
            marker = {"color": colour, "opacity": opacity / (5 if dimmed else 1), "line_width": 0}
            figure.add_bar(**_bars(some, names), width=thickness, marker=marker)
            if symbol and not dimmed:
                figure.add_scatter(**_signs(some, symbol, colour))
        if symbol:
            sign = {"symbol": symbol, "size": 10, "color": NEUTRAL}
            figure.add_scatter(x=[None], y=[None], mode="markers", name=activity, marker=sign)
        else:
            key = {"color": NEUTRAL, "width": 16 * thickness}
            figure.add_scatter(
                x=[None], y=[None], mode="lines", name=activity, line=key, opacity=opacity
            )
    return figure.update_layout(legend={"itemclick": False, "itemdoubleclick": False})


def _signs(spells: Sequence[Spell], symbol: str, colour: str) -> dict[str, Any]:
    return {
        "x": [round((spell.start + spell.end) / 2, 2) for spell in spells],
        "y": [spell.row - _SIGN_ABOVE for spell in spells],
        "mode": "markers",
        "marker": {"symbol": symbol, "size": 6, "color": colour, "line_width": 0},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _bars(spells: Sequence[Spell], names: Sequence[str]) -> dict[str, Any]:
    return {
        "orientation": "h",
        "y": [spell.row for spell in spells],
        "base": [round(spell.start, 2) for spell in spells],
        "x": [round(spell.end - spell.start, 2) for spell in spells],
        "hovertext": [
            f"<b>{names[s.row]}, {clock(s.start)} to {clock(s.end)}</b><br>"
            f"{s.activity} {as_entities(s.detail)}"
            for s in spells
        ],
        "hoverinfo": "text",
        "showlegend": False,
    }
