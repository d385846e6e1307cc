"""Which part of a schedule is looked at, since a large crew's day is too much for one map."""

import math
from typing import NamedTuple

from core.schedule.briefing import ScheduleBriefing
from core.schedule.evaluation.timetable import TimedTask, Workday
from dashboard.figures.schedule.words import working

MOST_AT_ONCE = 45
"""So many tasks still read on one map."""
MOST_OF_A_WORKER = 14
"""Theirs come with times and rides."""


class Focus(NamedTuple):
    worker: str | None = None
    since: float = -math.inf
    until: float = math.inf

    def is_on(self, day: Workday) -> bool:
        return self.worker in (None, day.worker)

    def covers(self, timed: TimedTask) -> bool:
        return self.since <= timed.task.start < self.until


EVERYTHING = Focus()


def whole_hours(briefing: ScheduleBriefing, worker: str | None) -> range:
    """In minutes, from before the first worker sets out until the last is back."""
    days = [day for day in working(briefing) if Focus(worker).is_on(day)]
    first = math.floor(min(min(day.depart, day.tasks[0].task.start) for day in days) / 60 + 1e-6)
    last = max(first + 1, math.ceil(max(day.back for day in days) / 60 - 1e-6))
    return range(60 * first, 60 * last + 1, 60)


def first_hours(briefing: ScheduleBriefing, worker: str | None) -> tuple[int, int]:
    """As many as a map can carry, and at least one with a task."""
    hours = whole_hours(briefing, worker)
    days = (day for day in working(briefing) if Focus(worker).is_on(day))
    starts = sorted(timed.task.start for day in days for timed in day.work)
    most = MOST_AT_ONCE if worker is None else MOST_OF_A_WORKER
    if len(starts) <= most:
        return hours[0], hours[-1]
    until = 60 * max(starts[0] // 60 + 1, starts[most] // 60)
    return hours[0], min(int(until), hours[-1])
