"""The Relocations page: today's plan."""

from functools import partial

import streamlit as st

from core.common.words import long_date
from core.crew.crew import crew_of
from core.operations.mornings import is_sample
from core.relocate.auto.method import default_seconds
from core.relocate.briefing import RelocateBriefing, rule_of_thumb
from core.relocate.evaluation.evaluator import TABLES
from core.relocate.methods import METHODS, RULE_OF_THUMB
from core.relocate.replanning.edits import BY_HAND
from core.scenario.in_words import with_names
from core.schedule.requests.briefing import with_expectation
from dashboard.components import layout, planning_ahead
from dashboard.components.controls import (
    COST_SETTINGS,
    TRAVEL_SETTINGS,
    crew_and_prices,
    sidebar_controls,
)
from dashboard.components.plan_changes import act, last_change, toolbar
from dashboard.components.plan_details import details
from dashboard.components.progress import LONG_SECONDS, collect, rerun_once_drawn, status
from dashboard.components.replanning import (
    BRIEFLY,
    replan_form,
    search,
    search_briefly,
    search_from_now,
)
from dashboard.components.route_board import crew_rows, route_board
from dashboard.components.scenario_choice import chosen_workspace
from dashboard.components.selection_card import HEIGHT as CARD_HEIGHT
from dashboard.components.selection_card import selection_card
from dashboard.components.window import tall
from dashboard.figures import key_figures
from dashboard.figures.common.text import as_entities
from dashboard.figures.relocate.map_layers import KEY, route_layer
from dashboard.figures.relocate.selection import Selection
from dashboard.pages import page_for
from dashboard.session.published import show_published
from dashboard.session.visitors import the_service
from dashboard.session.workspace import Workspace

FOLDED = {
    "Goal and more costs": ("relocate.goal", *COST_SETTINGS),
    "Advanced": ("relocate.preprocessing", "relocate.change_cost", *TRAVEL_SETTINGS),
}
MAP_HEIGHT = 410
MOST_REQUESTS_LIVE = 200
BUTTON = "Plan the day"
SEARCHING = "Searching for a better plan."


def page() -> None:
    if (workspace := chosen_workspace(TABLES)) is None:
        return
    task = workspace.results.relocate
    show_published(the_service(), workspace, "relocate")
    asked = _controls(workspace)
    if first_sight := task.result is None:
        # The simple rule needs no compiling, so there is a plan to look at from the first moment.
        copy = workspace.copy
        task.hold(rule_of_thumb(copy.rest.scenario), copy.made_from("relocate"))
    collect(task)
    workspace.forget_failed_revision()
    if asked and _follows_the_forecast(workspace):
        asked = False
        planning_ahead.start_planning(workspace)
    if not workspace.results.shows_published("relocate"):
        task.hold(with_expectation(task.result), task.made_from)
    briefing: RelocateBriefing = task.result
    banner = st.container()
    layout.summary(workspace, briefing, from_now=search_from_now)
    origin = st.container(key="requests-origin")
    baseline = None if briefing.plan.expected else briefing.rule_of_thumb
    layout.figure_row(key_figures.of_relocations(briefing, baseline))
    chosen = workspace.results.selection = workspace.results.selection.within(briefing)
    left, right = st.columns([6, 5])
    with left, st.container(gap="xsmall"):
        tools = st.container(
            horizontal=True, gap="xsmall", wrap=False, height=40, border=False, key="tools"
        )
        layer = route_layer(briefing, chosen, is_live=True)
        layout.map_with(briefing.scenario, KEY, layer, tall(MAP_HEIGHT), "day")
    is_long = (
        task.effort.seconds or default_seconds(len(briefing.scenario.requests))
    ) > LONG_SECONDS
    if first_sight and not (workspace.results.planning.work or is_long):
        # Charts and the search would keep a slow machine from drawing the map.
        with banner:
            rerun_once_drawn(SEARCHING)
        return
    with right, st.container(gap="xsmall"):
        selection_card(workspace, briefing, chosen)
        height = tall(MAP_HEIGHT) + 40 - CARD_HEIGHT
        route_board(briefing, chosen, height, f"board-{workspace.number}", partial(act, workspace))
    details(workspace, briefing, chosen)
    # Last, so that drawing does not eat into the search's time.
    is_due = task.order is None or task.details == BRIEFLY
    if asked or (is_due and not (is_long and briefing.plan.method == RULE_OF_THUMB)):
        if not (is_due or task.work):
            workspace.revise("Planned again.")
        workspace.results.planning.clear()
        method = task.effort.method
        search(workspace, method, briefing.plan if method == "auto" else None)
    with tools:
        _follow(workspace, briefing, chosen)
        toolbar(workspace, briefing, replan_form)
    with banner:
        if task.order is None:
            st.info(
                f"This is only the rule of thumb. Press **{BUTTON}** to search for a better plan."
            )
        if not planning_ahead.planning_status(workspace):
            task.error = with_names(task.error, briefing.scenario)
            status(task, SEARCHING, BUTTON, workspace.changes(task))
        if not workspace.results.planning.work:
            last_change(workspace, briefing)
    with origin:
        _origin(workspace, briefing, is_busy=bool(workspace.results.planning.work))


