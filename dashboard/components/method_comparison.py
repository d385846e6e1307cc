"""Running all of a job's methods side by side."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from core.scenario.scenario import Scenario
from core.search.run import Run
from dashboard.components.messages import refusal_box
from dashboard.components.progress import collect, progress_bar
from dashboard.session.task import BackgroundTask


def compared(
    task: BackgroundTask,
    main: BackgroundTask,
    scenario: Scenario,
    compare: Callable[[Scenario, Run], Any],
    inputs: Any,
) -> Any:
    """The entries so far, under the button or the progress. `main` holds the page's plan."""

    def start() -> None:
        task.result = None
        task.start(lambda run: compare(scenario, run), inputs, Run(seed=main.effort.seed))

    collect(task)
    if task.work:
        progress_bar(task, "Running each method in turn.", "comparison")
    else:
        st.button("Compare all methods", on_click=start, disabled=main.work is not None)
    if task.error:
        refusal_box("The methods could not be compared.", task.error)
    if task.result and task.inputs != inputs:
        st.warning("The settings have changed since this comparison.")
    return task.result
