"""The pages, and going from one to another."""

import pkgutil
from collections.abc import Callable

import streamlit as st

from dashboard.server import preload
from dashboard.titles import DAILY, MENU, OTHER_ROUTES, START, TITLES, TOOLS, route


def page_for(key: str) -> st.Page:
    return st.Page(_view(key), title=TITLES[key], url_path=route(key))


def navigation() -> st.Page:
    """Draws the bar at the top, and gives the page that is asked for."""
    # Streamlit's default page has no address but the bare one, so it is a hidden twin.
    twins = [
        st.Page(_view(key), title=TITLES[key], url_path=path, default=is_bare, visibility="hidden")
        for path, key, is_bare in (
            ("start", START, True),
            *((path, key, False) for path, key in OTHER_ROUTES.items()),
        )
    ]
    sections = {"": [*map(page_for, DAILY), *twins], MENU: list(map(page_for, TOOLS))}
    shown = st.navigation(sections, position="top")
    st.html(_style(OTHER_ROUTES.get(shown.url_path, START) if shown in twins else None))
    return shown


def _view(key: str) -> Callable[[], None]:
    """A view is imported when it is first shown."""

    def draw() -> None:
        with preload.importing:
            page = pkgutil.resolve_name(f"dashboard.views.{route(key).replace('-', '_')}:page")
        page()

    return draw


def _style(twin_of: str | None) -> str:
    """Streamlit gives a menu's entry no second line, and marks no link while a twin is open."""
    rules = [f'{_link(key)} {{ --when: "{when}"; }}' for key, (_, when) in TOOLS.items()]
    if twin_of:
        rules.append(f"{_link(twin_of)} {{ background: #97a6c340; & * {{ font-weight: 600; }} }}")
    return f"<style>{''.join(rules)}</style>"


def _link(key: str) -> str:
    return f'a[data-testid*="Nav"][href$="/{route(key)}"]'
