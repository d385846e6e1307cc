"""The Live dispatch page: what each worker in the streets does next."""

import streamlit as st

from core.dispatch.balance import TABLES
from core.dispatch.briefing import DispatchBriefing
from core.dispatch.methods import METHODS, RULE_OF_THUMB
from core.dispatch.plan import SECTIONS
from core.dispatch.planner import plan_dispatch
from core.dispatch.progress import after, done_up_to, first_free
from core.errors import InputError
from core.scenario.scenario import Scenario
from core.search.run import Run
from core.words import clock, count, parse_clock
from dashboard.desk import Day, Live
from dashboard.figures import dispatch_figures, key_figures
from dashboard.figures.dispatch_map import KEY, dispatch_layer
from dashboard.figures.style import CHART_CONFIG
from dashboard.figures.text import as_entities
from dashboard.parts import layout
from dashboard.parts.controls import clock_input, sidebar_controls
from dashboard.parts.messages import refusal_box
from dashboard.parts.progress import collect, status
from dashboard.parts.scenario_choice import chosen_day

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
    if (day := chosen_day(TABLES)) is None:
        return
    slot, live = day.dispatch, _live(day)
    moved_on = _time_of_day(day, live)
    asked = sidebar_controls(
        day, slot, BUTTON, METHODS, AT_HAND, Rewards=REWARDS, Advanced=ADVANCED
    )
    streets = after(day.scenario.with_settings({"dispatch.start": clock(live.now)}), live.done)
    try:
        if asked or moved_on or slot.inputs is None:
            _start(day, streets)
    except InputError as error:
        refusal_box("These streets cannot be planned.", str(error))
        return
    planned = slot.result.scenario
    collect(slot, lambda plan: DispatchBriefing(plan.applied_to(planned), plan))
    briefing: DispatchBriefing = slot.result
    stale = briefing.plan.settings != streets.settings.sections(SECTIONS)
    with st.container():
        status(slot, "Searching for a better plan.", BUTTON, stale)
    layout.summary(day, briefing)
    layout.figure_row(key_figures.of_dispatch(briefing))
    st.caption(as_entities(briefing.assumptions()))
    _map_and_moves(day, live, briefing)
    _details(briefing)


def _live(day: Day) -> Live:
    if day.live is None:
        day.live = Live(parse_clock(day.scenario.settings.dispatch.start))
        if day.scenario.demand:
            day.scenario = day.scenario.with_settings({"dispatch.targets": "demand"})
    return day.live


def _time_of_day(day: Day, live: Live) -> bool:
    """True if the dispatcher has just set the clock."""
    before, key = live.now, f"now-{day.number}-{len(live.done)}"
    with st.sidebar:
        live.now = clock_input("Now", before, key, "The next period starts here.")
    return live.now != before


def _start(day: Day, streets: Scenario) -> None:
    slot, method = day.dispatch, day.dispatch.effort.method
    searched = slot.result and slot.result.plan.method != RULE_OF_THUMB
    told = slot.result.plan if method == "auto" and searched else None
    # The simple rule needs no compiling, so there is a plan for these streets at once.
    slot.result = DispatchBriefing(streets, plan_dispatch(streets, RULE_OF_THUMB, Run()))
    slot.start(lambda run: plan_dispatch(streets, method, run, told), streets.settings)


def _map_and_moves(day: Day, live: Live, briefing: DispatchBriefing) -> None:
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
        _next_moves(day, live, briefing, chosen)


def _next_moves(day: Day, live: Live, briefing: DispatchBriefing, chosen: int | None) -> None:
    moves, ticked = dispatch_figures.move_list(briefing, chosen), set()
    if not moves.empty:
        moves.insert(0, "Done", False)
        edited = st.data_editor(
            moves,
            height=MAP_HEIGHT - 105,
            hide_index=True,
            disabled=bool(day.dispatch.work) or list(moves.columns[1:]),
            key=f"moves-{day.number}-{len(live.done)}-{hash(tuple(moves.index))}",
        )
        ticked = set(edited.index[edited["Done"]])

    def replan() -> None:
        done = done_up_to(briefing.evaluation.duties, ticked)
        live.done, live.now = [*live.done, *done], max(live.now, int(first_free(done)))
        day.dispatch.inputs = None

    def forget() -> None:
        day.live = day.dispatch.inputs = day.dispatch.result = None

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
