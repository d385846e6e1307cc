"""The Data page: from a planner's own files to a scenario."""

import re
from functools import partial
from typing import Literal

import streamlit as st

from core.common.errors import InputError
from core.common.words import long_date
from core.intake.report import ImportReport
from core.intake.templates import template_workbook, template_zip
from core.intake.write import scenario_zip
from core.operations.mornings import is_sample
from core.results.readiness import readiness
from core.scenario.scenario import Scenario
from dashboard.components.binding import bound
from dashboard.components.data import outcome
from dashboard.components.data.assuming import assumptions
from dashboard.components.data.editor import editor
from dashboard.components.data.file_card import file_cards
from dashboard.components.data.pending_import import PendingImport, start_over, the_pending_import
from dashboard.components.data.rates import crew_and_rates
from dashboard.components.data.sources import sources, typed
from dashboard.components.data.walk_through import walk_through
from dashboard.components.messages import refusal_box
from dashboard.components.planning_ahead import plan_label
from dashboard.components.routines import routine_form
from dashboard.components.scenario_choice import chosen_workspace
from dashboard.components.table_changes import loss_table
from dashboard.components.today import fleet
from dashboard.figures.common.text import as_entities
from dashboard.pages import page_for
from dashboard.session import changing
from dashboard.session.state import BrowserState
from dashboard.session.visitors import the_state
from dashboard.session.workspace import Workspace

IMPORT = "Bring your own data"
RATES = "Crew, prices and times"
ARRIVING = "Feed and nightly files"
EDIT = "Edit the current scenario"
_WANTS_RATES = "wants-rates"


def page() -> None:
    workspace = chosen_workspace(())
    state = the_state()
    with st.sidebar:
        _downloads(workspace.scenario if workspace else None)
    if st.session_state.pop(_WANTS_RATES, False):
        st.session_state["data-tab"] = RATES
    names = [IMPORT, RATES, ARRIVING, EDIT]
    importing, rates, arriving, editing = st.tabs(names, key="data-tab", on_change="rerun")
    if importing.open:
        with importing:
            _import(state, the_pending_import())
    elif workspace and rates.open:
        with rates:
            crew_and_rates(state, workspace)
    elif workspace and arriving.open:
        with arriving:
            _arriving(workspace)
    elif workspace:
        with editing:
            if changed := editor(workspace):
                _apply(state, workspace, changed)


def _arriving(workspace: Workspace) -> None:
    stored = workspace.copy.stored
    feed, files = st.columns(2, gap="large")
    with feed:
        st.markdown("**Where the cars are now**")
        fleet.feed_trouble(stored.city, stored.day, workspace.copy.now)
        try:
            fleet.refresh_form(stored, workspace.copy.now)
        except InputError as error:
            refusal_box("That was not recorded.", str(error))
    with files:
        st.markdown("**What the server does by itself**")
        routine_form(stored)


def _apply(state: BrowserState, workspace: Workspace, changed: Scenario) -> None:
    try:
        if changing.take_edit(state, workspace, changed):
            st.toast("The changes are applied.")
    except InputError as error:
        refusal_box("The changes are not applied.", str(error))
        return
    st.rerun()


def _import(state: BrowserState, pending: PendingImport) -> None:
    current = state.workspace.copy.as_it_stands if state.workspace else None
    steps = st.container()
    left, right = st.columns(2, gap="medium")
    base = None
    with left:
        sources(pending)
        if not pending.is_empty:
            base = _options(state, pending)
            assumptions(pending)
            file_cards(pending)
    draft = None
    if not pending.is_empty:
        with right, st.container(), st.spinner("Reading your data."):
            draft = pending.result(base).scenario
    is_stored = pending.is_empty or pending.is_in_use
    own = current if current and not is_sample(current) else None
    with steps:
        wants_rates = walk_through(own if is_stored else draft)
    if wants_rates and is_stored:
        st.session_state[_WANTS_RATES] = True
        st.rerun()
    with right:
        if not pending.is_empty:
            _outcome(state, pending, base, wants_rates)
        elif current:
            report = ImportReport(dict.fromkeys(current.warnings, ""))
            outcome.title(current)
            outcome.worth_a_look(report)
            outcome.overview(current, "current")
            outcome.notes(report)
            if asked := outcome.other_tools(current, "current", report):
                st.switch_page(asked)


def _options(state: BrowserState, pending: PendingImport) -> Scenario | None:
    """The city that the files are added to, if any."""
    with st.container(horizontal=True):
        typed(pending, "name", "Name", "My city")
        typed(pending, "depot", "Depot (latitude, longitude)", "The middle of the stations")
    known, is_usual = changing.city_to_add_to(state, pending.texts.get("name", "").strip())
    if known is None:
        return None

    def is_addition() -> bool:
        # Files that a city was just made from are read anew, with other assumptions.
        if pending.is_addition is None:
            return is_usual and not pending.is_in_use
        return pending.is_addition

    tip = "Keeps its settings, roads and trips, and the tables that these files do not give."
    label = f"Add to {as_entities(known.name)}"
    bound(
        f"addition-{pending.number}",
        is_addition,
        lambda key, value: st.checkbox(label, value, key, tip),
        partial(setattr, pending, "is_addition"),
    )
    if not is_addition():
        return None
    pending.remove(pending.used)
    return known


def _outcome(
    state: BrowserState, pending: PendingImport, base: Scenario | None, wants_rates: bool
) -> None:
    result = pending.result(base)
    draft = result.scenario and pending.named(result.scenario)
    with st.container():
        if draft:
            outcome.title(draft)
        else:
            outcome.faults(pending, result.faults)
    with st.container(horizontal=True, gap="xsmall"):
        can_plan = draft is not None and not readiness(draft)["schedule"]
        planned = can_plan and st.button(plan_label(state.date), type="primary")
        look: Literal["primary", "secondary"] = "secondary" if can_plan else "primary"
        used = st.button("Use this scenario", type=look, disabled=not draft)
        if result.faults and pending.names_a_server:
            st.button("Try again", on_click=pending.try_again)
        st.button("Start over", on_click=start_over)
    with st.container(gap="xsmall"):
        if draft:
            _what_it_does(state, draft)
        outcome.worth_a_look(result.report)
        if draft:
            outcome.overview(draft, "draft", result.report)
    outcome.notes(result.report)
    asked = draft and outcome.other_tools(draft, "draft", result.report)
    if not (draft and (asked or used or planned or wants_rates)):
        return

    def go_on(workspace: Workspace) -> None:
        workspace.has_read_notes = True
        pending.remember_for(workspace.scenario.name)
        pending.used = list(pending.parts)
        # An addition is now part of the scenario. Other drafts stay, for assumptions to be changed.
        if base:
            start_over()
        st.session_state[_WANTS_RATES] = wants_rates
        if next_page := page_for("schedule") if planned else asked:
            st.switch_page(next_page)
        st.toast("Every page now plans with this scenario.")

    changing.take_import(state, draft, "imported", go_on)
    st.rerun()


def _what_it_does(state: BrowserState, scenario: Scenario) -> None:
    try:
        proposal = changing.propose_import(state, scenario, "imported")
    except InputError:  # the page says above that nothing can be stored
        return
    where = f"{as_entities(proposal.city.name)} on {long_date(proposal.date)}"
    if not proposal.losses:
        st.caption(f"It is stored as {where}. Nothing that is stored is lost.")
    elif not state.proposal:
        st.warning(f"It would replace rows of {where}. You will be asked first.")
        loss_table(proposal)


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
