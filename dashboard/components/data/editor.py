"""Editing the current scenario's tables in place."""

import pandas as pd
import streamlit as st

from core.common.errors import InputError
from core.intake.editing import MOST_EDITED_ROWS, editable_cells, edited
from core.intake.schema import SCHEMAS
from core.scenario.scenario import Scenario
from dashboard.components.data.rush_hours import curve_editor
from dashboard.components.messages import refusal_box
from dashboard.server import hosting
from dashboard.session.workspace import Workspace

_ORDER = ("stations", "requests", *(t for t in SCHEMAS if t not in ("stations", "requests")))
_ASKED = "edits-to-apply"
_FIRST_ROW = 2
"""As in a spreadsheet, and so in messages."""


def editor(workspace: Workspace) -> Scenario | None:
    """The scenario with the changes, once they are applied and found sound."""
    scenario = workspace.copy.editable
    table = st.segmented_control(
        "Table",
        _ORDER,
        default=_ORDER[0],
        required=True,
        format_func=str.capitalize,
        key="edited-table",
    )
    if table == "travel" and scenario.travel and len(scenario.travel.origins) > MOST_EDITED_ROWS:
        st.info(f"A table of over {MOST_EDITED_ROWS:,} rows is edited in the downloaded zip.")
        return None
    if table == "traffic":
        return curve_editor(workspace)
    if table == "requests" and workspace.copy.requests:
        st.caption("These are the city's own. Those of a forecast are on the Forecast page.")
    cells = pd.DataFrame(editable_cells(scenario, table), dtype=str)
    cells.index += _FIRST_ROW
    # Edits are kept by row, so they must not pass to a table that has changed since.
    key = f"cells-{table}-{workspace.number}-{hash(cells.to_csv())}"
    kinds = st.column_config.SelectboxColumn(options=["pickup", "delivery"])
    answers = st.column_config.SelectboxColumn(options=["yes", "no"])
    changed = st.data_editor(
        cells,
        num_rows="dynamic",
        hide_index=False,
        height=380,
        placeholder="",
        key=key,
        column_config={
            "kind": kinds if table == "requests" else "kind",
            "plugged": answers,
            "paid_anyway": answers,
            "_index": st.column_config.Column("Row", disabled=True),
        },
    ).fillna("")
    is_changed = changed.to_numpy().tolist() != cells.to_numpy().tolist()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Apply changes", type="primary", disabled=not is_changed, on_click=_ask, args=(key,)
        )
        st.caption("Apply them before you turn to another table.")
    if st.session_state.get(_ASKED) != key:
        return None
    made: Scenario | None
    texts = {name: changed[name].tolist() for name in SCHEMAS[table].names}
    try:
        with st.spinner("Checking the changes."):
            made = edited(scenario, table, texts, hosting.may_fetch)
    except InputError as error:
        refusal_box("These changes cannot be used. The scenario is unchanged.", str(error))
        made = None
    del st.session_state[_ASKED]
    return made


def _ask(key: str) -> None:
    """A cell that is committed by the same click interrupts the run, which forgets a mere press."""
    st.session_state[_ASKED] = key
