"""The script that Streamlit runs for every visitor and every click."""

from pathlib import Path

import streamlit as st

from dashboard import preload
from dashboard.titles import TITLES

HERE = Path(__file__).parent


def main() -> None:
    st.set_page_config("evrelo", str(HERE / "icon.svg"), layout="wide", initial_sidebar_state=270)
    st.html(HERE / "style.css")
    with preload.importing:
        from dashboard import gate, visitors
        from dashboard.pages import page_for
        from dashboard.parts.messages import warning_box

    is_admitted = gate.admits()
    pages = [page_for(key) for key in TITLES]
    shown = st.navigation(pages, position="top" if is_admitted else "hidden")
    if not is_admitted:
        return
    visitors.recognise()
    visitor = visitors.the_visitor()
    with st.container(key="notices"):
        if visitor.keeper.error:
            warning_box("Unsaved work will not outlive a restart.", visitor.keeper.error)
    try:
        shown.run()
    finally:
        visitor.keeper.keep(visitor.desk)


if __name__ == "__main__":
    main()
