"""The Relocations page: today's plan."""

import streamlit as st

from core.plan_files import plan_text
from core.relocate.briefing import Briefing
from core.relocate.evaluator import TABLES
from core.relocate.methods import METHODS, RULE_OF_THUMB
from core.relocate.plan import SECTIONS
from core.relocate.planner import plan_relocations
from core.scenario.scenario import Scenario
from core.search.background import Background
from core.search.run import Run
from dashboard.desk import Day
from dashboard.parts import plan_view
from dashboard.parts.controls import effort_widgets, settings_widgets
from dashboard.parts.messages import headline, refusal_box
from dashboard.parts.plan_details import details
from dashboard.parts.progress import collect, progress_bar
from dashboard.parts.scenario_choice import chosen_day

AT_HAND = ("workers", "shift_minutes", "worker_cost", "fixed_revenue", "revenue_per_minute", "goal")
ADVANCED = (
    "relocate.load_minutes",
    "relocate.park_minutes",
    "travel.car_kmh",
    "travel.bike_kmh",
    "travel.detour",
    "fleet.range_km",
    "fleet.full_charge_minutes",
)
MAP_HEIGHT = 500


def page() -> None:
    if (day := chosen_day(TABLES)) is None:
        return
    slot = day.plan
    with st.sidebar:
        _controls(day)
    if slot.result is None:
        # The simple rule needs no compiling, so there is a plan to look at from the first moment.
        slot.result = _rule_of_thumb(day, day.scenario)
        _start(day)
    collect(slot, lambda plan: Briefing(plan.applied_to(day.scenario), plan))
    briefing: Briefing = slot.result
    baseline = _rule_of_thumb(day, briefing.scenario)
    with st.container():
        _status(day)
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            headline(briefing.headline(), f"{briefing.against(baseline)} {briefing.certainty()}")
            st.download_button(
                "Download plan",
                lambda: plan_text(briefing.plan),
                "plan.json",
                "application/json",
                on_click="ignore",
                icon=":material/download:",
            )
    plan_view.figures(briefing, baseline)
    left, right = st.columns([3, 2])
    with right:
        chosen = plan_view.worker_choice(briefing, "day") if briefing.plan.routes else None
        plan_view.day_timeline(briefing, chosen, MAP_HEIGHT - 50, "day")
    with left:
        plan_view.route_map(briefing, chosen, MAP_HEIGHT, "day")
    details(day, briefing, chosen)


def _controls(day: Day) -> None:
    with st.container(gap="xsmall"):
        settings_widgets(day, (f"relocate.{key}" for key in AT_HAND))
    pressed = st.button("Plan the day", type="primary", width="stretch")
    with st.expander("Advanced"):
        effort_widgets(day, day.plan, "relocate", METHODS)
        settings_widgets(day, ADVANCED)
    if pressed:
        _start(day)


def _inputs(day: Day) -> object:
    return day.scenario.settings.sections(SECTIONS), day.plan.effort


def _start(day: Day) -> None:
    scenario, effort, shown = day.scenario, day.plan.effort, day.plan.result
    start = shown.plan if shown and effort.method == "auto" else None
    work = Background(
        lambda run: plan_relocations(scenario, effort.method, run, start), effort.run()
    )
    day.plan.start(work, _inputs(day))


def _rule_of_thumb(day: Day, scenario: Scenario) -> Briefing:
    if day.rule_of_thumb is None or day.rule_of_thumb.scenario.settings != scenario.settings:
        day.rule_of_thumb = Briefing(scenario, plan_relocations(scenario, RULE_OF_THUMB, Run()))
    return day.rule_of_thumb


def _status(day: Day) -> None:
    slot = day.plan
    if slot.work:
        progress_bar(slot, "Searching for a better plan.", "plan")
    elif slot.error:
        refusal_box("No new plan was made. The one below is the last.", slot.error)
    elif slot.inputs != _inputs(day):
        st.warning("This plan is out of date: the settings have changed. Press **Plan the day**.")
    elif slot.stopped:
        st.caption("Stopped early. This is the best plan found until then.")
