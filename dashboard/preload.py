"""Importing the pages' libraries while the browser is still opening, to save the first visit."""

import importlib
import threading

# Not streamlit_folium, which registers its component only if a page imports it.
_LIBRARIES = ("folium.plugins", "dashboard.figures.tables", "dashboard.figures.route_map")
_idle = threading.Lock()


def begin() -> None:
    _idle.acquire()
    threading.Thread(target=_load, daemon=True).start()


def wait() -> None:
    """Two threads must not import the same packages at once."""
    with _idle:
        pass


def _load() -> None:
    try:
        for library in _LIBRARIES:
            importlib.import_module(library)
    finally:
        _idle.release()
