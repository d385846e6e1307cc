"""The workers' sheets and the managers' report, each one HTML file that needs no network."""

import datetime
from collections.abc import Mapping, Sequence
from pathlib import Path
from urllib.parse import urlencode

import jinja2
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from core.briefing import AnyBriefing
from core.front.briefing import FrontBriefing
from core.study.briefing import StudyBriefing
from core.words import clock
from dashboard.export.assumptions import notes_on, settings_of
from dashboard.figures.common.city_map import city_map
from dashboard.figures.common.style import CHART_CONFIG, worker_colour
from dashboard.presenters.by_kind import itineraries_of, presentation_of
from dashboard.presenters.front import front_chart
from dashboard.presenters.presenter import Step
from dashboard.titles import TITLES

PAGE_PIXELS = 700
"""Charts do not resize for the printer, so they are as wide as A4 and Letter allow."""
_DIRECTIONS = "https://www.google.com/maps/dir/?"
_TRAVEL_MODES = {"bike": "bicycling", "transit": "transit", "car": "driving", "van": "driving"}
_templates = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def as_sheets(briefing: AnyBriefing, only: int | None = None) -> bytes:
    """A printed page for everyone, or for the one itinerary with that position."""
    itineraries = itineraries_of(briefing)
    return _rendered(
        "sheets.html",
        briefing,
        itineraries=itineraries if only is None else [itineraries[only]],
        clock=clock,
        colour=worker_colour,
        directions=_directions,
        violations=presentation_of(briefing).violations,
    )


def _directions(step: Step) -> str:
    there = f"{step.place.lat:.6f},{step.place.lon:.6f}"
    query = {"api": 1, "destination": there, "travelmode": _TRAVEL_MODES[step.way]}
    return _DIRECTIONS + urlencode(query)


def as_report(briefing: AnyBriefing, extras: Sequence[AnyBriefing] = ()) -> bytes:
    """`extras` are fronts, backtests and studies."""
    shown = presentation_of(briefing)
    city = None
    if shown.layer:
        city = city_map(briefing.scenario, shown.key, tiled=False)
        shown.layer().add_to(city)
    sections = [
        {"title": "Trade-offs", "brief": extra, "charts": _drawn({"": front_chart(extra)})}
        for extra in extras
        if isinstance(extra, FrontBriefing) and extra.picks
    ] + [
        {"title": _title(extra), "brief": extra, "charts": _drawn(presentation_of(extra).charts())}
        for extra in extras
        if not isinstance(extra, FrontBriefing)
    ]
    lead = [briefing.headline(), shown.money, briefing.against(), briefing.certainty()]
    return _rendered(
        "report.html",
        briefing,
        lead=[sentence for sentence in lead if sentence][:3],
        certainty=briefing.certainty() if all(lead) else "",
        shown=shown,
        map=city and city.get_root().render(),
        charts=_drawn(shown.charts()),
        sections=sections,
        notes=notes_on(briefing),
        settings=settings_of(briefing),
        plotly=Markup(get_plotlyjs()),
    )


def _drawn(charts: Mapping[str, go.Figure]) -> dict[str, Markup]:
    drawn = {}
    for title, figure in charts.items():
        figure.update_layout(template="plotly_white", width=PAGE_PIXELS, font_size=12)
        figure.update_xaxes(automargin=True).update_yaxes(automargin=True)
        drawn[title] = Markup(figure.to_html(CHART_CONFIG, include_plotlyjs=False, full_html=False))
    return drawn


def _title(briefing: AnyBriefing) -> str:
    return briefing.title if isinstance(briefing, StudyBriefing) else TITLES[briefing.plan.kind]


def _rendered(template: str, briefing: AnyBriefing, **values: object) -> bytes:
    heading = {
        "city": briefing.scenario.name,
        "job": _title(briefing),
        "today": datetime.date.today(),
    }
    return _templates.get_template(template).render(**heading, **values).encode()
