"""The paper's front: what one more worker, or a shorter day, does to the requests served."""

from functools import partial

import streamlit as st

from core.crew.crew import crew_of
from core.front.auto.method import default_seconds
from core.front.briefing import FrontBriefing, one_more_worker
from core.front.explorer import Explorer, difference
from core.front.methods import METHODS
from core.front.plan import Limits
from core.front.planner import Refinement, find_front
from core.relocate.briefing import RelocateBriefing
from core.relocate.replanning.decisions import decisions_lost
from core.results.briefing import briefing_of
from core.search.run import Run
from dashboard.components import layout, plan_view, planning_ahead
from dashboard.components.controls import (
    COST_SETTINGS,
    TRAVEL_SETTINGS,
    crew_and_prices,
    sidebar_controls,
)
from dashboard.components.messages import headline
from dashboard.components.progress import LONG_SECONDS, collect, invitation, status
from dashboard.components.trade_offs.chooser import Chooser
from dashboard.components.trade_offs.method_comparison import method_comparison
from dashboard.components.window import tall
from dashboard.figures.common.text import as_entities
from dashboard.figures.front.view import of_relocations
from dashboard.session.workspace import Workspace

FOLDED = {"More costs": COST_SETTINGS, "Advanced": ("relocate.workload", *TRAVEL_SETTINGS)}
QUESTION = "What does one more worker, or a shorter day, buy?"
BUTTON = "Find the trade-offs"
SEARCHING = "Looking for the best plans, across the whole range first."
SEARCHING_ON = "Searching on among the plans that pass the filters."
SEARCHING_ON_SHARE = 0.3
_PICKS = (
    "The named plans are the best of those that pass the filters. For another service "
    "level, set the share served. After the recommended plan, further workers add little. The "
    "compromise is the paper's pick, nearest to having all three objectives at their best."
)


def show(workspace: Workspace) -> None:
    task = workspace.results.front
    at_hand = crew_and_prices(workspace.scenario)
    asked = sidebar_controls(workspace, task, BUTTON, METHODS, at_hand, FOLDED)
    if at_hand != crew_and_prices(workspace.scenario):
        st.rerun()
    seconds = task.effort.seconds or default_seconds(len(workspace.copy.rest.scenario.requests))
    if task.order is None and not asked and seconds > LONG_SECONDS:
        aside = "This looks for the best plan with every number of workers and every length of day."
        if invitation(QUESTION, aside, seconds):
            _start(workspace)
            st.rerun()
        return
    if asked or task.order is None:
        _start(workspace)
    collect(task)
    explorer: Explorer | None = task.result and task.result.explorer
    changes = workspace.changes(task)
    banner = st.container(key="front-notices")
    if explorer is None:
        headline(QUESTION)
    elif not explorer.front.points:
        headline("There are no trade-offs to show.", explorer.front.note)
    else:
        _explore(workspace, explorer, stale=bool(changes))
    with banner:
        doing = SEARCHING_ON if workspace.results.exploring.searched else SEARCHING
        if not planning_ahead.planning_status(workspace):
            remedy = _remedy(workspace)
            status(task, doing, remedy, changes)
            if remedy != BUTTON and not task.work:
                st.button(remedy, on_click=planning_ahead.start_planning, args=(workspace,))


def _remedy(workspace: Workspace) -> str:
    """No new front helps while its requests come from an old forecast."""
    if workspace.copy.forecast_changes() and workspace.scenario.trips:
        return f"{planning_ahead.plan_label()} from the forecast"
    return BUTTON


def _start(workspace: Workspace) -> None:
    copy = workspace.copy
    scenario = copy.rest.scenario
    results = workspace.results
    task = results.front
    method = task.effort.method
    if workspace.changes(task):
        # Plans made under other rules cannot be priced or compared under these.
        task.clear()
        results.exploring.chosen = None
        results.exploring.pinned.clear()
    results.exploring.searched.clear()
    is_current = results.relocate.result and not workspace.changes(results.relocate)
    start = results.relocate.result.plan if is_current else None
    task.start(
        lambda run: find_front(scenario, method, run, start),
        copy.made_from("front"),
        partial(briefing_of, scenario),
    )


def _search_on(workspace: Workspace, explorer: Explorer, limits: Limits) -> None:
    """Once for each thin part that the filters leave."""
    if limits in workspace.results.exploring.searched or not explorer.is_thin(limits):
        return
    workspace.results.exploring.searched.append(limits)
    scenario = explorer.scenario
    part = Refinement(explorer.front, limits)
    task = workspace.results.front
    seconds = SEARCHING_ON_SHARE * (task.effort.seconds or default_seconds(len(scenario.requests)))
    run = Run(seconds, seed=task.effort.seed + len(workspace.results.exploring.searched))
    task.start(
        lambda run: find_front(scenario, "auto", run, refinement=part),
        task.made_from,
        partial(briefing_of, scenario),
        run,
    )


