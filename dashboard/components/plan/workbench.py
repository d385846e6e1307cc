"""A schedule's map and timeline, on which its tasks are chosen and changed."""

from functools import partial

import streamlit as st

from core.common.words import clock
from core.schedule.briefing import ScheduleBriefing
from core.schedule.evaluation.timetable import TimedTask, Workday
from dashboard.components import layout
from dashboard.components.binding import bound
from dashboard.components.plan import card
from dashboard.components.plan.adding import add_a_task
from dashboard.components.plan.details import hours_of
from dashboard.components.route_board import show_board
from dashboard.components.window import tall
from dashboard.figures.forecast.map_layers import shortage_layer
from dashboard.figures.schedule import words
from dashboard.figures.schedule.board import task_board
from dashboard.figures.schedule.focus import (
    Focus,
    HourSpan,
    stretch_at,
    stretches,
    timeline_around,
    whole_hours,
)
from dashboard.figures.schedule.map_layers import KEY, schedule_layer
from dashboard.session.schedule_edits import act, begun_before, obstacle
from dashboard.session.scheduling import undo, waits_for_compiling
from dashboard.session.workspace import Workspace

MAP_HEIGHT = 400
TOOLS_HEIGHT = 40
LAYERS = ("Tasks", "Forecast")


def workbench(workspace: Workspace, briefing: ScheduleBriefing) -> str | None:
    """Gives the worker who is followed, if any."""
    day, chosen = _chosen(workspace, briefing)
    worker = day.worker if day else None
    has_forecast = not waits_for_compiling(workspace)
    left, right = st.container(key="workbench").columns(2)
    with left, st.container(gap="xsmall"):
        with st.container(
            horizontal=True,
            gap="xsmall",
            wrap=False,
            height=TOOLS_HEIGHT,
            border=False,
            key="tools",
        ):
            layer = st.segmented_control(
                "The map shows",
                LAYERS,
                default=LAYERS[0],
                required=True,
                key=f"plan-layer-{workspace.number}",
                disabled=not has_forecast,
                label_visibility="collapsed",
            )
            stretch = _hours(workspace, briefing)
            add_a_task(workspace, briefing, bool(obstacle(workspace)))
            can_undo = bool(workspace.results.scheduling.revisions)
            st.button("Undo", on_click=undo, args=(workspace,), disabled=not can_undo)
        focus = Focus(worker, *stretch)
        hours = hours_of(briefing) if layer == "Forecast" and has_forecast else None
        stations = list(briefing.scenario.stations)
        if hours:
            selection = workspace.results.scheduling.selection
            at = int((hours.idle.lost + hours.idle.turned_away).sum(axis=0).argmax())
            if selection.kind == "station" and selection.key in stations:
                at = stations.index(selection.key)
            drawn = shortage_layer(briefing.scenario, hours.idle, hours.scheduled, at, is_live=True)
        else:
            drawn = schedule_layer(briefing, focus, chosen, is_live=True)
        key = () if hours else KEY
        layout.map_with(briefing.scenario, key, drawn, tall(MAP_HEIGHT), "plan")
    with right, st.container(gap="xsmall"):
        if hours:
            card.of_the_forecast(workspace, briefing.scenario.stations[stations[at]], hours, at)
        else:
            card.of_the_choice(workspace, briefing, day, chosen)
        page = timeline_around(briefing, stretch) if briefing.evaluation.tasks else stretch
        board = task_board(briefing, page, focus, chosen, begun_before(workspace))
        height = tall(MAP_HEIGHT) + TOOLS_HEIGHT - card.HEIGHT
        show_board(board, height, f"tasks-{workspace.number}", partial(act, workspace))
    return None if chosen else worker


def _chosen(
    workspace: Workspace, briefing: ScheduleBriefing
) -> tuple[Workday | None, TimedTask | None]:
    selection = workspace.results.scheduling.selection
    if selection.kind == "move":
        return words.task_by_key(briefing, selection.key) or (None, None)
    days = (day for day in words.working(briefing) if selection == ("worker", day.worker))
    return next(days, None), None


def _hours(workspace: Workspace, briefing: ScheduleBriefing) -> HourSpan:
    """Those that the map shows. It opens on the tasks that are next."""
    scheduling = workspace.results.scheduling
    if not (parts := stretches(briefing)):
        now = 60 * int(briefing.plan.now // 60)
        return HourSpan(now, now + 4 * 60)
    hours = whole_hours(briefing, None)
    whole = HourSpan(hours[0], hours[-1])
    options = [*parts, whole] if len(parts) > 1 else parts

    def shown() -> HourSpan:
        if scheduling.minute is None:
            return options[-1]
        return stretch_at(parts, scheduling.minute or begun_before(workspace))

    def label(stretch: HourSpan) -> str:
        if len(parts) > 1 and stretch == whole:
            return "Whole day"
        return f"{clock(stretch.since)}\N{EN DASH}{clock(stretch.until)}"

    def draw(key: str, stretch: HourSpan) -> HourSpan:
        index = options.index(stretch)
        return st.selectbox("Hours", options, index, label, key, label_visibility="collapsed")

    def choose(stretch: HourSpan) -> None:
        scheduling.minute = stretch.since + 1 if stretch in parts else None

    bound(f"plan-hours-{workspace.number}-{hash(tuple(options))}", shown, draw, choose)
    return shown()
