"""A schedule as tables."""

import pandas as pd

from core.common.words import clock
from core.schedule.briefing import ScheduleBriefing
from dashboard.figures.schedule import words

_COLUMNS = ("Worker", "Start", "End", "Task", "Car", "Battery (%)", "From", "To", "Locked", "Why")


def task_list(briefing: ScheduleBriefing, worker: str | None = None) -> pd.DataFrame:
    """In order of time. Indexed by the worker's id and the task's place among theirs."""
    tasks = [
        (day, number, timed)
        for day in words.working(briefing)
        if worker in (None, day.worker)
        for number, timed in enumerate(day.tasks)
    ]
    tasks.sort(key=lambda each: each[2].task.start)
    rows = [
        (
            day.name,
            clock(timed.task.start),
            clock(timed.task.end),
            words.task_name(timed),
            words.plate(briefing, timed.task.car),
            words.battery_of(briefing, day, timed),
            timed.origin.label,
            timed.destination.label if words.is_driven(timed) else "",
            "Yes" if timed.task.locked else "",
            timed.task.why,
        )
        for day, _, timed in tasks
    ]
    index = pd.Index([(day.worker, number) for day, number, _ in tasks], tupleize_cols=False)
    table = pd.DataFrame(rows, index, _COLUMNS)
    table["Battery (%)"] = table["Battery (%)"].astype(float).round().astype("Int64")
    return table


def left_out_list(briefing: ScheduleBriefing) -> pd.DataFrame:
    return pd.DataFrame(words.left_out(briefing), columns=("Service task", "Why it is left out"))
