"""The script that Streamlit runs for every visitor and every click."""

from pathlib import Path

import streamlit as st

from dashboard.server import preload

HERE = Path(__file__).parent


def main() -> None:
    st.set_page_config("evrelo", str(HERE / "icon.svg"), layout="wide", initial_sidebar_state=270)
    st.html(HERE / "style.css")
    with preload.importing:
        from core.service import StoreError, ViewerError
        from dashboard.components import account, window
        from dashboard.components.following import follow_the_store
        from dashboard.components.messages import refusal_box, warning_box
        from dashboard.pages import navigation
        from dashboard.session import visitors

    shown = navigation()
    visitors.recognise()
    window.measure()
    visitor = visitors.the_visitor()
    account.watch_the_login()
    with (notices := st.container(key="notices")):
        if visitor.autosave.error:
            warning_box("Unsaved work will not outlive a restart.", visitor.autosave.error)
    try:
        shown.run()
    except (StoreError, ViewerError) as error:
        with notices:
            refusal_box("That could not be done, and nothing has changed.", str(error))
    finally:
        visitor.autosave.keep(visitor.state)
    account.account(visitor.state.service.actor)
    follow_the_store(visitor.state)


if __name__ == "__main__":
    main()
