"""A schedule's table of tasks, where they are locked and dropped, and what is left out."""

import streamlit as st

from core.common.errors import refusal
from core.common.words import count
from core.schedule.briefing import ScheduleBriefing
from core.schedule.edits import has_edits, in_force, with_lock, without_edits, without_task
from core.schedule.job import JOB
from core.schedule.plan import Schedule
from dashboard.figures.common.text import as_entities
from dashboard.figures.schedule import words
from dashboard.figures.schedule.tables import task_list
from dashboard.session.workspace import Workspace

_ROW_PIXELS = 30


def start_scheduling(workspace: Workspace, before: Schedule | None) -> None:
    """It takes over from the schedule before, where the method can."""
    copy = workspace.copy
    scenario = copy.as_it_stands.with_settings({"schedule.date": str(copy.date)})
    task = workspace.results.schedule
    method = task.effort.method
    start = in_force(before, scenario) if before and method == "auto" else None

    def briefed(plan: Schedule) -> ScheduleBriefing:
        """An early Stop must not put an empty schedule in the place of the one in force."""
        if task.stopped and not any(route.tasks for route in plan.routes):
            raise refusal("The search", "was stopped before it had found any task")
        return ScheduleBriefing(plan.applied_to(scenario), plan)

    task.start(
        lambda run: JOB.plan_for(scenario, method, run, start), copy.made_from("schedule"), briefed
    )


def tasks(workspace: Workspace, briefing: ScheduleBriefing, worker: str | None) -> None:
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
        _edits(workspace, briefing, [table.index[row] for row in rows])


def _edits(
    workspace: Workspace,
    briefing: ScheduleBriefing,
    ticked: list[tuple[str, int]],
) -> None:
    plan = briefing.plan
    routes = {route.worker: route.tasks for route in plan.routes}
    chosen = [(worker, at) for worker, at in ticked if routes[worker][at].kind != "break"]
    obstacle = _obstacle(workspace, briefing)
    is_off = bool(obstacle) or not chosen
    unlocks = bool(chosen) and all(routes[worker][at].locked for worker, at in chosen)
    tip = "A new schedule keeps a locked task, with its worker and at its time."
    if st.button("Unlock" if unlocks else "Lock", disabled=is_off, help=tip):
        for worker, at in chosen:
            plan = with_lock(plan, worker, at, not unlocks)
        task = workspace.results.schedule
        task.hold(ScheduleBriefing(briefing.scenario, plan), task.made_from)
        st.rerun()
    if st.button("Drop", disabled=is_off, help="Schedules anew without the ticked tasks."):
        # From the back, so that the others keep their numbers.
        for worker, at in sorted(chosen, reverse=True):
            plan = without_task(plan, worker, at)
        start_scheduling(workspace, plan)
        st.rerun()
    if has_edits(plan) and st.button("Forget locks and drops", disabled=bool(obstacle)):
        start_scheduling(workspace, without_edits(plan))
        st.rerun()
    st.caption(obstacle or _edits_so_far(briefing))


def _obstacle(workspace: Workspace, briefing: ScheduleBriefing) -> str:
    if workspace.results.schedule.work:
        return "Tasks can be changed once the search is over."
    if not workspace.scenario.trips:
        return "Tasks can be changed only where there are past trips to schedule from."
    if briefing.plan.date != workspace.copy.date:
        return "Tasks can be changed on the schedule's own date."
    if workspace.results.schedule.effort.method != "auto":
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
