"""The Relocations page: today's plan."""

import streamlit as st

from core.relocate.briefing import Briefing, rule_of_thumb
from core.relocate.evaluator import TABLES
from core.relocate.methods import METHODS
from core.relocate.plan import decisive_settings
from core.relocate.planner import plan_relocations
from core.scenario.scenario import Scenario
from core.search.background import Background
from dashboard.desk import Day
from dashboard.figures import key_figures
from dashboard.parts import layout, plan_view
from dashboard.parts.controls import TRAVEL_SETTINGS, sidebar_controls
from dashboard.parts.plan_details import details
from dashboard.parts.progress import collect, rerun_once_drawn, status
from dashboard.parts.scenario_choice import chosen_day

AT_HAND = ("workers", "shift_minutes", "worker_cost", "fixed_revenue", "revenue_per_minute", "goal")
MAP_HEIGHT = 500
BUTTON = "Plan the day"
SEARCHING = "Searching for a better plan."


def page() -> None:
    if (day := chosen_day(TABLES)) is None:
        return
    slot = day.plan
    at_hand = [f"relocate.{key}" for key in AT_HAND]
    asked = sidebar_controls(day, slot, BUTTON, METHODS, at_hand, Advanced=TRAVEL_SETTINGS)
    if first_sight := slot.result is None:
        # The simple rule needs no compiling, so there is a plan to look at from the first moment.
        slot.result = rule_of_thumb(day.scenario)
    collect(slot, lambda plan: Briefing(plan.applied_to(day.scenario), plan))
    briefing: Briefing = slot.result
    banner = st.container()
    layout.summary(briefing, "plan")
    layout.figure_row(key_figures.of_relocations(briefing, briefing.rule_of_thumb))
    left, right = st.columns([3, 2])
    with right:
        chosen = layout.highlight("Worker", layout.numbered(briefing.evaluation.workers), "day")
    with left:
        plan_view.route_map(briefing, chosen, MAP_HEIGHT, "day")
    if first_sight:
        # Charts and the search would keep a slow machine from drawing the map.
        with banner:
            rerun_once_drawn(SEARCHING)
        return
    with right:
        plan_view.day_timeline(briefing, chosen, MAP_HEIGHT - 50, "day")
    details(day, briefing, chosen)
    # Last, so that drawing does not eat into the search's time.
    if asked or slot.inputs is None:
        _start(day)
    with banner:
        status(slot, SEARCHING, BUTTON, stale=_inputs(briefing.scenario) != _inputs(day.scenario))


def _inputs(scenario: Scenario) -> object:
    return decisive_settings(scenario.settings, "workload")


def _start(day: Day) -> None:
    scenario, method = day.scenario, day.plan.effort.method
    start = day.plan.result.plan if method == "auto" else None
    run = day.plan.effort.run()
    work = Background(lambda run: plan_relocations(scenario, method, run, start), run)
    day.plan.start(work, _inputs(scenario))
