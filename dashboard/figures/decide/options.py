"""The ranked options as a table and a chart, and their plugs on the map."""

import textwrap

import folium
import pandas as pd
import plotly.graph_objects as go

from core.common.estimates import Estimate
from core.common.words import count
from core.decide.briefing import DecisionBriefing, option_in_words
from core.fleet.seen import seen_fleet
from core.scenario.in_words import capitalised
from dashboard.figures.common import painting
from dashboard.figures.common.city_map import point_of
from dashboard.figures.common.painting import Dot, Swatch
from dashboard.figures.common.style import ALERT, BRAND, NEUTRAL, chart
from dashboard.figures.common.text import as_entities

_COLOURS = {True: BRAND, False: ALERT, None: NEUTRAL}
_NEW_PLUGS = "#b35900"
_LETTERS_A_LINE = 44
_MOST_LINES = 3


def option_table(briefing: DecisionBriefing) -> pd.DataFrame:
    unit = f"({briefing.scenario.currency} {briefing.period[0]})"
    rows = [
        {
            "Option": capitalised(option_in_words(each.option)),
            "Verdict": briefing.verdict(each),
            "Customers a day": _signed(each.recorded.served),
            "Cars available": _signed(each.recorded.available),
            f"Cash {unit}": briefing.figure(each.recorded.cash),
            "Its cost": briefing.figure(Estimate(each.daily_cost), ""),
            "Assumed value": briefing.figure(Estimate(each.recorded.assumed.mean)),
            "Left": briefing.figure(each.recorded.net),
            "Left, with unrecorded": (
                briefing.figure(each.with_unrecorded.net) if each.with_unrecorded else ""
            ),
            "Payback in cash": briefing.payback(each),
        }
        for each in briefing.ranked
    ]
    return pd.DataFrame(rows)


def option_numbers(briefing: DecisionBriefing) -> pd.DataFrame:
    """The same for a spreadsheet."""
    per, days = briefing.period
    rows = []
    for each in briefing.ranked:
        effect = each.recorded
        other = each.with_unrecorded
        amounts = {
            "Cash": effect.cash.mean,
            "Its margin": effect.cash.margin,
            "Cost": each.daily_cost,
            "Assumed value": effect.assumed.mean,
            "Left": effect.net.mean,
            "Margin of what is left": effect.net.margin,
            "Left with unrecorded customers": other and other.net.mean,
        }
        rows.append(
            {
                "Option": capitalised(option_in_words(each.option)),
                "Verdict": briefing.verdict(each),
                "Customers a day": round(effect.served.mean, 1),
                "Cars available": round(effect.available.mean, 1),
                **{
                    f"{k}, {per}": None if x is None else round(x * days)
                    for k, x in amounts.items()
                },
                "Paid once": round(each.cost.once),
                "Payback in cash": briefing.payback(each),
            }
        )
    return pd.DataFrame(rows)


def day_table(briefing: DecisionBriefing) -> pd.DataFrame:
    plan = briefing.plan
    cases = [("As it is", plan.as_it_is)]
    cases += [(capitalised(option_in_words(option)), option.days) for option in plan.options]
    rows = [
        (name, str(date), day.served, day.lost, day.turned_away, day.available, day.money)
        for name, days in cases
        for date, day in zip(plan.dates, days, strict=True)
    ]
    columns = "Option", "Date", "Served", "Lost", "Turned away", "Cars available", "Money"
    return pd.DataFrame(rows, columns=columns)


def option_chart(briefing: DecisionBriefing) -> go.Figure:
    per, days = briefing.period
    ranked = briefing.ranked
    names = [capitalised(option_in_words(each.option)) for each in ranked]
    wrap = textwrap.TextWrapper(_LETTERS_A_LINE, max_lines=_MOST_LINES, placeholder=" …").wrap
    labels = [wrap(name) for name in names]
    row_height = 14 + 16 * max(map(len, labels), default=1)
    title = f"Cash and assumed value less cost, {as_entities(briefing.scenario.currency)} {per}"
    figure = chart(
        90 + row_height * len(ranked),
        xaxis={"title": title, "zeroline": True, "zerolinecolor": NEUTRAL, "showgrid": True},
        yaxis={
            "tickvals": list(range(len(ranked))),
            "ticktext": ["<br>".join(map(as_entities, lines)) for lines in labels],
            "range": [len(ranked) - 0.4, -0.6],
            "zeroline": False,
        },
    )
    for pays, colour in _COLOURS.items():
        rows = [at for at, each in enumerate(ranked) if each.pays is pays]
        if rows:
            figure.add_scatter(
                x=[round(days * ranked[at].recorded.net.mean) for at in rows],
                y=rows,
                error_x={
                    "array": [round(days * (ranked[at].recorded.net.margin or 0)) for at in rows],
                    "width": 0,
                    "thickness": 3,
                },
                name=briefing.verdict(ranked[rows[0]]),
                text=[as_entities(names[at]) for at in rows],
                hoverinfo="text+x",
                mode="markers",
                marker={"color": colour, "size": 10},
            )
    if others := {at: x.with_unrecorded for at, x in enumerate(ranked) if x.with_unrecorded}:
        figure.add_scatter(
            x=[round(days * effect.net.mean) for effect in others.values()],
            y=list(others),
            name="With unrecorded customers",
            hoverinfo="name+x",
            mode="markers",
            marker={"color": _NEW_PLUGS, "size": 10, "symbol": "diamond-open", "line_width": 2},
        )
    return figure


def plug_layer(briefing: DecisionBriefing) -> folium.FeatureGroup:
    stations = briefing.scenario.stations
    plugs = seen_fleet(briefing.scenario, 0).plugs
    dots = [
        Dot(
            point_of(station), painting.PLUG, 6, [station.label, count(number, "plug")], str(number)
        )
        for station, number in zip(stations.values(), plugs, strict=True)
        if number
    ]
    for each in reversed(briefing.ranked):
        for change in each.option.changes:
            if station := stations.get(change.station or ""):
                tip = [
                    capitalised(option_in_words(each.option)),
                    station.label,
                    briefing.verdict(each),
                ]
                dots.append(Dot(point_of(station), _NEW_PLUGS, 11, tip, f"{change.change:+}"))
    key = [Swatch(painting.PLUG, False, "Plugs today"), Swatch(_NEW_PLUGS, False, "An option's")]
    return painting.painted([], dots, key)


def _signed(found: Estimate) -> str:
    return f"{found.mean:+z,.0f} ± {found.margin or 0:,.0f}"
