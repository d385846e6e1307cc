"""The workers' sheets and the managers' report, each one HTML file that needs no network."""

import datetime
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, cast

import folium
import jinja2
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from core.backtest.briefing import BacktestBriefing
from core.common.words import clock, long_date
from core.front.briefing import FrontBriefing
from core.operations.day import Day
from core.relocate.briefing import RelocateBriefing
from core.results.briefing import AnyBriefing
from core.results.inputs import changes_in_words
from core.scenario.scenario import Scenario
from core.study.briefing import StudyBriefing
from core.study.staffing_options import StaffingOptions
from dashboard.crew.steps import Itinerary, published_itineraries
from dashboard.export.assumptions import method_of, notes_on, settings_of
from dashboard.figures.common.city_map import city_map
from dashboard.figures.common.style import CHART_CONFIG, worker_colour
from dashboard.presenters.by_kind import date_of, itineraries_of, presentation_of
from dashboard.presenters.front import front_chart
from dashboard.presenters.presenter import Presentation
from dashboard.titles import NAMES

PAGE_PIXELS = 700
"""Charts do not resize for the printer, so they are as wide as A4 and Letter allow."""
_templates = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def as_sheets(
    briefing: AnyBriefing,
    only: int | None = None,
    date: datetime.date | None = None,
    version: int = 0,
) -> bytes:
    """A printed page for everyone, or for the one itinerary with that position."""
    itineraries = itineraries_of(briefing)
    chosen = itineraries if only is None else [itineraries[only]]
    shown = presentation_of(briefing)
    if only is not None:  # what nobody has is for the planner to read
        shown = shown._replace(left_out=())
    date = date_of(briefing) or date
    return _sheets(briefing.scenario.name, _title(briefing), chosen, date, version, shown)


def as_day_sheets(day: Day, now: float) -> bytes:
    """What is left of all published plans."""
    version = max(map(day.version, day.plans), default=0)
    itineraries = published_itineraries(day, now)
    return _sheets(day.morning.name, "Tasks", itineraries, day.date, version, Presentation({}))


def _sheets(
    city: str,
    job: str,
    itineraries: Sequence[Itinerary],
    date: datetime.date | None,
    version: int,
    shown: Presentation,
) -> bytes:
    return rendered(
        "sheets.html",
        city,
        job,
        itineraries=itineraries,
        clock=clock,
        colour=worker_colour,
        violations=shown.violations,
        left_out=shown.left_out,
        date=long_date(date or datetime.date.today()),
        version=version,
    )


class Extra(NamedTuple):
    """A front, a track record or a study that goes with a report."""

    briefing: AnyBriefing
    changes: Sequence[str] = ()
    """The inputs that are no longer those that it was made from."""

    @property
    def warning(self) -> str:
        words = changes_in_words(self.changes) if self.changes else ""
        return words and f"Out of date: this was worked out before a change to {words}."


def as_report(
    briefing: AnyBriefing,
    extras: Sequence[Extra] = (),
    staffing: StaffingOptions | None = None,
    date: datetime.date | None = None,
    changes: Sequence[str] = (),
) -> bytes:
    """With `staffing`, page one is a decision. `changes` put the plan itself out of date."""
    shown = presentation_of(briefing)
    sections = [
        {"title": "Trade-offs", "extra": extra, "charts": drawn({"": front_chart(extra.briefing)})}
        for extra in extras
        if isinstance(extra.briefing, FrontBriefing) and extra.briefing.picks
    ] + [
        {
            "title": _title(extra.briefing),
            "extra": extra,
            "charts": drawn(presentation_of(extra.briefing).charts()),
        }
        for extra in extras
        if not isinstance(extra.briefing, FrontBriefing)
    ]
    record = record_among(extras)
    lead = [briefing.headline(), shown.money, briefing.against(), briefing.certainty()]
    return rendered(
        "report.html",
        briefing.scenario.name,
        _title(briefing),
        lead=[sentence for sentence in lead if sentence][:3],
        certainty=briefing.certainty() if all(lead) else "",
        shown=shown,
        decision=staffing and _decision(staffing, record),
        record=record,
        out_of_date=Extra(briefing, changes).warning,
        date=(planned := date_of(briefing) or date) and long_date(planned),
        origin=" ".join(
            filter(
                None,
                [
                    briefing.origin() if isinstance(briefing, RelocateBriefing) else "",
                    briefing.scenario.about,
                ],
            )
        ),
        method=method_of(briefing),
        map=shown.layer and map_page(briefing.scenario, shown.key, shown.layer()),
        charts=drawn(shown.charts()),
        sections=sections,
        notes=notes_on(briefing),
        settings=settings_of(briefing),
        plotly=Markup(get_plotlyjs()),
    )


