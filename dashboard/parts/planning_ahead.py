"""The date, and planning it from the forecast. Every page that offers that does it here."""

import datetime
from collections.abc import Sequence

import streamlit as st

from core.forecast.briefing import forecast_inputs
from core.forecast.fleet import is_assumed
from core.forecast.planner import LAST_YEAR, plan_date
from core.words import long_date
from dashboard.desk import Day, Desk
from dashboard.figures.text import as_entities
from dashboard.pages import page_for
from dashboard.parts.messages import refusal_box
from dashboard.parts.progress import progress_bar
from dashboard.visitors import the_desk

PLANNING = "Forecasting the day, and searching for the moves that gain most."
_SPAN = datetime.date(1990, 1, 1), datetime.date(LAST_YEAR, 12, 31)


def today() -> datetime.date:
    """By the browser's clock."""
    offset = st.context.timezone_offset
    zone = None if offset is None else datetime.timezone(datetime.timedelta(minutes=-offset))
    return datetime.datetime.now(zone).date()


def the_date() -> datetime.date:
    return the_desk().date or today()


def date_choice(desk: Desk) -> None:
    # The key changes whenever something else sets the date, as a saved plan does.
    chosen = st.date_input(
        "Date", the_date(), *_SPAN, format="YYYY-MM-DD", key=f"date-{desk.opened}-{today()}"
    )
    if chosen and chosen != the_date():
        desk.choose_date(None if chosen == today() else chosen)


def plan_label() -> str:
    return f"Plan {long_date(the_date()).rpartition(' ')[0]}"


def start_planning(day: Day) -> None:
    scenario, date = day.scenario, the_date()
    if not day.planning.work:
        day.revise(f"Planned from the forecast for {long_date(date)}.")
    day.plan.cancel()
    day.plan.inputs = ()
    day.planning.result = None
    day.planning.start(lambda run: plan_date(scenario, date, run), (), day.plan.effort.run())


def is_planned(day: Day) -> bool:
    """Whether the day's plan is of the date's forecast, as the settings now stand."""
    briefing, date = day.plan.result, the_date()
    return bool(
        briefing
        and briefing.scenario.date == date
        and forecast_inputs(briefing.scenario, date) == forecast_inputs(day.scenario, date)
    )


def planning_status(day: Day) -> bool:
    """True if there was anything to say."""
    if day.planning.work:
        progress_bar(day.planning, PLANNING, "planning")
    elif day.planning.error:
        refusal_box("That date could not be planned.", day.planning.error)
    return bool(day.planning.work or day.planning.error)


def fleet_notice(day: Day, warnings: Sequence[str] = ()) -> None:
    said = as_entities(" ".join(warnings))
    if not is_assumed(day.scenario):
        if said:
            st.warning(said)
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        st.warning(f"This morning's fleet is only assumed. {said}")
        if st.button("Give a file or a GBFS feed", icon=":material/upload:"):
            from dashboard.parts.data.draft import ask_for_the_fleet

            ask_for_the_fleet()
            st.switch_page(page_for("data"))
