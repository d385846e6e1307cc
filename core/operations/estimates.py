"""When the open moves will be made, going by the last reports."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from core.common.words import clock
from core.operations.day import Day
from core.operations.events import PublishedMove, Stop
from core.operations.tracked import Status, Tracked
from core.travel.matrices import travel_legs

WORRYING_DELAY = 15
"""Minutes, for a move that has no window."""
_SLACK = 0.5


class MoveEstimate(NamedTuple):
    tracked: Tracked
    comes_from: Stop
    sets_out: float
    arrives: float
    taken: float
    parked: float
    risk: str
    """Why it may not be made in time, if it may not."""

    @property
    def delay(self) -> float:
        move = self.tracked.move
        if self.tracked.status == Status.STARTED or move.origin is None:
            return self.parked - move.destination.time
        return self.taken - move.origin.time


Estimates = dict[str, list[MoveEstimate]]
"""By worker, in the order of work."""


def estimates_of(day: Day, now: float) -> Estimates:
    """A step with no report has not happened yet. Only on a schedule can anybody be ahead."""
    by_worker = defaultdict(list)
    for tracked in day.open_moves():
        by_worker[tracked.worker].append(tracked)
    return {worker: list(_of_worker(day, moves, now)) for worker, moves in by_worker.items()}


def _of_worker(day: Day, moves: Sequence[Tracked], now: float) -> Iterator[MoveEstimate]:
    person = day.people[moves[0].worker]
    starts = _starts(day, moves)
    legs = [(at.place, t.move.first_stop.place) for at, t in zip(starts, moves, strict=True)]
    rides = travel_legs(
        day.morning, legs, any(t.move.first_stop.way == "transit" for t in moves)
    ).bike_minutes
    free = person.place.time if person.place else 0.0
    due = max(now, person.not_before)
    rested = False
    for tracked, start, ride in zip(moves, starts, rides.tolist(), strict=True):
        move = tracked.move
        assignment = day.assignments.get((tracked.job, tracked.worker))
        rest = assignment.duty.rest if assignment and not rested else None
        sets_out = max(free, assignment.begins if assignment else free)
        if tracked.taken_at is not None:
            sets_out = arrives = taken = tracked.taken_at
        else:
            if rest and free < rest[1] and rest[0] <= move.first_stop.time:
                sets_out = max(sets_out, max(free, rest[0]) + rest[1] - rest[0])
                rested = True
            if move.task:
                sets_out = max(sets_out, _not_before(move) - ride)
            arrives = sets_out + ride * bool(move.origin and move.origin.way)
            taken = max(arrives, _not_before(move), due) if move.origin else sets_out
        free = max(taken + move.drive, 0.0 if move.task else move.destination.time, due)
        yield MoveEstimate(
            tracked, start, sets_out, arrives, taken, free, _risk(day, tracked, taken, free)
        )


def _not_before(move: PublishedMove) -> float:
    stop = move.first_stop
    return (stop.earliest or 0.0) if move.task and not move.locked else stop.time


def _starts(day: Day, moves: Sequence[Tracked]) -> list[Stop]:
    """Where the ride to each car begins."""
    starts = []
    here = day.people[moves[0].worker].place
    job = None
    for tracked in moves:
        assignment = day.assignments.get((tracked.job, tracked.worker))
        is_new = tracked.job != job and (
            job or not here or (assignment and assignment.begins > here.time)
        )
        if assignment and is_new:
            here = assignment.duty.start
        starts.append(here or tracked.move.first_stop)
        here = tracked.move.destination
        job = tracked.job
    return starts


def _drivers_out(day: Day) -> list[str]:
    duties = (day.assignments.get(("charge", worker)) for worker in sorted(day.absent))
    return [a.duty.name for a in duties if a and a.duty.moves and a.duty.moves[0].origin is None]


def _risk(day: Day, tracked: Tracked, taken: float, parked: float) -> str:
    move = tracked.move
    origin = tracked.move.origin
    goal = tracked.move.destination
    if tracked.worker in day.absent:
        return f"{day.people[tracked.worker].name} is out."
    if tracked.job == "charge" and (drivers := _drivers_out(day)):
        return f"{drivers[0]}, who drives a van, is out."
    is_waiting = origin is not None and tracked.status == Status.PLANNED
    if is_waiting and not day.has_a_car_for(tracked):
        return "Its car is no longer there." if move.car else "No car is there."
    if origin and is_waiting and origin.latest is not None and taken > origin.latest + _SLACK:
        return (
            f"The car is due to be taken by {clock(origin.latest)}, and will be at {clock(taken)}."
        )
    if goal.latest is not None and parked > goal.latest + _SLACK:
        return f"The car is due by {clock(goal.latest)}, and will be there at {clock(parked)}."
    assignment = day.assignments.get((tracked.job, tracked.worker))
    if assignment and assignment.duty.hours and parked > assignment.duty.hours[1] + _SLACK:
        return f"The shift ends at {clock(assignment.duty.hours[1])}, before it can be done."
    if goal.latest is None and parked > goal.time + WORRYING_DELAY:
        return f"It is {parked - goal.time:.0f} minutes behind."
    return ""
