"""The date, and planning it from the forecast. Every page that offers that does it here."""

import datetime
from collections.abc import Sequence

import streamlit as st

from core.common.words import long_date
from core.fleet.morning import is_assumed
from core.scenario.scenario import Scenario
from core.scenario.settings import LAST_YEAR
from core.schedule.requests.briefing import forecast_inputs
from core.schedule.requests.planner import plan_date
from core.store.cities import zone_named
from dashboard.components.messages import refusal_box
from dashboard.components.progress import progress_bar
from dashboard.figures.common.setting_scope import for_the_papers
from dashboard.figures.common.text import as_entities
from dashboard.pages import page_for
from dashboard.session.state import BrowserState, Workspace
from dashboard.session.visitors import the_state, timezone

PLANNING = "Forecasting the day, and searching for the moves that gain most."
_SPAN = datetime.date(1990, 1, 1), datetime.date(LAST_YEAR, 12, 31)


def today() -> datetime.date:
    """By the browser's clock."""
    return datetime.datetime.now(zone_named(timezone())).date()


def the_date() -> datetime.date:
    return the_state().date or today()


def date_choice(state: BrowserState) -> None:
    # The key changes whenever something else sets the date, as a saved plan does.
    chosen = st.date_input(
        "Date", the_date(), *_SPAN, format="YYYY-MM-DD", key=f"date-{state.opened}-{today()}"
    )
    if chosen and chosen != the_date():
        state.choose_date(None if chosen == today() else chosen)


def plan_label() -> str:
    return f"Plan {long_date(the_date()).rpartition(' ')[0]}"


def to_forecast(workspace: Workspace) -> Scenario:
    """A forecast is of the whole day, so once that has begun it starts from the morning."""
    if not workspace.is_running or workspace.day.has_begun(workspace.now):
        return workspace.scenario
    return workspace.rest.scenario


def start_planning(workspace: Workspace) -> None:
    scenario = to_forecast(workspace)
    date = the_date()
    workspace.plans_now("relocate")
    if not workspace.planning.work:
        workspace.revise(f"Planned from the forecast for {long_date(date)}.")
    workspace.plan.cancel()
    workspace.plan.inputs = ()
    workspace.planning.result = None
    workspace.planning.start(
        lambda run: plan_date(scenario, date, run), (), workspace.plan.effort.run()
    )


def is_planned(workspace: Workspace) -> bool:
    """Whether the day's plan is of the date's forecast, as the settings now stand."""
    briefing = workspace.plan.result
    date = the_date()
    return bool(
        briefing
        and briefing.scenario.date == date
        and forecast_inputs(for_the_papers(briefing.scenario), date)
        == forecast_inputs(for_the_papers(to_forecast(workspace)), date)
    )


def planning_status(workspace: Workspace) -> bool:
    """True if there was anything to say."""
    if workspace.planning.work:
        progress_bar(workspace.planning, PLANNING, "planning")
    elif workspace.planning.error:
        refusal_box("That date could not be planned.", workspace.planning.error)
    return bool(workspace.planning.work or workspace.planning.error)


def fleet_notice(workspace: Workspace, warnings: Sequence[str] = ()) -> None:
    said = as_entities(" ".join(warnings))
    if not is_assumed(workspace.as_it_stands):
        if said:
            st.warning(said)
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        st.warning(f"This morning's fleet is only assumed. {said}")
        if st.button("Give a file or a GBFS feed", icon=":material/upload:"):
            from dashboard.components.data.pending_import import ask_for_the_fleet

            ask_for_the_fleet()
            st.switch_page(page_for("data"))
