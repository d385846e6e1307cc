"""The script that Streamlit runs for every visitor and every click."""

from pathlib import Path

import streamlit as st

from dashboard import preload

HERE = Path(__file__).parent


def main() -> None:
    st.set_page_config("evrelo", str(HERE / "icon.svg"), layout="wide", initial_sidebar_state=270)
    st.html(HERE / "style.css")
    preload.wait()
    from dashboard.views import (
        charging,
        data,
        day_simulation,
        live_dispatch,
        relocations,
        trade_offs,
    )

    pages = [
        st.Page(relocations.page, title="Relocations", url_path="relocations", default=True),
        st.Page(trade_offs.page, title="Trade-offs", url_path="trade-offs"),
        st.Page(charging.page, title="Charging round", url_path="charging-round"),
        st.Page(live_dispatch.page, title="Live dispatch", url_path="live-dispatch"),
        st.Page(day_simulation.page, title="Day simulation", url_path="day-simulation"),
        st.Page(data.page, title="Data", url_path="data"),
    ]
    st.navigation(pages, position="top").run()


if __name__ == "__main__":
    main()
