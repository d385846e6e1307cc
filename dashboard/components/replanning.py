"""Saying what has happened, and planning the rest of the day."""

import math
from dataclasses import replace
from functools import partial

import streamlit as st

from core.common.words import DAY_MINUTES, clock
from core.operations.rest_of_day import rest_of_day
from core.relocate.briefing import RelocateBriefing
from core.relocate.plan import RelocationPlan
from core.relocate.planner import plan_relocations
from core.relocate.replanning.crew import CrewDay
from core.relocate.replanning.replan import resumed, unused_id, with_requests
from core.scenario.in_words import request_in_words
from core.scenario.rows import Request
from core.scenario.scenario import Scenario
from core.search.run import Run
from dashboard.components.controls import clock_input
from dashboard.components.plan_changes import request_label
from dashboard.pages import page_for
from dashboard.session.workspace import Workspace

BRIEFLY = "briefly"
_USUAL_WINDOW = 90
_BRIEF_SECONDS = 0.15
_MOST_WAITED = 1.0


def search(workspace: Workspace, method: str, start: RelocationPlan | None) -> None:
    """On a day with a published plan, of what is left, and from `start` only if that is newer."""
    copy = workspace.copy
    task = workspace.results.relocate
    scenario, published = copy.rest
    if published and method == "auto":
        is_newer = not task.made_from or task.made_from.version == copy.day.version("relocate")
        start = rest_of_day(copy.day, copy.scenario, copy.now, start if is_newer else None).start
    task.start(
        lambda run: plan_relocations(scenario, method, run, start),
        copy.made_from("relocate"),
        partial(_briefed, scenario),
    )


def _briefed(scenario: Scenario, plan: RelocationPlan) -> RelocateBriefing:
    return RelocateBriefing(plan.applied_to(scenario), plan)


def search_from_now(workspace: Workspace) -> None:
    now = math.ceil(workspace.copy.now)
    workspace.revise(f"Planned from {clock(now)}.")
    search(workspace, "auto", RelocationPlan(routes=(), replanned_at=now))


def search_briefly(workspace: Workspace) -> None:
    """A plan for changed settings in time for this drawing. The page then searches on from it."""
    task = workspace.results.relocate
    scenario = workspace.scenario
    start = workspace.results.relocate.result.plan
    if not task.work:
        workspace.revise("Planned again for the changed settings.")
    run = Run(_BRIEF_SECONDS, seed=task.effort.seed)
    run.wants_proof = False
    task.start(
        lambda run: plan_relocations(scenario, "auto", run, start),
        workspace.copy.made_from("relocate"),
        partial(_briefed, scenario),
        run,
        BRIEFLY,
    )
    if task.work:
        task.work.wait(_MOST_WAITED)


def replan_form(workspace: Workspace, briefing: RelocateBriefing) -> None:
    plan = briefing.plan
    scenario = workspace.scenario
    if workspace.copy.is_running:
        st.write("This day is being run. Report what happens on Today, which offers new plans.")
        st.page_link(page_for("today"), icon=":material/arrow_forward:")
        return
    first = min((route.depart for route in plan.routes), default=8 * 60)
    last = max((shift.back for shift in briefing.evaluation.shifts), default=0)
    usual = int(max(first, 0)) if plan.replanned_at is None else plan.replanned_at
    now = clock_input("It is now", usual, tip="What is begun by then stays as it is.")
    if now < usual and now + DAY_MINUTES <= last:
        now += DAY_MINUTES
    crew = CrewDay(briefing.scenario, plan.model_copy(update={"replanned_at": now}))
    taken = [move for route in plan.routes for move in route.moves if move.pickup_time < now]
    done = {key for move in taken for key in (move.pickup, move.delivery)}
    requests = scenario.requests
    cancelled = st.multiselect(
        "Cancelled requests",
        [key for key, row in requests.items() if key not in done and row.latest >= now],
        format_func=lambda key: request_label(scenario, requests[key]),
        placeholder="None",
    )
    names = {
        s.terms.id: s.terms.label for s in crew.everyone if s.terms.id not in (plan.absent or ())
    }
    dropouts = st.multiselect(
        "Workers who drop out", list(names), format_func=names.__getitem__, placeholder="Nobody"
    )
    failed = st.multiselect(
        "Moves that failed",
        [move.pickup for route in plan.routes for move in route.moves],
        format_func=lambda key: request_label(briefing.scenario, briefing.scenario.requests[key]),
        placeholder="None",
    )
    added = [new_request(scenario, now)] if st.toggle("A new request") else []
    with st.container(horizontal=True, gap="xsmall"):
        asked = st.button("Re-plan from then", type="primary")
        tip = "Plan the whole day anew, with nothing done, locked, dropped or absent."
        if plan.is_committed and st.button("Release everything", help=tip):
            workspace.revise("The whole day is planned anew.")
            search(workspace, "auto", None)
            st.rerun()
    if not asked:
        return
    changed = with_requests(scenario, added, cancelled)
    start = resumed(changed, plan, now, dropouts, failed)
    CrewDay(changed, start).mended()  # refuses before anything is changed
    events = [
        *(f"{request_in_words(scenario, request)} is added" for request in added),
        *(f"{request_in_words(scenario, requests[key])} is cancelled" for key in cancelled),
        *(f"{names[key]} drops out" for key in dropouts),
        *(
            f"{request_in_words(scenario, briefing.scenario.requests[key])} failed"
            for key in failed
        ),
    ]
    workspace.revise(f"Re-planned at {clock(now)}{': ' if events else ''}{', '.join(events)}.")
    if added or cancelled:
        workspace.copy = workspace.copy.with_requests(changed.requests)
    search(workspace, "auto", start)
    st.rerun()


def new_request(scenario: Scenario, now: float) -> Request:
    stations = scenario.stations
    left, right = st.columns([2, 3], gap="xsmall")
    is_pickup = left.selectbox("Kind", ("Delivery", "Pickup")) == "Pickup"
    station = right.selectbox(
        "Station", list(stations), format_func=lambda key: stations[key].label
    )
    opens, closes, charge, worth = st.columns(4, gap="xsmall")
    with opens:
        earliest = clock_input("From", now)
    with closes:
        latest = clock_input("Until", now + _USUAL_WINDOW)
    request = Request(
        id=unused_id(scenario.requests),
        kind="pickup" if is_pickup else "delivery",
        station=station,
        earliest=earliest,
        latest=latest,
        battery=charge.number_input("Battery (%)", 0, 100, 80 if is_pickup else 30),
    )
    revenue = worth.number_input("Revenue", 0.0, 1e6, None, format="%g", placeholder="Usual")
    return replace(request, revenue=revenue)
