"""The Data page: from a planner's own files to a scenario."""

import re
from typing import Literal

import streamlit as st

from core.common.words import long_date
from core.intake.report import ImportReport
from core.intake.templates import template_workbook, template_zip
from core.intake.write import scenario_zip
from core.results.readiness import readiness
from core.scenario.scenario import Scenario
from dashboard.components.data import outcome
from dashboard.components.data.assuming import assumptions
from dashboard.components.data.editor import editor
from dashboard.components.data.file_card import file_cards
from dashboard.components.data.pending_import import PendingImport, start_over, the_pending_import
from dashboard.components.data.sources import sources, typed
from dashboard.components.planning_ahead import plan_label, start_planning, the_date
from dashboard.components.scenario_choice import adopt, chosen_workspace
from dashboard.figures.common.text import as_entities
from dashboard.pages import page_for
from dashboard.session.state import BrowserState
from dashboard.session.visitors import the_state

IMPORT = "Bring your own data"
EDIT = "Edit the current scenario"


def page() -> None:
    workspace = chosen_workspace(())
    state = the_state()
    with st.sidebar:
        _downloads(workspace.scenario if workspace else None)
    importing, editing = st.tabs([IMPORT, EDIT], key="data-tab", on_change="rerun")
    if importing.open:
        with importing:
            _import(state, the_pending_import())
    elif workspace:
        with editing:
            if changed := editor(workspace):
                adopt(state, changed, "edited")
                st.toast("The changes are applied.")
                st.rerun()


def _import(state: BrowserState, pending: PendingImport) -> None:
    current = state.workspace.as_it_stands if state.workspace else None
    left, right = st.columns(2, gap="medium")
    with left:
        sources(pending)
        if not pending.is_empty:
            _options(pending, current is not None)
            assumptions(pending)
            file_cards(pending)
    with right:
        if not pending.is_empty:
            _outcome(state, pending, current)
        elif current:
            outcome.overview(current, "current")
            if asked := outcome.ready_pages(current, "current"):
                st.switch_page(asked)
            outcome.notes(ImportReport(dict.fromkeys(current.warnings, "")))


def _options(pending: PendingImport, has_current: bool) -> None:
    with st.container(horizontal=True):
        typed(pending, "name", "Name", "My city")
        typed(pending, "depot", "Depot (latitude, longitude)", "The middle of the stations")
    pending.is_addition = has_current and st.checkbox(
        "Add to the current scenario",
        pending.is_addition,
        f"addition-{pending.number}",
        "Keeps its settings, roads and trips, and the tables that these files do not give.",
    )
    if pending.is_addition:
        pending.remove(pending.used)


def _outcome(state: BrowserState, pending: PendingImport, current: Scenario | None) -> None:
    with st.container(), st.spinner("Reading your data."):
        result = pending.result(current)
    with st.container():
        if result.scenario:
            outcome.overview(pending.named(result.scenario), "draft", result.report)
        else:
            outcome.faults(pending, result.faults)
    with st.container(horizontal=True):
        can_plan = result.scenario is not None and not readiness(result.scenario)["plan"]
        planned = can_plan and st.button(plan_label(), type="primary")
        look: Literal["primary", "secondary"] = "secondary" if can_plan else "primary"
        used = st.button("Use this scenario", type=look, disabled=not result.scenario)
        if result.faults and pending.names_a_server:
            st.button("Try again", on_click=pending.try_again)
        st.button("Start over", on_click=start_over)
    asked = None
    if result.scenario:
        name = as_entities(pending.named(result.scenario).name)
        st.caption(
            f"It is stored as {name} on {long_date(the_date())}, the date in the sidebar. "
            "Other days are kept."
        )
        asked = outcome.ready_pages(result.scenario, "draft")
    outcome.notes(result.report)
    if result.scenario and (asked or used or planned):
        workspace = adopt(state, pending.named(result.scenario), "imported")
        workspace.has_read_notes = True
        pending.remember_for(workspace.scenario.name)
        pending.used = list(pending.parts)
        if planned:
            start_planning(workspace)
            asked = page_for("relocate")
        # An addition is now part of the scenario. Other drafts stay, for assumptions to be changed.
        if pending.is_addition:
            start_over()
        if asked:
            st.switch_page(asked)
        st.toast("Every page now plans with this scenario.")
        st.rerun()


def _downloads(scenario: Scenario | None) -> None:
    offers = {
        "Templates as a workbook": (template_workbook, "evrelo-templates.xlsx"),
        "Templates as CSV": (template_zip, "evrelo-templates.zip"),
    }
    if scenario:
        name = re.sub(r"[^\w-]+", "-", scenario.name).strip("-") or "scenario"
        offers = {
            "This scenario as a zip": (lambda: scenario_zip(scenario), f"{name}.zip"),
            **offers,
        }
    for label, (content, file) in offers.items():
        st.download_button(
            label, content, file, on_click="ignore", icon=":material/download:", width="stretch"
        )
