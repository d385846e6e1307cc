"""A backtest as charts and a table."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from core.backtest.briefing import BacktestBriefing
from dashboard.figures.common.style import BRAND, NEUTRAL, chart, translucent
from dashboard.figures.common.text import as_entities

HEIGHT = 250
_COLOURS = {"none": NEUTRAL, "usual": "#e69f00", "auto": BRAND}


def backtest_charts(briefing: BacktestBriefing) -> dict[str, go.Figure]:
    if not briefing.plan.days:
        return {}
    baseline = briefing.labels[briefing.baseline].lower()
    return {
        "Gain so far, with its 95% interval": _running_total(briefing),
        f"Each day's gain over {baseline}": _daily_gain(briefing),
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
        for policy, name in _played(briefing).items()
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
    table = pd.DataFrame(rows, columns=columns)
    if briefing.is_of_schedules:
        outcomes = [getattr(d.policies, p) for d in briefing.plan.days for p in _played(briefing)]
        table = table.rename(columns={"Moves": "Moves and charges"})
        table["Charged"] = [outcome.charged or 0 for outcome in outcomes]
        table["Found no plug"] = [outcome.moves_without_a_plug or 0 for outcome in outcomes]
        table["Lost to low batteries"] = [outcome.lost_to_battery or 0 for outcome in outcomes]
        table["Wages"] = [outcome.wages or 0 for outcome in outcomes]
    return table


def _played(briefing: BacktestBriefing) -> dict[str, str]:
    """With nothing to charge, the usual rule does nothing."""
    is_idle = briefing.is_of_schedules and briefing.baseline == "none"
    return {key: name for key, name in briefing.labels.items() if key != "usual" or not is_idle}


def _gaining(briefing: BacktestBriefing) -> tuple[str, ...]:
    """What a fleet that runs flat loses would dwarf the gain of a schedule."""
    return ("auto",) if briefing.is_of_schedules else ("usual", "auto")


def _by_day(briefing: BacktestBriefing, title: str = "") -> tuple[go.Figure, list[str]]:
    days = [f"{day.date:%a} {day.date.day} {day.date:%b}" for day in briefing.plan.days]
    axis = {"type": "category", "tickangle": 0, "dtick": 1 + (len(days) - 1) // 5}
    title = title or as_entities(briefing.scenario.currency)
    return chart(
        HEIGHT, xaxis=axis, yaxis={"title": title, "rangemode": "tozero"}, hovermode="x unified"
    ), days


def _running_total(briefing: BacktestBriefing) -> go.Figure:
    figure, days = _by_day(briefing)
    for policy in _gaining(briefing):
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
            x=days, y=total.round(), name=briefing.labels[policy], line_color=_COLOURS[policy]
        )
    return figure


def _daily_gain(briefing: BacktestBriefing) -> go.Figure:
    figure, days = _by_day(briefing)
    for policy in _gaining(briefing):
        gains = np.round(briefing.gains(policy))
        figure.add_bar(x=days, y=gains, name=briefing.labels[policy], marker_color=_COLOURS[policy])
    return figure


def _lost(briefing: BacktestBriefing) -> go.Figure:
    figure, days = _by_day(briefing, "Customers")
    for policy, name in _played(briefing).items():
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
        name="Foretold, likely range",
        mode="markers",
        marker={"color": NEUTRAL, "symbol": "line-ew-open", "size": 10},
    )
    real = [None if o.same_morning_gain is None else round(o.same_morning_gain) for o in outcomes]
    figure.add_scatter(
        x=days, y=real, name="Real", mode="markers", marker={"color": BRAND, "size": 9}
    )
    return figure
