"""The director's report, from what Results and Decisions show: one HTML file, or a workbook."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import pandas as pd
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from core.period.period import Results
from core.results.answers import Answers
from core.scenario.scenario import Scenario
from dashboard.export.assumptions import settings_of
from dashboard.export.pages import Extra, drawn, map_page, rendered
from dashboard.export.spreadsheets import tables_as_workbook
from dashboard.figures.decide.options import option_table, plug_layer
from dashboard.figures.period import results as figures
from dashboard.presenters.by_kind import presentation_of, sheets_of

CHART_HEIGHT = 240


class _Section(NamedTuple):
    title: str
    tables: Sequence[pd.DataFrame]
    charts: Mapping[str, Markup]
    map: str = ""
    note: str = ""
    warning: str = ""


def as_city_report(city: Scenario, results: Results | None, answers: Answers) -> bytes:
    decision = answers.decision
    return rendered(
        "city_report.html",
        city.name,
        "Report",
        results=results,
        leading=list(results.now.figures.items())[: figures.LEADING] if results else (),
        answers=answers,
        current=None if answers.decision_changes else decision,
        questions=answers.to_the_questions(),
        sections=list(_sections(results, answers)),
        settings=settings_of(decision) if decision else (),
        about=city.about,
        plotly=Markup(get_plotlyjs()),
    )


def _sections(results: Results | None, answers: Answers) -> Iterator[_Section]:
    if results:
        now = results.now
        tables = figures.figure_table(results), figures.failure_table(results)
        section = _Section(
            f"{results.dates}, beside {results.earlier}", (*tables, figures.timing_table(now)), {}
        )
        if now.available_by_hour():
            chart = figures.availability_chart(results, CHART_HEIGHT)
            section = section._replace(
                charts=drawn({"Cars available, by hour": chart}),
                map=map_page(now.city, (), figures.availability_layer(now)),
            )
        yield section
    if decision := answers.decision:
        yield _Section(
            "Staff, cars and plugs",
            [option_table(decision)],
            drawn(presentation_of(decision).charts()),
            map_page(decision.scenario, (), plug_layer(decision)),
            decision.assumptions(),
            Extra(decision, answers.decision_changes).warning,
        )
    if record := answers.record:
        yield _Section(
            "Track record",
            (),
            drawn(presentation_of(record).charts()),
            note=f"{record.certainty()} {record.assumptions()}",
            warning=Extra(record, answers.record_changes).warning,
        )


def as_city_workbook(city: Scenario, results: Results | None, answers: Answers) -> bytes:
    decision = answers.decision
    current = None if answers.decision_changes else decision
    summary = {
        "City": city.name,
        "Currency": city.currency,
        "What happened": results and results.headline(),
        "What we recommend": answers.recommendation(),
        "What limits the city": current and current.headline(),
        "What it costs and brings": answers.terms(),
        **answers.to_the_questions(),
        "How sure that is": current and f"{current.certainty()} {current.on_unrecorded()}",
        "Track record": answers.track_record(),
        "What it rests on": decision and decision.assumptions(),
    }
    rows = [row for row in summary.items() if row[1]] + (settings_of(decision) if decision else [])
    sheets = {"Summary": pd.DataFrame(rows, columns=("What", "Value"))}
    if results:
        sheets |= {
            "Results": figures.figure_numbers(results),
            "By hour": figures.hour_table(results),
            "By place": figures.place_table(results.now),
            "Failures": figures.failure_table(results),
            "Task times": figures.timing_table(results.now),
        }
    if decision:
        sheets |= sheets_of(decision)
    if answers.record:
        sheets["Track record"] = sheets_of(answers.record)["Days"]
    return tables_as_workbook({name: table for name, table in sheets.items() if not table.empty})


WRITERS = {".html": as_city_report, ".xlsx": as_city_workbook}
