"""The `traffic` table as a curve that can be dragged."""

from collections.abc import Sequence
from pathlib import Path

import streamlit as st

from core.common.errors import InputError
from core.intake.derive.rush_hours import RushHours, rush_hours_in
from core.intake.editing import edited
from core.intake.schema import CAR_FACTORS
from core.scenario.scenario import Scenario
from dashboard.components.messages import refusal_box
from dashboard.figures.common.style import BRAND
from dashboard.server import hosting
from dashboard.session.workspace import Workspace

_SCRIPT = Path(__file__).with_suffix(".js").read_text("utf-8")


def curve_editor(workspace: Workspace) -> Scenario | None:
    """The scenario with the curve, once that is applied."""
    scenario = workspace.copy.editable
    key = f"curve-{workspace.number}-{hash(scenario.car_factors)}"
    factors: list[float] = st.session_state.setdefault(key, list(scenario.car_factors))
    st.caption(
        "How many times as long a drive takes when it starts in each hour. Drag a point, or "
        "choose it and use the arrow keys."
    )
    curve = st.components.v2.component("rush_hours", js=_SCRIPT, isolate_styles=False)
    data = {"factors": factors, "span": CAR_FACTORS, "colour": BRAND}

    def dragged() -> None:
        _draw(key, st.session_state[f"drawn-{key}"].get("factors") or factors)

    curve(data=data, key=f"drawn-{key}", on_factors_change=dragged)
    found = _of_history(workspace)
    with st.container(horizontal=True, vertical_alignment="center"):
        is_changed = factors != list(scenario.car_factors)
        applied = st.button("Apply the curve", type="primary", disabled=not is_changed)
        st.button("Make it flat", on_click=_draw, args=(key, [1.0] * 24))
        if found:
            given = {row.hour: row.car_factor for row in found.rows}
            theirs = [given.get(hour, 1.0) for hour in range(24)]
            st.button("Take it from your trips", on_click=_draw, args=(key, theirs))
            st.caption(f"{found}.")
        elif scenario.trips:
            st.caption("The times of this scenario's trips show no clear pattern by hour.")
    if not applied:
        return None
    cells = {"hour": list(map(str, range(24))), "car_factor": list(map(str, factors))}
    try:
        return edited(scenario, "traffic", cells, hosting.may_fetch)
    except InputError as error:
        refusal_box("This curve cannot be used. The scenario is unchanged.", str(error))
        return None


def _draw(key: str, factors: Sequence[float]) -> None:
    st.session_state[key] = list(factors)


def _of_history(workspace: Workspace) -> RushHours | None:
    scenario = workspace.copy.editable
    key = f"rush-hours-{workspace.number}-{workspace.copy.stored.version}"
    if key not in st.session_state:
        try:
            trips = scenario.trips and scenario.trips.between(scenario.stations)
        except InputError:  # the pages that plan from the trips say what is wrong with them
            trips = None
        st.session_state[key] = rush_hours_in(trips) if trips else None
    found: RushHours | None = st.session_state[key]
    return found
