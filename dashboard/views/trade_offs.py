"""The Trade-offs page: what one more worker, or a shorter day, buys."""

import streamlit as st

from core.briefing import briefing_of
from core.front.briefing import FrontBriefing, one_more_worker
from core.front.explorer import Explorer, shaping_settings
from core.front.methods import METHODS
from core.front.planner import find_front
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.evaluator import TABLES
from dashboard.components import front_chooser, layout, plan_view
from dashboard.components.controls import COST_SETTINGS, TRAVEL_SETTINGS, sidebar_controls
from dashboard.components.front_details import MOST_PINNED, method_comparison, pinned_plans
from dashboard.components.messages import headline
from dashboard.components.progress import collect, status
from dashboard.components.scenario_choice import chosen_workspace
from dashboard.session.state import Workspace

FOLDED = {"More costs": COST_SETTINGS, "Advanced": ("relocate.workload", *TRAVEL_SETTINGS)}
AT_HAND = (
    "traffic",
    "workers",
    "shift_minutes",
    "worker_cost",
    "fixed_revenue",
    "revenue_per_minute",
)
BUTTON = "Find the trade-offs"


def page() -> None:
    if (workspace := chosen_workspace(TABLES)) is None:
        return
    task = workspace.front
    at_hand = [f"relocate.{key}" for key in AT_HAND]
    asked = sidebar_controls(workspace, task, BUTTON, METHODS, at_hand, FOLDED)
    if asked or task.inputs is None:
        _start(workspace)
    collect(task, lambda front: briefing_of(workspace.scenario, front))
    explorer: Explorer | None = task.result and task.result.explorer
    stale = explorer is not None and shaping_settings(explorer.scenario) != shaping_settings(
        workspace.scenario
    )
    with st.container():
        status(task, "Looking for the best plans, across the whole range first.", BUTTON, stale)
    if explorer is None:
        headline("What does one more worker, or a shorter day, buy?")
    elif not explorer.front.points:
        headline("There are no trade-offs to show.", explorer.front.note)
    else:
        _explore(workspace, explorer, stale)


def _start(workspace: Workspace) -> None:
    scenario, effort, inputs = (
        workspace.scenario,
        workspace.front.effort,
        shaping_settings(workspace.scenario),
    )
    if workspace.front.result and inputs != shaping_settings(workspace.front.result.scenario):
        # Plans made under other rules cannot be priced or compared under these.
        workspace.front.result = None
        workspace.exploring.pinned.clear()
    start = workspace.plan.result.plan if workspace.plan.result else None
    workspace.front.start(lambda run: find_front(scenario, effort.method, run, start), inputs)


def _explore(workspace: Workspace, explorer: Explorer, stale: bool) -> None:
    top = st.container()
    view = front_chooser.view_of(
        workspace, explorer, front_chooser.filters(explorer, str(workspace.number))
    )
    if view is None:
        with top:
            most = explorer.served.max() / len(explorer.scenario.requests)
            headline(
                "No plan passes these filters.", f"The most that any plan serves is {most:.1%}."
            )
        return
    briefing = explorer.briefing(view.chosen, workspace.scenario)
    with top:
        front = FrontBriefing(briefing.scenario, explorer.priced_front(briefing.scenario))
        overview = (
            f"{one_more_worker(explorer, view.chosen, workspace.scenario)} {front.certainty()}"
        )
        layout.summary(workspace, front, briefing.headline(), overview, briefing)
    left, right = st.columns([6, 5])
    with left:
        front_chooser.front_chart(workspace, view)
    with right, st.container(gap="xsmall"):
        front_chooser.pick_buttons(workspace, view)
        plan_view.brief_figures(briefing)
        _actions(workspace, briefing, stale)
        plan_view.route_map(briefing, None, 290, "front")
        plan_view.day_timeline(briefing, None, 230, "front")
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
