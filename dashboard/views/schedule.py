"""The Schedule page: which cars each worker charges, moves and services on the date."""

import datetime
from functools import partial

import streamlit as st

from core.common.errors import refusal
from core.common.words import DAY_MINUTES, clock, listed, long_date
from core.crew.roster import uses_roster
from core.scenario.scenario import Scenario
from core.schedule.briefing import ScheduleBriefing
from core.schedule.edits import has_edits
from core.schedule.job import JOB
from core.schedule.methods import METHODS
from core.schedule.plan import Schedule
from dashboard.components import layout, schedule_tasks
from dashboard.components.controls import (
    SCHEDULE_SETTINGS,
    clock_input,
    crew_and_revenues,
    sidebar_controls,
)
from dashboard.components.messages import headline, refusal_box
from dashboard.components.planning_ahead import the_date
from dashboard.components.progress import collect, status
from dashboard.components.scenario_choice import chosen_workspace, say_what_is_missing
from dashboard.components.schedule_view import map_and_timeline
from dashboard.figures import key_figures
from dashboard.figures.common.text import as_entities
from dashboard.session import scheduling
from dashboard.session.state import Workspace
from dashboard.session.task import BackgroundTask

BUTTON = "Schedule anew"


def page() -> None:
    if (workspace := chosen_workspace(())) is None:
        return
    task = workspace.schedule
    if missing := JOB.lacks(workspace.scenario):
        say_what_is_missing(missing)
        if task.result:  # an exported schedule comes without its trips
            _results(workspace, task.result, task.result.scenario)
        return
    date = the_date()
    _start_time(workspace, date)
    at_hand = crew_and_revenues(workspace.scenario)
    asked = sidebar_controls(workspace, task, BUTTON, METHODS, at_hand, SCHEDULE_SETTINGS)
    scenario = scheduling.to_schedule(workspace, date)
    collect(task, partial(_briefed, task))
    if asked or _is_due(workspace, scenario):
        scheduling.start_scheduling(workspace, scenario, task.result and task.result.plan)
    with st.container(key="schedule-notices"):
        _status(workspace, scenario)
    if task.result:
        _results(workspace, task.result, scenario)
    else:
        headline(f"What does each worker do on {long_date(date)}?")


def _briefed(task: BackgroundTask, plan: Schedule) -> ScheduleBriefing:
    """An early Stop must not put an empty schedule in the place of the one in force."""
    if task.stopped and not any(route.tasks for route in plan.routes):
        raise refusal("The search", "was stopped before it had found any task")
    return ScheduleBriefing(plan.applied_to(task.scenario), plan)


def _start_time(workspace: Workspace, date: datetime.date) -> None:
    now = scheduling.start_time(workspace, date)
    key = f"schedule-from-{workspace.number}-{date}"
    scenario = workspace.scenario
    crew = scenario.roster.values() if uses_roster(scenario) else ()
    has_nights = now >= DAY_MINUTES or any((row.latest or 0) > DAY_MINUTES for row in crew)
    with st.sidebar, st.container(gap="xsmall"):
        tip = "When the cars stand as the scenario has them. Earlier tasks count as done."
        chosen = clock_input("From", now % DAY_MINUTES, key, tip)
        if has_nights and st.checkbox("In the night after", now >= DAY_MINUTES, f"{key}-night"):
            chosen += DAY_MINUTES
    workspace.schedule_from[date] = chosen


def _is_due(workspace: Workspace, scenario: Scenario) -> bool:
    """A date is scheduled unasked, unless that would cost another date's locks and drops."""
    task = workspace.schedule
    if task.inputs is None:
        return True
    last = task.scenario if task.work or task.error else task.result.scenario
    if last.settings.schedule.date == scenario.settings.schedule.date:
        return False
    if task.result and has_edits(task.result.plan):
        task.cancel()
        task.error = ""
        return False
    task.result = None
    return True


def _status(workspace: Workspace, scenario: Scenario) -> None:
    task = workspace.schedule
    changed = scheduling.what_changed(task.result, scenario) if task.result else []
    if task.error:
        refusal_box("There is no new schedule.", task.error)
    elif task.work or not changed:
        status(task, "Forecasting the day, and finding the tasks that gain most.", BUTTON, False)
    elif "the date" in changed:
        made_for = long_date(task.result.plan.date)
        st.warning(
            f"This schedule is for {made_for}. **{BUTTON}** makes one for the chosen date, "
            "without its locks and drops."
        )
    else:
        st.warning(f"This is out of date, after a change to {listed(changed)}. Press **{BUTTON}**.")


def _fleet_note(workspace: Workspace, briefing: ScheduleBriefing) -> list[str]:
    """Earlier tasks move the workers on, but nothing tells where the cars have gone since."""
    has_begun = any(route.free_at is not None for route in briefing.plan.routes)
    if not has_begun or workspace.running_day.fleet.refreshed_at is not None:
        return []
    now = clock(briefing.plan.now)
    return [
        f"Tasks before {now} count as done, but the cars are still as the scenario lists them. "
        f"Give the cars of {now} on the Data page, unless you have."
    ]


def _results(workspace: Workspace, briefing: ScheduleBriefing, scenario: Scenario) -> None:
    layout.summary(workspace, briefing, aside=briefing.against())
    with st.container(key="schedule-warnings"):
        if warnings := [*briefing.plan.warnings, *_fleet_note(workspace, briefing)]:
            st.warning(as_entities(" ".join(warnings)))
    layout.figure_row(key_figures.of_schedule(briefing))
    focus = map_and_timeline(briefing, str(workspace.number))
    schedule_tasks.left_out(briefing)
    schedule_tasks.tasks(workspace, briefing, scenario, focus.worker)
    st.caption(as_entities(f"{briefing.certainty()} {briefing.assumptions()}"))
