"""Long work: its progress, its best result so far, and Stop."""

import itertools
from collections.abc import Callable
from typing import Any

import streamlit as st

from core.common.errors import InputError
from core.common.words import count, duration
from dashboard.components.messages import headline, refusal_box
from dashboard.session.task import BackgroundTask

REDRAW_SECONDS = 3.0
"""Drawing takes time from the search, so the best so far is not shown more often."""


LONG_SECONDS = 12
"""A page starts no longer run by itself."""


def invitation(question: str, aside: str, seconds: float | None) -> bool:
    """For a page whose result takes a while. True once the visitor asks for it."""
    headline(question, aside)
    wait = "" if seconds is None else f"{seconds:.0f} s" if seconds < 90 else duration(seconds / 60)
    return st.button(f"Start: about {wait}" if wait else "Start", type="primary")


def collect(task: BackgroundTask, prepare: Callable[[Any], Any] = lambda result: result) -> None:
    """Bring the slot's result up to date with its work."""
    work = task.work
    if work is None:
        return
    if work.wait():
        task.work = None
        task.stopped = work.run.stopped
        try:
            task.result = prepare(work.result())
        except InputError as error:
            task.error = str(error)
    elif _redraw_due(task):
        task.result = prepare(work.run.incumbent.plan())
        task.shown_at = work.run.elapsed
        task.shown_offers = work.run.incumbent.offers


def status(
    task: BackgroundTask, doing: str, button: str, stale: bool, overtaken: bool = False
) -> None:
    """Whatever the reader must know about the result below."""
    if task.work:
        progress_bar(task, doing, "main")
    elif task.error:
        refusal_box("The search could not run.", task.error)
    elif overtaken:
        st.warning(f"The day has moved on since this plan was made. Press **{button}**.")
    elif stale:
        st.warning(f"This is out of date: the settings have changed. Press **{button}**.")
    elif task.stopped:
        st.caption("Stopped early. This is the best found until then.")


def progress_bar(task: BackgroundTask, doing: str, key: str) -> None:
    @st.fragment(run_every=0.4)
    def poll() -> None:
        work = task.work
        if work is None or work.wait() or _redraw_due(task):
            st.rerun()
        if work.run.stopped:
            text = "Stopping."
        elif work.ahead:
            text = f"Waiting for {count(work.ahead, 'search', 'searches')} ahead of this one."
        elif work.run.signals.compiling.is_set():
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


def _redraw_due(task: BackgroundTask) -> bool:
    run = task.work and task.work.run
    if not run or run.incumbent.offers == task.shown_offers:
        return False
    return task.result is None or run.elapsed > task.shown_at + REDRAW_SECONDS
