"""The pages, and going from one to another."""

import pkgutil

import streamlit as st

from dashboard.server import preload
from dashboard.titles import TITLES, slug


def page_for(key: str) -> st.Page:
    """A page's address and module follow from its title. It is imported when first shown."""
    path = slug(key)

    def draw() -> None:
        with preload.importing:
            page = pkgutil.resolve_name(f"dashboard.views.{path.replace('-', '_')}:page")
        page()

    return st.Page(draw, title=TITLES[key], url_path=path, default=key == "relocate")
