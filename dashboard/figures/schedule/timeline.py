"""Each worker's tasks and rides through the day."""

from collections.abc import Iterator

import plotly.graph_objects as go

from core.schedule.briefing import ScheduleBriefing
from core.schedule.evaluation.timetable import Workday
from dashboard.figures.common.gantt import Look, Spell, gantt
from dashboard.figures.common.style import NEUTRAL, clock_axis, translucent, worker_colour
from dashboard.figures.schedule import words
from dashboard.figures.schedule.focus import EVERYTHING, Focus, whole_hours

# The symbols are those of the map; see map.css.
LOOKS = {
    "Riding": Look(0.06, 0.7),
    "Move": Look(0.22, 1.0, "triangle-right"),
    "Charge": Look(0.46, 1.0, "cross"),
    "Service": Look(0.46, 0.6, "diamond"),
    "Break": Look(0.46, 0.2, "square"),
}


def schedule_timeline(
    briefing: ScheduleBriefing, height: int, focus: Focus = EVERYTHING
) -> go.Figure:
    """Of the whole day, or of the chosen worker's. The hours in focus are shaded."""
    days = words.working(briefing)
    spells = []
    for row, day in enumerate(days):
        colour = worker_colour(words.colour_of(briefing, day))
        for activity, start, end, detail in _spells(briefing, day):
            spells.append(Spell(row, activity, start, end, colour, detail, not focus.is_on(day)))
    used = {spell.activity for spell in spells}
    looks = {activity: look for activity, look in LOOKS.items() if activity in used}
    figure = gantt([day.name for day in days], spells, looks, height)
    hours = whole_hours(briefing, focus.worker)
    if focus.worker is not None:
        figure.update_xaxes(range=[hours[0], hours[-1]], **clock_axis(hours[0], hours[-1]))
    if focus.since > hours[0] or focus.until < hours[-1]:
        shade = translucent(NEUTRAL, 0.2)
        figure.add_vrect(focus.since, focus.until, fillcolor=shade, line_width=0, layer="below")
    return figure


def _spells(briefing: ScheduleBriefing, day: Workday) -> Iterator[tuple[str, float, float, str]]:
    for timed in day.tasks:
        task = timed.task
        detail = words.car_and_way(briefing, timed)
        if timed.service:
            detail = f"({words.task_name(timed)}) {detail}"
        yield "Riding", timed.leaves, task.start, f"to {timed.origin.label}"
        yield words.KINDS[task.kind], task.start, task.end, detail
    yield "Riding", day.tasks[-1].task.end, day.back, f"to {day.shift.terms.end.label}"
