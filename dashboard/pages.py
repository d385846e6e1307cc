"""The pages, and going from one to another."""

import pkgutil
from typing import NamedTuple

import streamlit as st

from dashboard import preload


class Page(NamedTuple):
    title: str
    path: str
    view: str


PAGES = {
    "relocate": Page("Relocations", "relocations", "relocations"),
    "front": Page("Trade-offs", "trade-offs", "trade_offs"),
    "charge": Page("Charging round", "charging-round", "charging"),
    "dispatch": Page("Live dispatch", "live-dispatch", "live_dispatch"),
    "simulate": Page("Day simulation", "day-simulation", "day_simulation"),
    "study": Page("What if", "what-if", "what_if"),
    "data": Page("Data", "data", "data"),
    "saved": Page("Saved plans", "saved-plans", "saved_plans"),
}
"""A job's page goes by the kind of its plans."""


def page_for(key: str) -> st.Page:
    """A view is imported when it is first shown."""
    title, path, view = PAGES[key]

    def draw() -> None:
        with preload.importing:
            page = pkgutil.resolve_name(f"dashboard.views.{view}:page")
        page()

    return st.Page(draw, title=title, url_path=path, default=key == "relocate")
