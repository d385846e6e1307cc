"""Which day's shift a worker is on. A night shift belongs to the day on which it began."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from core.operations.day import Day
from core.operations.tracked import Status

AFTER_THE_LAST_TASK = 120
"""Minutes for which tasks that nobody has reported on keep a shift open."""
WAY_HOME = 60
"""And for which a finished one still shows its end, and can have a report undone."""
LONGEST_OVERRUN = 240
"""A report that comes later than this after a shift, as on the next morning, does not reopen it."""


class DayAt(NamedTuple):
    day: Day
    now: float
    """On that day's clock."""


def present_shift(days: Sequence[DayAt], worker: str) -> Day | None:
    """Of days in the order of their dates, or None if the worker's shifts on them are over.

    Where two are open, a car that they are driving goes first, then the later shift if it has
    begun, and else the earlier.
    """
    still_open = [at for at in days if at.now <= _closes(at.day, worker)]
    for day, _ in still_open:
        if any(tracked.status == Status.STARTED for tracked in day.open_moves(worker)):
            return day
    for day, now in reversed(still_open):
        if any(day.out_since(t.job, worker, now) is not None for t in day.open_moves(worker)):
            return day
    return still_open[0].day if still_open else None


def _closes(day: Day, worker: str) -> float:
    duties = [given.duty for (_, key), given in day.assignments.items() if key == worker]
    moves = day.open_moves(worker)
    ends = [duty.finish for duty in duties]
    ends += [duty.hours[1] for duty in duties if duty.hours]
    ends += [tracked.move.destination.time for tracked in moves]
    end = max(ends, default=-math.inf)
    person = day.people.get(worker)
    if person and person.last_report and person.last_report.minute < end + LONGEST_OVERRUN:
        end = max(end, person.last_report.minute, person.not_before)
    return end + (AFTER_THE_LAST_TASK if moves and worker not in day.absent else WAY_HOME)
