"""What a browser's schedule is made from, and what it takes over from the one before."""

import datetime
from dataclasses import replace

from core.common.words import exact_clock, parse_clock
from core.scenario.scenario import Scenario
from core.schedule.briefing import ScheduleBriefing
from core.schedule.edits import in_force
from core.schedule.job import JOB
from core.schedule.plan import SECTIONS, Schedule
from core.store.histories import fingerprint
from dashboard.figures.common.setting_scope import settings_read
from dashboard.session.state import Workspace

_SETTINGS = settings_read(SECTIONS)


def start_time(workspace: Workspace, date: datetime.date) -> float:
    """It is no setting of the workspace, or publishing would hand it on to later mornings."""
    if date in workspace.schedule_from:
        return workspace.schedule_from[date]
    if (briefing := workspace.schedule.result) and briefing.plan.date == date:
        return float(briefing.plan.now)
    return parse_clock(workspace.morning.settings.schedule.now)


def to_schedule(workspace: Workspace, date: datetime.date) -> Scenario:
    now = exact_clock(start_time(workspace, date))
    return workspace.as_it_stands.with_settings({"schedule.date": str(date), "schedule.now": now})


def what_changed(briefing: ScheduleBriefing, scenario: Scenario) -> list[str]:
    """Nothing, unless the schedule is out of date."""
    then = _inputs(briefing.scenario)
    now = _inputs(scenario)
    return [name for name in now if then[name] != now[name]]


def _inputs(scenario: Scenario) -> dict[str, object]:
    settings = {name: scenario.settings.value(name) for name in _SETTINGS}
    travel = scenario.travel and (scenario.travel.keys, scenario.travel.figures.tobytes())
    return {
        "the date": settings.pop("schedule.date"),
        "the time": settings.pop("schedule.now"),
        "the settings": settings,
        "the cars": scenario.cars or [station.cars for station in scenario.stations.values()],
        # A forecast rewrites the targets, which no schedule reads.
        "the places": [replace(row, target=None, cars=None) for row in scenario.stations.values()],
        "the crew": (scenario.roster, scenario.depot),
        "the service tasks": scenario.tasks,
        "the past trips": fingerprint(scenario.trips),
        "the travel times": (scenario.traffic, travel),
    }


def start_scheduling(workspace: Workspace, scenario: Scenario, before: Schedule | None) -> None:
    task = workspace.schedule
    method = task.effort.method
    start = in_force(before, scenario) if before and method == "auto" else None
    task.scenario = scenario
    task.start(lambda run: JOB.plan_for(scenario, method, run, start), ())
