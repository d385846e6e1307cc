"""How one plan differs from another, move by move."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

from core.common.words import clock, count
from core.relocate.evaluation.evaluator import RelocateEvaluation
from core.relocate.evaluation.timetable import TimedRelocation, TimedRoute
from core.scenario.rows import Request, Station

NOTICEABLE_MINUTES = 1.0


class Kind(StrEnum):
    NEW = "New move"
    DROPPED = "Dropped"
    WORKER = "Other worker"
    DESTINATION = "Other delivery"
    TIME = "Other time"


class MoveChange(NamedTuple):
    kind: Kind
    time: float
    pickup: str
    was: str
    now: str


def changes_between(old: RelocateEvaluation, new: RelocateEvaluation) -> list[MoveChange]:
    """By time of day, with the moves that only shift in time last."""
    return sorted(_changes(_moves(old), _moves(new)), key=lambda c: (c.kind == Kind.TIME, c.time))


def in_a_sentence(changes: Sequence[MoveChange]) -> str:
    shifted = sum(change.kind == Kind.TIME for change in changes)
    if not changes:
        return "No move changes."
    others = (
        f", and {shifted:,} more only shift{'s' if shifted == 1 else ''} in time" if shifted else ""
    )
    if not (number := len(changes) - shifted):
        return f"{count(shifted, 'move')} only shift{'s' if shifted == 1 else ''} in time."
    return f"{count(number, 'move')} change{'s' if number == 1 else ''}{others}."


_Moves = dict[str, tuple[TimedRoute, TimedRelocation]]


def _moves(found: RelocateEvaluation) -> _Moves:
    return {trip.pickup.id: (shift, trip) for shift in found.shifts for trip in shift.trips}


def _changes(old: _Moves, new: _Moves) -> Iterator[MoveChange]:
    for key, (_, trip) in (old | new).items():
        if key not in old or key not in new:
            kind = Kind.NEW if key in new else Kind.DROPPED
        elif old[key][0].terms.id != new[key][0].terms.id:
            kind = Kind.WORKER
        elif old[key][1].delivery.id != trip.delivery.id:
            kind = Kind.DESTINATION
        elif abs(old[key][1].pickup_time - trip.pickup_time) >= NOTICEABLE_MINUTES:
            kind = Kind.TIME
        else:
            continue
        was, now = (_in_words(*moves[key]) if key in moves else "" for moves in (old, new))
        yield MoveChange(kind, trip.pickup_time, _end(trip.origin, trip.pickup), was, now)


def _end(station: Station, request: Request) -> str:
    return f"{station.label} ({request.reference})" if request.reference else station.label


def _in_words(shift: TimedRoute, trip: TimedRelocation) -> str:
    where = _end(trip.destination, trip.delivery)
    return f"{shift.name} at {clock(trip.pickup_time)}, to {where}"
