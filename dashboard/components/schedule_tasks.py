"""A schedule's table of tasks, where they are locked and dropped, and what is left out."""

import streamlit as st

from core.common.words import count
from core.scenario.scenario import Scenario
from core.schedule.briefing import ScheduleBriefing
from core.schedule.edits import has_edits, with_lock, without_edits, without_task
from dashboard.figures.common.text import as_entities
from dashboard.figures.schedule import words
from dashboard.figures.schedule.tables import task_list
from dashboard.session.scheduling import start_scheduling
from dashboard.session.state import Workspace

_ROW_PIXELS = 30


def tasks(
    workspace: Workspace, briefing: ScheduleBriefing, scenario: Scenario, worker: str | None
) -> None:
    """`scenario` is what a new schedule would be made from."""
    table = task_list(briefing, worker)
    tools = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    rows = []
    if not table.empty:
        # Another schedule has another key, so a tick never passes to a task that was not chosen.
        key = f"schedule-tasks-{hash((*table.index, *table['Start'], *table['Car']))}"
        rows = st.dataframe(
            table.reset_index(drop=True),
            hide_index=True,
            key=key,
            on_select="rerun",
            selection_mode="multi-row",
            placeholder="",
            row_height=_ROW_PIXELS,
            column_config={"Why": st.column_config.Column(width=760)},
        ).selection.rows
    if len(rows) == 1:  # the table has no room for the whole sentence
        st.text(table["Why"].iloc[rows[0]])
    with tools:
        st.subheader("Tasks", anchor=False, width="content")
        _edits(workspace, briefing, scenario, [table.index[row] for row in rows])


def _edits(
    workspace: Workspace,
    briefing: ScheduleBriefing,
    scenario: Scenario,
    ticked: list[tuple[str, int]],
) -> None:
    plan = briefing.plan
    routes = {route.worker: route.tasks for route in plan.routes}
    chosen = [(worker, at) for worker, at in ticked if routes[worker][at].kind != "break"]
    obstacle = _obstacle(workspace, briefing, scenario)
    is_off = bool(obstacle) or not chosen
    unlocks = bool(chosen) and all(routes[worker][at].locked for worker, at in chosen)
    tip = "A new schedule keeps a locked task, with its worker and at its time."
    if st.button("Unlock" if unlocks else "Lock", disabled=is_off, help=tip):
        for worker, at in chosen:
            plan = with_lock(plan, worker, at, not unlocks)
        workspace.schedule.result = ScheduleBriefing(briefing.scenario, plan)
        st.rerun()
    if st.button("Drop", disabled=is_off, help="Schedules anew without the ticked tasks."):
        # From the back, so that the others keep their numbers.
        for worker, at in sorted(chosen, reverse=True):
            plan = without_task(plan, worker, at)
        start_scheduling(workspace, scenario, plan)
        st.rerun()
    if has_edits(plan) and st.button("Forget locks and drops", disabled=bool(obstacle)):
        start_scheduling(workspace, scenario, without_edits(plan))
        st.rerun()
    st.caption(obstacle or _edits_so_far(briefing))


def _obstacle(workspace: Workspace, briefing: ScheduleBriefing, scenario: Scenario) -> str:
    if workspace.schedule.work:
        return "Tasks can be changed once the search is over."
    if not scenario.trips:
        return "Tasks can be changed only where there are past trips to schedule from."
    if str(briefing.plan.date) != scenario.settings.schedule.date:
        return "Tasks can be changed on the schedule's own date."
    if workspace.schedule.effort.method != "auto":
        return "Only evrelo's own search keeps locks and drops. Choose it under Advanced."
    return ""


def _edits_so_far(briefing: ScheduleBriefing) -> str:
    if not has_edits(briefing.plan):
        return "Tick tasks to lock or drop them."
    locked = sum(bool(timed.task.locked) for timed in briefing.evaluation.tasks)
    return f"{count(locked, 'task')} locked, {len(briefing.plan.dropped):,} dropped."


def left_out(briefing: ScheduleBriefing) -> None:
    if found := words.left_out(briefing):
        st.subheader("Service tasks that are left out", anchor=False)
        st.html(
            "".join(
                f'<p class="entry"><b>{as_entities(task)}.</b> {as_entities(why)}</p>'
                for task, why in found
            )
        )
