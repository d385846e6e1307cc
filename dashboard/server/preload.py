"""Importing libraries and compiling solvers while the browser opens, to save the first visit."""

import importlib
import threading

# Not streamlit_folium, which registers its component only if a page imports it.
_LIBRARIES = (
    "folium.plugins",
    "core.service",
    "dashboard.figures.key_figures",
    "dashboard.figures.schedule.tables",
    "dashboard.figures.schedule.map_layers",
)
_loaded: set[str] = set()
importing = threading.Lock()
"""Two threads must not import the same packages at once."""


def begin() -> None:
    importing.acquire()
    threading.Thread(target=_load, daemon=True).start()


def require(module: str) -> None:
    """For a thread that is no page's."""
    if module not in _loaded:
        with importing:
            importlib.import_module(module)
        _loaded.add(module)


def _load() -> None:
    try:
        from core.jobs import kernel_modules
        from core.schedule.planner import KERNELS
        from core.search.warm_up import compile_ahead

        of_the_first_page = compile_ahead(KERNELS)
        for library in _LIBRARIES:
            importlib.import_module(library)
    finally:
        importing.release()
    for thread in of_the_first_page:  # which have both cores to themselves
        thread.join()
    compile_ahead(kernel_modules())
