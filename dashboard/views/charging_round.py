"""The Charging round page: how vans get low cars to the right chargers."""

import math
from collections import Counter

import streamlit as st

from core.charge.auto.budget import default_seconds
from core.charge.briefing import ChargeBriefing, plan_with_baseline
from core.charge.fleet import TABLES, require_fleet
from core.charge.methods import METHODS
from core.charge.planner import idle_plan
from core.common.errors import InputError
from core.common.words import clock, parse_clock
from core.crew.crew import crew_of
from core.operations.crew import with_names
from core.operations.streets import for_round
from core.results.briefing import briefing_of
from dashboard.components import layout
from dashboard.components.controls import sidebar_controls
from dashboard.components.messages import refusal_box
from dashboard.components.progress import LONG_SECONDS, collect, status
from dashboard.components.scenario_choice import chosen_workspace
from dashboard.components.window import tall
from dashboard.figures import key_figures
from dashboard.figures.charge import tables as round_tables
from dashboard.figures.charge.map_layers import KEY, round_layer
from dashboard.figures.charge.timeline import round_timeline
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.common.text import as_entities
from dashboard.session.published import show_published
from dashboard.session.visitors import the_service
from dashboard.session.workspace import Workspace

AT_HAND = (
    "charge.vans",
    "charge.seats",
    "charge.workers",
    "charge.start",
    "charge.period_minutes",
    "fleet.low_battery",
)
COSTS = ("van_cost", "worker_cost", "van_minute_cost", "postpone_cost", "deviation_cost")
ADVANCED = (
    "charge.destination",
    "charge.handling_minutes",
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
    task = workspace.results.charge
    costs = [f"charge.{key}" for key in COSTS]
    asked = sidebar_controls(
        workspace, task, BUTTON, METHODS, AT_HAND, {"Costs": costs, "Advanced": ADVANCED}
    )
    show_published(the_service(), workspace, "charge")
    copy = workspace.copy
    scenario, free = for_round(copy.running_day, copy.scenario, copy.now)
    if task.result is None:
        task.hold(ChargeBriefing(scenario, idle_plan(scenario)), copy.made_from("charge"))
    collect(task)
    briefing: ChargeBriefing = task.result
    banner = st.container()
    lead = "" if briefing.plan.method else "These cars need charging."
    layout.summary(workspace, briefing, lead, from_now=_from_now)
    _figures(briefing, len(free) if crew_of(scenario).is_rostered else None)
    _details(briefing, _map_and_timeline(briefing))
    is_long = (
        default_seconds(len(briefing.evaluation.postponed)) > LONG_SECONDS
        and not briefing.plan.method
    )
    if asked or (task.order is None and not is_long):
        method = task.effort.method
        task.start(
            lambda run: plan_with_baseline(scenario, method, run),
            copy.made_from("charge"),
            lambda plan: briefing_of(scenario, with_names(plan, scenario, free)),
        )
    with banner:
        if task.order is None:
            st.info(f"Press **{BUTTON}** to search for a round.")
        doing = "Planning the round, and then one that uses only the nearest chargers."
        status(task, doing, BUTTON, workspace.changes(task))


def _from_now(workspace: Workspace) -> None:
    start = clock(5 * math.ceil(workspace.copy.now / 5))
    workspace.set({"charge.start": start}, for_the_date=True)
    workspace.results.charge.order = None


def _figures(briefing: ChargeBriefing, free: int | None) -> None:
    rules = briefing.scenario.settings.charge
    hours = f"from {rules.start} to {clock(parse_clock(rules.start) + rules.period_minutes)}"
    layout.figure_row(key_figures.of_round(briefing))
    notes = (
        f"Of the roster, {free or 'none'} can go {hours}, drivers included."
        if free is not None
        else "",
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
        layout.map_with(
            briefing.scenario, KEY, round_layer(briefing, chosen), tall(MAP_HEIGHT), "round"
        )
    if found.vans:
        right.plotly_chart(
            round_timeline(briefing, tall(MAP_HEIGHT - 50), chosen), config=CHART_CONFIG
        )
    return chosen


def _details(briefing: ChargeBriefing, chosen: int | None) -> None:
    names = ["Drivers' stops", "Workers' steps", "Postponed cars"]
    table = briefing.evaluation.timetable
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
