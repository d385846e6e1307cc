"""The tabs under the day's plan."""

from collections import Counter
from typing import Any

import pandas as pd
import streamlit as st

from core.relocate.briefing import RelocateBriefing
from core.relocate.comparison import compare
from core.relocate.evaluation.traffic import expects_traffic
from dashboard.components.layout import tally
from dashboard.components.method_comparison import compared
from dashboard.components.plan_changes import act, change_list
from dashboard.figures.common.style import CHART_CONFIG, WARNING, translucent
from dashboard.figures.common.text import as_entities
from dashboard.figures.relocate import charts, tables
from dashboard.figures.relocate.selection import Selection
from dashboard.session.workspace import Workspace

_ONE_LINE = 72


def details(workspace: Workspace, briefing: RelocateBriefing, chosen: Selection) -> None:
    names = ["Stops", "Unserved requests", "Workload and service", "Compare methods"]
    has_changed = bool(workspace.results.revisions) and workspace.results.revisions[
        -1
    ].is_comparable(briefing)
    names = (["What changed"] if has_changed else []) + names
    *changes, stops, unserved, load, methods = st.tabs(
        names, key=f"details-{len(names)}", on_change="rerun"
    )
    if changes and changes[0].open:
        with changes[0]:
            change_list(workspace, briefing)
    elif stops.open:
        with stops:
            _stops(workspace, briefing, chosen)
    elif unserved.open:
        with unserved:
            _unserved(workspace, briefing, chosen)
    elif load.open:
        with load:
            _charts(briefing)
    else:
        with methods:
            _comparison(workspace)


def _stops(workspace: Workspace, briefing: RelocateBriefing, chosen: Selection) -> None:
    worker = chosen.worker(briefing)
    shifts = [shift for shift in briefing.shifts if worker in (None, shift.terms.id)]
    if not shifts:
        st.write("There are no stops.")
        return
    needs = st.column_config.Column(help="The battery that the car must reach by the window's end.")
    on_time = st.column_config.Column(help="The chance of it, in traffic.")
    stops = tables.stop_list(shifts, briefing.chances)
    if chosen.kind in ("station", "flow"):
        stops = stops[stops.index.isin([trip.pickup.id for _, trip in chosen.moves(briefing)])]
    _clickable(workspace, stops, chosen, "move", column_config={"Needs": needs, "On time": on_time})
    if (
        notes
        := f"{briefing.money_basis()} {briefing.punctuality()} {briefing.assumptions()}".strip()
    ):
        st.caption(as_entities(notes))


def _unserved(workspace: Workspace, briefing: RelocateBriefing, chosen: Selection) -> None:
    causes = Counter(reason.cause for reason in briefing.reasons.values())
    if not causes:
        st.write("No request is unserved.")
        return
    st.write(tally(causes))
    columns = {
        "Revenue": _amounts(briefing.scenario.currency, "Revenue"),
        "Why": st.column_config.Column(width=430),
    }
    # Streamlit wraps text only in rows this tall.
    long = any(len(reason.sentence) > _ONE_LINE for reason in briefing.reasons.values())
    rows = tables.unserved_list(briefing)
    if station := chosen.station(briefing):
        rows = rows[[briefing.scenario.requests[key].station == station for key in rows.index]]
    _clickable(
        workspace, rows, chosen, "request", column_config=columns, row_height=62 if long else None
    )


def _clickable(
    workspace: Workspace, table: pd.DataFrame, chosen: Selection, kind: str, **options: Any
) -> None:
    """A click on a row chooses what its index names, and the chosen rows stand out."""
    key = f"table-{kind}-{chosen}"
    ids = list(table.index)
    marked = [at for at, each in enumerate(ids) if (kind, each) == chosen]

    def clicked() -> None:
        for row, _ in st.session_state[key].selection.cells:
            if ids[row]:
                act(workspace, "choose", kind, ids[row])

    shown: Any = table.reset_index(drop=True)
    if marked:
        shown = shown.style.map(
            lambda _: f"background-color: {translucent(WARNING, 0.3)}", subset=(marked, slice(None))
        )
    st.dataframe(
        shown, hide_index=True, key=key, on_select=clicked, selection_mode="single-cell", **options
    )


def _charts(briefing: RelocateBriefing) -> None:
    left, right = st.columns(2)
    if briefing.evaluation.shifts:
        left.subheader("Workload", anchor=False)
        left.plotly_chart(charts.workload(briefing), config=CHART_CONFIG)
    if briefing.scenario.requests:
        right.subheader("Requests served by hour", anchor=False)
        right.plotly_chart(charts.service_by_hour(briefing), config=CHART_CONFIG)


def _comparison(workspace: Workspace) -> None:
    scenario = workspace.scenario
    st.caption(
        "evrelo's search beside the four heuristics and the exact model of Bruglieri, Pezzella "
        "and Pisacane, each from scratch on this scenario."
    )
    if entries := compared(workspace, workspace.results.comparison, "relocate", compare):
        columns = {
            "Profit": _amounts(
                scenario.currency, "Profit" + (" in traffic" if expects_traffic(scenario) else "")
            ),
            "Seconds": st.column_config.NumberColumn(format="%.2f"),
        }
        st.dataframe(tables.comparison_list(entries), hide_index=True, column_config=columns)


def _amounts(currency: str, label: str) -> Any:
    return st.column_config.NumberColumn(f"{label} ({currency})", format="%,.2f")
