"""Which part of a schedule is looked at, since a large crew's day is too much for one map."""

import math
import statistics
from collections import Counter
from typing import NamedTuple

from core.schedule.briefing import ScheduleBriefing
from core.schedule.evaluation.timetable import TimedTask, Workday
from dashboard.figures.schedule.words import working

MOST_AT_ONCE = 45
"""So many tasks still read on one map."""
TASKS_ACROSS = 36
"""So many of a worker's, end to end, can still be told apart and dragged on the timeline."""


class Focus(NamedTuple):
    worker: str | None = None
    since: float = -math.inf
    until: float = math.inf

    def is_on(self, day: Workday) -> bool:
        return self.worker in (None, day.worker)

    def covers(self, timed: TimedTask) -> bool:
        return self.since <= timed.task.start < self.until


EVERYTHING = Focus()


class HourSpan(NamedTuple):
    """Of whole hours, in minutes."""

    since: int
    until: int


def whole_hours(briefing: ScheduleBriefing, worker: str | None) -> range:
    """In minutes, from before the first worker sets out until the last is back."""
    days = [day for day in working(briefing) if Focus(worker).is_on(day)]
    first = math.floor(min(min(day.depart, day.tasks[0].task.start) for day in days) / 60 + 1e-6)
    last = max(first + 1, math.ceil(max(day.back for day in days) / 60 - 1e-6))
    return range(60 * first, 60 * last + 1, 60)


def stretches(briefing: ScheduleBriefing) -> list[HourSpan]:
    """The hours that have tasks, in runs that one map can carry and one timeline can show."""
    by_hour = Counter(60 * int(timed.task.start // 60) for timed in briefing.evaluation.tasks)
    found: list[HourSpan] = []
    tasks = 0
    for hour in sorted(by_hour):
        tasks += by_hour[hour]
        if found and tasks <= MOST_AT_ONCE and hour + 60 - found[-1].since <= _span(briefing):
            found[-1] = HourSpan(found[-1].since, hour + 60)
        else:
            found.append(HourSpan(hour, hour + 60))
            tasks = by_hour[hour]
    return found


def stretch_at(among: list[HourSpan], minute: float) -> HourSpan:
    """That which holds the minute, or else the next, or else the last."""
    return next((stretch for stretch in among if minute < stretch.until), among[-1])


def timeline_around(briefing: ScheduleBriefing, shown: HourSpan) -> HourSpan:
    """The same for neighbouring stretches, so that the timeline seldom moves."""
    pages: list[HourSpan] = []
    for stretch in stretches(briefing):
        if pages and stretch.until - pages[-1].since <= _span(briefing):
            pages[-1] = HourSpan(pages[-1].since, stretch.until)
        else:
            pages.append(stretch)
    page = stretch_at(pages, shown.since)
    return HourSpan(min(page.since, shown.since), max(page.until, shown.until))


def _span(briefing: ScheduleBriefing) -> float:
    minutes = statistics.median(t.task.end - t.task.start for t in briefing.evaluation.tasks)
    return max(5 * 60, TASKS_ACROSS * minutes)
