"""Two plans beside each other."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from core.briefs import Brief
from core.front.explorer import difference
from core.relocate.briefing import Briefing
from core.relocate.changes import changes_between, in_a_sentence
from core.scenario.settings import DECLARATIONS
from dashboard.figures.presentation import presentation_of
from dashboard.figures.setting_words import setting_in_words
from dashboard.figures.style import CHART_CONFIG
from dashboard.figures.text import as_entities
from dashboard.parts import layout
from dashboard.parts.messages import headline

MAP_HEIGHT = 320


def side_by_side(named: Sequence[tuple[str, Brief]]) -> None:
    (_, first), (_, second) = named
    headline("From plan A to plan B", _verdict(first, second))
    shown = [presentation_of(brief) for _, brief in named]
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
    for letter, column, (name, brief), view in zip("AB", st.columns(2), named, shown, strict=True):
        with column:
            st.markdown(f"**{letter}: {as_entities(name)}**  \n{as_entities(brief.headline())}")
            if view.layer:
                layout.map_with(
                    brief.scenario, view.key, view.layer(), MAP_HEIGHT, f"{letter}-{id(brief)}"
                )
            for figure in list(view.charts().values())[:1]:
                st.plotly_chart(figure, config=CHART_CONFIG, key=f"compared-{letter}")


def _verdict(first: Brief, second: Brief) -> str:
    if first.plan.kind != second.plan.kind:
        return "They are plans of different jobs."
    if not (isinstance(first, Briefing) and isinstance(second, Briefing)):
        return ""
    if (first.scenario.stations, first.scenario.currency) != (
        second.scenario.stations,
        second.scenario.currency,
    ):
        return "They are plans for different cities."
    changes = changes_between(first.evaluation, second.evaluation)
    return f"{difference(first, second)} {in_a_sentence(changes)}"


def _differing_settings(*briefs: Brief) -> pd.DataFrame:
    used = {section for brief in briefs for section in brief.plan.settings}
    rows = [
        ("Method", *(brief.plan.method for brief in briefs)),
        ("Seed", *(str(brief.plan.seed) for brief in briefs)),
        *(
            (declared.label, *(setting_in_words(brief.scenario, name) for brief in briefs))
            for name, declared in DECLARATIONS.items()
            if name.partition(".")[0] in used
        ),
    ]
    differing = [row for row in rows if row[1] != row[2]]
    return pd.DataFrame(differing, columns=("Setting that differs", "A", "B"))
