"""The methods' fronts of relocations, by their indicators."""

import pandas as pd
import streamlit as st

from core.front.comparison import compare
from core.front.evaluation.indicators import most_points
from core.front.methods import METHODS
from dashboard.components.method_comparison import compared
from dashboard.session.workspace import Workspace

_INDICATOR_HELP = {
    "Spacing": "How unevenly the points lie. Less is better.",
    "Hypervolume": "The share of all outcomes that the front matches or beats. More is better.",
    "IGD": "The mean distance from the exact front, where that is known. Less is better.",
}


def method_comparison(workspace: Workspace) -> None:
    scenario = workspace.scenario
    st.caption(
        "evrelo's search beside the methods of Bruglieri, Pezzella and Pisacane, on one scale. "
        f"No front of this day can have more than {most_points(scenario):,} points."
    )
    if entries := compared(workspace, workspace.results.front_comparison, "front", compare):
        rows = [
            (METHODS[e.method].label, *e.indicators, round(e.seconds, 1), e.exact) for e in entries
        ]
        table = pd.DataFrame(
            rows, columns=("Method", "Points", *_INDICATOR_HELP, "Seconds", "Exact")
        )
        columns = {
            name: st.column_config.NumberColumn(format="%.4f", help=text)
            for name, text in _INDICATOR_HELP.items()
        }
        st.dataframe(table, hide_index=True, column_config=columns, placeholder="")
