"""Choosing or uploading a scenario, and saying what a page lacks."""

from collections.abc import Sequence

import streamlit as st

from core.errors import InputError
from core.intake.load import SAMPLES, load_sample, load_uploads
from core.intake.readiness import contents
from core.intake.write import scenario_zip
from core.scenario.scenario import Scenario
from core.travel.paths import travel_kind
from dashboard.desk import Day, Desk
from dashboard.figures.text import as_entities
from dashboard.parts.messages import headline, plain, refusal_box
from dashboard.parts.planning_ahead import date_choice, plan_label, planning_status, start_planning
from dashboard.parts.progress import collect
from dashboard.visitors import the_desk

_WARNINGS_SHOWN = 20


def chosen_day(tables: Sequence[str], is_dated: bool = False) -> Day | None:
    """The visitor's scenario, if it has these tables. Otherwise the page says what it needs."""
    desk = the_desk()
    if desk.day:
        collect(desk.day.planning, desk.day.take_plan)
    with st.sidebar:
        _choose(desk)
        if is_dated or (desk.day and desk.day.scenario.trips):
            date_choice(desk)
        if desk.day:
            st.caption(as_entities(travel_kind(desk.day.scenario)))
    if desk.error:
        kept = " The scenario below is unchanged." if desk.day else ""
        refusal_box(f"That scenario cannot be used.{kept}", desk.error)
    if not desk.day:
        return None
    scenario = desk.day.scenario
    if missing := [table for table in tables if not scenario.has(table)]:
        needed = " and ".join(f"{table}.csv" for table in missing)
        advice = "Add your own on the Data page."
        if missing == ["requests"] and scenario.trips:
            _offer_the_forecast(desk.day)
            return None
        st.info(f"This page needs {needed}, which this scenario does not have. {advice}")
        offer_the_sample()
        return None
    return desk.day


def _offer_the_forecast(day: Day) -> None:
    headline("This scenario has past trips, and no requests yet.", "The forecast works them out.")
    if not planning_status(day) or day.planning.error:
        st.button(plan_label(), type="primary", on_click=start_planning, args=(day,))


def offer_the_sample() -> None:
    with st.container(horizontal=True):
        st.button("Open the Milan sample", on_click=the_desk().open, args=(SAMPLES[0].title(),))
        _template_button("template-main")


def adopt(desk: Desk, scenario: Scenario, origin: str) -> Day:
    return desk.adopt(scenario, f"{scenario.name} ({origin})")


def _choose(desk: Desk) -> None:
    labels = list(desk.sources)
    index = labels.index(desk.chosen) if desk.chosen else None
    label = st.selectbox("Scenario", labels, index, key=f"scenario-{desk.opened}")
    if label and label != desk.chosen:
        desk.open(label)
        if not desk.error:
            st.rerun()
    # The container's key changes with the scenario, which closes the upload's box.
    with st.container(horizontal=True, gap="small", key=f"sources-{desk.opened}"):
        with st.popover(
            "Upload", type="tertiary", icon=":material/upload:", key=f"uploads-{desk.opened}"
        ):
            _upload(desk)
        if desk.day:
            _about(desk, desk.day.scenario)


def _upload(desk: Desk) -> None:
    files = st.file_uploader(
        "A scenario's zip, workbook or files. To check and correct them, use the Data page.",
        accept_multiple_files=True,
        key=f"upload-{desk.opened}",
    )
    _template_button("template-side")
    if (uploads := tuple(file.file_id for file in files)) == desk.uploads:
        return
    desk.uploads = uploads
    if not files:
        desk.error = ""
        return
    try:
        scenario = load_uploads({file.name: file.getvalue() for file in files})
    except InputError as error:
        desk.error = str(error)
        return
    adopt(desk, scenario, "uploaded")
    st.rerun()


def _about(desk: Desk, scenario: Scenario) -> None:
    warnings = scenario.warnings
    label, icon = (f"Warnings ({len(warnings)})", "warning") if warnings else ("About", "info")
    with st.popover(label, type="tertiary", icon=f":material/{icon}:"):
        plain(f"It has {contents(scenario)}.")
        for line in (scenario.about, *warnings[:_WARNINGS_SHOWN]):
            plain(line)
        st.button(
            "Start this scenario afresh",
            on_click=desk.open,
            args=(desk.chosen, True),
            help="Back to its own settings and requests. Plans that are not saved go.",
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
