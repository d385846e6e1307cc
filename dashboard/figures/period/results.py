"""A period beside the one before: tables, a chart and the map."""

import folium
import pandas as pd
import plotly.graph_objects as go

from core.operations.events import REASON_WORDS
from core.period.period import PastPeriod, Results
from dashboard.figures.common import painting
from dashboard.figures.common.city_map import point_of
from dashboard.figures.common.painting import Dot, Swatch
from dashboard.figures.common.style import BRAND, NEUTRAL, chart, clock_axis

LEADING = 5
"""So many of the figures stand at the top."""
_SHARES = ((0.75, "#2166ac"), (0.5, "#67a9cf"), (0.25, "#ef8a62"), (0.0, "#b2182b"))
_MANY_STATIONS = 200


def figure_table(results: Results) -> pd.DataFrame:
    rows = [
        (
            label,
            figure.written,
            results.before.figures[label].written,
            "" if (change := results.change(label)) is None else f"{change:+z.0%}",
            figure.source,
        )
        for label, figure in results.now.figures.items()
    ]
    return pd.DataFrame(rows, columns=("Figure", "Now", "Before", "Change", "Comes from"))


def figure_numbers(results: Results) -> pd.DataFrame:
    """The same for a spreadsheet."""
    rows = [
        (label, figure.value, results.before.figures[label].value, figure.source)
        for label, figure in results.now.figures.items()
    ]
    return pd.DataFrame(rows, columns=("Figure", "Now", "Before", "Comes from"))


def failure_table(results: Results) -> pd.DataFrame:
    now, before = (period.failures for period in results)
    rows = [
        (REASON_WORDS[reason].capitalize(), now[reason], before[reason])
        for reason, _ in (now + before).most_common()
    ]
    return pd.DataFrame(rows, columns=("Reason", "Now", "Before"))


def timing_table(period: PastPeriod) -> pd.DataFrame:
    rows = [
        (f"{kind.capitalize()}s", timing.tasks, round(timing.planned, 1), round(timing.real, 1))
        for kind, timing in period.timings.items()
    ]
    return pd.DataFrame(rows, columns=("Tasks", "Timed", "Planned (min)", "Real (min)"))


def hour_table(results: Results) -> pd.DataFrame:
    now, before = (period.available_by_hour() for period in results)
    rows = [(hour, now.get(hour), before.get(hour)) for hour in sorted({*now, *before})]
    return pd.DataFrame(rows, columns=("Hour", "Cars available", "Before")).round(1)


def place_table(period: PastPeriod) -> pd.DataFrame:
    shares = period.availability_by_station()
    rows = [(period.city.stations[key].label, round(x, 3)) for key, x in shares.items()]
    return pd.DataFrame(rows, columns=("Place", "Share of the hours with a car"))


def availability_chart(results: Results, height: int) -> go.Figure:
    figure = chart(
        height,
        xaxis=clock_axis(0, 23 * 60),
        yaxis={"title": "Cars", "rangemode": "tozero"},
        showlegend=True,
    )
    lines = [(results.now, results.dates, {"color": BRAND})]
    if results.now.counts_parked == results.before.counts_parked:
        lines.append(
            (results.before, results.earlier.capitalize(), {"color": NEUTRAL, "dash": "dot"})
        )
    for period, name, line in lines:
        if by_hour := period.available_by_hour():
            figure.add_scatter(
                x=[60 * hour for hour in by_hour],
                y=[round(cars, 1) for cars in by_hour.values()],
                name=name,
                line=line,
                mode="lines+markers",
                hoverinfo="y+name",
            )
    return figure


def availability_layer(period: PastPeriod) -> folium.FeatureGroup:
    shares = period.availability_by_station()
    dots = [
        Dot(
            point_of(station := period.city.stations[key]),
            next(colour for least, colour in _SHARES if share >= least),
            3.5 if len(shares) > _MANY_STATIONS else 6,
            [station.label, f"A car within a walk at {share:.0%} of the hours"],
        )
        for key, share in shares.items()
    ]
    names = "A car at 75% of the hours or more", "50%", "25%", "Less"
    key = [Swatch(colour, True, name) for (_, colour), name in zip(_SHARES, names, strict=True)]
    return painting.painted([], dots, key)
