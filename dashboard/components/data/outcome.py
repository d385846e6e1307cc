"""What a draft comes to: its faults, or its map and the pages that it is ready for."""

from collections.abc import Mapping, Sequence

import streamlit as st

from core.common.errors import Fault, InputError
from core.intake.attention import by_attention
from core.intake.formats.files import REPORT_FILE
from core.intake.matching.options import Doubt
from core.intake.report import ImportReport
from core.intake.schema import FILE_SCHEMAS
from core.intake.understood import TITLE, batteries_by_tenth, understood
from core.results.readiness import main_contents, readiness
from core.scenario.scenario import Scenario
from core.travel.paths import travel_kind
from dashboard.components import layout
from dashboard.components.data.file_card import control
from dashboard.components.data.pending_import import PendingImport, the_pending_import
from dashboard.components.data.spare_columns import spare_columns
from dashboard.components.messages import headline, plain, refusal_box
from dashboard.components.window import tall
from dashboard.figures.common.data_map import data_layer
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.common.understood import cars_by_battery, trips_by_hour
from dashboard.pages import page_for
from dashboard.titles import NAMES

MAP_HEIGHT = 250
_ACROSS = 3
_NOTES_SHOWN = 100


def title(scenario: Scenario) -> None:
    headline(f"{scenario.name}: {main_contents(scenario)}.")


def worth_a_look(report: ImportReport) -> None:
    if found := by_attention(report.notes).worth_a_look:
        with st.container(border=True, gap="xxsmall", key="worth-a-look"):
            st.markdown(f"**Look at {'these' if len(found) > 1 else 'this'} first**")
            for note in found[:_NOTES_SHOWN]:
                plain(note)


def overview(scenario: Scenario, key: str, report: ImportReport | None = None) -> None:
    """With an import's report, it says what was understood."""
    details = [f"{TITLE}:", *understood(scenario, report)] if report else []
    details += [travel_kind(scenario)] if scenario.roads else []
    plain(" ".join(details))
    layout.map_with(scenario, (), data_layer(scenario), tall(MAP_HEIGHT), key)
    charts = [trips_by_hour(report.trips.by_hour)] if report and report.trips else []
    charts += [cars_by_battery(batteries_by_tenth(scenario))] if report and scenario.cars else []
    for figure, column in zip(charts, st.columns(2) if charts else (), strict=False):
        column.plotly_chart(figure, config=CHART_CONFIG)


def other_tools(scenario: Scenario, key: str, report: ImportReport) -> st.Page | None:
    """The page that the visitor asks to open, if any. They fold away where Plan is ready."""
    jobs = readiness(scenario)
    with st.expander("What the other tools can do with it", expanded=bool(jobs.pop("schedule"))):
        asked = _ready_pages(jobs, key)
        with st.container(gap="xxsmall"):
            for note in by_attention(report.notes).of_the_papers:
                plain(note)
    return asked


def _ready_pages(jobs: Mapping[str, list[str]], key: str) -> st.Page | None:
    asked = None
    columns = [
        cell for _ in range(0, len(jobs), _ACROSS) for cell in st.columns(_ACROSS, gap="xxsmall")
    ]
    for (job, lacks), column in zip(jobs.items(), columns, strict=False):
        with column, st.container(gap="xxsmall"):
            if st.button(NAMES[job], f"open-{key}-{job}", disabled=bool(lacks), width="stretch"):
                asked = page_for(job)
            state = f"Lacks {', '.join(lacks)}" if lacks else ":material/check: Ready"
            st.caption(state, text_alignment="center")
    return asked


def faults(pending: PendingImport, found: Sequence[Fault]) -> None:
    """A question comes with the control that answers it."""
    refusal_box(
        "This cannot be used yet. The current scenario is unchanged.", str(InputError(*found))
    )
    for number, part in pending.parts.items():
        own = [fault for fault in found if fault.source.startswith(part.file.name)]
        own = [
            fault
            for fault in own
            if fault.source in (part.file.name, part.label) or not part.reading.layer
        ]
        asked = [fault.control for fault in own if isinstance(fault, Doubt)]
        has_bad_rows = part.role in FILE_SCHEMAS and any(
            f.where and not isinstance(f, Doubt) for f in own
        )
        if names := dict.fromkeys(asked + (["bad_rows"] if has_bad_rows else [])):
            with st.container(border=True):
                plain(part.label)
                for name in names:
                    control(pending, number, name, "question")


def notes(report: ImportReport) -> None:
    pending = the_pending_import()
    if report is pending.outcome.report:
        spare_columns(pending, report)
    if not report.notes:
        return
    others = by_attention(report.notes).others
    with st.expander(f"What is assumed, and how the files were read ({len(others):,})", True):
        with st.container(gap="xxsmall"):
            for note in others[:_NOTES_SHOWN]:
                plain(note)
        st.download_button("Download the full report", report.text, REPORT_FILE, on_click="ignore")
