"""The Live dispatch page: what each worker in the streets does next."""

import streamlit as st

from core.dispatch.balance import TABLES
from core.dispatch.briefing import DispatchBriefing
from core.dispatch.methods import METHODS, RULE_OF_THUMB
from core.dispatch.plan import SECTIONS
from core.dispatch.planner import plan_dispatch
from core.dispatch.replanning.progress import after, done_up_to, first_free
from core.errors import InputError
from core.scenario.scenario import Scenario
from core.search.run import Run
from core.words import clock, count, parse_clock
from dashboard.components import layout
from dashboard.components.controls import clock_input, sidebar_controls
from dashboard.components.messages import refusal_box
from dashboard.components.progress import collect, status
from dashboard.components.scenario_choice import chosen_workspace
from dashboard.figures import key_figures
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.common.text import as_entities
from dashboard.figures.dispatch import charts as dispatch_figures
from dashboard.figures.dispatch.map_layers import KEY, dispatch_layer
from dashboard.session.state import Live, Workspace

AT_HAND = (
    "dispatch.targets",
    "dispatch.period_minutes",
    "dispatch.overtime_minutes",
    "fleet.low_battery",
)
REWARDS = tuple(
    f"dispatch.{key}"
    for key in (
        "charge_reward", "park_reward", "early_charge_reward",
        "drive_cost", "time_cost", "overtime_cost", "redirect_cost",
    )
)  # fmt: skip
ADVANCED = (
    "dispatch.longest_move_minutes",
    "dispatch.park_minutes",
    "dispatch.plug_minutes",
    "travel.car_kmh",
    "travel.bike_kmh",
    "fleet.range_km",
)
BUTTON = "Plan the next moves"
MAP_HEIGHT = 470


def page() -> None:
    if (workspace := chosen_workspace(TABLES)) is None:
        return
    task, live = workspace.dispatch, _live(workspace)
    moved_on = _time_of_day(workspace, live)
    asked = sidebar_controls(
        workspace, task, BUTTON, METHODS, AT_HAND, {"Rewards": REWARDS, "Advanced": ADVANCED}
    )
    streets = after(
        workspace.scenario.with_settings({"dispatch.start": clock(live.now)}), live.done
    )
    try:
        if asked or moved_on or task.inputs is None:
            _start(workspace, streets)
    except InputError as error:
        refusal_box("These streets cannot be planned.", str(error))
        return
    planned = task.result.scenario
    collect(task, lambda plan: DispatchBriefing(plan.applied_to(planned), plan))
    briefing: DispatchBriefing = task.result
    stale = briefing.plan.settings != streets.settings.sections(SECTIONS)
    with st.container():
        status(task, "Searching for a better plan.", BUTTON, stale)
    layout.summary(workspace, briefing)
    layout.figure_row(key_figures.of_dispatch(briefing))
    st.caption(as_entities(briefing.assumptions()))
    _map_and_moves(workspace, live, briefing)
    _details(briefing)


def _live(workspace: Workspace) -> Live:
    if workspace.live is None:
        workspace.live = Live(parse_clock(workspace.scenario.settings.dispatch.start))
        if workspace.scenario.demand:
            workspace.scenario = workspace.scenario.with_settings({"dispatch.targets": "demand"})
    return workspace.live


def _time_of_day(workspace: Workspace, live: Live) -> bool:
    """True if the dispatcher has just set the clock."""
    before, key = live.now, f"now-{workspace.number}-{len(live.done)}"
    with st.sidebar:
        live.now = clock_input("Now", before, key, "The next period starts here.")
    return live.now != before


def _start(workspace: Workspace, streets: Scenario) -> None:
    task, method = workspace.dispatch, workspace.dispatch.effort.method
    searched = task.result and task.result.plan.method != RULE_OF_THUMB
    told = task.result.plan if method == "auto" and searched else None
    # The simple rule needs no compiling, so there is a plan for these streets at once.
    task.result = DispatchBriefing(streets, plan_dispatch(streets, RULE_OF_THUMB, Run()))
    task.start(lambda run: plan_dispatch(streets, method, run, told), streets.settings)


def _map_and_moves(workspace: Workspace, live: Live, briefing: DispatchBriefing) -> None:
    duties = briefing.evaluation.duties
    left, right = st.columns([10, 11])
    with right, st.container(horizontal=True, vertical_alignment="center", gap="small"):
        when = st.segmented_control(
            "Map", ("Now", "After"), default="Now", required=True, label_visibility="collapsed"
        )
        chosen = layout.highlight("Worker", [duty.worker.label for duty in duties], "dispatch")
    with left:
        layer = dispatch_layer(briefing, chosen, after=when == "After")
        layout.map_with(briefing.scenario, KEY, layer, MAP_HEIGHT, "dispatch")
    with right:
        _next_moves(workspace, live, briefing, chosen)


def _next_moves(
    workspace: Workspace, live: Live, briefing: DispatchBriefing, chosen: int | None
) -> None:
    moves, ticked = dispatch_figures.move_list(briefing, chosen), set()
    if not moves.empty:
        moves.insert(0, "Done", False)
        edited = st.data_editor(
            moves,
            height=MAP_HEIGHT - 105,
            hide_index=True,
            disabled=bool(workspace.dispatch.work) or list(moves.columns[1:]),
            key=f"moves-{workspace.number}-{len(live.done)}-{hash(tuple(moves.index))}",
        )
        ticked = set(edited.index[edited["Done"]])

    def replan() -> None:
        done = done_up_to(briefing.evaluation.duties, ticked)
        live.done, live.now = [*live.done, *done], max(live.now, int(first_free(done)))
        workspace.dispatch.inputs = None

    def forget() -> None:
        workspace.live = workspace.dispatch.inputs = workspace.dispatch.result = None

    with st.container(horizontal=True, gap="xsmall"):
        st.button(
            "Re-plan from the ticked moves",
            on_click=replan,
            disabled=not ticked,
            help="A worker's earlier moves count as done too, and the clock moves on.",
        )
        if live.done:
            st.button(
                f"Undo {count(len(live.done), 'done move')}", on_click=forget, type="tertiary"
            )


def _details(briefing: DispatchBriefing) -> None:
    found = briefing.evaluation
    timeline, balance = st.tabs(["Timeline", "Balance by zone"], key="streets", on_change="rerun")
    if timeline.open and found.tasks:
        timeline.plotly_chart(
            dispatch_figures.dispatch_timeline(found.duties, 420), config=CHART_CONFIG
        )
    elif balance.open and found.before.targets:
        chart, table = balance.columns([2, 1])
        chart.plotly_chart(dispatch_figures.balance_chart(briefing), config=CHART_CONFIG)
        table.dataframe(dispatch_figures.balance_list(briefing), hide_index=True, height=340)
