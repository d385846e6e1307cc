"""What lies under the front: pinned plans, and the front's indicators."""

import pandas as pd
import streamlit as st

from core.front.comparison import compare
from core.front.evaluation.indicators import most_points
from core.front.explorer import Explorer, difference
from core.front.methods import METHODS
from core.relocate.briefing import RelocateBriefing
from dashboard.components import plan_view
from dashboard.components.messages import plain
from dashboard.components.method_comparison import compared
from dashboard.session.workspace import Workspace

MOST_PINNED = 3
_INDICATOR_HELP = {
    "Spacing": "How unevenly the points lie. Less is better.",
    "Hypervolume": "The share of all outcomes that the front matches or beats. More is better.",
    "IGD": "The mean distance from the exact front, where that is known. Less is better.",
}


def pinned_plans(workspace: Workspace, explorer: Explorer) -> None:
    pinned = workspace.results.exploring.pinned
    st.subheader("Pinned plans", anchor=False)
    if len(pinned) < 2:
        st.caption("Pin two or three plans to see them side by side.")
    if not pinned:
        return
    priced = [briefing.repriced(explorer.priced_as(workspace.scenario)) for briefing in pinned]
    for at, (column, briefing) in enumerate(
        zip(st.columns(max(2, len(priced))), priced, strict=False)
    ):
        with column.container(border=True, height="stretch"):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"**Plan {'ABC'[at]}**", width="stretch")
                st.button(
                    "Unpin",
                    key=f"unpin-{at}",
                    type="tertiary",
                    on_click=pinned.__delitem__,
                    args=(at,),
                )
            plan_view.brief_figures(briefing, str(at))
            plan_view.day_timeline(briefing, 220, f"pinned-{at}")
            plain(_against_previous(priced, at))


def _against_previous(plans: list[RelocateBriefing], at: int) -> str:
    if at == 0:
        return ""
    sentence = difference(plans[at - 1], plans[at])
    return f"Against plan {'ABC'[at - 1]}, {sentence[0].lower()}{sentence[1:]}"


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
