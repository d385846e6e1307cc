"""One file of a draft: what it is read as, its first rows, and its columns matched to ours."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from core.common.errors import InputError
from core.intake.formats import FORMATS, layers_of
from core.intake.formats.sheet import Sheet
from core.intake.matching.columns import match
from core.intake.matching.headings import TRIPS, fields_of
from core.intake.matching.options import CONTROLS
from core.intake.matching.tables import ROADS, SETTINGS, STREETS, FilePart
from core.intake.schema import FILE_SCHEMAS
from dashboard.components.data.pending_import import PendingImport
from dashboard.figures.common.text import as_entities

TABLES = {table: table.capitalize() for table in FILE_SCHEMAS} | {
    TRIPS: "Trip history",
    SETTINGS: "Settings",
}
_ROLES = TABLES | {ROADS: "Roads", STREETS: "Roads", "": "Not recognised"}
_NOT_FOR_TRIPS = ("repeated", "times", "decimal", "battery", "bad_rows")
_TRIP_ORDER = [field.rpartition("_")[2] for field in fields_of(TRIPS)]
_OURS = ("basis", "plug_basis", "cell_metres")
"""Columns that only evrelo writes."""
_PREVIEW_ROWS = 50
_ACROSS = 2


def file_cards(pending: PendingImport) -> None:
    if feed := pending.feed:
        with st.expander("**GBFS feed**"):
            st.text(", ".join(pending.parts[number].file.name for number in feed))
            st.button("Remove", "remove-feed", on_click=pending.remove, args=(feed,))
    shown = [number for number in pending.parts if number not in feed]
    for number in shown:
        part = pending.parts[number]
        title = f"**{_ROLES[part.role]}**: {as_entities(part.label)}"
        with st.expander(title, expanded=number == shown[0] or not part.role):
            _card(pending, number)


def _card(pending: PendingImport, number: int) -> None:
    part = pending.parts[number]
    is_table = part.file.ending in FORMATS or not part.file.ending
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if is_table:
            _choice(
                pending, number, "role", "Read as", TABLES, part.role, f"role-{number}", "Choose"
            )
            with st.popover("How to read it"):
                for name in CONTROLS:
                    if name not in (_NOT_FOR_TRIPS if part.role == TRIPS else ("durations",)):
                        control(pending, number, name, "card")
        st.button("Remove", f"remove-{number}", on_click=pending.remove, args=([number],))
    if is_table and (sheet := pending.preview(number)):
        _preview(sheet)
        if part.role in (*FILE_SCHEMAS, TRIPS):
            _matching(pending, number, sheet)


def _preview(sheet: Sheet) -> None:
    top = replace(sheet, lines=sheet.lines[:_PREVIEW_ROWS])
    cells = {str(n): [cell[:200] for cell in top.column(n)] for n in range(len(top.header))}
    st.dataframe(
        pd.DataFrame(cells, index=[line.number for line in top.lines]),
        height=145,
        row_height=26,
        column_config={str(n): heading or " " for n, heading in enumerate(top.header)},
    )


def _matching(pending: PendingImport, number: int, sheet: Sheet) -> None:
    part = pending.parts[number]
    try:
        found = match(sheet.source, sheet.header, part.role, sheet.column, part.reading.columns)
    except InputError:
        found = {}
    headings = {heading: heading for heading in sheet.header if heading}
    by_shape = ("lat", "lon", "position") if sheet.has_shapes else ()
    fields = [field for field in fields_of(part.role) if field not in (*by_shape, *_OURS)]
    if part.role == TRIPS:
        # Each column of the start then stands beside that of the end.
        fields.sort(key=lambda field: _TRIP_ORDER.index(field.rpartition("_")[2]))
    st.caption("Our columns, and which of yours each is read from")
    for row in range(0, len(fields), _ACROSS):
        for field, column in zip(fields[row : row + _ACROSS], st.columns(_ACROSS), strict=False):
            heading = sheet.header[found[field]] if field in found else ""
            with column:
                key = f"column-{number}-{part.role}-{field}"
                _choice(pending, number, f".{field}", field, headings, heading, key, "None")


def control(pending: PendingImport, number: int, name: str, place: str) -> None:
    """One of `CONTROLS`. The same one may stand in several places."""
    part = pending.parts[number]
    (label, _, choices, example) = CONTROLS[name]
    value = getattr(part.reading, name)
    key = f"{place}-{name}-{number}"
    if name == "layer" and not (choices := {layer: layer for layer in _layers(pending, part)}):
        return
    if choices:
        _choice(
            pending,
            number,
            name,
            label,
            choices,
            value,
            key,
            "Automatic" if place == "card" else "Choose",
        )
    else:
        key += f"-{value}"
        arguments = pending, number, name, key
        st.text_input(label, value, key=key, placeholder=example, on_change=_change, args=arguments)


def _layers(pending: PendingImport, part: FilePart) -> Sequence[str]:
    if FORMATS.get(part.file.ending) not in ("workbook", "geopackage", "kml"):
        return []
    known = pending.layers
    if part.file not in known:
        try:
            known[part.file] = list(layers_of(part.file, part.reading))
        except InputError:
            known[part.file] = []
    return known[part.file] if len(known[part.file]) > 1 else []


def _choice(
    pending: PendingImport,
    number: int,
    name: str,
    label: str,
    choices: Mapping[str, str],
    value: str,
    key: str,
    placeholder: str,
) -> None:
    # The draft is the truth: a match may change because another did.
    st.session_state[key] = value if value in choices else None
    st.selectbox(
        label,
        list(choices),
        None,
        choices.__getitem__,
        key,
        placeholder=placeholder,
        on_change=_change,
        args=(pending, number, name, key),
    )


def _change(pending: PendingImport, number: int, name: str, key: str) -> None:
    """`name` is the role, a field of `Reading`, or one of our columns after a dot."""
    if (part := pending.parts.get(number)) is None:
        return
    value = st.session_state[key] or ""
    if name == "role":
        pending.parts[number] = FilePart(part.file, value, replace(part.reading, columns=()))
        return
    changes: dict[str, Any] = {name: value if name == "layer" else value.strip()}
    if name.startswith("."):
        changes = {"columns": tuple((dict(part.reading.columns) | {name[1:]: value}).items())}
    elif name == "layer":
        changes |= {"columns": (), "only": ()}
    pending.parts[number] = replace(part, reading=replace(part.reading, **changes))
