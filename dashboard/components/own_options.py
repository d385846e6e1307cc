"""Putting together an option of one's own."""

import streamlit as st

from core.common.errors import InputError, refusal
from core.common.words import DAY_MINUTES
from core.crew.crew import crew_of
from core.decide.briefing import change_in_words
from core.decide.changes import changed_city, more_plugs, shifts_of
from core.decide.plan import MOST_OWN_OPTIONS, Change
from core.scenario.in_words import capitalised
from core.scenario.scenario import Scenario
from core.scenario.usual_crew import with_the_usual_crew
from dashboard.components.controls import clock_input
from dashboard.components.messages import refusal_box
from dashboard.figures.common.text import as_entities
from dashboard.session.workspace import Workspace

_USUAL_SHIFT = (6 * 60.0, 14 * 60.0)


def own_options(workspace: Workspace) -> list[tuple[Change, ...]]:
    if workspace.own_options is not None:
        return workspace.own_options
    shown = workspace.kept["decide"].result
    return [option.changes for option in shown.plan.options if option.is_own] if shown else []


def option_form(workspace: Workspace) -> None:
    own = own_options(workspace)
    for at, changes in enumerate(own):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            words = capitalised(", ".join(map(change_in_words, changes)))
            st.markdown(as_entities(words), width="stretch")
            if st.button("Remove", f"option-{at}-{words}", type="tertiary"):
                workspace.own_options = [other for other in own if other != changes]
                st.rerun()
    if len(own) >= MOST_OWN_OPTIONS:
        return
    city = with_the_usual_crew(workspace.scenario)
    with st.form(f"own-option-{workspace.number}-{len(own)}", border=False):
        st.caption("Fill in one or several: they are tried together. Below zero means fewer.")
        changes = _fields(city)
        if not st.form_submit_button("Add this option"):
            return
    try:
        if not changes:
            raise refusal("The option", "changes nothing")
        changed_city(city, changes)
    except InputError as error:
        refusal_box("It is not added.", str(error))
        return
    workspace.own_options = [*(other for other in own if other != changes), changes]
    st.rerun()


def _fields(city: Scenario) -> tuple[Change, ...]:
    changes = []
    staff, fleet, charging = st.columns(3)
    with staff:
        workers = st.number_input("More workers", -100, 100, 0)
        shift = _shift(city) if crew_of(city).is_rostered else None
    with fleet:
        cars = st.number_input("More cars", -10_000, 10_000, 0)
        share = st.number_input("Customers who plug in (%)", 0, 100, None, 10, placeholder="As now")
    with charging:
        plugs = st.number_input("More plugs", -100, 100, 0)
        station = st.selectbox(
            "At", list(city.stations), format_func=lambda x: city.stations[x].label
        )
        minutes = st.number_input("Full charge (min)", 1, 10_000, None, 30, placeholder="As now")
    if workers:
        changes.append(Change(kind="workers", change=workers, shift=shift))
    if cars:
        changes.append(Change(kind="cars", change=cars))
    if plugs:
        changes.append(more_plugs(city, plugs, station))
    if share is not None:
        changes.append(Change(kind="plugging_in", change=share))
    if minutes:
        changes.append(Change(kind="charge_minutes", change=minutes))
    return tuple(changes)


def _shift(city: Scenario) -> tuple[float, float]:
    usual = shifts_of(city).most_common(1)[0][0] or _USUAL_SHIFT
    opens = clock_input("From", usual[0])
    closes = clock_input("Until", usual[1])
    return opens, closes + DAY_MINUTES if closes <= opens else closes
