"""The Data page: from a planner's own files to a scenario."""

import re
from typing import Literal

import streamlit as st

from core.intake.readiness import readiness
from core.intake.report import Report
from core.intake.templates import template_workbook, template_zip
from core.intake.write import scenario_zip
from core.scenario.scenario import Scenario
from dashboard.desk import Desk
from dashboard.pages import page_for
from dashboard.parts.data import outcome
from dashboard.parts.data.assuming import assumptions
from dashboard.parts.data.draft import Draft, start_over, the_draft
from dashboard.parts.data.editor import editor
from dashboard.parts.data.file_card import file_cards
from dashboard.parts.data.sources import sources, typed
from dashboard.parts.planning_ahead import plan_label, start_planning
from dashboard.parts.scenario_choice import adopt, chosen_day
from dashboard.visitors import the_desk

IMPORT, EDIT = "Bring your own data", "Edit the current scenario"


def page() -> None:
    day, desk = chosen_day((), is_dated=True), the_desk()
    with st.sidebar:
        _downloads(day.scenario if day else None)
    importing, editing = st.tabs([IMPORT, EDIT], key="data-tab", on_change="rerun")
    if importing.open:
        with importing:
            _import(desk, the_draft())
    elif day:
        with editing:
            if changed := editor(day):
                adopt(desk, changed, "edited")
                st.toast("The changes are applied.")
                st.rerun()


def _import(desk: Desk, draft: Draft) -> None:
    current = desk.day.scenario if desk.day else None
    left, right = st.columns(2, gap="medium")
    with left:
        sources(draft)
        if not draft.is_empty:
            _options(draft, current is not None)
            assumptions(draft)
            file_cards(draft)
    with right:
        if not draft.is_empty:
            _outcome(desk, draft, current)
        elif current:
            if asked := outcome.overview(current, "current"):
                st.switch_page(asked)
            outcome.notes(Report(dict.fromkeys(current.warnings, "")))


def _options(draft: Draft, has_current: bool) -> None:
    with st.container(horizontal=True):
        typed(draft, "name", "Name", "My city")
        typed(draft, "depot", "Depot (latitude, longitude)", "The middle of the stations")
    draft.is_addition = has_current and st.checkbox(
        "Add to the current scenario",
        draft.is_addition,
        f"addition-{draft.number}",
        "Keeps its settings, roads and trips, and the tables that these files do not give.",
    )


def _outcome(desk: Desk, draft: Draft, current: Scenario | None) -> None:
    with st.container(), st.spinner("Reading your data."):
        result = draft.result(current)
    asked = None
    with st.container():
        if result.scenario:
            asked = outcome.overview(draft.named(result.scenario), "draft")
        else:
            outcome.faults(draft, result.faults)
    with st.container(horizontal=True):
        can_plan = result.scenario is not None and not readiness(result.scenario)["plan"]
        planned = can_plan and st.button(plan_label(), type="primary")
        look: Literal["primary", "secondary"] = "secondary" if can_plan else "primary"
        used = st.button("Use this scenario", type=look, disabled=not result.scenario)
        if result.faults and draft.names_a_server:
            st.button("Try again", on_click=draft.try_again)
        st.button("Start over", on_click=start_over)
    outcome.notes(result.report)
    if result.scenario and (asked or used or planned):
        day = adopt(desk, draft.named(result.scenario), "imported")
        if planned:
            start_planning(day)
            asked = page_for("relocate")
        # An addition is now part of the scenario. Other drafts stay, for assumptions to be changed.
        if draft.is_addition:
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
