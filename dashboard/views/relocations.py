"""The Relocations page: today's plan."""

import streamlit as st

from core.relocate.briefing import Briefing, rule_of_thumb
from core.relocate.evaluator import TABLES
from core.relocate.methods import METHODS
from core.relocate.roster import uses_roster
from core.scenario.scenario import Scenario
from dashboard.figures import key_figures
from dashboard.parts import layout, plan_view
from dashboard.parts.controls import TRAVEL_SETTINGS, sidebar_controls
from dashboard.parts.plan_changes import last_change, toolbar
from dashboard.parts.plan_details import details
from dashboard.parts.progress import collect, rerun_once_drawn, status
from dashboard.parts.replanning import inputs_of, replan_form, search
from dashboard.parts.scenario_choice import chosen_day

AT_HAND = ("worker_cost", "fixed_revenue", "revenue_per_minute", "goal")
ADVANCED = ("relocate.change_cost", *TRAVEL_SETTINGS)
MAP_HEIGHT = 455
BUTTON = "Plan the day"
SEARCHING = "Searching for a better plan."


def page() -> None:
    if (day := chosen_day(TABLES)) is None:
        return
    slot = day.plan
    at_hand = _at_hand(day.scenario)
    asked = sidebar_controls(day, slot, BUTTON, METHODS, at_hand, Advanced=ADVANCED)
    if at_hand != _at_hand(day.scenario):
        st.rerun()
    if first_sight := slot.result is None:
        # The simple rule needs no compiling, so there is a plan to look at from the first moment.
        slot.result = rule_of_thumb(day.scenario)
    collect(slot, lambda plan: Briefing(plan.applied_to(day.scenario), plan))
    briefing: Briefing = slot.result
    banner = st.container()
    layout.summary(day, briefing)
    layout.figure_row(key_figures.of_relocations(briefing, briefing.rule_of_thumb))
    tools, workers = st.columns([3, 2])
    with workers:
        names = [shift.name.removeprefix("Worker ") for shift in briefing.evaluation.shifts]
        chosen = layout.highlight("Worker", names, "day")
    left, right = st.columns([3, 2])
    with left:
        plan_view.route_map(briefing, chosen, MAP_HEIGHT, "day")
    if first_sight:
        # Charts and the search would keep a slow machine from drawing the map.
        with banner:
            rerun_once_drawn(SEARCHING)
        return
    with right:
        plan_view.day_timeline(briefing, chosen, MAP_HEIGHT, "day")
    details(day, briefing, chosen)
    # Last, so that drawing does not eat into the search's time.
    if asked or slot.inputs is None:
        if slot.inputs is not None and not slot.work:
            day.revise("Planned again.")
        method = slot.effort.method
        search(day, method, briefing.plan if method == "auto" else None)
    with tools:
        toolbar(day, briefing, replan_form)
    with banner:
        status(slot, SEARCHING, BUTTON, inputs_of(briefing.scenario) != inputs_of(day.scenario))
        last_change(day, briefing)


def _at_hand(scenario: Scenario) -> list[str]:
    crew = ["roster"] * bool(scenario.roster)
    if not uses_roster(scenario):
        crew += ["workers", "shift_minutes"]
    return [f"relocate.{key}" for key in (*crew, *AT_HAND)]
