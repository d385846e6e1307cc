"""The Day simulation page: how much demand a day of dispatching serves."""

import streamlit as st

from core.common.words import count
from core.simulate.briefing import SimulationBriefing, compare_policies
from core.simulate.customers import TABLES
from core.simulate.methods import METHODS
from dashboard.components import layout
from dashboard.components.controls import sidebar_controls
from dashboard.components.messages import headline
from dashboard.components.progress import collect, invitation, status
from dashboard.components.scenario_choice import chosen_workspace
from dashboard.components.window import tall
from dashboard.figures import key_figures
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.common.text import as_entities
from dashboard.figures.simulate import charts as day_charts
from dashboard.figures.simulate.map_layers import loss_layer, replay_layer
from dashboard.session.workspace import Workspace

AT_HAND = (
    "simulate.days",
    "dispatch.start",
    "simulate.end",
    "simulate.replan_minutes",
    "dispatch.period_minutes",
)
BATTERIES = ("low_battery", "min_battery", "range_km", "full_charge_minutes")
ADVANCED = (
    "dispatch.early_charge_reward",
    "simulate.least_trip_minutes",
    "simulate.unplug_battery",
    "travel.car_kmh",
    "travel.bike_kmh",
)
BUTTON = "Simulate"
QUESTION = "How much demand does a day of dispatching serve?"
FIRST_DAYS = 4
"""One day would show no confidence intervals."""
MAP_HEIGHT = 470


def page() -> None:
    if (workspace := chosen_workspace(TABLES)) is None:
        return
    task = workspace.results.simulate
    if task.order is None and workspace.scenario.settings.simulate.days == 1:
        workspace.set({"simulate.days": FIRST_DAYS})
    batteries = [f"fleet.{key}" for key in BATTERIES]
    asked = sidebar_controls(
        workspace, task, BUTTON, {}, AT_HAND, {"Batteries": batteries, "Advanced": ADVANCED}
    )
    if task.order is None and not asked:
        days = count(workspace.scenario.settings.simulate.days, "simulated day")
        aside = f"The same customers meet each method in turn, on {days}. This takes a while."
        if invitation(QUESTION, aside, None):
            _start(workspace)
            st.rerun()
        return
    if asked:
        _start(workspace)
    collect(task)
    briefing: SimulationBriefing | None = task.result
    with st.container():
        doing = "Playing the same customers against each method in turn."
        status(task, doing, BUTTON, workspace.changes(task))
    if briefing is None:
        headline(QUESTION)
        return
    layout.summary(workspace, briefing)
    layout.figure_row(key_figures.of_simulation(briefing))
    st.caption(as_entities(briefing.assumptions()))
    _results(briefing)


def _start(workspace: Workspace) -> None:
    scenario = workspace.scenario
    task = workspace.results.simulate
    task.clear()
    task.start(lambda run: compare_policies(scenario, run), workspace.copy.made_from("simulate"))


def _results(briefing: SimulationBriefing) -> None:
    scenario = briefing.scenario
    methods = day_charts.methods_of(briefing)
    left, right = st.columns([5, 4])
    with right:
        st.plotly_chart(day_charts.served_by_method(briefing, tall(190)), config=CHART_CONFIG)
        st.plotly_chart(day_charts.low_cars_over_the_day(briefing), config=CHART_CONFIG)
    with left:
        with st.container(horizontal=True, gap="small"):
            method = st.selectbox(
                "Method shown",
                methods,
                format_func=lambda name: METHODS[name].label,
                key=f"shown-{len(methods)}",
                label_visibility="collapsed",
            )
            views = (["Replay day 1"] if method in briefing.first_days else []) + ["Customers lost"]
            view = st.segmented_control(
                "Map", views, default=views[0], required=True, label_visibility="collapsed"
            )
        shown = briefing.simulations[method]
        replayed = view != "Customers lost"
        layer = (
            replay_layer(briefing.first_days[method], shown)
            if replayed
            else loss_layer(scenario, shown)
        )
        layout.map_with(scenario, (), layer, tall(MAP_HEIGHT - 50), "simulation")
    st.dataframe(day_charts.method_table(briefing), hide_index=True)
    by_hour, by_zone = st.columns(2)
    by_hour.subheader(f"Demand lost by hour: {METHODS[method].label}", anchor=False)
    by_hour.plotly_chart(day_charts.losses_by_hour(scenario, shown), config=CHART_CONFIG)
    by_zone.subheader("Zones that lose most", anchor=False)
    by_zone.plotly_chart(day_charts.losses_by_zone(scenario, shown), config=CHART_CONFIG)
