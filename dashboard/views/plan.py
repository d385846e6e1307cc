"""The Plan page: which cars each worker charges, moves and services on the date."""

import streamlit as st

from core.common.words import DAY_MINUTES, clock, exact_clock, long_date, parse_clock
from core.crew.crew import crew_of
from core.schedule.briefing import ScheduleBriefing
from core.schedule.edits import has_edits
from core.schedule.job import JOB
from core.schedule.methods import METHODS
from dashboard.components import layout, schedule_tasks
from dashboard.components.binding import bound
from dashboard.components.controls import (
    SCHEDULE_SETTINGS,
    clock_input,
    crew_and_revenues,
    sidebar_controls,
)
from dashboard.components.messages import headline, refusal_box
from dashboard.components.progress import collect, out_of_date, status
from dashboard.components.scenario_choice import chosen_workspace, say_what_is_missing
from dashboard.components.schedule_view import map_and_timeline
from dashboard.figures import key_figures
from dashboard.figures.common.text import as_entities
from dashboard.session.workspace import Workspace

BUTTON = "Schedule anew"


def page() -> None:
    if (workspace := chosen_workspace(())) is None:
        return
    task = workspace.results.schedule
    if missing := JOB.lacks(workspace.scenario):
        say_what_is_missing(missing)
        if task.result:  # an exported schedule comes without its trips
            _results(workspace, task.result)
        return
    _start_time(workspace)
    at_hand = crew_and_revenues(workspace.scenario)
    asked = sidebar_controls(workspace, task, BUTTON, METHODS, at_hand, SCHEDULE_SETTINGS)
    collect(task)
    if asked or _is_due(workspace):
        schedule_tasks.start_scheduling(workspace, task.result and task.result.plan)
    with st.container(key="schedule-notices"):
        _status(workspace)
    if task.result:
        _results(workspace, task.result)
    else:
        headline(f"What does each worker do on {long_date(workspace.copy.date)}?")


def _start_time(workspace: Workspace) -> None:
    scenario = workspace.scenario
    crew = scenario.roster.values() if crew_of(scenario).is_rostered else ()
    name = f"schedule-from-{workspace.number}"

    def now() -> float:
        return parse_clock(workspace.scenario.settings.schedule.now)

    def choose(minutes: float, is_night: bool) -> None:
        time = exact_clock(minutes + (DAY_MINUTES if is_night else 0))
        workspace.set({"schedule.now": time}, for_the_date=True)

    with st.sidebar, st.container(gap="xsmall"):
        tip = "When the cars stand as the scenario has them. Earlier tasks count as done."
        bound(
            name,
            lambda: now() % DAY_MINUTES,
            lambda key, minutes: clock_input("From", minutes, key, tip),
            lambda minutes: choose(minutes, now() >= DAY_MINUTES),
        )
        if now() >= DAY_MINUTES or any((row.latest or 0) > DAY_MINUTES for row in crew):
            bound(
                f"{name}-night",
                lambda: now() >= DAY_MINUTES,
                lambda key, is_night: st.checkbox("In the night after", is_night, key),
                lambda is_night: choose(now() % DAY_MINUTES, is_night),
            )


def _is_due(workspace: Workspace) -> bool:
    """A date is scheduled unasked, unless that would cost another date's locks and drops."""
    task = workspace.results.schedule
    if task.order is None:
        return True
    last = task.order.made_from if task.work or task.error else task.made_from
    if last is None or last.inputs["schedule.date"] == str(workspace.copy.date):
        return False
    if task.result and has_edits(task.result.plan):
        task.adopt(task.held, task.made_from)
        return False
    task.clear()
    return True


def _status(workspace: Workspace) -> None:
    task = workspace.results.schedule
    changes = workspace.changes(task)
    if task.error:
        refusal_box("There is no new schedule.", task.error)
        if changes:
            st.warning(out_of_date(changes))
    elif "schedule.date" in changes and not task.work:
        st.warning(
            f"This schedule is for {long_date(task.result.plan.date)}. **{BUTTON}** makes one for "
            "the chosen date, without its locks and drops."
        )
    else:
        if task.result and has_edits(task.result.plan) and task.effort.method != "auto":
            st.warning(f"This method keeps no locks or drops, so **{BUTTON}** forgets them.")
        status(task, "Forecasting the day, and finding the tasks that gain most.", BUTTON, changes)


def _fleet_note(workspace: Workspace, briefing: ScheduleBriefing) -> list[str]:
    """Earlier tasks move the workers on, but nothing tells where the cars have gone since."""
    has_begun = any(route.free_at is not None for route in briefing.plan.routes)
    if not has_begun or workspace.copy.running_day.fleet.refreshed_at is not None:
        return []
    now = clock(briefing.plan.now)
    return [
        f"Tasks before {now} count as done, but the cars are still as the scenario lists them. "
        f"Give the cars of {now} on the Data page, unless you have."
    ]


def _results(workspace: Workspace, briefing: ScheduleBriefing) -> None:
    layout.summary(workspace, briefing, aside=briefing.against())
    with st.container(key="schedule-warnings"):
        if warnings := [*briefing.plan.warnings, *_fleet_note(workspace, briefing)]:
            st.warning(as_entities(" ".join(warnings)))
    layout.figure_row(key_figures.of_schedule(briefing))
    focus = map_and_timeline(briefing, str(workspace.number))
    schedule_tasks.left_out(briefing)
    schedule_tasks.tasks(workspace, briefing, focus.worker)
    st.caption(as_entities(f"{briefing.certainty()} {briefing.assumptions()}"))
