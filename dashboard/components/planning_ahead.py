"""The date, and planning it from the forecast. Every page that offers that does it here."""

import datetime
from collections.abc import Sequence

import streamlit as st

from core.common.words import long_date
from core.fleet.morning import is_assumed
from core.relocate.briefing import RelocateBriefing
from core.scenario.scenario import Scenario
from core.scenario.settings import LAST_YEAR
from core.schedule.requests.planner import plan_date
from core.service import WorkingCopy
from dashboard.components.binding import bound
from dashboard.components.messages import refusal_box
from dashboard.components.progress import progress_bar
from dashboard.figures.common.text import as_entities
from dashboard.pages import page_for
from dashboard.session.state import BrowserState
from dashboard.session.visitors import the_state
from dashboard.session.workspace import Workspace

PLANNING = "Forecasting the day, and searching for the moves that gain most."
_SPAN = datetime.date(1990, 1, 1), datetime.date(LAST_YEAR, 12, 31)


def the_date() -> datetime.date:
    """That of the chosen scenario."""
    state = the_state()
    return (state.workspace and state.workspace.own_date) or state.date


def date_choice(state: BrowserState) -> None:
    def draw(key: str, date: datetime.date) -> datetime.date:
        return st.date_input("Date", date, *_SPAN, format="YYYY-MM-DD", key=key) or date

    def choose(date: datetime.date) -> None:
        if state.workspace and state.workspace.own_date:
            state.workspace.own_date = date
        else:
            state.choose_date(date)

    bound("date", the_date, draw, choose)


def plan_label(date: datetime.date | None = None) -> str:
    return f"Plan {long_date(date or the_date()).rpartition(' ')[0]}"


def to_forecast(copy: WorkingCopy) -> Scenario:
    """A forecast is of the whole day. It starts from the fleet as last seen, if it has been."""
    if not copy.has_begun:
        return copy.rest.scenario
    return copy.scenario if copy.day.fleet.refreshed_at is None else copy.as_it_stands


def start_planning(workspace: Workspace) -> None:
    """From a new forecast. The locks and drops of that date's plan go along."""
    copy = workspace.copy
    results = workspace.results
    scenario = to_forecast(copy)
    start = results.relocate.result
    if not results.planning.work:
        workspace.revise(f"Planned from the forecast for {long_date(copy.date)}.")
    results.relocate.adopt(results.relocate.held, results.relocate.made_from)
    results.planning.clear()
    results.planning.start(
        lambda run: plan_date(scenario, copy.date, run, start),
        None,
        lambda made: workspace.take_forecast(RelocateBriefing(made.scenario, made.plan), copy),
        results.relocate.effort.run(),
    )


def is_planned(workspace: Workspace) -> bool:
    """Whether the day's plan is of the date's forecast, as things now stand."""
    task = workspace.results.relocate
    is_of_the_date = task.result and task.result.scenario.date == workspace.copy.date
    return bool(is_of_the_date) and not workspace.changes(task)


def planning_status(workspace: Workspace) -> bool:
    """True if there was anything to say."""
    if workspace.results.planning.work:
        progress_bar(workspace.results.planning, PLANNING, "planning")
    elif workspace.results.planning.error:
        refusal_box("That date could not be planned.", workspace.results.planning.error)
    return bool(workspace.results.planning.work or workspace.results.planning.error)


def fleet_notice(workspace: Workspace, warnings: Sequence[str] = ()) -> None:
    said = as_entities(" ".join(warnings))
    if not is_assumed(workspace.copy.as_it_stands):
        if said:
            st.warning(said)
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        st.warning(f"This morning's fleet is only assumed. {said}")
        if st.button("Give a file or a GBFS feed", icon=":material/upload:"):
            from dashboard.components.data.pending_import import ask_for_the_fleet

            ask_for_the_fleet()
            st.switch_page(page_for("data"))
