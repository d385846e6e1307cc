"""An open page follows what commands, the server and other planners store."""

import contextlib

import streamlit as st

from core.common.errors import InputError
from dashboard.components.polling import rerun_when
from dashboard.session.state import BrowserState

SECONDS = 4


def follow_the_store(state: BrowserState) -> None:
    """Call it last, so that the page's own changes are no news."""
    shown = _news(state)
    with st.container(key="unseen-following"):
        rerun_when(lambda: _news(state) != shown, SECONDS)


def _news(state: BrowserState) -> object:
    """Reports are left out, since they come all day. Today follows those itself."""
    with contextlib.suppress(InputError):  # the page says what is wrong with the store
        cities = [city.name for city in state.service.cities.all()]
        if state.workspace is None:
            return cities
        name = state.workspace.copy.stored.city.name
        if stored := state.service.days.open(name, state.workspace.copy.date):
            versions = [stored.day.version(job) for job in stored.day.plans]
            drafted = state.service.city_drafts.made_at(stored)
            kept = state.service.kept_results.last_kept_at(name)
            return cities, stored.version, versions, drafted, kept
        return cities
    return None
