"""Below the map: the day by hour, the table of tasks, and how the figures come about."""

from functools import lru_cache

import streamlit as st

from core.common.errors import InputError
from core.common.words import count
from core.schedule.as_given import problem_behind
from core.schedule.briefing import USUAL_RULE, ScheduleBriefing
from core.schedule.by_hour import HoursAhead, hours_ahead
from core.schedule.edits import has_edits, without_edits
from dashboard.components.messages import plain
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.common.text import as_entities
from dashboard.figures.schedule import words
from dashboard.figures.schedule.by_hour import hours_chart
from dashboard.figures.schedule.tables import task_list
from dashboard.session.schedule_edits import act, obstacle
from dashboard.session.scheduling import start_scheduling, waits_for_compiling
from dashboard.session.visitors import the_service
from dashboard.session.workspace import Workspace

_ROW_PIXELS = 30
_CHART_HEIGHT = 250


def details(workspace: Workspace, briefing: ScheduleBriefing, worker: str | None) -> None:
    titles = ["The day by hour", "All tasks", "How it is worked out"]
    by_hour, tasks, basis = st.tabs(titles, key="plan-tab", on_change="rerun")
    if by_hour.open:
        with by_hour:
            _by_hour(workspace, briefing)
    elif tasks.open:
        with tasks:
            _tasks(workspace, briefing, worker)
    else:
        with basis:
            for sentences in (briefing.against(), briefing.certainty(), briefing.assumptions()):
                plain(sentences)
    if found := words.left_out(briefing):
        st.subheader("Service tasks that are left out", anchor=False)
        entries = (f"<b>{as_entities(task)}.</b> {as_entities(why)}" for task, why in found)
        st.html("".join(f'<p class="entry">{entry}</p>' for entry in entries))


@lru_cache(maxsize=8)
def hours_of(briefing: ScheduleBriefing) -> HoursAhead | None:
    """None without the trips to forecast from, as for an exported schedule."""
    try:
        return hours_ahead(problem_behind(briefing.scenario, briefing.plan))
    except InputError:
        return None


def _by_hour(workspace: Workspace, briefing: ScheduleBriefing) -> None:
    if waits_for_compiling(workspace):
        st.caption("The day by hour follows once the solver has compiled.")
        return
    if (hours := hours_of(briefing)) is None:
        st.caption("The day by hour needs the past trips that the schedule was made from.")
        return
    figure = hours_chart(hours, briefing.evaluation.fleet.has_batteries, _CHART_HEIGHT)
    st.plotly_chart(figure, config=CHART_CONFIG, key="plan-by-hour")
    every = briefing.scenario.settings.schedule.replan_minutes
    st.caption(
        f"Expected: means of {hours.days} sampled days, with a new schedule every {every:g} "
        f"minutes. A car is available if it is parked, and neither low nor charging. "
        f"{USUAL_RULE if hours.usual else ''}"
    )


def _tasks(workspace: Workspace, briefing: ScheduleBriefing, worker: str | None) -> None:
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
        _edits(workspace, briefing, [table.index[row] for row in rows])


def _edits(workspace: Workspace, briefing: ScheduleBriefing, ticked: list[tuple[str, int]]) -> None:
    days = {day.worker: day for day in briefing.evaluation.workdays}
    chosen = [(days[worker], days[worker].tasks[at]) for worker, at in ticked]
    chosen = [(day, timed) for day, timed in chosen if timed.task.kind != "break"]
    keys = [words.key_of(*pair) for pair in chosen]
    cause = obstacle(workspace)
    is_off = bool(cause) or not chosen
    unlocks = bool(chosen) and all(timed.task.locked for _, timed in chosen)
    label = "Unlock the ticked" if unlocks else "Lock the ticked"
    st.button(label, disabled=is_off, on_click=act, args=(workspace, "lock", *keys))
    st.button("Drop the ticked", disabled=is_off, on_click=act, args=(workspace, "drop", *keys))
    plan = briefing.plan
    if has_edits(plan):
        if st.button("Forget locks and drops", disabled=bool(cause)):
            start_scheduling(the_service(), workspace, before=without_edits(plan))
            st.rerun()
        locked = sum(bool(timed.task.locked) for timed in briefing.evaluation.tasks)
        st.caption(f"{count(locked, 'task')} locked, {len(plan.dropped):,} dropped.")
