"""The workers' sheets and the managers' report, each one HTML file that needs no network."""

import datetime
from collections.abc import Mapping, Sequence
from pathlib import Path
from urllib.parse import urlencode

import jinja2
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from core.briefs import Brief
from core.front.briefing import FrontBriefing
from core.study.briefing import StudyBriefing
from core.words import clock
from dashboard.export.assumptions import notes_on, settings_of
from dashboard.export.itineraries import Step, itineraries_of
from dashboard.figures.city_map import city_map
from dashboard.figures.presentation import front_chart, presentation_of
from dashboard.figures.style import CHART_CONFIG, worker_colour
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


def as_sheets(brief: Brief, only: int | None = None) -> bytes:
    """A printed page for everyone, or for the one itinerary with that position."""
    itineraries = itineraries_of(brief)
    return _rendered(
        "sheets.html",
        brief,
        itineraries=itineraries if only is None else [itineraries[only]],
        clock=clock,
        colour=worker_colour,
        directions=_directions,
        violations=presentation_of(brief).violations,
    )


def _directions(step: Step) -> str:
    there = f"{step.place.lat:.6f},{step.place.lon:.6f}"
    query = {"api": 1, "destination": there, "travelmode": _TRAVEL_MODES[step.way]}
    return _DIRECTIONS + urlencode(query)


def as_report(brief: Brief, extras: Sequence[Brief] = ()) -> bytes:
    """`extras` are fronts, backtests and studies."""
    shown = presentation_of(brief)
    city = None
    if shown.layer:
        city = city_map(brief.scenario, shown.key, tiled=False)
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
    lead = [brief.headline(), shown.money, brief.against(), brief.certainty()]
    return _rendered(
        "report.html",
        brief,
        lead=[sentence for sentence in lead if sentence][:3],
        certainty=brief.certainty() if all(lead) else "",
        shown=shown,
        map=city and city.get_root().render(),
        charts=_drawn(shown.charts()),
        sections=sections,
        notes=notes_on(brief),
        settings=settings_of(brief),
        plotly=Markup(get_plotlyjs()),
    )


def _drawn(charts: Mapping[str, go.Figure]) -> dict[str, Markup]:
    drawn = {}
    for title, figure in charts.items():
        figure.update_layout(template="plotly_white", width=PAGE_PIXELS, font_size=12)
        figure.update_xaxes(automargin=True).update_yaxes(automargin=True)
        drawn[title] = Markup(figure.to_html(CHART_CONFIG, include_plotlyjs=False, full_html=False))
    return drawn


def _title(brief: Brief) -> str:
    return brief.title if isinstance(brief, StudyBriefing) else TITLES[brief.plan.kind]


def _rendered(template: str, brief: Brief, **values: object) -> bytes:
    heading = {"city": brief.scenario.name, "job": _title(brief), "today": datetime.date.today()}
    return _templates.get_template(template).render(**heading, **values).encode()
