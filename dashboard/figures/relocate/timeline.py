"""Each worker's riding, driving and waiting through the day."""

from collections.abc import Iterator, Mapping, Sequence

import plotly.graph_objects as go

from core.common.words import chance
from core.relocate.evaluation.timetable import TimedRelocation, TimedRoute
from dashboard.figures.common.gantt import Look, Spell, gantt
from dashboard.figures.common.style import ALERT, worker_colour
from dashboard.figures.common.text import as_entities

LOOKS = {"Driving": Look(0.7, 1.0), "Riding": Look(0.42, 0.5), "Waiting": Look(0.08, 0.9)}
AT_RISK = 0.95
MOST_MARKED = 12
_OUTLINE = {"color": "white", "width": 1.5}


def timeline(shifts: Sequence[TimedRoute], chances: Mapping[str, float], height: int) -> go.Figure:
    spells = [
        Spell(row, activity, start, end, worker_colour(shift.colour), where)
        for row, shift in enumerate(shifts)
        for activity, start, end, where in _spells(shift)
    ]
    looks = LOOKS | ({"On a break": Look(0.7, 0.2)} if any(s.rest for s in shifts) else {})
    figure = gantt([shift.name for shift in shifts], spells, looks, height)
    if marks := moves_at_risk(shifts, chances):
        figure.add_scatter(
            x=[round((trip.pickup_time + trip.could_park) / 2, 2) for *_, trip in marks],
            y=[row for _, row, _ in marks],
            mode="markers",
            name="At risk",
            marker={"symbol": "triangle-up", "size": 12, "color": ALERT, "line": _OUTLINE},
            hovertext=[
                f"From {as_entities(t.origin.label)}: {chance(p)} likely on time"
                for p, _, t in marks
            ],
            hoverinfo="text",
        )
    return figure


def moves_at_risk(
    shifts: Sequence[TimedRoute], chances: Mapping[str, float]
) -> list[tuple[float, int, TimedRelocation]]:
    """The least likely to be on time: their chance, and their shift's place."""
    moves = (
        (min(chances[trip.pickup.id], chances[trip.delivery.id]), row, trip)
        for row, shift in enumerate(shifts)
        if chances
        for trip in shift.trips
    )
    return sorted((move for move in moves if move[0] < AT_RISK), key=lambda move: move[0])[
        :MOST_MARKED
    ]


def _spells(shift: TimedRoute) -> Iterator[tuple[str, float, float, str]]:
    for trip in shift.trips:
        origin = trip.origin.label
        destination = trip.destination.label
        yield "Riding", trip.sets_out, trip.reaches_car, f"to {origin}"
        yield "Waiting", trip.reaches_car, trip.pickup_time, f"at {origin}"
        yield "Driving", trip.pickup_time, trip.could_park, f"from {origin} to {destination}"
        yield "Waiting", trip.could_park, trip.delivery_time, f"at {destination}"
    if rest := shift.rest:
        free = shift.trips[rest.after_moves - 1].delivery_time if rest.after_moves else shift.depart
        yield "Waiting", free, rest.start, "for the break"
        yield "On a break", rest.start, rest.end, ""
    yield "Riding", shift.heads_home, shift.back, f"to {shift.terms.end.label}"