def _controls(workspace: Workspace) -> bool:
    at_hand = crew_and_prices(workspace.scenario)
    before = workspace.copy.made_from("relocate")
    task = workspace.results.relocate
    asked = sidebar_controls(workspace, task, BUTTON, METHODS, at_hand, FOLDED)
    if before != workspace.copy.made_from("relocate") and _follows_the_settings(workspace):
        search_briefly(workspace)
    if at_hand != crew_and_prices(workspace.scenario):
        st.rerun()
    return asked


def _follow(workspace: Workspace, briefing: RelocateBriefing, chosen: Selection) -> None:
    names = {"": "All workers"} | {shift.terms.id: shift.name for shift in briefing.shifts}
    crew = crew_of(briefing.scenario)
    idle = [key for key in crew_rows(briefing) if key not in names]
    names |= {key: f"{crew.worker(key).label} (no route)" for key in idle if crew.is_rostered}
    st.session_state["followed"] = chosen.worker(briefing) or ""

    def chose() -> None:
        worker = st.session_state["followed"]
        act(workspace, "choose", "worker" if worker else "", worker)

    st.selectbox(
        "Worker",
        list(names),
        format_func=names.__getitem__,
        key="followed",
        on_change=chose,
        label_visibility="collapsed",
    )


def _follows_the_settings(workspace: Workspace) -> bool:
    """A small day is planned again at every change, unless that would undo somebody's work."""
    task = workspace.results.relocate
    plan = task.result and task.result.plan
    if (
        workspace.copy.is_running
        or not plan
        or task.effort.method != "auto"
        or plan.is_committed
        or plan.method == BY_HAND
    ):
        return False
    is_small = len(workspace.scenario.requests) <= MOST_REQUESTS_LIVE
    return is_small and not workspace.results.planning.work and not _follows_the_forecast(workspace)


def _follows_the_forecast(workspace: Workspace) -> bool:
    """The requests depend on the crew too, so planning again starts from the forecast.

    Another method or goal, or a re-plan during the day, keeps them for as long as they are current.
    """
    copy = workspace.copy
    scenario = copy.scenario
    task = workspace.results.relocate
    if not (scenario.trips and scenario.date) or copy.has_begun:
        return False
    plan = task.result.plan
    is_replan = plan.replanned_at is not None and scenario.date == copy.date and not copy.is_running
    is_plain = task.effort.method == "auto" and scenario.settings.relocate.goal == "profit"
    return not is_replan and (is_plain or bool(copy.forecast_changes()))


def _welcome(workspace: Workspace, is_busy: bool) -> None:
    with st.container(
        horizontal=True, vertical_alignment="center", gap="small", key="origin", wrap=False
    ):
        st.markdown(
            "**This is a sample**, a replay of a simulated day, so its profit is not a forecast. A "
            "**request** asks for a car to be taken from a station, or brought to one.",
            width="stretch",
        )
        label = f"{planning_ahead.plan_label()} from the forecast"
        start = planning_ahead.start_planning
        st.button(label, type="tertiary", on_click=start, args=(workspace,), disabled=is_busy)
        if st.button("Use your own data", type="tertiary"):
            st.switch_page(page_for("data"))


def _origin(workspace: Workspace, briefing: RelocateBriefing, is_busy: bool) -> None:
    """Where the requests come from, unless from the date's forecast, and the way to that."""
    scenario = briefing.scenario
    said = briefing.origin()
    if scenario.date and scenario.trips and scenario.date != planning_ahead.the_date():
        said = f"This plan is for {long_date(scenario.date)}, and not for the date in the sidebar."
    if is_sample(scenario) and not scenario.date and not workspace.copy.is_running:
        _welcome(workspace, is_busy)
        return
    if not said:
        if scenario.date:
            expected = briefing.plan.expected
            planning_ahead.fleet_notice(workspace, expected.warnings if expected else ())
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="origin"):
        st.markdown(f":material/history: {as_entities(said)}", width="content")
        if scenario.trips and not workspace.copy.has_begun:
            label = f"{planning_ahead.plan_label()} from the forecast"
            start = planning_ahead.start_planning
            st.button(label, type="tertiary", on_click=start, args=(workspace,), disabled=is_busy)
