"""A relocation plan's figures, map and timeline."""

import streamlit as st

from core.common.words import duration
from core.relocate.briefing import RelocateBriefing
from dashboard.components import layout
from dashboard.figures import key_figures
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.common.text import as_entities
from dashboard.figures.relocate.map_layers import KEY, route_layer
from dashboard.figures.relocate.timeline import timeline

_BRIEF = (
    "Profit",
    "Profit in traffic",
    "On time",
    "Served",
    "Workers",
    "Longest route",
)


def brief_figures(briefing: RelocateBriefing, key: str) -> None:
    shown = key_figures.of_relocations(briefing)
    shown["Longest route"] = duration(briefing.evaluation.longest)
    with st.container(horizontal=True, gap="small", key=f"brief-{key}"):
        for label in (label for label in _BRIEF if label in shown):
            st.metric(label, as_entities(shown[label]), width="content")


def route_map(briefing: RelocateBriefing, height: int, key: str) -> None:
    layout.map_with(briefing.scenario, KEY, route_layer(briefing), height, key)


def day_timeline(briefing: RelocateBriefing, height: int, key: str) -> None:
    if shifts := briefing.shifts:
        st.plotly_chart(
            timeline(shifts, briefing.chances, height),
            config=CHART_CONFIG,
            key=f"timeline-{key}",
        )
