"""Widgets for what an import assumes, made from their declarations."""

import datetime
from typing import Any

import streamlit as st

from core.intake.assumptions import FOR_FEEDS, FOR_HISTORIES, Assumptions
from core.intake.matching.headings import TRIPS
from core.intake.matching.tables import FEED
from dashboard.components.data.pending_import import PendingImport

_CHOICES = {
    "layout": {"auto": "Automatic", "stations": "At stations", "free-floating": "Anywhere"},
    "vehicles": {
        "electric-cars": "Electric cars",
        "cars": "All cars",
        "electric": "All electric vehicles",
        "all": "All vehicles",
    },
    "rush_hours": {"none": "None", "trips": "From the trips"},
    "targets": {"given": "From a file", "even": "Spread evenly"},
}
_TEXTS = ("timezone", "window_from", "window_to")
_WHOLE = ("fleet", "capacity", "workers", "plugs", "chargers")
_ACROSS = 3
_FROM_THE_DATA = "Automatic"


def assumptions(pending: PendingImport) -> None:
    names = list(dict.fromkeys(FOR_HISTORIES * pending.has(TRIPS) + FOR_FEEDS * pending.has(FEED)))
    if not names:
        return
    with st.expander("**Assumptions**: what the files do not say", expanded=not pending.has(TRIPS)):
        for row in range(0, len(names), _ACROSS):
            for name, column in zip(names[row : row + _ACROSS], st.columns(_ACROSS), strict=False):
                with column:
                    value = _widget(name, pending.assumed, f"assume-{name}-{pending.number}")
                if value in (None, "", Assumptions.model_fields[name].default):
                    pending.assumed.pop(name, None)
                else:
                    pending.assumed[name] = value


def _widget(name: str, assumed: dict[str, object], key: str) -> object:
    field = Assumptions.model_fields[name]
    label = field.title or name
    value = assumed.get(name, field.default)
    common: dict[str, Any] = {"key": key, "help": field.description}
    if choices := _CHOICES.get(name):
        options = list(choices)
        index = options.index(str(value))
        return st.selectbox(label, options, index, choices.__getitem__, key, field.description)
    if name in _TEXTS:
        return st.text_input(label, value, placeholder=_FROM_THE_DATA, **common)
    # Made empty and then filled, since only such a widget can be emptied again.
    st.session_state.setdefault(key, value)
    if name == "day":
        return st.date_input(label, None, datetime.date(1990, 1, 1), format="YYYY-MM-DD", **common)
    kind = int if name in _WHOLE else float
    low = kind(field.metadata[0].ge)
    high = kind(field.metadata[1].le)
    empty = _FROM_THE_DATA if field.default is None else f"{field.default:g}"
    shown = "%d" if kind is int else "%g"
    return st.number_input(label, low, high, None, kind(1), shown, placeholder=empty, **common)
