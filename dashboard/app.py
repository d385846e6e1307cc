"""The script that Streamlit runs for every visitor and every click."""

from pathlib import Path

import streamlit as st

from dashboard.server import preload
from dashboard.titles import GROUPS, TITLES, slug

HERE = Path(__file__).parent


def _group_names() -> str:
    """Streamlit's own groups are menus, which would hide the pages and which one is open."""
    rules = (
        f'div:has(> a[data-testid$="NavLink"][href$="/{slug(key)}"]) {{ --group: "{name}"; }}'
        for key, name in GROUPS.items()
    )
    return f"<style>{''.join(rules)}</style>"


def main() -> None:
    st.set_page_config("evrelo", str(HERE / "icon.svg"), layout="wide", initial_sidebar_state=270)
    st.html(HERE / "style.css")
    st.html(_group_names())
    with preload.importing:
        from dashboard.components import window
        from dashboard.components.messages import warning_box
        from dashboard.pages import page_for
        from dashboard.session import visitors

    shown = st.navigation([page_for(key) for key in TITLES], position="top")
    visitors.recognise()
    window.measure()
    visitor = visitors.the_visitor()
    with st.container(key="notices"):
        if visitor.autosave.error:
            warning_box("Unsaved work will not outlive a restart.", visitor.autosave.error)
    try:
        shown.run()
    finally:
        visitor.autosave.keep(visitor.state)


if __name__ == "__main__":
    main()
