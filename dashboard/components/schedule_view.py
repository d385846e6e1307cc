"""A schedule's map and timeline, for one worker or some hours at a time."""

import streamlit as st

from core.common.words import clock
from core.schedule.briefing import ScheduleBriefing
from dashboard.components import layout
from dashboard.components.window import tall
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.schedule.focus import EVERYTHING, Focus, first_hours, whole_hours
from dashboard.figures.schedule.map_layers import KEY, schedule_layer
from dashboard.figures.schedule.timeline import schedule_timeline
from dashboard.figures.schedule.words import working

MAP_HEIGHT = 440
_CONTROLS_HEIGHT = 70


def map_and_timeline(briefing: ScheduleBriefing, key: str) -> Focus:
    focus = EVERYTHING
    left, right = st.columns(2)
    if working(briefing):
        with right, st.container(gap="xxsmall"):
            focus = _focus(briefing, key)
            figure = schedule_timeline(briefing, tall(MAP_HEIGHT - _CONTROLS_HEIGHT), focus)
            st.plotly_chart(figure, config=CHART_CONFIG, key="schedule-timeline")
    with left:
        layer = schedule_layer(briefing, focus)
        layout.map_with(briefing.scenario, KEY, layer, tall(MAP_HEIGHT), "schedule")
    return focus


def _focus(briefing: ScheduleBriefing, key: str) -> Focus:
    days = working(briefing)
    who, when = st.columns([2, 3], vertical_alignment="center", gap="medium")
    names = {day.worker: day.name for day in days}
    chosen = who.selectbox(
        "Worker",
        ["", *names],
        format_func=lambda worker: names.get(worker, "All workers"),
        key=f"schedule-worker-{key}",
        label_visibility="collapsed",
    )
    worker = chosen or None
    hours = whole_hours(briefing, worker)
    since, until = when.select_slider(
        "Hours on the map",
        hours,
        first_hours(briefing, worker),
        clock,
        key=f"schedule-hours-{key}-{worker}-{hours}",
    )
    return Focus(worker, since, max(until, since + hours.step))
