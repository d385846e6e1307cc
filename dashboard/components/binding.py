"""Widgets for values that all of a browser's tabs share."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import streamlit as st

Value = TypeVar("Value")


class _Drawn(NamedTuple):
    generation: int
    value: Any
    held: Any
    """By the widget, in its own terms."""


def bound(
    name: str,
    read: Callable[[], Value],
    draw: Callable[[str, Value], Value],
    write: Callable[[Value], object],
) -> None:
    """`draw` takes a key and a value. Only what is changed in this very tab is written.

    A tab's widget holds what it last showed. If the value has since been changed elsewhere, the
    widget gets a new key and so starts from that, where it would otherwise change it back.
    """
    value = read()
    last = st.session_state.get(f"drawn {name}") or _Drawn(0, value, None)
    is_touched = st.session_state.get(f"{name}-{last.generation}", last.held) != last.held
    generation = last.generation + (value != last.value and not is_touched)
    key = f"{name}-{generation}"
    try:
        if (chosen := draw(key, value)) != value:
            write(chosen)
    finally:
        st.session_state[f"drawn {name}"] = _Drawn(generation, read(), st.session_state.get(key))
