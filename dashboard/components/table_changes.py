"""Asking before a city loses rows, and taking a change back."""

import datetime

import pandas as pd
import streamlit as st

from core.common.errors import InputError
from core.common.words import long_date
from core.operations.review import actor_in_words
from core.service import City, Morning, Proposal
from dashboard.components.messages import refusal_box
from dashboard.figures.common.text import as_entities
from dashboard.session import changing
from dashboard.session.state import BrowserState
from dashboard.session.workspace import Workspace


def loss_table(proposal: Proposal) -> None:
    rows = [(x.table.capitalize(), x.before, x.after, x.lost) for x in proposal.losses]
    numbers = ("Rows before", "Rows after", "Removed or replaced")
    table = pd.DataFrame(rows, columns=("Table", *numbers)).set_index("Table")
    st.table(table.map("{:,}".format), width="content")


def confirmation(state: BrowserState) -> None:
    """On whichever page is open, until it is answered."""
    if (proposal := state.proposal) is None:
        return
    # A click in an older tab must not agree to a newer question.
    key = f"proposal-{id(proposal)}"
    with st.container(border=True, gap="xsmall", key="proposal"):
        st.warning(as_entities(_question(proposal)))
        loss_table(proposal)
        with st.container(horizontal=True, vertical_alignment="center"):
            agrees = st.button("Replace them", f"{key}-yes", type="primary")
            if st.button("Keep what is stored", f"{key}-no"):
                state.proposal = None
                st.rerun()
            st.caption("It can be taken back under Stored days, in the sidebar.")
    if agrees:
        go_on = state.once_confirmed
        try:
            workspace = changing.take(state, proposal, is_confirmed=True)
        except InputError as error:
            refusal_box("Nothing has changed.", str(error))
            return
        st.toast("The tables are replaced.")
        if workspace and go_on:
            go_on(workspace)
        st.rerun()


def _question(proposal: Proposal) -> str:
    what = "The server's new files" if proposal.source else "These tables"
    trips = any(loss.table == "trips" for loss in proposal.losses)
    history = " Past trips are the whole city's, so those go on every date." if trips else ""
    return (
        f"{what} would take rows from {proposal.city.name}, for everybody, from "
        f"{long_date(proposal.date)}.{history} Nothing has changed yet."
    )


def change_in_words(morning: Morning, city: City) -> str:
    when = datetime.datetime.fromtimestamp(morning.stored_at, city.zone)
    who = f" ({actor_in_words(morning.by)})" if morning.actor else ""
    return f"{morning.origin.capitalize()} on {when:%Y-%m-%d at %H:%M:%S}{who}"


def taking_back(state: BrowserState, workspace: Workspace, history: list[Morning]) -> None:
    """The latest change to the city's tables, unless it has had no other. Raises `InputError`."""
    stored = workspace.copy.stored
    changes = [morning for morning in history if morning.is_change]
    if len(changes) < 2:
        return
    st.caption(as_entities(f"Last change: {change_in_words(changes[-1], stored.city)}."))
    tip = "The tables, the past trips and any settings that came with it are as they were before."
    if st.button("Take back the last change", f"take-back-{stored.version}", help=tip):
        state.service.tables.take_back(stored)
        state.opened += 1
        st.toast("The change is taken back.")
        st.rerun()
