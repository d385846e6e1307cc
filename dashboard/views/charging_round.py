"""The Charging round page: how vans get low cars to the right chargers."""

from collections import Counter

import streamlit as st

from core.briefing import briefing_of
from core.charge.briefing import ChargeBriefing, plan_with_baseline
from core.charge.fleet import TABLES, require_fleet
from core.charge.methods import METHODS
from core.charge.plan import SECTIONS
from core.charge.planner import idle_plan
from core.errors import InputError
from dashboard.components import layout
from dashboard.components.controls import sidebar_controls
from dashboard.components.messages import refusal_box
from dashboard.components.progress import collect, status
from dashboard.components.scenario_choice import chosen_workspace
from dashboard.figures import key_figures
from dashboard.figures.charge import tables as round_tables
from dashboard.figures.charge.map_layers import KEY, round_layer
from dashboard.figures.charge.timeline import round_timeline
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.common.text import as_entities

AT_HAND = (
    "charge.vans",
    "charge.seats",
    "charge.workers",
    "charge.period_minutes",
    "fleet.low_battery",
)
COSTS = ("van_cost", "worker_cost", "van_minute_cost", "postpone_cost", "deviation_cost")
ADVANCED = (
    "charge.destination",
    "charge.start",
    "travel.car_kmh",
    "travel.detour",
    "fleet.range_km",
)
BUTTON = "Plan the round"
MAP_HEIGHT = 470


def page() -> None:
    if (workspace := chosen_workspace(TABLES)) is None:
        return
    try:
        require_fleet(workspace.scenario)
    except InputError as error:
        refusal_box("This page needs each station's free plugs.", str(error))
        return
    task, costs = workspace.round, [f"charge.{key}" for key in COSTS]
    asked = sidebar_controls(
        workspace, task, BUTTON, METHODS, AT_HAND, {"Costs": costs, "Advanced": ADVANCED}
    )
    if task.result is None:
        task.result = ChargeBriefing(workspace.scenario, idle_plan(workspace.scenario))
    collect(task, lambda plan: briefing_of(workspace.scenario, plan))
    briefing: ChargeBriefing = task.result
    banner = st.container()
    layout.summary(workspace, briefing, "" if briefing.plan.method else "These cars need charging.")
    _figures(briefing)
    _details(briefing, _map_and_timeline(briefing))
    inputs = workspace.scenario.settings.sections(SECTIONS)
    if asked or task.inputs is None:
        scenario, effort = workspace.scenario, task.effort
        task.start(lambda run: plan_with_baseline(scenario, effort.method, run), inputs)
    with banner:
        doing = "Planning the round, and then one that uses only the nearest chargers."
        status(task, doing, BUTTON, stale=briefing.plan.settings != inputs)


def _figures(briefing: ChargeBriefing) -> None:
    layout.figure_row(key_figures.of_round(briefing))
    notes = (
        key_figures.costs_of_round(briefing),
        briefing.source_of_saving(),
        briefing.assumptions(),
    )
    st.caption(as_entities(" ".join(notes)))


def _map_and_timeline(briefing: ChargeBriefing) -> int | None:
    found = briefing.evaluation
    left, right = st.columns([3, 2])
    with right:
        chosen = layout.highlight("Van", layout.numbered(found.vans), "round")
    with left:
        layout.map_with(briefing.scenario, KEY, round_layer(briefing, chosen), MAP_HEIGHT, "round")
    if found.vans:
        right.plotly_chart(
            round_timeline(found.timetable, MAP_HEIGHT - 50, chosen), config=CHART_CONFIG
        )
    return chosen


def _details(briefing: ChargeBriefing, chosen: int | None) -> None:
    names, table = (
        ["Drivers' stops", "Workers' steps", "Postponed cars"],
        briefing.evaluation.timetable,
    )
    drivers, workers, postponed = st.tabs(names, key="round-details", on_change="rerun")
    if drivers.open and table.vans:
        drivers.dataframe(round_tables.driver_stops(table, chosen), hide_index=True)
    elif workers.open and table.vans:
        workers.dataframe(round_tables.worker_steps(table, chosen), hide_index=True)
    elif postponed.open:
        with postponed:
            causes = Counter(reason.cause for reason in briefing.reasons.values())
            st.write(layout.tally(causes) or "No car is postponed.")
            if causes:
                st.dataframe(round_tables.postponed_list(briefing), hide_index=True)
