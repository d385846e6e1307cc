"""A forecast day as charts, figures and a table."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from core.common.words import DAY_MINUTES, clock
from core.forecast.slots import SLOT_MINUTES, SLOTS
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.timetable import revenue_of
from core.schedule.requests.briefing import ForecastBriefing, StationDays
from dashboard.figures.common.style import BRAND, NEUTRAL, chart, clock_axis, translucent
from dashboard.figures.common.text import as_entities
from dashboard.figures.key_figures import Figures
from dashboard.figures.relocate.tables import without_blank_references

_MINUTES = SLOT_MINUTES * np.arange(SLOTS + 1)
_CLOCKS = [clock(minute) for minute in _MINUTES.tolist()]
_DAY = {**clock_axis(0, DAY_MINUTES), "range": [0, DAY_MINUTES]}


def forecast_figures(briefing: ForecastBriefing, aided: StationDays | None) -> Figures:
    _, low, high = briefing.trips

    def customers(figure: str) -> str:
        days = (briefing.unaided, aided)
        return " → ".join(f"{getattr(x, figure).sum():,.0f}" for x in days if x)

    with_plan = ", without and with the plan" if aided else ", expected"
    return {
        "Trips, likely range": f"{low:,.0f} to {high:,.0f}",
        f"Find no car{with_plan}": customers("lost"),
        f"Find a full station{with_plan}": customers("turned_away"),
        "Cars this morning": f"{len(briefing.problem.fleet.station):,}",
    }


def stock_chart(
    briefing: ForecastBriefing, aided: StationDays | None, station: int, height: int
) -> go.Figure:
    figure = chart(
        height, xaxis=_DAY, yaxis={"title": "Cars", "rangemode": "tozero"}, hovermode="x"
    )
    for name, days, colour in (
        ("No moves", briefing.unaided, NEUTRAL),
        ("With the plan", aided, BRAND),
    ):
        if days is None:
            continue
        band = days.stock(station)
        figure.add_scatter(
            x=[*_MINUTES, *_MINUTES[::-1]],
            y=[*band.high, *band.low[::-1]],
            fill="toself",
            fillcolor=translucent(colour, 0.18),
            line_width=0,
            mode="lines",
            hoverinfo="skip",
            legendgroup=name,
            showlegend=False,
        )
        figure.add_scatter(
            x=_MINUTES,
            y=band.mean.round(2),
            name=name,
            legendgroup=name,
            showlegend=True,
            line={"color": colour, "width": 2.5},
            customdata=_CLOCKS,
            hovertemplate="%{customdata}: %{y:.1f} cars<extra></extra>",
        )
    capacity = list(briefing.problem.scenario.stations.values())[station].capacity
    if capacity is not None and capacity <= 2 * briefing.unaided.stock(station).high.max() + 10:
        figure.add_hline(capacity, line={"dash": "dot", "color": NEUTRAL}, annotation_text="Full")
    return figure


def trips_chart(briefing: ForecastBriefing, station: int, height: int) -> go.Figure:
    forecast = briefing.problem.forecast
    figure = chart(height, xaxis=_DAY, yaxis_title="Trips an hour", barmode="group")
    for name, rates, colour in (
        ("Departures", forecast.departures, "#e69f00"),
        ("Arrivals", forecast.arrivals, "#0072b2"),
    ):
        figure.add_bar(
            x=60 * np.arange(24) + 30,
            y=rates[station].reshape(24, -1).sum(axis=1).round(2),
            name=name,
            marker_color=colour,
            hovertemplate=f"%{{y:.1f}} {name.lower()}<extra></extra>",
        )
    return figure


def worth_chart(briefing: ForecastBriefing, station: int, height: int) -> go.Figure:
    currency = as_entities(briefing.problem.scenario.currency)
    figure = chart(height, xaxis=_DAY, yaxis_title=f"{currency} over the mean station")
    figure.add_scatter(
        x=_MINUTES,
        y=briefing.car_worth(station).round(2),
        line={"color": BRAND, "width": 2.5},
        customdata=_CLOCKS,
        hovertemplate="%{customdata}: %{y:+.2f}<extra></extra>",
    )
    return figure


def request_list(briefing: RelocateBriefing) -> pd.DataFrame:
    scenario = briefing.scenario
    served = briefing.evaluation.served
    rows = [
        (
            request.reference,
            request.kind.title(),
            scenario.stations[request.station].label,
            f"{clock(request.earliest)} to {clock(request.latest)}",
            round(revenue_of(request, scenario), 2),
            request.id in served,
            request.reason or "Given by you, and kept as certain.",
        )
        for request in scenario.requests.values()
    ]
    columns = "Request", "Kind", "Station", "Window", "Worth", "Planned", "Why it exists"
    return without_blank_references(pd.DataFrame(rows, columns=columns))
