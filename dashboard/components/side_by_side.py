"""Two plans beside each other."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from core.front.explorer import difference
from core.operations.mornings import is_same_city
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.changes import changes_between, in_a_sentence
from core.results.briefing import AnyBriefing
from core.results.inputs import settings_read
from core.scenario.settings import DECLARATIONS
from dashboard.components import layout
from dashboard.components.messages import headline
from dashboard.figures.common.setting_words import setting_in_words
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.common.text import as_entities
from dashboard.presenters.by_kind import presentation_of

MAP_HEIGHT = 320


def side_by_side(named: Sequence[tuple[str, AnyBriefing]]) -> None:
    (_, first), (_, second) = named
    headline("From plan A to plan B", _verdict(first, second))
    shown = [presentation_of(briefing) for _, briefing in named]
    figures, settings = st.columns(2)
    table = pd.DataFrame({"A": shown[0].figures, "B": shown[1].figures}, dtype=str)
    if not table.empty:
        figures.dataframe(
            table.fillna("").reset_index(names="Figure"), hide_index=True, row_height=28
        )
    if (differing := _differing_settings(first, second)).empty:
        settings.write("Both were made with the same settings.")
    else:
        settings.dataframe(differing, hide_index=True, row_height=28)
    for letter, column, (name, briefing), view in zip(
        "AB", st.columns(2), named, shown, strict=True
    ):
        with column:
            st.markdown(f"**{letter}: {as_entities(name)}**  \n{as_entities(briefing.headline())}")
            if view.layer:
                layout.map_with(
                    briefing.scenario,
                    view.key,
                    view.layer(),
                    MAP_HEIGHT,
                    f"{letter}-{id(briefing)}",
                )
            for figure in list(view.charts().values())[:1]:
                st.plotly_chart(figure, config=CHART_CONFIG, key=f"compared-{letter}")


def _verdict(first: AnyBriefing, second: AnyBriefing) -> str:
    if first.plan.kind != second.plan.kind:
        return "They are plans of different jobs."
    if not (isinstance(first, RelocateBriefing) and isinstance(second, RelocateBriefing)):
        return ""
    if not is_same_city(first.scenario, second.scenario):
        return "They are plans for different cities."
    if not _have_the_same_requests(first, second):
        return (
            f"{difference(first, second)} Their requests differ, so their moves cannot be matched."
        )
    changes = changes_between(first.evaluation, second.evaluation)
    return f"{difference(first, second)} {in_a_sentence(changes)}"


def _have_the_same_requests(first: RelocateBriefing, second: RelocateBriefing) -> bool:
    """Another forecast gives the same ids to other requests."""
    theirs = second.scenario.requests
    return all(theirs.get(key, row) == row for key, row in first.scenario.requests.items())


def _differing_settings(*briefs: AnyBriefing) -> pd.DataFrame:
    used = {name for briefing in briefs for name in settings_read(briefing.plan.settings)}
    rows = [
        ("Method", *(briefing.plan.method for briefing in briefs)),
        ("Seed", *(str(briefing.plan.seed) for briefing in briefs)),
        *(
            (declared.label, *(setting_in_words(briefing.scenario, name) for briefing in briefs))
            for name, declared in DECLARATIONS.items()
            if name in used
        ),
    ]
    differing = [row for row in rows if row[1] != row[2]]
    return pd.DataFrame(differing, columns=("Setting that differs", "A", "B"))
