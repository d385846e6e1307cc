"""What the planner must know about the schedule below, in as few lines as will do."""

import datetime

import streamlit as st

from core.common.words import clock, listed, long_date
from core.results.completeness import completeness
from core.schedule.briefing import ScheduleBriefing
from core.schedule.edits import has_edits
from dashboard.components.messages import plain, refusal_box
from dashboard.components.progress import out_of_date, status
from dashboard.figures.common.text import as_entities
from dashboard.pages import page_for
from dashboard.session.published import show_published
from dashboard.session.scheduling import DATE, revise, waiting_draft
from dashboard.session.visitors import the_service
from dashboard.session.workspace import Workspace

BUTTON = "Schedule anew"


def of_the_search(workspace: Workspace) -> None:
    task = workspace.results.schedule
    scheduling = workspace.results.scheduling
    changes = workspace.changes(task)
    if task.error:
        refusal_box("There is no new schedule.", task.error)
        if changes:
            st.warning(out_of_date(changes))
    elif DATE in changes and not task.work:
        st.warning(
            f"This schedule is for {long_date(task.result.plan.date)}. **{BUTTON}** makes one for "
            "the chosen date, without its locks and drops."
        )
    else:
        if task.result and has_edits(task.result.plan) and task.effort.method != "auto":
            st.warning(f"This method keeps no locks or drops, so **{BUTTON}** forgets them.")
        status(task, "Forecasting the day, and finding the tasks that gain most.", BUTTON, changes)
    if scheduling.refusal:
        st.warning(as_entities(scheduling.refusal))
        scheduling.refusal = ""
    if not task.work:
        _other_version(workspace)


def _other_version(workspace: Workspace) -> None:
    """The published schedule beside a draft, and the city's draft beside the published one."""
    if "schedule" not in workspace.day.plans or workspace.copy.choices.tables:
        return
    service = the_service()
    if not workspace.results.shows_published("schedule"):
        version = workspace.day.version("schedule")
        if _offer(f"This is a draft. The workers have version {version}.", "Show that instead"):
            revise(workspace, "")
            show_published(service, workspace, "schedule", insist=True)
            st.rerun()
    elif draft := waiting_draft(service, workspace):
        made = datetime.datetime.fromtimestamp(draft.made_at, workspace.copy.stored.city.zone)
        if _offer(f"A newer schedule was drafted at {made:%H:%M}.", "Show the draft"):
            revise(workspace, "")
            workspace.results.schedule.adopt(draft.briefing, draft.made_from)
            st.rerun()


def _offer(sentence: str, button: str) -> bool:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="origin"):
        st.caption(sentence, width="content")
        return st.button(button, type="tertiary")


def of_the_data(workspace: Workspace, briefing: ScheduleBriefing) -> None:
    """One line, which opens on the rest."""
    warnings = [*briefing.plan.warnings, *_fleet_note(workspace, briefing)]
    if not warnings:
        return
    parts = completeness(workspace.copy.as_it_stands)
    assumed = [part.title.lower() for part in parts if not part.is_given]
    more = f" ({len(warnings) - 1} more)" if len(warnings) > 1 else ""
    title = f"{warnings[0]}{more}"
    if len(assumed) > 2:
        title = f"The {listed(assumed)} are still assumed."
    with st.expander(as_entities(title), icon=":material/warning:", type="compact"):
        for warning in warnings:
            plain(warning)
        st.page_link(page_for("data"), label="Open Data", icon=":material/arrow_forward:")


def _fleet_note(workspace: Workspace, briefing: ScheduleBriefing) -> list[str]:
    """Earlier tasks move the workers on, but nothing tells where the cars have gone since."""
    has_begun = any(route.free_at is not None for route in briefing.plan.routes)
    if not has_begun or workspace.copy.is_running:
        return []
    now = clock(briefing.plan.now)
    return [
        f"Tasks before {now} count as done, but the cars are still as the scenario lists them. "
        f"Give the cars of {now} on the Data page, unless you have."
    ]
