"""Running all of a job's methods side by side."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from core.results.inputs import LOG
from core.scenario.scenario import Scenario
from core.search.run import Run
from dashboard.components.messages import refusal_box
from dashboard.components.progress import collect, out_of_date, progress_bar
from dashboard.session.task import BackgroundTask
from dashboard.session.workspace import Workspace


def compared(
    workspace: Workspace, task: BackgroundTask, kind: str, compare: Callable[[Scenario, Run], Any]
) -> Any:
    """The entries so far, under the button or the progress."""
    main = workspace.results.task(kind)

    def start() -> None:
        copy = workspace.copy
        task.clear()
        run = Run(seed=main.effort.seed)
        task.start(partial(compare, copy.scenario), copy.made_from(kind), run=run)

    collect(task)
    if task.work:
        progress_bar(task, "Running each method in turn.", "comparison")
    else:
        st.button("Compare all methods", on_click=start, disabled=main.work is not None)
    if task.error:
        refusal_box("The methods could not be compared.", task.error)
    # It is of the whole day, whatever has happened since the morning.
    if changes := [name for name in workspace.changes(task) if name != LOG]:
        st.warning(out_of_date(changes))
    return task.result
