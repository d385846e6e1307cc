"""Looking for news while a page is open."""

from collections.abc import Callable

import streamlit as st


def rerun_when(
    has_news: Callable[[], bool], seconds: float, draw: Callable[[], object] = lambda: None
) -> None:
    """Asks every so many seconds, by the browser's timer, and draws for as long as there is none.

    It never asks while the page itself runs: a rerun there would lose the click on any button
    that comes later in the page.
    """
    calls = iter([False])

    @st.fragment(run_every=seconds)
    def poll() -> None:
        if next(calls, True) and has_news():
            st.rerun()
        draw()

    poll()
