"""The Relocations page: today's plan."""

import streamlit as st

from core.forecast.briefing import with_expectation
from core.relocate.briefing import RelocateBriefing, rule_of_thumb
from core.relocate.evaluation.evaluator import TABLES
from core.relocate.methods import METHODS
from core.relocate.replanning.edits import BY_HAND
from core.words import long_date
from dashboard.components import layout, plan_view, planning_ahead
from dashboard.components.controls import (
    COST_SETTINGS,
    TRAVEL_SETTINGS,
    crew_and_prices,
    sidebar_controls,
)
from dashboard.components.plan_changes import last_change, toolbar
from dashboard.components.plan_details import details
from dashboard.components.progress import collect, rerun_once_drawn, status
from dashboard.components.replanning import (
    inputs_of,
    replan_form,
    search,
    search_briefly,
    search_from_now,
)
from dashboard.components.scenario_choice import chosen_workspace
from dashboard.figures import key_figures
from dashboard.figures.common.text import as_entities
from dashboard.session.city import show_published
from dashboard.session.state import Workspace

FOLDED = {
    "Goal and more costs": ("relocate.goal", *COST_SETTINGS),
    "Advanced": ("relocate.preprocessing", "relocate.change_cost", *TRAVEL_SETTINGS),
}
MAP_HEIGHT = 430
MOST_REQUESTS_LIVE = 200
BUTTON = "Plan the day"
SEARCHING = "Searching for a better plan."


def page() -> None:
    if (workspace := chosen_workspace(TABLES)) is None:
        return
    task = workspace.plan
    show_published(workspace, "relocate")
    at_hand, before = crew_and_prices(workspace.scenario), inputs_of(workspace.scenario)
    asked = sidebar_controls(workspace, task, BUTTON, METHODS, at_hand, FOLDED)
    if before != inputs_of(workspace.scenario) and _follows_the_settings(workspace):
        search_briefly(workspace)
    if at_hand != crew_and_prices(workspace.scenario):
        st.rerun()
    if first_sight := task.result is None:
        # The simple rule needs no compiling, so there is a plan to look at from the first moment.
        task.result = rule_of_thumb(workspace.rest.scenario)
    collect(task, lambda plan: RelocateBriefing(plan.applied_to(task.scenario), plan))
    if asked and _follows_the_forecast(workspace):
        asked = False
        planning_ahead.start_planning(workspace)
    task.result = with_expectation(task.result)
    briefing: RelocateBriefing = task.result
    banner = st.container()
    layout.summary(workspace, briefing, from_now=search_from_now)
    origin = st.container(key="requests-origin")
    baseline = None if briefing.plan.expected else briefing.rule_of_thumb
    layout.figure_row(key_figures.of_relocations(briefing, baseline))
    tools, workers = st.columns([3, 2])
    with workers:
        names = [shift.name.removeprefix("Worker ") for shift in briefing.evaluation.shifts]
        chosen = layout.highlight("Worker", names, "day")
    left, right = st.columns([3, 2])
    with left:
        plan_view.route_map(briefing, chosen, MAP_HEIGHT, "day")
    if first_sight and not workspace.planning.work:
        # Charts and the search would keep a slow machine from drawing the map.
        with banner:
            rerun_once_drawn(SEARCHING)
        return
    with right:
        plan_view.day_timeline(briefing, chosen, MAP_HEIGHT, "day")
    details(workspace, briefing, chosen)
    # Last, so that drawing does not eat into the search's time.
    if asked or task.inputs is None:
        if task.inputs is not None and not task.work:
            workspace.revise("Planned again.")
        workspace.planning.clear()
        method = task.effort.method
        search(workspace, method, briefing.plan if method == "auto" else None)
    with tools:
        toolbar(workspace, briefing, replan_form)
    with banner:
        if not planning_ahead.planning_status(workspace):
            status(
                task,
                SEARCHING,
                BUTTON,
                _is_stale(workspace, briefing),
                workspace.is_overtaken("relocate"),
            )
        if not workspace.planning.work:
            last_change(workspace, briefing)
    with origin:
        _origin(workspace, briefing, is_busy=bool(workspace.planning.work))


def _follows_the_settings(workspace: Workspace) -> bool:
    """A small day is planned again at every change, unless that would undo somebody's work."""
    task = workspace.plan
    plan = task.result and task.result.plan
    if (
        workspace.is_running
        or not plan
        or task.effort.method != "auto"
        or plan.is_committed
        or plan.method == BY_HAND
    ):
        return False
    is_small = len(workspace.scenario.requests) <= MOST_REQUESTS_LIVE
    return is_small and not workspace.planning.work and not _follows_the_forecast(workspace)


def _follows_the_forecast(workspace: Workspace) -> bool:
    """The requests depend on the crew, so planning again starts from the forecast."""
    scenario, briefing = workspace.scenario, workspace.plan.result
    is_plain = (
        workspace.plan.effort.method == "auto" and scenario.settings.relocate.goal == "profit"
    )
    is_bound = briefing.plan.is_committed and scenario.date == planning_ahead.the_date()
    is_bound |= workspace.is_running and workspace.day.has_begun(workspace.now)
    return bool(scenario.trips and scenario.date) and is_plain and not is_bound


def _is_stale(workspace: Workspace, briefing: RelocateBriefing) -> bool:
    forecast = briefing.scenario.settings.forecast, workspace.scenario.settings.forecast
    is_other = bool(briefing.scenario.date) and forecast[0] != forecast[1]
    if workspace.shows_published("relocate"):
        return inputs_of(workspace.morning)[0] != inputs_of(workspace.scenario)[0]
    now = workspace.scenario if briefing.plan.expected else workspace.rest.scenario
    return is_other or inputs_of(briefing.scenario) != inputs_of(now)


def _origin(workspace: Workspace, briefing: RelocateBriefing, is_busy: bool) -> None:
    """Where the requests come from, unless from the date's forecast, and the way to that."""
    scenario, said = briefing.scenario, briefing.origin()
    if scenario.date and scenario.trips and scenario.date != planning_ahead.the_date():
        said = f"This plan is for {long_date(scenario.date)}, and not for the date in the sidebar."
    if not said:
        if scenario.date:
            expected = briefing.plan.expected
            planning_ahead.fleet_notice(workspace, expected.warnings if expected else ())
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="origin"):
        st.markdown(f":material/history: {as_entities(said)}", width="content")
        if scenario.trips and not workspace.day.has_begun(workspace.now):
            label, start = (
                f"{planning_ahead.plan_label()} from the forecast",
                planning_ahead.start_planning,
            )
            st.button(label, type="tertiary", on_click=start, args=(workspace,), disabled=is_busy)
