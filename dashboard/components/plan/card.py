"""The card over the timeline: what is chosen, and what can be done about it."""

import streamlit as st

from core.common.words import DAY_MINUTES, clock, count, duration, listed
from core.scenario.rows import Station
from core.schedule.briefing import ScheduleBriefing
from core.schedule.by_hour import HoursAhead
from core.schedule.evaluation.timetable import TimedTask, Workday
from dashboard.components.busier import busier_here
from dashboard.components.controls import clock_input, settings_widgets
from dashboard.figures.common.text import as_entities
from dashboard.figures.schedule import words
from dashboard.figures.schedule.board import who_can_work
from dashboard.session.schedule_edits import act, begun_before, obstacle
from dashboard.session.workspace import Workspace

HEIGHT = 122
_HINT = (
    "Click a task or a worker's name. Drag a task to another worker or time.  \n"
    "With keys: the arrows go from task to task, Enter chooses, Shift with an arrow and then Enter "
    "moves it, L locks, Delete drops, and Ctrl+Z undoes."
)


def of_the_choice(
    workspace: Workspace, briefing: ScheduleBriefing, day: Workday | None, timed: TimedTask | None
) -> None:
    with st.container(border=True, height=HEIGHT, gap="xxsmall", key="card"):
        if day is None:
            st.caption(obstacle(workspace) or _HINT)
            return
        _say(*(_task(briefing, day, timed) if timed else _worker(day)))
        with st.container(horizontal=True, gap="xsmall", wrap=False, vertical_alignment="center"):
            if timed:
                _actions(workspace, briefing, day, timed)
            st.button("Close", type="tertiary", on_click=act, args=(workspace, "choose", "", ""))


def of_the_forecast(workspace: Workspace, station: Station, hours: HoursAhead, at: int) -> None:
    without, with_it = (day.lost[:, at].sum() for day in (hours.idle, hours.scheduled))
    with st.container(border=True, height=HEIGHT, gap="xxsmall", key="card"):
        _say(
            f"{station.label}.",
            f"Customers lost: {without:.1f} with nobody at work, {with_it:.1f} with the plan.",
        )
        forecast_changes(workspace, station)


def forecast_changes(workspace: Workspace, station: Station) -> None:
    with st.container(horizontal=True, gap="xsmall", wrap=False, vertical_alignment="bottom"):
        settings_widgets(workspace, ("forecast.treat_as",))
        busier_here(workspace, station)


def _say(title: str, text: str) -> None:
    st.html(f'<p class="card"><b>{as_entities(title)}</b> {as_entities(text)}</p>')


def _task(briefing: ScheduleBriefing, day: Workday, timed: TimedTask) -> tuple[str, str]:
    title = f"{day.name}, {clock(timed.task.start)} to {clock(timed.task.end)}."
    return (
        title,
        f"{words.task_name(timed)}: {words.car_and_way(briefing, timed)}. {timed.task.why}",
    )


def _worker(day: Workday) -> tuple[str, str]:
    kinds = [timed.task.kind for timed in day.work]
    nouns = {"charge": "charge", "move": "move", "service": "service task"}
    tasks = listed(
        [count(kinds.count(kind), noun) for kind, noun in nouns.items() if kind in kinds]
    )
    hours = f"From {clock(day.depart)} to {clock(day.back)}"
    return (
        f"{day.name}.",
        f"{hours}: {tasks}, which take {duration(day.busy_minutes)} with the rides.",
    )


def _actions(
    workspace: Workspace, briefing: ScheduleBriefing, day: Workday, timed: TimedTask
) -> None:
    if cause := obstacle(workspace):
        st.caption(cause)
        return
    if timed.task.start < begun_before(workspace):
        st.caption("It was due by now. Today shows how it went.")
        return
    key = words.key_of(day, timed)
    with (
        st.popover("Give or move", key=f"give-{key}-{id(briefing)}"),
        st.form("give", border=False),
    ):
        names = {worker.id: worker.label for worker in who_can_work(briefing)}
        worker = st.selectbox(
            "Worker", list(names), list(names).index(day.worker), names.__getitem__
        )
        start = clock_of_the_schedule("Start", timed.task.start, briefing)
        if st.form_submit_button("Change the task", type="primary"):
            act(workspace, "give", key, worker, str(start))
            st.rerun()
    tip = "A new schedule keeps a locked task, with its worker and at its time."
    label = "Unlock" if timed.task.locked else "Lock"
    st.button(label, help=tip, on_click=act, args=(workspace, "lock", key))
    st.button("Drop", on_click=act, args=(workspace, "drop", key))


def clock_of_the_schedule(label: str, minutes: float, briefing: ScheduleBriefing) -> float:
    """The small hours are those after the date, where a shift reaches into them."""
    chosen = clock_input(label, minutes)
    last = max((day.shift.closes for day in briefing.evaluation.workdays), default=0)
    return chosen + DAY_MINUTES if chosen + DAY_MINUTES < last else chosen
