"""A stored city's days, in the sidebar."""

import datetime
import itertools

import streamlit as st

from core.common.errors import InputError
from core.common.words import long_date
from core.store.cities import Cities, Morning
from core.store.days import Days
from dashboard.components.messages import refusal_box
from dashboard.figures.common.text import as_entities
from dashboard.session.state import BrowserState, Workspace


def day_note(workspace: Workspace) -> None:
    """Where the day comes from, if not from its own import."""
    if not workspace.is_stored or not (
        basis := Days().basis(workspace.day.city, workspace.day.date)
    ):
        return
    notes = []
    if basis.carried_from:
        notes.append(f"The fleet starts where {_short(basis.carried_from[0])} left it.")
    if (
        basis.tables.date != str(workspace.day.date)
        and not workspace.scenario.date
        and workspace.scenario.requests
    ):
        notes.append(f"The requests are still those of {_short(basis.tables.date)}.")
    if notes:
        st.caption(" ".join(notes))


def stored_days(state: BrowserState, workspace: Workspace) -> None:
    box = st.popover("Stored days", type="tertiary", key=f"days-{state.opened}", on_change="rerun")
    if box.open:
        with box, st.container(width=340, gap="xsmall"):
            try:
                _days(state, workspace)
            except InputError as error:
                refusal_box("That could not be done.", str(error))


def _days(state: BrowserState, workspace: Workspace) -> None:
    name = workspace.city.name
    zone = workspace.city.zone
    mornings = Cities().mornings(name)
    run = Days().dates_run(name)
    by_date = {date: list(own) for date, own in itertools.groupby(mornings, lambda m: m.date)}
    date = st.selectbox(
        "Day", list(by_date), format_func=lambda x: _short(x) + (", run" if x in run else "")
    )
    if st.button("Open this day"):
        state.choose_date(datetime.date.fromisoformat(date))
        state.opened += 1
        st.rerun()

    def stored(morning: Morning) -> str:
        when = datetime.datetime.fromtimestamp(morning.stored_at, zone)
        return f"{morning.origin.capitalize()} on {when:%Y-%m-%d at %H:%M:%S}"

    if replaced := by_date.get(str(workspace.day.date), [])[1:]:
        earlier = st.selectbox("What this date had before", replaced, format_func=stored)
        if st.button("Bring it back"):
            scenario = Cities().scenario_of(earlier)
            Days().keep(workspace.city, workspace.day.date, scenario, "brought back")
            state.open(state.chosen, afresh=True)
            st.rerun()
    with st.expander("Delete this city"):
        st.write(f"All days, logs and links of {as_entities(name)} go, for everybody.")
        if st.button("Delete it for good"):
            Cities().delete(name)
            state.open(state.launched[0], afresh=True)
            st.rerun()


def _short(date: str) -> str:
    return long_date(datetime.date.fromisoformat(date))
