"""The pieces that make the planning pages look alike."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import folium
import streamlit as st
from streamlit_folium import st_folium

from core.plan_files import plan_text
from core.plans import Plan
from core.scenario.scenario import Scenario
from core.words import money
from dashboard.figures.city_map import city_map
from dashboard.figures.text import as_entities
from dashboard.parts.messages import headline

_MOST_PILLS = 10


def summary(sentence: str, aside: str, plan: Plan, file_name: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        headline(sentence, aside)
        st.download_button(
            "Download plan",
            lambda: plan_text(plan),
            file_name,
            "application/json",
            on_click="ignore",
            icon=":material/download:",
        )


def amounts_near(size: float, currency: str) -> Callable[[float], str]:
    """Writes a row's amounts alike: with cents only where they are small."""
    return lambda amount: as_entities(money(amount, currency, 2 if size < 100 else 0))


def figure_row(figures: Mapping[str, str]) -> None:
    with st.container(horizontal=True, horizontal_alignment="distribute", gap="small"):
        for label, value in figures.items():
            st.metric(label, value, width="content")


def tally(causes: Counter[Any]) -> str:
    return " ".join(f"{cause}: **{number:,}**." for cause, number in causes.most_common())


def highlight(noun: str, count: int, key: str) -> int | None:
    """Which of the numbered workers or vans the reader has chosen, if any."""
    if not count:
        return None
    options, everyone = range(count + 1), f"All {noun.lower()}s"
    common: dict[str, Any] = {"key": f"highlight-{key}-{count}", "label_visibility": "collapsed"}
    if len(options) > _MOST_PILLS:
        chosen = st.selectbox(
            noun, options, format_func=lambda n: f"{noun} {n}" if n else everyone, **common
        )
    else:
        chosen = st.pills(
            noun,
            options,
            default=0,
            required=True,
            format_func=lambda n: str(n or everyone),
            **common,
        )
    return chosen or None


def map_with(
    scenario: Scenario,
    legend: Sequence[tuple[str, str]],
    layer: folium.FeatureGroup,
    height: int,
    key: str,
) -> None:
    st_folium(
        city_map(scenario, legend, dark=st.context.theme.type == "dark"),
        # Given apart, routes are redrawn without resetting the view.
        feature_group_to_add=layer,
        key=f"map-{key}",
        height=height,
        use_container_width=True,
        returned_objects=[],
    )
