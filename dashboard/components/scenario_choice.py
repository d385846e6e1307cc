"""Choosing or uploading a scenario, and saying what a page lacks."""

from collections.abc import Sequence

import streamlit as st

from core.common.errors import InputError
from core.common.words import listed
from core.intake.attention import by_attention
from core.intake.load import SAMPLES, load_sample, load_uploads
from core.intake.write import scenario_zip
from core.results.readiness import main_contents
from core.travel.paths import travel_kind
from dashboard.components.messages import headline, plain, refusal_box, warning_box
from dashboard.components.planning_ahead import (
    date_choice,
    plan_label,
    planning_status,
    start_planning,
)
from dashboard.components.progress import collect
from dashboard.components.stored_days import day_note, stored_days
from dashboard.components.table_changes import confirmation
from dashboard.figures.common.text import as_entities
from dashboard.session import changing
from dashboard.session.state import BrowserState
from dashboard.session.visitors import the_state
from dashboard.session.workspace import Workspace

_WARNINGS_SHOWN = 20


def chosen_workspace(tables: Sequence[str]) -> Workspace | None:
    """The visitor's scenario, if it has these tables. Otherwise the page says what it needs."""
    state = the_state()
    with st.sidebar, st.container(gap="xsmall"):
        choice = st.container(gap="xxsmall")
        dating = st.container(gap="xsmall")
    with dating:
        date_choice(state)
    state.follow()
    with choice:
        _choose(state)
    if workspace := state.workspace:
        collect(workspace.results.planning)
        workspace.collect_finished()
        with dating:
            if workspace.scenario.roads:
                st.caption(as_entities(travel_kind(workspace.scenario)))
            day_note(workspace, "requests" in tables)
            if workspace.copy.has_days_in(workspace.copy.stored):
                stored_days(state, workspace)
    with st.container(key="city-notices"):
        if error := state.store_error:
            state.store_error = ""
            warning_box("Cities and their days cannot be stored.", error)
        confirmation(state)
    if state.error:
        kept = " The scenario below is unchanged." if state.workspace else ""
        refusal_box(f"That scenario cannot be used.{kept}", state.error)
    return state.workspace if state.workspace and has_tables(state.workspace, tables) else None


def has_tables(workspace: Workspace, tables: Sequence[str]) -> bool:
    """If not, the page says what it needs."""
    scenario = workspace.scenario
    missing = [table for table in tables if not scenario.has(table)]
    if missing == ["requests"] and scenario.trips:
        _offer_the_forecast(workspace)
    elif missing:
        say_what_is_missing(missing)
    return not missing


def say_what_is_missing(tables: Sequence[str]) -> None:
    needed = listed([f"{table}.csv" for table in tables])
    advice = "Add your own on the Data page."
    st.info(f"This page needs {needed}, which this scenario does not have. {advice}")
    offer_the_sample()


def _offer_the_forecast(workspace: Workspace) -> None:
    headline("This scenario has past trips, and no requests yet.", "The forecast works them out.")
    if not planning_status(workspace) or workspace.results.planning.error:
        st.button(plan_label(), type="primary", on_click=start_planning, args=(workspace,))


def offer_the_sample() -> None:
    with st.container(horizontal=True):
        st.button("Open the Milan sample", on_click=the_state().open, args=(SAMPLES[0].title(),))
        _template_button("template-main")


def _choose(state: BrowserState) -> None:
    labels = list(state.sources)
    index = labels.index(state.chosen) if state.chosen else None
    label = st.selectbox("Scenario", labels, index, key=f"scenario-{state.opened}")
    if label and label != state.chosen:
        state.open(label)
        if not state.error:
            st.rerun()
    # The container's key changes with the scenario, which closes the upload's box.
    with st.container(horizontal=True, gap="small", key=f"sources-{state.opened}"):
        with st.popover(
            "Upload", type="tertiary", icon=":material/upload:", key=f"uploads-{state.opened}"
        ):
            _upload(state)
        if state.workspace:
            _about(state, state.workspace)


def _upload(state: BrowserState) -> None:
    files = st.file_uploader(
        "A scenario's zip, workbook or files. To check and correct them, use the Data page.",
        accept_multiple_files=True,
        key=f"upload-{state.opened}",
    )
    _template_button("template-side")
    if (uploads := tuple(file.file_id for file in files)) == state.uploads:
        return
    state.uploads = uploads
    if not files:
        state.error = ""
        return
    try:
        scenario = load_uploads({file.name: file.getvalue() for file in files})
    except InputError as error:
        state.error = str(error)
        return
    changing.take_import(state, scenario, "uploaded")
    state.opened += 1
    st.rerun()


def _about(state: BrowserState, workspace: Workspace) -> None:
    scenario = workspace.scenario
    key = f"about-{workspace.number}"
    warnings = [note for notes in by_attention(scenario.warnings) for note in notes]
    workspace.has_read_notes |= bool(st.session_state.get(key))
    label = f"Notes ({len(warnings)})" if warnings and not workspace.has_read_notes else "About"
    with st.popover(label, type="tertiary", icon=":material/info:", key=key, on_change="rerun"):
        plain(f"It has {main_contents(scenario)}.")
        for line in (scenario.about, travel_kind(scenario), *warnings[:_WARNINGS_SHOWN]):
            plain(line)
        st.button(
            "Start this scenario afresh",
            on_click=state.open,
            args=(state.chosen, True),
            help="Back to its own settings. Plans that are not saved go.",
        )


def _template_button(key: str) -> None:
    st.download_button(
        "Download the sample as a template",
        lambda: scenario_zip(load_sample(SAMPLES[0])),
        f"{SAMPLES[0]}.zip",
        "application/zip",
        key=key,
        on_click="ignore",
    )
