"""A schedule's rows on the route board."""

from typing import Any

from core.common.words import clock, count
from core.crew.crew import crew_of
from core.crew.worker import Worker
from core.schedule.briefing import ScheduleBriefing
from core.schedule.evaluation.timetable import TimedTask, Workday
from dashboard.figures.common.style import clock_axis, worker_colour
from dashboard.figures.schedule import words
from dashboard.figures.schedule.focus import Focus, HourSpan

_LOOKS = {"move": "drive", "charge": "charge", "service": "service"}
"""As route_board.css calls them, where every bar is a move."""


def who_can_work(briefing: ScheduleBriefing) -> list[Worker]:
    """All of a roster who are at work; or those with tasks, and one more who could be given one."""
    crew = crew_of(briefing.scenario)
    busy = {day.worker for day in words.working(briefing)}
    idle = [key for key in crew if key not in busy and not crew[key].is_off]
    shown = busy | set(idle if crew.is_rostered else idle[:1])
    return [crew[key] for key in crew if key in shown]


def task_board(
    briefing: ScheduleBriefing,
    hours: HourSpan,
    focus: Focus,
    chosen: TimedTask | None,
    begun_before: float,
) -> dict[str, Any]:
    """Of these hours. Those in focus are shaded."""
    days = {day.worker: day for day in words.working(briefing)}
    shown = [t for t in briefing.evaluation.tasks if hours.since <= t.task.start < hours.until]
    margin = (hours.until - hours.since) / 25
    first = hours.since - margin
    last = max([hours.until, *(timed.task.end for timed in shown)]) + margin
    rows = []
    for worker in who_can_work(briefing):
        day = days.get(worker.id)
        work = [t for t in day.work if first < t.task.end and t.task.start < last] if day else []
        rows.append({
            "key": worker.id,
            "name": worker.label,
            "hours": day and f"{clock(day.depart)}\N{EN DASH}{clock(day.back)}",
            "idle": f"{count(len(day.work), 'task')} at other hours" if day else "No tasks",
            "colour": worker_colour(worker.number),
            "chosen": focus.worker == worker.id and chosen is None,
            "dimmed": focus.worker not in (None, worker.id),
            "spells": _spells(day) if day and work else [],
            "moves": [_bar(briefing, day, t, t is chosen, begun_before) for t in work if day],
        })  # fmt: skip
    tasks = [timed.task for day in days.values() for timed in day.tasks]
    kinds = {task.kind for task in tasks}
    is_shaded = focus.since > hours.since or focus.until < hours.until
    marks = [(look, words.KINDS[kind]) for kind, look in _LOOKS.items() if kind in kinds]
    marks += [("rest", "Break")] if "break" in kinds else []
    marks += [("locked", "Locked")] if any(task.locked for task in tasks) else []
    marks += [("shade", "On the map")] if is_shaded else []
    ticks = clock_axis(first, last + (last - first) / 4)["tickvals"]
    return {
        "ofTasks": True,
        "rows": rows,
        "first": first,
        "last": last,
        "ticks": [tick for tick in ticks if tick <= last - margin],
        "marks": marks,
        "shade": (focus.since, focus.until) if is_shaded else None,
    }


def _spells(day: Workday) -> list[tuple[str, float, float]]:
    spells = [("out", day.depart, day.back)]
    spells += [("rest", t.task.start, t.task.end) for t in day.tasks if t.task.kind == "break"]
    return [(look, round(start, 1), round(end, 1)) for look, start, end in spells]


def _bar(
    briefing: ScheduleBriefing, day: Workday, timed: TimedTask, is_chosen: bool, begun_before: float
) -> dict[str, Any]:
    task = timed.task
    states = {"chosen": is_chosen, "locked": task.locked, "fixed": task.start < begun_before}
    what = f"{words.task_name(timed)}, {words.car_and_way(briefing, timed)}"
    return {
        "key": words.key_of(day, timed),
        "from": round(task.start, 1),
        "until": round(task.end, 1),
        "words": f"{day.name}, {clock(task.start)}: {what}",
        "looks": " ".join([_LOOKS[task.kind], *(look for look, holds in states.items() if holds)]),
    }
