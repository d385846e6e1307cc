"""The Trade-offs page: what one more worker, or a shorter day, buys."""

import streamlit as st

from core.briefs import brief_of
from core.front.briefing import FrontBriefing, one_more_worker
from core.front.explorer import Explorer, shaping_settings
from core.front.methods import METHODS
from core.front.planner import find_front
from core.relocate.briefing import Briefing
from core.relocate.evaluator import TABLES
from core.scenario.scenario import Scenario
from dashboard.desk import Day
from dashboard.parts import front_chooser, layout, plan_view
from dashboard.parts.controls import TRAVEL_SETTINGS, sidebar_controls
from dashboard.parts.front_details import MOST_PINNED, method_comparison, pinned_plans
from dashboard.parts.messages import headline
from dashboard.parts.progress import collect, status
from dashboard.parts.scenario_choice import chosen_day

AT_HAND = (
    "workers",
    "shift_minutes",
    "worker_cost",
    "fixed_revenue",
    "revenue_per_minute",
    "workload",
)
BUTTON = "Find the trade-offs"


def page() -> None:
    if (day := chosen_day(TABLES)) is None:
        return
    slot = day.front
    at_hand = [f"relocate.{key}" for key in AT_HAND]
    asked = sidebar_controls(day, slot, BUTTON, METHODS, at_hand, Advanced=TRAVEL_SETTINGS)
    if asked or slot.inputs is None:
        _start(day)
    collect(slot, lambda front: brief_of(day.scenario, front))
    explorer: Explorer | None = slot.result and slot.result.explorer
    stale = explorer is not None and shaping_settings(explorer.scenario) != shaping_settings(
        day.scenario
    )
    with st.container():
        status(slot, "Looking for the best plans, across the whole range first.", BUTTON, stale)
    if explorer is None:
        headline("What does one more worker, or a shorter day, buy?")
    elif not explorer.front.points:
        headline("There are no trade-offs to show.", explorer.front.note)
    else:
        _explore(day, explorer, stale)


def _start(day: Day) -> None:
    scenario, effort, inputs = day.scenario, day.front.effort, shaping_settings(day.scenario)
    if day.front.result and inputs != shaping_settings(day.front.result.scenario):
        # Plans made under other rules cannot be priced or compared under these.
        day.front.result = None
        day.exploring.pinned.clear()
    start = day.plan.result.plan if day.plan.result else None
    day.front.start(lambda run: find_front(scenario, effort.method, run, start), inputs)


def _explore(day: Day, explorer: Explorer, stale: bool) -> None:
    top = st.container()
    view = front_chooser.view_of(day, explorer, front_chooser.filters(explorer, str(day.number)))
    if view is None:
        with top:
            most = explorer.served.max() / len(explorer.scenario.requests)
            headline(
                "No plan passes these filters.", f"The most that any plan serves is {most:.1%}."
            )
        return
    briefing = explorer.briefing(view.chosen, day.scenario)
    with top:
        front = _priced(explorer, briefing.scenario)
        outlook = f"{one_more_worker(explorer, view.chosen, day.scenario)} {front.certainty()}"
        layout.summary(day, front, briefing.headline(), outlook, briefing)
    left, right = st.columns([6, 5])
    with left:
        front_chooser.front_chart(day, view)
    with right, st.container(gap="xsmall"):
        front_chooser.pick_buttons(day, view)
        plan_view.brief_figures(briefing)
        _actions(day, briefing, stale)
        plan_view.route_map(briefing, None, 290, "front")
        plan_view.day_timeline(briefing, None, 230, "front")
    pinned_plans(day, explorer)
    with st.expander("Compare methods"):
        method_comparison(day)


def _priced(explorer: Explorer, scenario: Scenario) -> FrontBriefing:
    settings = scenario.settings.sections(explorer.front.settings)
    return FrontBriefing(scenario, explorer.front.model_copy(update={"settings": settings}))


def _actions(day: Day, briefing: Briefing, stale: bool) -> None:
    pinned = day.exploring.pinned
    in_use = day.plan.result is not None and day.plan.result.plan.routes == briefing.plan.routes
    is_pinned = any(other.plan.routes == briefing.plan.routes for other in pinned)

    def use() -> None:
        day.revise("This plan is from the trade-offs.")
        day.plan.adopt(briefing)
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
