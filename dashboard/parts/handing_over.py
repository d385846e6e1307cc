"""Saving a plan, and downloading it in every form."""

import datetime
from collections.abc import Callable

import streamlit as st

from core.briefs import Brief
from core.errors import InputError
from core.plan_files import plan_text
from core.store.shelf import MOST_NAME_LETTERS, Shelf
from dashboard.desk import Day
from dashboard.export.geodata import as_geojson
from dashboard.export.itineraries import itineraries_of
from dashboard.export.pages import as_report, as_sheets
from dashboard.export.spreadsheets import as_csv, as_workbook
from dashboard.figures.text import as_entities
from dashboard.parts.messages import refusal_box
from dashboard.titles import TITLES, slug


def buttons(day: Day, brief: Brief, chosen: Brief | None = None) -> None:
    """`chosen` is the one plan that stands for a front."""
    kind = brief.plan.kind
    saves = st.session_state.setdefault("saves", 0)
    # A new key closes the box.
    saving = st.popover(
        "Save", icon=":material/save:", key=f"save-{kind}-{saves}", on_change="rerun"
    )
    if saving.open:
        with saving:
            _save(brief)
    handing = st.popover(
        "Hand over", icon=":material/download:", key=f"hand-{kind}", on_change="rerun"
    )
    if handing.open:
        with handing, st.container(gap="xsmall", width=290):
            _downloads(day, brief, chosen or brief)


def _save(brief: Brief) -> None:
    usual = f"{TITLES[brief.plan.kind]}, {brief.scenario.name}, {datetime.date.today()}"
    with st.form("saving", border=False, width=340):
        name = st.text_input("Name", usual[:MOST_NAME_LETTERS], MOST_NAME_LETTERS)
        if not st.form_submit_button("Save this plan", type="primary"):
            return
    try:
        Shelf().save(name, brief)
    except InputError as error:
        refusal_box("The plan is not saved.", str(error))
        return
    st.session_state["saves"] += 1
    st.toast(f"{as_entities(name)} is under Saved plans.")
    st.rerun()


def _downloads(day: Day, brief: Brief, chosen: Brief) -> None:
    stem = slug(brief.plan.kind)

    def offer(label: str, file: str, content: Callable[[], bytes | str]) -> None:
        st.download_button(label, content, file, on_click="ignore", width="stretch")

    offer(
        "Report for managers",
        f"{stem}-report.html",
        lambda: as_report(chosen, _extras(day, chosen)),
    )
    if names := [itinerary.name for itinerary in itineraries_of(chosen)]:
        only = st.selectbox(
            "Sheets to print, or to send to a phone",
            [None, *range(len(names))],
            format_func=lambda at: "Everyone" if at is None else names[at],
            placeholder="Everyone",
        )
        file = f"{stem}-sheets.html" if only is None else f"{stem}-sheet-{only + 1}.html"
        offer("Workers' sheets", file, lambda: as_sheets(chosen, only))
    offer("Workbook (xlsx)", f"{stem}.xlsx", lambda: as_workbook(brief))
    offer("Table (CSV)", f"{stem}.csv", lambda: as_csv(brief))
    if brief.plan.kind not in ("study", "backtest"):
        offer("Map (GeoJSON)", f"{stem}.geojson", lambda: as_geojson(chosen))
    offer("Plan file (JSON)", f"{stem}.json", lambda: plan_text(brief.plan))


def _extras(day: Day, brief: Brief) -> list[Brief]:
    slots = [day.backtest, day.front] * (brief.plan.kind == "relocate") + list(day.studies.values())
    return [slot.result for slot in slots if slot.result not in (None, brief)]
