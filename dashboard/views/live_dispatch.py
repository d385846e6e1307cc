"""The Live dispatch page: what each worker in the streets does next."""

import math

import streamlit as st

from core.common.errors import InputError
from core.common.words import clock, count, parse_clock
from core.crew.crew import crew_in_the_streets, crew_of
from core.dispatch.balance import TABLES
from core.dispatch.briefing import DispatchBriefing
from core.dispatch.methods import METHODS, RULE_OF_THUMB
from core.dispatch.on_duty import on_duty
from core.dispatch.planner import plan_dispatch
from core.dispatch.replanning.progress import MadeMove, after, done_up_to, first_free, under_way
from core.operations.streets import dispatch_in_force, for_dispatch
from core.scenario.scenario import Scenario
from core.search.run import Run
from dashboard.components import layout
from dashboard.components.controls import clock_input, sidebar_controls
from dashboard.components.messages import refusal_box
from dashboard.components.progress import collect, status
from dashboard.components.scenario_choice import chosen_workspace
from dashboard.components.window import tall
from dashboard.figures import key_figures
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.common.text import as_entities
from dashboard.figures.dispatch import charts as dispatch_figures
from dashboard.figures.dispatch.map_layers import KEY, dispatch_layer
from dashboard.pages import page_for
from dashboard.session.published import show_published
from dashboard.session.results import Live
from dashboard.session.visitors import the_service
from dashboard.session.workspace import Workspace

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
    task = workspace.results.dispatch
    live = _live(workspace)
    moved_on = _time_of_day(workspace, live)
    asked = sidebar_controls(
        workspace, task, BUTTON, METHODS, AT_HAND, {"Rewards": REWARDS, "Advanced": ADVANCED}
    )
    show_published(the_service(), workspace, "dispatch")
    base = workspace.scenario.with_settings({"dispatch.start": clock(live.now)})
    try:
        streets = after(
            for_dispatch(workspace.copy.running_day, base, workspace.copy.now),
            live.done,
            live.rides,
        )
        if asked or moved_on or task.order is None:
            _start(workspace, streets)
    except InputError as error:
        refusal_box("These streets cannot be planned.", str(error))
        return
    collect(task)
    briefing: DispatchBriefing = task.result
    with st.container():
        status(task, "Searching for a better plan.", BUTTON, workspace.changes(task))
    layout.summary(workspace, briefing, from_now=_from_now)
    layout.figure_row(key_figures.of_dispatch(briefing))
    st.caption(as_entities(f"{briefing.assumptions()} {_crew_note(workspace, live, briefing)}"))
    _map_and_moves(workspace, live, briefing)
    _details(briefing)


def _live(workspace: Workspace) -> Live:
    scenario = workspace.scenario
    if workspace.results.live is None:
        first = min((worker.hours[0] for worker in crew_of(scenario, 0).values()), default=0)
        workspace.results.live = Live(max(first, parse_clock(scenario.settings.dispatch.start)))
        if scenario.demand:
            workspace.set({"dispatch.targets": "demand"})
    if workspace.copy.is_running:
        workspace.results.live.now = max(workspace.results.live.now, math.ceil(workspace.copy.now))
    return workspace.results.live


def _from_now(workspace: Workspace) -> None:
    workspace.results.live = Live(math.ceil(workspace.copy.now))
    workspace.results.dispatch.order = None


def _time_of_day(workspace: Workspace, live: Live) -> bool:
    """True if the dispatcher has just set the clock."""
    with st.sidebar:
        key = f"now-{workspace.number}-{live.now}"
        now = clock_input("Now", live.now, key, "The next period starts here.")
    if is_set := now != live.now:
        _move_on(workspace, live, [], now)
    return is_set


def _move_on(workspace: Workspace, live: Live, done: list[MadeMove], now: float) -> None:
    """Whoever is on the way by then goes on from there. A published plan has its own reports."""
    shown = workspace.results.dispatch.result
    live.rides = []
    if shown and now >= live.now and "dispatch" not in workspace.copy.running_day.plans:
        drives, live.rides = under_way(shown.evaluation.duties, done, now)
        done = [*done, *drives]
    live.done = [*live.done, *done]
    live.now = now


def _crew_note(workspace: Workspace, live: Live, briefing: DispatchBriefing) -> str:
    scenario = workspace.scenario
    free = on_duty(briefing.scenario)
    everyone = len(crew_in_the_streets(scenario))
    notes = (
        [f"{len(free)} of {count(everyone, 'worker')} are on duty and free."]
        if len(free) < everyone
        else []
    )
    notes += [
        f"{free[move.worker].label} is still driving {move.car}, until {clock(move.ends)}."
        for move in live.done
        if move.ends > live.now + 1 and move.worker in free
    ]
    return " ".join(notes)


def _start(workspace: Workspace, streets: Scenario) -> None:
    task = workspace.results.dispatch
    method = workspace.results.dispatch.effort.method
    searched = task.result and task.result.plan.method != RULE_OF_THUMB
    told = task.result.plan if method == "auto" and searched else None
    if "dispatch" in workspace.copy.running_day.plans and method == "auto":
        told = dispatch_in_force(workspace.day, streets)
    made_from = workspace.copy.made_from("dispatch")
    # The simple rule needs no compiling, so there is a plan for these streets at once.
    task.hold(DispatchBriefing(streets, plan_dispatch(streets, RULE_OF_THUMB, Run())), made_from)
    task.start(
        lambda run: plan_dispatch(streets, method, run, told),
        made_from,
        lambda plan: DispatchBriefing(plan.applied_to(streets), plan),
    )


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
        layout.map_with(briefing.scenario, KEY, layer, tall(MAP_HEIGHT), "dispatch")
    with right:
        _next_moves(workspace, live, briefing, chosen)


def _next_moves(
    workspace: Workspace, live: Live, briefing: DispatchBriefing, chosen: int | None
) -> None:
    moves = dispatch_figures.move_list(briefing, chosen)
    ticked = set()
    if "dispatch" in workspace.copy.running_day.plans:
        st.dataframe(moves, height=tall(MAP_HEIGHT - 105), hide_index=True)
        st.page_link(
            page_for("today"), label="Today has what is done", icon=":material/arrow_forward:"
        )
        return
    if not moves.empty:
        moves.insert(0, "Done", False)
        edited = st.data_editor(
            moves,
            height=tall(MAP_HEIGHT - 105),
            hide_index=True,
            disabled=bool(workspace.results.dispatch.work) or list(moves.columns[1:]),
            key=f"moves-{workspace.number}-{len(live.done)}-{hash(tuple(moves.index))}",
        )
        ticked = set(edited.index[edited["Done"]])

    def replan() -> None:
        done = done_up_to(briefing.evaluation.duties, ticked)
        _move_on(workspace, live, done, max(live.now, int(first_free(done))))
        workspace.results.dispatch.order = None

    def forget() -> None:
        workspace.results.live = None
        workspace.results.dispatch.clear()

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
