"""The one place for a city's crew, tariff, wages and handling times."""

import streamlit as st

from core.common.errors import InputError
from core.common.words import count, listed, long_date
from core.scenario.rates import FOLLOWERS, INVESTMENTS, RATES
from core.scenario.settings import DECLARATIONS
from dashboard.components.controls import setting_widget
from dashboard.components.messages import headline, refusal_box
from dashboard.figures.common.setting_words import setting_in_words
from dashboard.figures.common.text import as_entities
from dashboard.session import changing
from dashboard.session.state import BrowserState
from dashboard.session.workspace import Workspace
from dashboard.titles import TITLES

_CREW = ("relocate.workers", "relocate.shift_minutes", "forecast.start", "forecast.end")


def crew_and_rates(state: BrowserState, workspace: Workspace) -> None:
    city = workspace.copy.tables
    headline(
        f"What {city.name} charges and pays, and how long its tasks take.",
        f"They hold for every planner, page and study from {long_date(workspace.copy.date)}.",
    )
    groups = {"Crew": () if city.roster else _CREW, **RATES, "For Decisions": INVESTMENTS}
    shown = {name: city.settings.value(name) for names in groups.values() for name in names}
    given = {}
    # Once the city has other values, the form starts from those.
    key = f"rates-{workspace.number}-{hash(tuple(shown.values()))}"
    with st.form(key, border=False):
        for (title, names), column in zip(groups.items(), st.columns(len(groups)), strict=True):
            with column, st.container(gap="xsmall"):
                st.markdown(f"**{title}**")
                for name in names:
                    given[name] = setting_widget(name, city.currency, f"{key}-{name}", shown[name])
                if title == "Crew":
                    st.caption(_on_the_roster(len(city.roster)))
        is_saved = st.form_submit_button("Save for the city", type="primary")
    _differences(workspace, list(shown))
    if not is_saved:
        return
    try:
        changing.take_rates(state, workspace, {k: x for k, x in given.items() if x != shown[k]})
    except InputError as error:
        refusal_box("Nothing is saved.", str(error))
        return
    st.toast("Every page now uses these.")
    st.rerun()


def _on_the_roster(size: int) -> str:
    where = "drop in a roster, or type one under Edit the current scenario."
    if size:
        return (
            f"The roster has {count(size, 'worker')}, with their own hours. To change it, {where}"
        )
    return f"For workers with names, hours and breaks of their own, {where}"


def _differences(workspace: Workspace, names: list[str]) -> None:
    city = workspace.copy.tables
    tried = [
        f"{DECLARATIONS[name].label}: {setting_in_words(workspace.scenario, name)}."
        for name in names
        if workspace.scenario.settings.value(name) != city.settings.value(name)
    ]
    if tried:
        st.caption(as_entities(f"You are trying out other values. {' '.join(tried)}"))
    pages = [
        TITLES[name.partition(".")[0]]
        for name, follower in FOLLOWERS.items()
        if abs(city.settings.value(name) - follower.value(city.settings)) > 0.005
    ]
    if pages:
        own = listed(list(dict.fromkeys(pages)))
        st.caption(
            f"There are still other wages, prices or times on {own}. Saving brings them into line."
        )
