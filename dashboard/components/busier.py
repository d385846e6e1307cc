"""Telling the forecast what the history cannot: that a place will be busier, or quieter."""

from functools import partial

import streamlit as st

from core.common.words import DAY_MINUTES, clock
from core.scenario.rows import Station
from core.scenario.scenario import Scenario
from core.scenario.surges import LEAST_PERCENT, MOST_PERCENT, Surge, read_surges, surges_text
from dashboard.components.controls import clock_input
from dashboard.components.messages import plain
from dashboard.session.workspace import Workspace


def busier_here(workspace: Workspace, station: Station) -> None:
    """It also lists the date's changes, each of which can be removed."""
    text = workspace.scenario.settings.forecast.busier
    surges = read_surges(text)
    label = f"Busier here ({len(surges)})" if surges else "Busier here"
    with st.popover(label, key=f"busier-{text}"), st.container(width=330, gap="xsmall"):
        plain(f"Trips from and to {station.label}")
        _form(workspace, station, surges)
        for at, surge in enumerate(surges):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                plain(_in_words(workspace.scenario, surge))
                others = [*surges[:at], *surges[at + 1 :]]
                st.button("Remove", f"surge-{at}", on_click=partial(_set, workspace, others))


def _form(workspace: Workspace, station: Station, surges: list[Surge]) -> None:
    with st.form("surge", border=False):
        percent = st.number_input("Busier by (%)", LEAST_PERCENT, MOST_PERCENT, 20, 5)
        with st.container(horizontal=True, wrap=False):
            start = clock_input("From", 18 * 60)
            end = clock_input("Until", DAY_MINUTES) or DAY_MINUTES
        if not st.form_submit_button("Change the forecast", type="primary"):
            return
    if start >= end:
        st.error("From must be before Until.")
        return
    _set(workspace, [*surges, Surge(percent, _name_of(workspace.scenario, station), start, end)])
    st.rerun()


def _set(workspace: Workspace, surges: list[Surge]) -> None:
    workspace.set({"forecast.busier": surges_text(surges)})


def _name_of(scenario: Scenario, station: Station) -> str:
    """People read the setting, so it holds the name wherever that is no other station's."""
    others = (row for row in scenario.stations.values() if row.id != station.id)
    is_taken = any(station.name in (row.name, row.id) for row in others)
    return station.name if station.name and not is_taken else station.id


def _in_words(scenario: Scenario, surge: Surge) -> str:
    station = scenario.stations.get(surge.station)
    where = station.label if station else surge.station or "Everywhere"
    return f"{where}: {surge.percent:+g}% from {clock(surge.start)} to {clock(surge.end)}"
