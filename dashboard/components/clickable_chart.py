"""A Plotly chart whose points can be clicked, in 3D too, where Streamlit's selection is deaf."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import plotly
import plotly.graph_objects as go
import streamlit as st
from streamlit.components import v1, v2

from dashboard.figures.common.style import CHART_CONFIG

_SCRIPT = Path(__file__).with_suffix(".js").read_text("utf-8")


def clickable_chart(figure: go.Figure, key: str, on_click: Callable[[Any], None]) -> None:
    """`on_click` gets the point's `customdata` before the page runs again."""
    # Never mounted: declaring it makes Streamlit serve the plotly.min.js of the Python package.
    files = v1.declare_component("plotly", path=Path(plotly.__file__).parent / "package_data")
    data = {
        "figure": figure.to_json(),
        "key": key,
        "config": CHART_CONFIG,
        "source": f"component/{files.name}/plotly.min.js",
    }

    def clicked() -> None:
        if (point := st.session_state[key].get("clicked")) is not None:
            on_click(point)

    mount = v2.component("clickable_chart", js=_SCRIPT, isolate_styles=False)
    mount(key=key, data=data, on_clicked_change=clicked)
