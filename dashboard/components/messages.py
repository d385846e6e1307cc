"""Sentences that may hold users' text, which Streamlit would otherwise read as Markdown."""

import streamlit as st

from dashboard.figures.common.text import as_entities


def headline(sentence: str, aside: str = "") -> None:
    st.html(
        f'<p class="headline"><b>{as_entities(sentence)}</b> <span>{as_entities(aside)}</span></p>'
    )


def plain(text: str) -> None:
    if text:
        st.text(text)


def refusal_box(title: str, faults: str) -> None:
    with st.container(border=True):
        st.error(title)
        st.text(faults)


def warning_box(title: str, detail: str) -> None:
    st.warning(f"{title} {as_entities(detail)}")
