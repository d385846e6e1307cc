"""A stored city's days, in the sidebar."""

import datetime
from functools import partial

import streamlit as st

from core.common.errors import InputError
from core.common.words import long_date
from dashboard.components.messages import refusal_box
from dashboard.components.table_changes import change_in_words, taking_back
from dashboard.figures.common.text import as_entities
from dashboard.session import changing
from dashboard.session.state import BrowserState
from dashboard.session.workspace import Workspace


def day_note(workspace: Workspace, reads_requests: bool) -> None:
    """Where the day comes from, if not from its own import."""
    if workspace.copy.choices.tables:
        st.caption("These tables are this browser's own. Editing them changes no city.")
        return
    if (origin := workspace.copy.stored.origin) is None:
        return
    notes = []
    if origin.fleet_left_by:
        notes.append(f"The fleet starts where {_short(origin.fleet_left_by[0])} left it.")
    scenario = workspace.scenario
    is_of_the_date = origin.is_of(workspace.copy.date) or scenario.date
    if reads_requests and scenario.requests and not is_of_the_date:
        notes.append(f"The requests are still those of {_short(origin.tables.date)}.")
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
    stored = workspace.copy.stored
    name = stored.city.name
    history = state.service.tables.history(name)
    run = set(map(str, state.service.days.dates_run(name)))
    dates = sorted({morning.date for morning in history if not morning.is_taken_back}, reverse=True)
    date = st.selectbox(
        "Day", dates, format_func=lambda x: _short(x) + (", run" if x in run else "")
    )
    if st.button("Open this day"):
        state.choose_date(datetime.date.fromisoformat(date))
        state.opened += 1
        st.rerun()
    taking_back(state, workspace, history)
    in_force = stored.origin and stored.origin.tables
    own = [m for m in reversed(history) if m.date == str(stored.day.date) and m != in_force]
    if own:
        words = partial(change_in_words, city=stored.city)
        earlier = st.selectbox("What this date had before", own, format_func=words)
        if st.button("Bring it back"):
            changing.take(state, state.service.tables.propose_earlier(stored, earlier))
            state.opened += 1
            st.rerun()
    with st.expander("Delete this city"):
        st.write(f"All days, logs and links of {as_entities(name)} go, for everybody.")
        if st.button("Delete it for good"):
            state.service.cities.delete(name)
            state.open(state.launched[0], afresh=True)
            st.rerun()


def _short(date: str) -> str:
    return long_date(datetime.date.fromisoformat(date))
