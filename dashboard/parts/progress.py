"""Long work: its progress, its best result so far, and Stop."""

import itertools
from collections.abc import Callable
from typing import Any

import streamlit as st

from core.errors import InputError
from core.words import count
from dashboard.parts.messages import refusal_box
from dashboard.slot import Slot

REDRAW_SECONDS = 3.0
"""Drawing takes time from the search, so the best so far is not shown more often."""


def collect(slot: Slot, prepare: Callable[[Any], Any] = lambda result: result) -> None:
    """Bring the slot's result up to date with its work."""
    work = slot.work
    if work is None:
        return
    if work.wait():
        slot.work, slot.stopped = None, work.run.stopped
        try:
            slot.result = prepare(work.result())
        except InputError as error:
            slot.error = str(error)
    elif _redraw_due(slot):
        slot.result, slot.shown_at = prepare(work.run.best_so_far()), work.run.elapsed
        slot.shown_offers = work.run.offers


def status(slot: Slot, doing: str, button: str, stale: bool) -> None:
    """Whatever the reader must know about the result below."""
    if slot.work:
        progress_bar(slot, doing, "main")
    elif slot.error:
        refusal_box("The search could not run.", slot.error)
    elif stale:
        st.warning(f"This is out of date: the settings have changed. Press **{button}**.")
    elif slot.stopped:
        st.caption("Stopped early. This is the best found until then.")


def progress_bar(slot: Slot, doing: str, key: str) -> None:
    @st.fragment(run_every=0.4)
    def poll() -> None:
        work = slot.work
        if work is None or work.wait() or _redraw_due(slot):
            st.rerun()
        if work.run.stopped:
            text = "Stopping."
        elif work.run.ahead:
            text = f"Waiting for {count(work.run.ahead, 'search', 'searches')} ahead of this one."
        elif work.run.compiling.is_set():
            text = "A better result is coming. The solver is compiling, which it does only once."
        else:
            text = doing
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(work.run.progress, text)
            st.button(
                "Stop", key=f"stop-{key}", on_click=work.run.stop, help="Keep the best so far."
            )

    poll()


def rerun_once_drawn(doing: str) -> None:
    """The browser keeps this timer, so the wait grows with how busy it is."""
    ticks = itertools.count()

    @st.fragment(run_every=0.4)
    def tick() -> None:
        if next(ticks) >= 3:
            st.rerun()
        st.progress(0.0, doing)

    tick()


def _redraw_due(slot: Slot) -> bool:
    run = slot.work and slot.work.run
    if not run or run.offers == slot.shown_offers:
        return False
    return slot.result is None or run.elapsed > slot.shown_at + REDRAW_SECONDS
