"""A backtest as charts and a table."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from core.backtest.briefing import BacktestBriefing
from core.backtest.plan import POLICIES
from dashboard.figures.common.style import BRAND, NEUTRAL, chart, translucent
from dashboard.figures.common.text import as_entities

HEIGHT = 250
_COLOURS = {"none": NEUTRAL, "usual": "#e69f00", "auto": BRAND}
_ACTIVE = ("usual", "auto")


def backtest_charts(briefing: BacktestBriefing) -> dict[str, go.Figure]:
    if not briefing.plan.days:
        return {}
    return {
        "Gain so far, with its 95% interval": _running_total(briefing),
        "Each day's gain over doing nothing": _daily_gain(briefing),
        "Customers who found no car": _lost(briefing),
        "Foretold against real, from the same morning": _foretold(briefing),
    }


def day_table(briefing: BacktestBriefing) -> pd.DataFrame:
    rows = [
        (
            str(day.date), name, round(briefing.gains(policy)[at], 2), outcome.served, outcome.lost,
            outcome.turned_away, outcome.moves, outcome.moves_without_a_car, outcome.workers,
        )
        for at, day in enumerate(briefing.plan.days)
        for policy, name in POLICIES.items()
        for outcome in [getattr(day.policies, policy)]
    ]  # fmt: skip
    columns = (
        "Date",
        "Policy",
        "Gain",
        "Served",
        "Lost",
        "Turned away",
        "Moves",
        "Found no car",
        "Workers",
    )
    return pd.DataFrame(rows, columns=columns)


def _by_day(briefing: BacktestBriefing, title: str = "") -> tuple[go.Figure, list[str]]:
    days = [f"{day.date:%a} {day.date.day} {day.date:%b}" for day in briefing.plan.days]
    axis = {"type": "category", "tickangle": 0, "dtick": 1 + (len(days) - 1) // 5}
    title = title or as_entities(briefing.scenario.currency)
    return chart(
        HEIGHT, xaxis=axis, yaxis={"title": title, "rangemode": "tozero"}, hovermode="x unified"
    ), days


def _running_total(briefing: BacktestBriefing) -> go.Figure:
    figure, days = _by_day(briefing)
    for policy in _ACTIVE:
        total = np.cumsum(briefing.gains(policy))
        # The margin of a sum grows with the root of the days in it.
        margin = (briefing.gain(policy).margin or 0) * np.sqrt(
            len(days) * (1 + np.arange(len(days)))
        )
        figure.add_scatter(
            x=days + days[::-1],
            y=np.append(total + margin, (total - margin)[::-1]),
            fill="toself",
            fillcolor=translucent(_COLOURS[policy], 0.18),
            line_width=0,
            mode="lines",
            hoverinfo="skip",
            showlegend=False,
        )
        figure.add_scatter(
            x=days, y=total.round(), name=POLICIES[policy], line_color=_COLOURS[policy]
        )
    return figure


def _daily_gain(briefing: BacktestBriefing) -> go.Figure:
    figure, days = _by_day(briefing)
    for policy in _ACTIVE:
        gains = np.round(briefing.gains(policy))
        figure.add_bar(x=days, y=gains, name=POLICIES[policy], marker_color=_COLOURS[policy])
    return figure


def _lost(briefing: BacktestBriefing) -> go.Figure:
    figure, days = _by_day(briefing, "Customers")
    for policy, name in POLICIES.items():
        lost = [outcome.lost for outcome in briefing.outcomes(policy)]
        figure.add_scatter(x=days, y=lost, name=name, line_color=_COLOURS[policy])
    return figure


def _foretold(briefing: BacktestBriefing) -> go.Figure:
    figure, days = _by_day(briefing)
    outcomes = briefing.outcomes("auto")
    told = np.array(
        [(e.gain, e.low, e.high) if (e := o.expected) else (np.nan,) * 3 for o in outcomes]
    )
    gain, low, high = told.round().T
    figure.add_scatter(
        x=days,
        y=gain,
        error_y={"array": high - gain, "arrayminus": gain - low, "width": 0, "thickness": 2},
        name="Foretold, four days in five",
        mode="markers",
        marker={"color": NEUTRAL, "symbol": "line-ew-open", "size": 10},
    )
    real = [None if o.same_morning_gain is None else round(o.same_morning_gain) for o in outcomes]
    figure.add_scatter(
        x=days, y=real, name="Real", mode="markers", marker={"color": BRAND, "size": 9}
    )
    return figure
