"""Trips, cars, chargers, crew and prices: which the city has given, and how to give the rest."""

import streamlit as st

from core.results.completeness import GIVEN, IS_ASSUMED, MISSING, completeness
from core.scenario.rows import DEPOT, Place
from core.scenario.scenario import Scenario
from dashboard.figures.common.text import as_entities

_NEW_CITY = Scenario(name="", depot=Place(DEPOT, 0, 0))
_MARKS = {GIVEN: "given", IS_ASSUMED: "assumed", MISSING: "missing"}
_TO_DROP_IN = {
    "Trips": "Drop them in below.",
    "Cars": "Drop in a list, or fetch your feed.",
    "Chargers": "Drop in a list with their plugs.",
}
_TO_SET = {"Crew": "Set the crew", "Prices": "Set the prices"}


def walk_through(scenario: Scenario | None) -> bool:
    """Without a scenario, of a city that has nothing yet. True if crew or prices are to be set."""
    is_asked = False
    if scenario is None:
        st.caption("For a city of your own:")
    with st.container(horizontal=True, gap="xsmall", key="walk-through"):
        for number, part in enumerate(completeness(scenario or _NEW_CITY), start=1):
            with st.container(border=True, gap=None, height="stretch"):
                advice = "" if part.is_given else _TO_DROP_IN.get(part.title, "")
                st.html(
                    f'<p class="card"><b>{number}. {part.title}</b> '
                    f'<span class="state {_MARKS[part.state]}">{part.state}</span><br>'
                    f"{as_entities(part.words)} {advice}</p>"
                )
                if scenario and not part.is_given and part.title in _TO_SET:
                    is_asked |= st.button(_TO_SET[part.title], type="tertiary")
    return is_asked
