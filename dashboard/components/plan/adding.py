"""Adding a task to the schedule by hand."""

from collections.abc import Callable

import streamlit as st

from core.schedule.briefing import ScheduleBriefing
from core.schedule.editor import Edit, ScheduleEditor
from dashboard.components.messages import plain
from dashboard.components.plan.card import clock_of_the_schedule
from dashboard.figures.common.text import as_entities
from dashboard.figures.schedule import words
from dashboard.figures.schedule.board import who_can_work
from dashboard.session.schedule_edits import begun_before, change
from dashboard.session.workspace import Workspace

Adding = Callable[[ScheduleEditor, float, str | None], Edit]
"""Given a start and a worker."""


def add_a_task(workspace: Workspace, briefing: ScheduleBriefing, is_off: bool) -> None:
    # Another schedule has another key, which closes the box.
    box = st.popover("Add", key=f"add-{id(briefing)}", on_change="rerun", disabled=is_off)
    if not box.open or is_off:
        return
    with box, st.container(width=380, gap="xsmall"):
        forms = {"Charge": _charge} if briefing.evaluation.fleet.can_charge else {}
        forms["Move"] = _move
        if briefing.plan.left_out:
            forms["Service task"] = _service
        kind = st.segmented_control("Task", list(forms), default=next(iter(forms)), required=True)
        adding = forms[kind](workspace, briefing)
        names = {"": "Whoever can first"} | {w.id: w.label for w in who_can_work(briefing)}
        first = min((t.task.start for t in briefing.evaluation.tasks), default=briefing.plan.now)
        with st.container(horizontal=True, wrap=False):
            worker = st.selectbox("Worker", list(names), 0, names.__getitem__)
            start = clock_of_the_schedule(
                "From", max(first, begun_before(workspace)) // 1, briefing
            )
        if not (st.button("Add the task", type="primary", disabled=not adding) and adding):
            return
        if change(workspace, lambda editor: adding(editor, start, worker or None)):
            st.rerun()
        scheduling = workspace.results.scheduling
        st.warning(as_entities(scheduling.refusal))
        scheduling.refusal = ""


def _charge(workspace: Workspace, briefing: ScheduleBriefing) -> Adding | None:
    car = _car(workspace, briefing, "charge")
    plugs = zip(briefing.scenario.stations.values(), briefing.evaluation.fleet.plugs, strict=True)
    chargers = {"": "The nearest free plug"} | {
        station.id: station.label for station, n in plugs if n
    }
    to = st.selectbox("To", list(chargers), 0, chargers.__getitem__) or None
    if car is None:
        return None
    return lambda editor, start, worker: editor.add_charge(car, start, to, worker)


def _move(workspace: Workspace, briefing: ScheduleBriefing) -> Adding | None:
    stations = briefing.scenario.stations

    def place(label: str) -> str | None:
        return st.selectbox(label, list(stations), None, lambda key: stations[key].label)

    what = _car(workspace, briefing, "move") if briefing.scenario.cars else place("A car from")
    to = place("To")
    if what is None or to is None:
        return None
    return lambda editor, start, worker: editor.add_move(what, to, start, worker)


def _service(workspace: Workspace, briefing: ScheduleBriefing) -> Adding | None:
    keys = (left.task for left in briefing.plan.left_out)
    tasks = dict(zip(keys, words.left_out(briefing), strict=True))
    task = st.selectbox("Left out", list(tasks), 0, lambda key: tasks[key][0])
    plain(tasks[task][1])
    return lambda editor, start, worker: editor.add_service(task, start, worker)


def _car(workspace: Workspace, briefing: ScheduleBriefing, kind: str) -> str | None:
    """First those that have no task yet: for a charge the emptiest, and else the fullest."""
    stations = list(briefing.scenario.stations.values())
    busy = {timed.task.car for timed in briefing.evaluation.tasks}
    barred = workspace.copy.running_day.fleet.out_of_service
    cars = [car for car in briefing.evaluation.fleet.cars if car.id not in barred]
    if kind == "charge":
        cars = [car for car in cars if not car.is_plugged]
    sign = 1 if kind == "charge" else -1
    cars.sort(key=lambda car: (car.id in busy, sign * car.battery))
    labels = {
        car.id or "": f"{words.plate(briefing, car.id)}, {car.battery:.0f}%, at "
        f"{stations[car.station].label}"
        for car in cars
    }
    return st.selectbox("Car", list(labels), 0, labels.__getitem__, f"add-car-{kind}")
