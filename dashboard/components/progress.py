"""Long work: its progress, its best result so far, and Stop."""

import itertools
from collections.abc import Sequence

import streamlit as st

from core.common.words import count, duration
from core.results.inputs import LOG, changes_in_words
from core.search.run import Run
from dashboard.components.messages import headline, refusal_box
from dashboard.components.polling import rerun_when
from dashboard.figures.common.text import as_entities
from dashboard.session.task import BackgroundTask

POLL_SECONDS = 0.4
REDRAW_SECONDS = 3.0
"""Drawing takes time from the search, so the best so far is not shown more often."""


LONG_SECONDS = 12
"""A page starts no longer run by itself."""


def invitation(question: str, aside: str, seconds: float | None) -> bool:
    """For a page whose result takes a while. True once the visitor asks for it."""
    headline(question, aside)
    wait = "" if seconds is None else f"{seconds:.0f} s" if seconds < 90 else duration(seconds / 60)
    return st.button(f"Start: about {wait}" if wait else "Start", type="primary")


def collect(task: BackgroundTask) -> None:
    """Brings the task's result up to date with its work."""
    if not task.finish() and (work := task.work) and _redraw_due(task):
        task.take(work.run.incumbent.plan())
        task.shown_at = work.run.elapsed
        task.shown_offers = work.run.incumbent.offers


def status(task: BackgroundTask, doing: str, button: str, changes: Sequence[str] = ()) -> None:
    """Whatever the reader must know about the result below."""
    if task.work:
        progress_bar(task, doing, "main")
        return
    if task.error:
        refusal_box("The search could not run.", task.error)
    if changes:
        st.warning(f"{out_of_date(changes)} Press **{button}**.")
    elif task.stopped and not task.error:
        st.caption("Stopped early. This is the best found until then.")


def out_of_date(changes: Sequence[str]) -> str:
    if list(changes) == [LOG]:
        return "The day has moved on since this plan was made."
    return f"This is out of date, after a change to {as_entities(changes_in_words(changes))}."


def progress_bar(task: BackgroundTask, doing: str, key: str) -> None:
    def has_news() -> bool:
        work = task.work
        return work is None or work.wait(_seconds_to_await(work.run)) or _redraw_due(task)

    def draw() -> None:
        if (work := task.work) is None:
            return
        if work.run.stopped:
            text = "Stopping."
        elif work.ahead:
            text = f"Waiting for {count(work.ahead, 'search', 'searches')} ahead of this one."
        elif work.run.signals.compiling.is_set():
            text = "The solver is compiling, which it does only once. Its result will follow."
        else:
            text = doing
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(work.run.progress, text)
            st.button(
                "Stop", key=f"stop-{key}", on_click=work.run.stop, help="Keep the best so far."
            )

    rerun_when(has_news, POLL_SECONDS, draw)


def rerun_once_drawn(doing: str) -> None:
    """The browser keeps this timer, so the wait grows with how busy it is."""
    ticks = itertools.count(1)
    rerun_when(lambda: next(ticks) >= 3, POLL_SECONDS, lambda: st.progress(0.0, doing))


def _seconds_to_await(run: Run) -> float:
    """A search that ends before the next look is shown at once."""
    return POLL_SECONDS if run.seconds and 0 < run.seconds_left < POLL_SECONDS else 0.0


def _redraw_due(task: BackgroundTask) -> bool:
    run = task.work and task.work.run
    if not run or run.incumbent.offers <= task.shown_offers:
        return False
    return task.result is None or run.elapsed > task.shown_at + REDRAW_SECONDS
