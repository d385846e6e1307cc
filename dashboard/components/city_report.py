"""Downloading the report that Results and Decisions share."""

import datetime
from collections.abc import Callable

import streamlit as st

from core.period.period import LENGTHS, Results
from core.results.answers import Answers
from core.service import Service
from dashboard.export.city_report import as_city_report, as_city_workbook
from dashboard.session.workspace import Workspace


def chosen_results(service: Service, workspace: Workspace) -> Results:
    length, last = workspace.period
    copy = workspace.copy
    return service.periods.results(copy, last or service.periods.last_day(copy), LENGTHS[length])


def report_button(service: Service, workspace: Workspace, answers: Answers) -> None:
    city = workspace.scenario
    stem = f"report-{datetime.date.today()}"
    with st.popover("Report", icon=":material/download:"), st.container(gap="xsmall", width=260):
        st.caption("For the period that is chosen on Results.")
        for label, file, write in (
            ("Report for the director", f"{stem}.html", as_city_report),
            ("Workbook (xlsx)", f"{stem}.xlsx", as_city_workbook),
        ):

            def content(write: Callable[..., bytes] = write) -> bytes:
                return write(city, chosen_results(service, workspace), answers)

            st.download_button(label, content, file, on_click="ignore", width="stretch")
