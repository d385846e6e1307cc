"""Each worker's riding, driving and waiting through the day."""

from collections.abc import Iterator, Sequence

import plotly.graph_objects as go

from core.relocate.evaluation.timetable import Shift
from dashboard.figures.common.gantt import Look, Spell, gantt
from dashboard.figures.common.style import worker_colour

LOOKS = {"Driving": Look(0.7, 1.0), "Riding": Look(0.42, 0.5), "Waiting": Look(0.08, 0.9)}


def timeline(shifts: Sequence[Shift], height: int, chosen: int | None = None) -> go.Figure:
    spells = [
        Spell(
            row,
            activity,
            start,
            end,
            worker_colour(shift.worker),
            where,
            chosen not in (None, shift.worker),
        )
        for row, shift in enumerate(shifts)
        for activity, start, end, where in _spells(shift)
    ]
    looks = LOOKS | ({"On a break": Look(0.7, 0.2)} if any(s.rest for s in shifts) else {})
    return gantt([shift.name for shift in shifts], spells, looks, height)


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
