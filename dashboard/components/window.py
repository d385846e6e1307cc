"""How much taller than a laptop's the visitor's window is, so that maps and charts can use it."""

import streamlit as st
from streamlit.components import v2

_SCRIPT = """
export default function ({ data, setStateValue }) {
  const report = function () {
    const spare = 40 * Math.floor((innerHeight - 768) / 40);
    const more = innerWidth < 900 ? 0 : Math.max(0, Math.min(600, spare));
    if (more !== data) setStateValue("more", more);
  };
  report();
  addEventListener("resize", report);
  return () => removeEventListener("resize", report);
}
"""


def measure() -> None:
    with st.container(key="unseen-window"):
        v2.component("window", js=_SCRIPT)(key="window", data=tall(0), on_more_change=lambda: None)


def tall(height: int) -> int:
    """The height that fills a window of 768 pixels, grown to fill this one."""
    more = (st.session_state.get("window") or {}).get("more")
    return height + (more if isinstance(more, int) and 0 <= more <= 600 else 0)
