"""Saving a plan, and downloading it in every form."""

import datetime
from collections.abc import Callable
from functools import partial
from typing import Literal

import streamlit as st

from core.common.errors import InputError
from core.relocate.briefing import RelocateBriefing
from core.results.briefing import AnyBriefing
from core.results.plan_files import plan_text
from core.results.records import RECORDS
from core.search.run import Run
from core.service import MOST_NAME_LETTERS
from core.study.staffing_options import StaffingOptions, has_options, staffing_options
from dashboard.components.messages import refusal_box
from dashboard.components.progress import collect, out_of_date, progress_bar
from dashboard.export.geodata import as_geojson
from dashboard.export.pages import Extra, as_report, as_sheets
from dashboard.export.spreadsheets import as_csv, as_workbook
from dashboard.figures.common.text import as_entities
from dashboard.presenters.by_kind import itineraries_of
from dashboard.session.visitors import the_service
from dashboard.session.workspace import Workspace
from dashboard.titles import NAMES, slug


def buttons(workspace: Workspace, briefing: AnyBriefing, chosen: AnyBriefing | None = None) -> None:
    """`chosen` is the one plan that stands for a front."""
    kind = briefing.plan.kind
    saves = st.session_state.setdefault("saves", 0)
    # A new key closes the box.
    saving = st.popover(
        "Save", icon=":material/save:", key=f"save-{kind}-{saves}", on_change="rerun"
    )
    if saving.open:
        with saving:
            _save(briefing)
    handing = st.popover(
        "Hand over", icon=":material/download:", key=f"hand-{kind}", on_change="rerun"
    )
    if handing.open:
        with handing, st.container(gap="xsmall", width=290):
            _downloads(workspace, briefing, chosen or briefing)


def _save(briefing: AnyBriefing) -> None:
    usual = f"{NAMES[briefing.plan.kind]}, {briefing.scenario.name}, {datetime.date.today()}"
    with st.form("saving", border=False, width=340):
        name = st.text_input("Name", usual[:MOST_NAME_LETTERS], MOST_NAME_LETTERS)
        if not st.form_submit_button("Save this plan", type="primary"):
            return
    try:
        the_service().saved_plans.save(name, briefing)
    except InputError as error:
        refusal_box("The plan is not saved.", str(error))
        return
    st.session_state["saves"] += 1
    st.toast(f"{as_entities(name)} is under Saved plans.")
    st.rerun()


def _downloads(workspace: Workspace, briefing: AnyBriefing, chosen: AnyBriefing) -> None:
    stem = slug(briefing.plan.kind)
    date = workspace.copy.date
    if changes := _changes(workspace, briefing):
        st.warning(out_of_date(changes))

    def offer(label: str, file: str, content: Callable[[], bytes | str]) -> None:
        st.download_button(label, content, file, on_click="ignore", width="stretch")

    if (staffing := _staffing(workspace, chosen)) is not False:
        extras = _extras(workspace, chosen)
        offer(
            "Report for managers",
            f"{stem}-report.html",
            lambda: as_report(chosen, extras, staffing, date, changes),
        )
    if names := [itinerary.name for itinerary in itineraries_of(chosen)]:
        only = st.selectbox(
            "Sheets to print, or to send to a phone",
            [None, *range(len(names))],
            format_func=lambda at: "Everyone" if at is None else names[at],
            placeholder="Everyone",
        )
        shown = [
            job
            for job in workspace.results.published
            if job == chosen.plan.kind and workspace.results.shows_published(job)
        ]
        version = workspace.day.version(shown[0]) if shown else 0
        file = f"{stem}-sheets.html" if only is None else f"{stem}-sheet-{only + 1}.html"
        offer("Workers' sheets", file, lambda: as_sheets(chosen, only, date, version))
    offer("Workbook (xlsx)", f"{stem}.xlsx", lambda: as_workbook(briefing))
    offer("Table (CSV)", f"{stem}.csv", lambda: as_csv(briefing))
    if briefing.plan.kind not in RECORDS:
        offer("Map (GeoJSON)", f"{stem}.geojson", lambda: as_geojson(chosen))
    offer("Plan file (JSON)", f"{stem}.json", lambda: plan_text(briefing.plan))


def _staffing(
    workspace: Workspace, briefing: AnyBriefing
) -> StaffingOptions | Literal[False] | None:
    """The options for the report's first page. False while they are still to be worked out."""
    if not (isinstance(briefing, RelocateBriefing) and has_options(briefing)):
        return None
    task = workspace.report
    if task.details is not briefing:
        tip = "Searches for the best plans with one worker fewer and one more. Up to a minute."
        if not st.button("Work out the report", type="primary", width="stretch", help=tip):
            return False
        task.clear()
        task.start(partial(staffing_options, briefing), None, run=Run(), details=briefing)
    collect(task)
    if task.work:
        progress_bar(task, "Trying other crews.", "report")
        return False
    if task.error:
        refusal_box("The report has no options.", task.error)
    options: StaffingOptions | None = task.result
    return options


def _changes(workspace: Workspace, briefing: AnyBriefing) -> list[str]:
    return workspace.changes(workspace.task_of(briefing.plan))


def _extras(workspace: Workspace, briefing: AnyBriefing) -> list[Extra]:
    kind = briefing.plan.kind
    tasks = []
    # A track record speaks only for the job that it played.
    if (record := workspace.backtest.result) and kind == (record.plan.job or "relocate"):
        tasks.append(workspace.backtest)
    if kind == "relocate":
        tasks.append(workspace.results.front)
    tasks += workspace.studies.values()
    return [
        Extra(task.result, workspace.changes(task))
        for task in tasks
        if task.result not in (None, briefing)
    ]
