"""Choosing a point of the front: by filter, by name, or by a click on a chart or a row."""

import math
from collections.abc import Sequence

import streamlit as st

from core.crew.crew import crew_of
from core.front.explorer import Explorer, Pick
from core.front.plan import Limits
from dashboard.components.clickable_chart import clickable_chart
from dashboard.components.window import tall
from dashboard.figures.front.charts import HEIGHT, View, cloud, lines, point_table, staffing_bars
from dashboard.session.workspace import Workspace

_CHARTS = {"Workers": staffing_bars, "3D": cloud, "Lines": lines}
_PICK_HELP = (
    "The named plans are the best of those that pass the filters. For another service "
    "level, set the share served. The knee is recommended: further workers add little. The "
    "compromise is the paper's pick, nearest to having all three objectives at their best."
)


def filters(explorer: Explorer, key: str) -> Limits:
    rules = explorer.scenario.settings.relocate
    most_workers = max(
        2, min(len(crew_of(explorer.scenario)), len(explorer.scenario.requests) // 2)
    )
    shift = max(2, math.ceil(crew_of(explorer.scenario).longest_shift))
    length = "out" if rules.workload == "elapsed" else "on the move"
    first, second, third = st.columns(3, gap="medium")
    # Ranges come from the settings, so that filters hold while the front still grows.
    key = f"{key}-{most_workers}-{shift}"
    return Limits(
        first.slider("At most this many workers", 1, most_workers, most_workers, key=f"most-{key}"),
        second.slider("At least this share served", 0, 100, 0, format="%d%%", key=f"share-{key}")
        / 100,
        third.slider(
            f"Nobody {length} longer than", 1, shift, shift, format="%d min", key=f"long-{key}"
        ),
    )


def view_of(workspace: Workspace, explorer: Explorer, limits: Limits) -> View | None:
    """None if no point passes the filters."""
    shown = explorer.within(limits)
    exploring = workspace.results.exploring
    if not len(shown):
        return None
    profits = explorer.profits(workspace.scenario)
    level = explorer.service_level(shown, limits)
    picks = explorer.picks(shown, profits, level, workspace.scenario)
    chosen = explorer.find(*exploring.chosen) if exploring.chosen else None
    if chosen is None or chosen not in shown:
        exploring.chosen, chosen = None, picks[Pick(exploring.pick or Pick.KNEE)]
    return View(
        explorer,
        profits,
        shown,
        picks,
        chosen,
        level,
        explorer.staffing(shown, workspace.scenario, profits),
    )


def pick_buttons(workspace: Workspace, view: View) -> None:
    exploring = workspace.results.exploring
    key = f"pick-{workspace.number}"

    def picked() -> None:
        exploring.pick = st.session_state[key] or exploring.pick
        exploring.chosen = None

    st.session_state[key] = None if exploring.chosen else exploring.pick or Pick.KNEE.value
    options = [pick.value for pick in Pick]
    st.pills(
        "Named picks", options, format_func=lambda pick: view.name_of(Pick(pick)), key=key,
        on_change=picked, label_visibility="collapsed",
    )  # fmt: skip


def front_chart(workspace: Workspace, view: View) -> None:
    def choose(point: Sequence[int]) -> None:
        workspace.results.exploring.chosen = (int(point[0]), int(point[1]))

    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        style = st.segmented_control(
            "View",
            (*_CHARTS, "Table"),
            default="Workers",
            required=True,
            label_visibility="collapsed",
        )
        hint = {
            "Workers": "Click a bar.",
            "3D": "Drag to turn, click a point.",
            "Lines": "Click a point.",
            "Table": "Tick a row.",
        }
        plans = f"{len(view.shown):,} of {len(view.profits):,} plans."
        st.caption(f"{plans} {hint[style]}", help=_PICK_HELP)
    if style != "Table":
        figure = _CHARTS[style](view).update_layout(height=tall(HEIGHT))
        clickable_chart(figure, f"front-{style}-{workspace.number}", choose)
        return
    table = point_table(view.explorer, view.profits, view.shown)
    key = f"points-{workspace.number}"

    def ticked() -> None:
        for row in st.session_state[key].selection.rows:
            choose(table.iloc[row].tolist())

    number = st.column_config.NumberColumn
    columns = {
        "workers": number("Workers"),
        "served": number("Served"),
        "served_percent": number("Share", format="%.0f%%"),
        "longest_minutes": number("Longest (min)", format="%.0f"),
        "profit": number(f"Profit ({workspace.scenario.currency})", format="%,.2f"),
    }
    st.dataframe(
        table, height=tall(HEIGHT), hide_index=True, column_config=columns, key=key,
        on_select=ticked, selection_mode="single-row",
    )  # fmt: skip