def record_among(extras: Sequence[Extra]) -> Extra | None:
    """Only a relocation plan has a page of decisions for its track record to back."""
    records = (x for x in extras if isinstance(x.briefing, BacktestBriefing))
    return next(
        (x for x in records if not cast(BacktestBriefing, x.briefing).is_of_schedules), None
    )


def advice_of(staffing: StaffingOptions, record: Extra | None) -> str:
    return staffing.recommendation(_daily_gain(record))


def _daily_gain(record: Extra | None) -> float | None:
    return cast(BacktestBriefing, record.briefing).gain("auto").mean if record else None


def _decision(staffing: StaffingOptions, record: Extra | None) -> dict[str, object]:
    briefing = staffing.briefing
    is_contradicted = (_daily_gain(record) or 0) < 0
    best = None if is_contradicted else staffing.best()
    rows = [
        {
            "label": option.label,
            "is_best": option is best,
            "cells": [
                f"{x:z,.0f}"
                for x in (
                    option.workers,
                    option.served,
                    *option.earnings,
                    option.earnings.gain(),
                )
            ],
        }
        for option in sorted(staffing.options, key=lambda option: -option.workers)
    ]
    is_scaled = briefing.plan.expected and not staffing.counts_customers
    return {
        "recommendation": advice_of(staffing, record),
        "rows": rows,
        "served": "Customers served" if staffing.counts_customers else "Requests served",
        "basis": f"Amounts are in {briefing.scenario.currency}, and gains are over sending nobody. "
        "They hold for this one day, and say nothing of hiring, which is for Decisions."
        + (
            " A request stands for a customer who finds a car, or a place to leave one."
            if not staffing.counts_customers
            else ""
        )
        + (" The other options' gains are estimated from their requests." if is_scaled else ""),
        "assumed": [briefing.money_basis(), "" if is_contradicted else staffing.if_halved()],
        "checks": [briefing.against(), briefing.punctuality(), briefing.paid_anyway()],
    }


def map_page(scenario: Scenario, key: Sequence[tuple[str, str]], layer: folium.FeatureGroup) -> str:
    city = city_map(scenario, key, tiled=False)
    layer.add_to(city)
    return str(city.get_root().render())


def drawn(charts: Mapping[str, go.Figure]) -> dict[str, Markup]:
    drawn = {}
    for title, figure in charts.items():
        figure.update_layout(template="plotly_white", width=PAGE_PIXELS, font_size=12)
        figure.update_xaxes(automargin=True).update_yaxes(automargin=True)
        drawn[title] = Markup(figure.to_html(CHART_CONFIG, include_plotlyjs=False, full_html=False))
    return drawn


def _title(briefing: AnyBriefing) -> str:
    return briefing.title if isinstance(briefing, StudyBriefing) else NAMES[briefing.plan.kind]


def rendered(template: str, city: str, job: str, **values: object) -> bytes:
    heading = {"city": city, "job": job, "today": datetime.date.today()}
    return _templates.get_template(template).render(**heading, **values).encode()
