"""The columns of a draft's files that are not used, and a filter on those with few values."""

from dataclasses import replace

import streamlit as st

from core.common.words import count
from core.intake.matching.headings import key
from core.intake.report import ImportReport, SpareColumn
from dashboard.components.data.pending_import import PendingImport
from dashboard.components.messages import plain
from dashboard.figures.common.text import as_entities


def spare_columns(pending: PendingImport, report: ImportReport) -> None:
    shown = [
        (number, part, columns)
        for number, part in pending.parts.items()
        if (columns := report.spare.get(part.label, report.spare.get(part.file.name, [])))
        or part.reading.only
    ]
    if not shown:
        return
    unused = sum(not column.is_used for _, _, columns in shown for column in columns)
    # The title stays the same, or the box would open and close as the filters change.
    with st.expander("Other columns, and filters on the rows", expanded=True):
        st.caption(
            f"{count(unused, 'column')} not used. If one matters, match it in its file's card. "
            "Rows count only with the values that are chosen here."
        )
        for number, part, columns in shown:
            names = ", ".join(_named(column) for column in columns if not column.is_used)
            plain(f"{part.label} has, unused: {names}" if names else part.label)
            for at, column in enumerate(columns):
                if column.can_filter:
                    _filter(pending, number, column, f"only-{number}-{at}")
            if part.reading.only:
                st.button(
                    "Undo my filters", f"all-{number}", on_click=_undo, args=(pending, number)
                )


def _named(column: SpareColumn) -> str:
    name = column.heading or "(no heading)"
    if len(column.values) != 1:
        return name
    (value,) = column.values
    return f"{name} (always {value})" if value else f"{name} (empty)"


def _filter(pending: PendingImport, number: int, column: SpareColumn, widget: str) -> None:
    # The draft is the truth: a rule may have left values out by itself.
    st.session_state[widget] = [value for value in column.values if value not in column.left_out]
    out = sum(column.values[value] for value in column.left_out)
    label = as_entities(column.heading) + (f": {count(out, 'row')} left out" if out else "")
    st.pills(
        label,
        list(column.values),
        selection_mode="multi",
        format_func=lambda value: f"{as_entities(value or 'empty')} ({column.values[value]:,})",
        key=widget,
        on_change=_keep,
        args=(pending, number, column.heading, widget),
    )


def _keep(pending: PendingImport, number: int, heading: str, widget: str) -> None:
    """With no value chosen, the column has no filter."""
    if part := pending.parts.get(number):
        others = [pair for pair in part.reading.only if key(pair[0]) != key(heading)]
        only = (*others, *((heading, value) for value in st.session_state[widget]))
        pending.parts[number] = replace(part, reading=replace(part.reading, only=only))


def _undo(pending: PendingImport, number: int) -> None:
    if part := pending.parts.get(number):
        pending.parts[number] = replace(part, reading=replace(part.reading, only=()))
