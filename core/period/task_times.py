"""Planned against real task times, and the handling times that would have fitted."""

from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from core.period.day_record import TaskTime
from core.scenario.settings import Settings

LEAST_TASKS = 10
"""Of a kind, before its times are offered."""
STEP_MINUTES = 0.5


class TaskTiming(NamedTuple):
    """Medians, in minutes."""

    tasks: int
    planned: float
    real: float
    handling: float
    """What really came on top of the planned drive."""


def timings_of(times: Sequence[TaskTime]) -> dict[str, TaskTiming]:
    return {
        kind: TaskTiming(
            len(own),
            median(time.planned for time in own),
            median(time.real for time in own),
            median(time.real - time.planned + time.handling for time in own),
        )
        for kind in ("move", "charge")
        if (own := [time for time in times if time.kind == kind])
    }


def measured_settings(timings: dict[str, TaskTiming], settings: Settings) -> dict[str, float]:
    """Those that differ from the city's. A charge is a move, and then plugging in."""
    known = {kind: x.handling for kind, x in timings.items() if x.tasks >= LEAST_TASKS}
    rules = settings.relocate
    found = {}
    moving = rules.load_minutes + rules.park_minutes
    if "move" in known:
        moving = _stepped(known["move"])
        found["relocate.load_minutes"] = min(rules.load_minutes, moving)
        found["relocate.park_minutes"] = max(0.0, moving - rules.load_minutes)
    if "charge" in known:
        found["fleet.plug_minutes"] = _stepped(known["charge"] - moving)
    return {name: x for name, x in found.items() if abs(x - settings.value(name)) >= STEP_MINUTES}


def _stepped(minutes: float) -> float:
    return max(0.0, STEP_MINUTES * round(minutes / STEP_MINUTES))
