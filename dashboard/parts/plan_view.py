"""A relocation plan's figures, map and timeline."""

import streamlit as st
from streamlit_folium import st_folium

from core.relocate.briefing import Briefing
from core.words import duration, money
from dashboard.figures.city_map import city_map
from dashboard.figures.route_map import KEY, route_layer
from dashboard.figures.style import CHART_CONFIG
from dashboard.figures.text import as_entities
from dashboard.figures.timeline import timeline

_MOST_PILLS = 10


def figures(briefing: Briefing, baseline: Briefing | None = None, brief: bool = False) -> None:
    found, scenario = briefing.evaluation, briefing.scenario

    def amount(value: float) -> str:
        return as_entities(money(value, scenario.currency, 2 if found.revenue < 100 else 0))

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
    with st.container(horizontal=True, horizontal_alignment="distribute", gap="small"):
        for label, value in shown.items():
            if not brief or label in ("Profit", "Served", "Workers", "Longest route"):
                st.metric(label, value, width="content")


def worker_choice(briefing: Briefing, key: str) -> int | None:
    """The worker to highlight, if any."""
    options = range(briefing.evaluation.workers + 1)
    key = f"worker-{key}-{len(options)}"
    if len(options) > _MOST_PILLS:
        chosen = st.selectbox(
            "Worker",
            options,
            format_func=lambda worker: f"Worker {worker}" if worker else "All workers",
            key=key,
            label_visibility="collapsed",
        )
    else:
        chosen = st.pills(
            "Worker",
            options,
            default=0,
            required=True,
            format_func=lambda worker: str(worker or "All workers"),
            key=key,
            label_visibility="collapsed",
        )
    return chosen or None


def route_map(briefing: Briefing, chosen: int | None, height: int, key: str) -> None:
    st_folium(
        city_map(briefing.scenario, KEY, dark=st.context.theme.type == "dark"),
        # Given apart, routes are redrawn without resetting the view.
        feature_group_to_add=route_layer(briefing, chosen),
        key=f"map-{key}",
        height=height,
        use_container_width=True,
        returned_objects=[],
    )


def day_timeline(briefing: Briefing, chosen: int | None, height: int, key: str) -> None:
    if shifts := briefing.evaluation.shifts:
        st.plotly_chart(
            timeline(shifts, height, chosen), config=CHART_CONFIG, key=f"timeline-{key}"
        )
