"""The Trade-offs page: what one more worker, or a shorter day, buys."""

import streamlit as st

from core.front.auto.method import default_seconds
from core.front.briefing import FrontBriefing, one_more_worker
from core.front.explorer import Explorer
from core.front.methods import METHODS
from core.front.plan import Limits
from core.front.planner import Refinement, find_front
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.evaluator import TABLES
from core.results.briefing import briefing_of
from core.search.run import Run
from dashboard.components import front_chooser, layout, plan_view
from dashboard.components.controls import (
    COST_SETTINGS,
    TRAVEL_SETTINGS,
    crew_and_prices,
    sidebar_controls,
)
from dashboard.components.front_details import MOST_PINNED, method_comparison, pinned_plans
from dashboard.components.messages import headline
from dashboard.components.progress import LONG_SECONDS, collect, invitation, status
from dashboard.components.scenario_choice import chosen_workspace
from dashboard.components.window import tall
from dashboard.figures.common.setting_scope import settings_of_front
from dashboard.session.state import Workspace

FOLDED = {"More costs": COST_SETTINGS, "Advanced": ("relocate.workload", *TRAVEL_SETTINGS)}
QUESTION = "What does one more worker, or a shorter day, buy?"
BUTTON = "Find the trade-offs"
SEARCHING = "Looking for the best plans, across the whole range first."
SEARCHING_ON = "Searching on among the plans that pass the filters."
SEARCHING_ON_SHARE = 0.3


def page() -> None:
    if (workspace := chosen_workspace(TABLES)) is None:
        return
    task = workspace.front
    at_hand = crew_and_prices(workspace.scenario)
    asked = sidebar_controls(workspace, task, BUTTON, METHODS, at_hand, FOLDED)
    if at_hand != crew_and_prices(workspace.scenario):
        st.rerun()
    seconds = task.effort.seconds or default_seconds(len(workspace.rest.scenario.requests))
    if task.inputs is None and not asked and seconds > LONG_SECONDS:
        aside = "This looks for the best plan with every number of workers and every length of day."
        if invitation(QUESTION, aside, seconds):
            _start(workspace)
            st.rerun()
        return
    if asked or task.inputs is None:
        _start(workspace)
    collect(task, lambda front: briefing_of(task.scenario, front))
    explorer: Explorer | None = task.result and task.result.explorer
    stale = explorer is not None and settings_of_front(explorer.scenario) != settings_of_front(
        workspace.rest.scenario
    )
    banner = st.container()
    if explorer is None:
        headline(QUESTION)
    elif not explorer.front.points:
        headline("There are no trade-offs to show.", explorer.front.note)
    else:
        _explore(workspace, explorer, stale)
    with banner:
        status(
            task,
            SEARCHING_ON if workspace.exploring.searched else SEARCHING,
            BUTTON,
            stale,
            workspace.is_overtaken("front"),
        )


def _start(workspace: Workspace) -> None:
    scenario = workspace.rest.scenario
    effort = workspace.front.effort
    inputs = settings_of_front(workspace.rest.scenario)
    if workspace.is_overtaken("front"):
        workspace.front.result = None
        workspace.exploring.pinned.clear()
    workspace.plans_now("front")
    workspace.front.scenario = scenario
    if workspace.front.result and inputs != settings_of_front(workspace.front.result.scenario):
        # Plans made under other rules cannot be priced or compared under these.
        workspace.front.result = None
        workspace.exploring.pinned.clear()
    workspace.exploring.searched.clear()
    start = workspace.plan.result.plan if workspace.plan.result else None
    workspace.front.start(lambda run: find_front(scenario, effort.method, run, start), inputs)


def _search_on(workspace: Workspace, explorer: Explorer, limits: Limits) -> None:
    """Once for each thin part that the filters leave."""
    if limits in workspace.exploring.searched or not explorer.is_thin(limits):
        return
    workspace.exploring.searched.append(limits)
    scenario = explorer.scenario
    part = Refinement(explorer.front, limits)
    task = workspace.front
    task.scenario = scenario
    seconds = SEARCHING_ON_SHARE * (task.effort.seconds or default_seconds(len(scenario.requests)))
    run = Run(seconds, seed=task.effort.seed + len(workspace.exploring.searched))
    task.start(lambda run: find_front(scenario, "auto", run, refinement=part), task.inputs, run)


def _explore(workspace: Workspace, explorer: Explorer, stale: bool) -> None:
    top = st.container()
    limits = front_chooser.filters(explorer, str(workspace.number))
    if not (stale or workspace.front.work or workspace.front.stopped):
        _search_on(workspace, explorer, limits)
    view = front_chooser.view_of(workspace, explorer, limits)
    if view is None:
        with top:
            most = explorer.served.max() / len(explorer.scenario.requests)
            headline(
                "No plan passes these filters.", f"The most that a plan found serves is {most:.1%}."
            )
        return
    briefing = explorer.briefing(view.chosen, workspace.scenario)
    with top:
        front = FrontBriefing(briefing.scenario, explorer.priced_front(briefing.scenario))
        more = one_more_worker(explorer, view.chosen, workspace.scenario, view.staffing)
        no_gain = "None of these plans gains anything, so sending nobody is better. "
        overview = f"{no_gain * bool(view.staffing.gains.max() <= 0)}{more} {front.certainty()}"
        layout.summary(workspace, front, briefing.headline(), overview, briefing)
    left, right = st.columns([9, 10])
    with left:
        front_chooser.front_chart(workspace, view)
    with right, st.container(gap="xsmall"):
        front_chooser.pick_buttons(workspace, view)
        plan_view.brief_figures(briefing, "chosen")
        _actions(workspace, briefing, stale)
        plan_view.route_map(briefing, tall(270), "front")
        plan_view.day_timeline(briefing, 230, "front")
    pinned_plans(workspace, explorer)
    with st.expander("Compare methods"):
        method_comparison(workspace)


def _actions(workspace: Workspace, briefing: RelocateBriefing, stale: bool) -> None:
    pinned = workspace.exploring.pinned
    in_use = (
        workspace.plan.result is not None
        and workspace.plan.result.plan.routes == briefing.plan.routes
    )
    is_pinned = any(other.plan.routes == briefing.plan.routes for other in pinned)

    def use() -> None:
        workspace.revise("This plan is from the trade-offs.")
        workspace.plan.adopt(briefing)
        workspace.planned_at["relocate"] = workspace.planned_at["front"]
        st.toast("This is now the day's plan, on the Relocations page.")

    with st.container(horizontal=True, gap="xsmall"):
        st.button(
            "This is the day's plan" if in_use else "Use this plan",
            on_click=use,
            disabled=in_use or stale,
        )
        st.button(
            "Pinned below" if is_pinned else "Pin to compare",
            on_click=pinned.append,
            args=(briefing,),
            disabled=is_pinned or len(pinned) == MOST_PINNED,
            icon=":material/push_pin:",
        )
