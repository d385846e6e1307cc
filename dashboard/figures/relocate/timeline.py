"""Each worker's riding, driving and waiting through the day."""

from collections.abc import Iterator, Mapping, Sequence

import plotly.graph_objects as go

from core.relocate.evaluation.timetable import Shift
from core.words import chance
from dashboard.figures.common.gantt import Look, Spell, gantt
from dashboard.figures.common.style import ALERT, worker_colour
from dashboard.figures.common.text import as_entities

LOOKS = {"Driving": Look(0.7, 1.0), "Riding": Look(0.42, 0.5), "Waiting": Look(0.08, 0.9)}
AT_RISK, MOST_MARKED = 0.95, 12
_OUTLINE = {"color": "white", "width": 1.5}


def timeline(
    shifts: Sequence[Shift], chances: Mapping[str, float], height: int, chosen: int | None = None
) -> go.Figure:
    spells = [
        Spell(
            row,
            activity,
            start,
            end,
            worker_colour(shift.colour),
            where,
            chosen not in (None, shift.worker),
        )
        for row, shift in enumerate(shifts)
        for activity, start, end, where in _spells(shift)
    ]
    looks = LOOKS | ({"On a break": Look(0.7, 0.2)} if any(s.rest for s in shifts) else {})
    figure = gantt([shift.name for shift in shifts], spells, looks, height)
    _mark_risks(figure, shifts, chances, chosen)
    return figure


def _mark_risks(
    figure: go.Figure, shifts: Sequence[Shift], chances: Mapping[str, float], chosen: int | None
) -> None:
    weakest_ends = (
        min(
            (chances[trip.pickup.id], row, trip.pickup_time, trip.pickup.label),
            (chances[trip.delivery.id], row, trip.delivery_time, trip.delivery.label),
        )
        for row, shift in enumerate(shifts)
        if chances and chosen in (None, shift.worker)
        for trip in shift.trips
    )
    marks = [end for end in sorted(weakest_ends)[:MOST_MARKED] if end[0] < AT_RISK]
    if marks:
        figure.add_scatter(
            x=[round(time, 2) for _, _, time, _ in marks],
            y=[row for _, row, _, _ in marks],
            mode="markers",
            name="At risk",
            marker={"symbol": "triangle-up", "size": 12, "color": ALERT, "line": _OUTLINE},
            hovertext=[
                f"{as_entities(name)}: {chance(p)} likely on time" for p, _, _, name in marks
            ],
            hoverinfo="text",
        )


def _spells(shift: Shift) -> Iterator[tuple[str, float, float, str]]:
    for trip in shift.trips:
        origin, destination = trip.origin.label, trip.destination.label
        yield "Riding", trip.sets_out, trip.reaches_car, f"to {origin}"
        yield "Waiting", trip.reaches_car, trip.pickup_time, f"at {origin}"
        yield "Driving", trip.pickup_time, trip.could_park, f"from {origin} to {destination}"
        yield "Waiting", trip.could_park, trip.delivery_time, f"at {destination}"
    if rest := shift.rest:
        free = shift.trips[rest.after_moves - 1].delivery_time if rest.after_moves else shift.depart
        yield "Waiting", free, rest.start, "for the break"
        yield "On a break", rest.start, rest.end, ""
    yield "Riding", shift.heads_home, shift.back, f"to {shift.terms.end.label}"
