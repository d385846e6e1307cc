"""The Trade-offs page: what more workers or longer shifts buy."""

import streamlit as st

from core.relocate.evaluation.evaluator import TABLES
from core.schedule.job import JOB
from dashboard.components.binding import bound
from dashboard.components.scenario_choice import chosen_workspace, has_tables
from dashboard.components.trade_offs import requests, schedules
from dashboard.session.workspace import Workspace

FRONTS = {"schedule": "The schedule", "relocate": "Relocations"}
_HELP = "Relocations are the paper's problem: a fixed list of pickups and deliveries."


def page() -> None:
    if (workspace := chosen_workspace(())) is None:
        return
    if _chosen_job(workspace) == "schedule":
        schedules.show(workspace)
    elif has_tables(workspace, TABLES):
        requests.show(workspace)


def _chosen_job(workspace: Workspace) -> str:
    """The schedule where the city has trips, unless the other front is there to be looked at."""
    if JOB.lacks(workspace.scenario):
        return "relocate"

    def job() -> str:
        return workspace.front_of or ("relocate" if workspace.results.front.held else "schedule")

    def draw(key: str, value: str) -> str:
        return st.sidebar.segmented_control(
            "Trade-offs of",
            FRONTS,
            default=value,
            required=True,
            format_func=FRONTS.__getitem__,
            key=key,
            help=_HELP,
            width="stretch",
        )

    def choose(value: str) -> None:
        workspace.front_of = value

    bound(f"front-of-{workspace.number}", job, draw, choose)
    return job()
