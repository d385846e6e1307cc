"""Each worker's riding, driving and waiting through the day."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import plotly.graph_objects as go

from core.relocate.timetable import Shift
from core.words import clock
from dashboard.figures.style import NEUTRAL, chart, clock_axis, worker_colour
from dashboard.figures.text import as_entities

# Thickness and opacity, so that the three differ without colour.
LOOKS = {"Driving": (0.7, 1.0), "Riding": (0.42, 0.5), "Waiting": (0.08, 0.9)}
_ROW_PIXELS = 56


class _Spell(NamedTuple):
    worker: int
    activity: str
    start: float
    end: float
    where: str


def timeline(shifts: Sequence[Shift], height: int, chosen: int | None = None) -> go.Figure:
    spells = [
        spell for shift in shifts for spell in _spells(shift) if spell.end - spell.start > 0.01
    ]
    first, last = min(shift.depart for shift in shifts), max(shift.back for shift in shifts)
    labelled = [shift.worker for shift in shifts][:: 1 + len(shifts) * 13 // height]
    figure = chart(
        min(height, 80 + _ROW_PIXELS * len(shifts)),
        barmode="overlay",
        xaxis={**clock_axis(first, last), "range": [first - 5, last + 5]},
        yaxis={
            "tickvals": labelled,
            "ticktext": [f"Worker {worker}" for worker in labelled],
            "range": [len(shifts) + 0.6, 0.4],
            "showgrid": False,
            "fixedrange": True,
        },
    )
    for activity, (thickness, opacity) in LOOKS.items():
        some = [spell for spell in spells if spell.activity == activity]
        shades = [opacity if chosen in (None, spell.worker) else opacity / 5 for spell in some]
        figure.add_bar(
            orientation="h",
            y=[spell.worker for spell in some],
            base=[round(spell.start, 2) for spell in some],
            x=[round(spell.end - spell.start, 2) for spell in some],
            width=thickness,
            marker={
                "color": [worker_colour(s.worker) for s in some],
                "opacity": shades,
                "line_width": 0,
            },
            hovertext=[
                f"<b>Worker {s.worker}, {clock(s.start)} to {clock(s.end)}</b><br>"
                f"{activity} {as_entities(s.where)}"
                for s in some
            ],
            hoverinfo="text",
            showlegend=False,
        )
        key = {"color": NEUTRAL, "width": 16 * thickness}
        figure.add_scatter(
            x=[None], y=[None], mode="lines", name=activity, line=key, opacity=opacity
        )
    figure.update_layout(legend={"itemclick": False, "itemdoubleclick": False})
    return figure


def _spells(shift: Shift) -> Iterator[_Spell]:
    worker = shift.worker
    for trip in shift.trips:
        origin, destination = trip.origin.label, trip.destination.label
        yield _Spell(worker, "Riding", trip.sets_out, trip.reaches_car, f"to {origin}")
        yield _Spell(worker, "Waiting", trip.reaches_car, trip.pickup_time, f"at {origin}")
        yield _Spell(
            worker, "Driving", trip.pickup_time, trip.could_park, f"from {origin} to {destination}"
        )
        yield _Spell(worker, "Waiting", trip.could_park, trip.delivery_time, f"at {destination}")
    yield _Spell(worker, "Riding", shift.back - shift.ride_home.minutes, shift.back, "to the depot")
