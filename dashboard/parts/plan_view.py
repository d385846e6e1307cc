"""A relocation plan's figures, map and timeline."""

import streamlit as st

from core.relocate.briefing import Briefing
from core.words import duration
from dashboard.figures.route_map import KEY, route_layer
from dashboard.figures.style import CHART_CONFIG
from dashboard.figures.timeline import timeline
from dashboard.parts import layout

_BRIEF = ("Profit", "Served", "Workers", "Longest route")


def figures(briefing: Briefing, baseline: Briefing | None = None, brief: bool = False) -> None:
    found, scenario = briefing.evaluation, briefing.scenario

    amount = layout.amounts_near(found.revenue, scenario.currency)
    shown = {
        "Profit": amount(found.profit),
        "Revenue": amount(found.revenue),
        "Staff cost": amount(found.staff_cost),
        "Served": f"{len(found.served):,} of {len(scenario.requests):,}",
        "Workers": f"{found.workers} of {scenario.settings.relocate.workers}",
        "Longest route": duration(found.longest),
        "By car": f"{found.car_km:,.0f} km",
        "By bike": f"{found.bike_km:,.0f} km",
    }
    if baseline:
        gain = found.profit - baseline.evaluation.profit
        shown["Over nearest-first"] = ("&#43;" if gain > 0 else "") + amount(gain)
    layout.figure_row({label: shown[label] for label in (_BRIEF if brief else shown)})


def route_map(briefing: Briefing, chosen: int | None, height: int, key: str) -> None:
    layout.map_with(briefing.scenario, KEY, route_layer(briefing, chosen), height, key)


def day_timeline(briefing: Briefing, chosen: int | None, height: int, key: str) -> None:
    if shifts := briefing.evaluation.shifts:
        st.plotly_chart(
            timeline(shifts, height, chosen), config=CHART_CONFIG, key=f"timeline-{key}"
        )
