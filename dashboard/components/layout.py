"""The pieces that make the planning pages look alike."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import folium
import streamlit as st
from streamlit_folium import st_folium

from core.results.briefing import AnyBriefing
from core.scenario.scenario import Scenario
from dashboard.components import handing_over
from dashboard.components.messages import headline
from dashboard.components.publishing import publish_button
from dashboard.figures.common.city_map import city_map
from dashboard.figures.common.text import as_entities
from dashboard.session.workspace import Workspace

_MOST_PILL_LETTERS = 9


def summary(
    workspace: Workspace,
    briefing: AnyBriefing,
    lead: str = "",
    aside: str = "",
    chosen: AnyBriefing | None = None,
    from_now: Callable[[Workspace], None] | None = None,
) -> None:
    """The plan in a sentence, unless the page has its own, and what can be done with it.

    A plan can be published if its page says how to plan `from_now`.
    """
    with st.container(
        horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall", key="summary"
    ):
        headline(
            lead or briefing.headline(), aside or f"{briefing.against()} {briefing.certainty()}"
        )
        handing_over.buttons(workspace, briefing, chosen)
        if from_now:
            publish_button(workspace, briefing, from_now)


def figure_row(figures: Mapping[str, str]) -> None:
    with st.container(horizontal=True, horizontal_alignment="distribute", gap="small"):
        for label, value in figures.items():
            st.metric(label, as_entities(value), width="content")


def tally(causes: Counter[Any]) -> str:
    return " ".join(f"{cause}: **{number:,}**." for cause, number in causes.most_common())


def numbered(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def highlight(noun: str, names: Sequence[str], key: str) -> int | None:
    """Which of these workers or vans the reader has chosen, if any, counted from 1."""
    if not names:
        return None
    options = range(len(names) + 1)
    everyone = f"All {noun.lower()}s"
    common: dict[str, Any] = {
        "key": f"highlight-{key}-{len(names)}",
        "label_visibility": "collapsed",
    }
    if sum(map(len, names)) > _MOST_PILL_LETTERS:
        labels = [everyone, *(f"{noun} {name}" if name.isdigit() else name for name in names)]
        chosen = st.selectbox(noun, options, format_func=labels.__getitem__, **common)
    else:
        labels = [everyone, *map(as_entities, names)]
        chosen = st.pills(
            noun, options, default=0, required=True, format_func=labels.__getitem__, **common
        )
    return chosen or None


def map_with(
    scenario: Scenario,
    legend: Sequence[tuple[str, str]],
    layer: folium.FeatureGroup,
    height: int,
    key: str,
    on_click: Callable[[tuple[float, float]], None] | None = None,
) -> None:
    key = f"map-{key}-{height}"

    def clicked() -> None:
        if on_click and (at := (st.session_state.get(key) or {}).get("last_clicked")):
            on_click((at["lat"], at["lng"]))

    st_folium(
        city_map(scenario, legend, dark=st.context.theme.type == "dark"),
        # Given apart, routes are redrawn without resetting the view.
        feature_group_to_add=layer,
        key=key,
        height=height,
        use_container_width=True,
        returned_objects=["last_clicked"] if on_click else [],
        on_change=clicked,
    )
