"""Each worker's riding, driving and waiting through the day."""

from collections.abc import Iterator, Sequence

import plotly.graph_objects as go

from core.relocate.timetable import Shift
from dashboard.figures.gantt import Look, Spell, gantt
from dashboard.figures.style import worker_colour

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
    return gantt([f"Worker {shift.worker}" for shift in shifts], spells, LOOKS, height)


def _spells(shift: Shift) -> Iterator[tuple[str, float, float, str]]:
    for trip in shift.trips:
        origin, destination = trip.origin.label, trip.destination.label
        yield "Riding", trip.sets_out, trip.reaches_car, f"to {origin}"
        yield "Waiting", trip.reaches_car, trip.pickup_time, f"at {origin}"
        yield "Driving", trip.pickup_time, trip.could_park, f"from {origin} to {destination}"
        yield "Waiting", trip.could_park, trip.delivery_time, f"at {destination}"
    yield "Riding", shift.back - shift.ride_home.minutes, shift.back, "to the depot"
