"""Simulated days as charts and a table."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from core.common.words import clock
from core.scenario.scenario import Scenario
from core.simulate.briefing import SimulationBriefing
from core.simulate.customers import opening_hours
from core.simulate.methods import METHODS
from core.simulate.plan import SAMPLE_MINUTES, Lost, Simulation
from dashboard.figures.common.painting import LOW, SHORT
from dashboard.figures.common.style import BRAND, NEUTRAL, chart, clock_axis
from dashboard.figures.common.text import as_entities

HEIGHT = 270
COLOURS = {"auto": BRAND, "alns": "#7a68c9", "greedy": "#56b4e9", "none": NEUTRAL}
CAUSES = {"No car": SHORT, "Low battery": LOW}
MOST_ZONES = 12
Key = TypeVar("Key")


def methods_of(briefing: SimulationBriefing) -> list[str]:
    return [method for method in METHODS if method in briefing.simulations]


def method_table(briefing: SimulationBriefing) -> pd.DataFrame:
    rows = []
    for method in methods_of(briefing):
        found = briefing.evaluations[method]
        compared = "none" in briefing.simulations and method != "none"
        rows.append({
            "Method": METHODS[method].label,
            "Demand served": found.served_percent.written(unit="%"),
            "Points gained": briefing.points_over(method, "none").written() if compared else "",
            "Cars charged": found.charged.written(0),
            "Cars moved": found.relocated.written(0),
            "Staff busy": found.busy_percent.written(0, "%"),
        })  # fmt: skip
    return pd.DataFrame(rows)


def served_by_method(briefing: SimulationBriefing, height: int = HEIGHT) -> go.Figure:
    methods = methods_of(briefing)[::-1]
    shares = [briefing.evaluations[method].served_percent for method in methods]
    figure = chart(
        height, xaxis={"title": "Demand served (%)", "range": [0, 100], "showgrid": True}
    )
    figure.add_bar(
        orientation="h",
        y=[METHODS[method].label for method in methods],
        x=[share.mean for share in shares],
        error_x={"array": [share.margin or 0 for share in shares], "color": "#5b6570"},
        marker_color=[COLOURS[method] for method in methods],
        text=[share.written(unit="%") for share in shares],
        textposition="auto",
        insidetextanchor="start",
        insidetextfont_color=["white" if m in ("auto", "alns") else "black" for m in methods],
        hoverinfo="text",
    )
    return figure.update_layout(margin_t=0)


def _mean_losses(days: Sequence[Mapping[Key, Lost]]) -> dict[Key, list[float]]:
    means: defaultdict[Key, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for key, lost in (item for day in days for item in day.items()):
        means[key][0] += lost.no_car / len(days)
        means[key][1] += lost.low_battery / len(days)
    return dict(means)


def lost_by_zone(simulation: Simulation) -> dict[str, list[float]]:
    """A day's mean, to no car and to low battery."""
    return _mean_losses([day.lost_by_zone for day in simulation.days])


def _stacked(
    figure: go.Figure, lost: Iterable[Sequence[float]], axis: str, **bars: Any
) -> go.Figure:
    columns = np.array(list(lost)).reshape(-1, 2).T.round(2).tolist()
    for (cause, colour), values in zip(CAUSES.items(), columns, strict=True):
        hover = f"%{{customdata}}: %{{{axis}}} lost to {cause.lower()}<extra></extra>"
        figure.add_bar(
            **{axis: values}, name=cause, marker_color=colour, hovertemplate=hover, **bars
        )
    return figure.update_layout(barmode="stack")


def losses_by_hour(scenario: Scenario, simulation: Simulation) -> go.Figure:
    lost = _mean_losses([day.lost_by_hour for day in simulation.days])
    start, end = opening_hours(scenario)
    figure = chart(
        HEIGHT,
        xaxis={**clock_axis(start, end), "range": [start - 5, end + 5]},
        yaxis={"title": "Customers lost an hour", "rangemode": "nonnegative"},
    )
    hours = [f"{clock(60 * hour)} to {clock(60 * hour + 60)}" for hour in lost]
    middles = [60 * hour + 30 for hour in lost]
    return _stacked(figure, lost.values(), "y", x=middles, width=52, customdata=hours)


def losses_by_zone(scenario: Scenario, simulation: Simulation) -> go.Figure:
    lost = lost_by_zone(simulation)
    worst = sorted(lost.keys() & scenario.zones, key=lambda key: (sum(lost[key]), key))[
        -MOST_ZONES:
    ]
    names = [as_entities(scenario.zones[key].label) for key in worst]
    rows = list(range(len(worst)))
    figure = chart(
        HEIGHT + 60,
        xaxis={"title": "Customers lost a day"},
        yaxis={"tickvals": rows, "ticktext": names},
    )
    return _stacked(
        figure, map(lost.__getitem__, worst), "x", y=rows, orientation="h", customdata=names
    )


def low_cars_over_the_day(briefing: SimulationBriefing) -> go.Figure:
    start, end = opening_hours(briefing.scenario)
    figure = chart(
        HEIGHT,
        xaxis=clock_axis(start, end),
        yaxis={"title": "Cars waiting for a charge", "rangemode": "tozero"},
    )
    for method in methods_of(briefing):
        samples = zip(*(day.low_cars for day in briefing.simulations[method].days), strict=False)
        cars = [round(float(np.mean(sample)), 1) for sample in samples]
        times = [start + SAMPLE_MINUTES * number for number in range(len(cars))]
        figure.add_scatter(
            x=times,
            y=cars,
            customdata=[clock(time) for time in times],
            mode="lines",
            name=METHODS[method].label,
            line={"color": COLOURS[method], "dash": "dot" if method == "none" else "solid"},
            hovertemplate="%{customdata}: %{y} cars",
        )
    return figure