def _explore(workspace: Workspace, explorer: Explorer, stale: bool) -> None:
    chooser = Chooser(workspace.results.exploring, str(workspace.number))
    today = workspace.scenario
    top = st.container()
    limits = _filters(chooser, explorer)
    if not (stale or workspace.results.front.work or workspace.results.front.stopped):
        _search_on(workspace, explorer, limits)
    view = of_relocations(explorer, today, limits, chooser.choice)
    if view is None:
        with top:
            most = explorer.served.max() / len(explorer.scenario.requests)
            headline(
                "No plan passes these filters.", f"The most that a plan found serves is {most:.1%}."
            )
        return
    briefing = explorer.briefing(view.chosen, today)
    expecting = explorer.with_expectation(view.chosen, today)
    with st.container(key="front"):
        left, right = st.columns([9, 10])
    with left, st.container(gap="xsmall"):
        chooser.chart(view, "plans", _PICKS)
    with right, st.container(gap="xsmall"):
        chooser.picks(view)
        plan_view.brief_figures(briefing, "chosen")
        _what_goes(workspace, briefing)
        with st.container(horizontal=True, gap="xsmall"):
            _use_button(workspace, briefing, stale, "chosen")
            pinned = chooser.exploring.pinned
            chooser.pin_button(briefing, any(_is_same(other, briefing) for other in pinned))
        plan_view.route_map(briefing, tall(270), "front")
    # After the buttons, which until they are drawn act on the plan that was chosen before.
    with top:
        front = FrontBriefing(briefing.scenario, explorer.priced_front(briefing.scenario))
        staffing = explorer.staffing(view.shown, view.money.values)
        overview = f"{one_more_worker(explorer, view.chosen, today, staffing)} {front.certainty()}"
        if stale:
            overview = "These plans are out of date, so they give no advice."
        elif staffing.gains.max() <= 0:
            overview = (
                f"None of these plans gains anything, so sending nobody is better. {overview}"
            )
        layout.summary(workspace, front, briefing.headline(), overview, expecting)
    plan_view.day_timeline(briefing, 230, "front")
    if expecting.plan.expected:
        profit = "Profit is what these forecast requests are worth. Played on sampled customers:"
        st.caption(as_entities(f"{profit} {expecting.headline()}"))
    _pins(workspace, chooser, explorer, stale)
    with st.expander("Compare methods"):
        method_comparison(workspace)


def _filters(chooser: Chooser, explorer: Explorer) -> Limits:
    scenario = explorer.scenario
    crew = crew_of(scenario)
    length = "out" if scenario.settings.relocate.workload == "elapsed" else "on the move"
    most_workers = min(len(crew), len(scenario.requests) // 2)
    return chooser.filters(most_workers, crew.longest_shift, f"Nobody {length} longer than")


def _is_same(one: RelocateBriefing | None, other: RelocateBriefing) -> bool:
    return one is not None and one.plan.routes == other.plan.routes


def _what_goes(workspace: Workspace, briefing: RelocateBriefing) -> None:
    in_force = workspace.results.relocate.result
    if in_force and (lost := decisions_lost(in_force, briefing)):
        st.caption(as_entities(f"If you use it: {lost}"))


def _use_button(workspace: Workspace, briefing: RelocateBriefing, stale: bool, key: str) -> None:
    def use() -> None:
        if workspace.changes(workspace.results.front):  # since this tab showed it
            return
        workspace.revise("This plan is from the trade-offs.")
        workspace.results.planning.clear()
        workspace.results.relocate.adopt(briefing, workspace.copy.made_from("relocate"))
        st.toast("This is now the day's plan, under Relocations by request.")

    in_use = _is_same(workspace.results.relocate.result, briefing)
    st.button(
        "This is the day's plan" if in_use else "Use this plan",
        f"use-{key}",
        on_click=use,
        type="primary",
        disabled=in_use or stale,
    )


def _pins(workspace: Workspace, chooser: Chooser, explorer: Explorer, stale: bool) -> None:
    today = explorer.priced_as(workspace.scenario)
    priced = [briefing.repriced(today) for briefing in chooser.exploring.pinned]

    def draw(at: int) -> None:
        plan_view.brief_figures(priced[at], str(at))
        plan_view.day_timeline(priced[at], 220, f"pinned-{at}")
        _what_goes(workspace, priced[at])
        _use_button(workspace, priced[at], stale, str(at))

    chooser.pins("Plan", draw, lambda at: difference(priced[at - 1], priced[at]))
