"""A study as charts and a table."""

import pandas as pd
import plotly.graph_objects as go

from core.study.briefing import StudyBriefing
from core.study.factors import FACTORS
from dashboard.figures.common.setting_words import choice_label
from dashboard.figures.common.style import BRAND, NEUTRAL, chart, worker_colour
from dashboard.figures.common.text import as_entities

_MOST_TICKS = 13


def study_charts(briefing: StudyBriefing, height: int = 300) -> dict[str, go.Figure]:
    """By title, the measure that the job is judged by first."""
    measures = briefing.plan.measures
    currency = briefing.scenario.currency
    return {
        measure.title(currency): _chart(briefing, key, height)
        for key, measure in measures.items()
        if measure.is_charted and briefing.plan.cells
    }


def _chart(briefing: StudyBriefing, measure: str, height: int) -> go.Figure:
    study = briefing.plan
    currency = as_entities(briefing.scenario.currency)
    first, *second = (FACTORS[name] for name in study.factors)
    values = list(dict.fromkeys(cell.values[0] for cell in study.cells))
    ticks = {"tickvals": values} if first.span and len(values) <= _MOST_TICKS else {}
    figure = chart(
        height,
        xaxis={"title": first.title(currency), "type": "-" if first.span else "category", **ticks},
        yaxis={"rangemode": "normal" if first.span else "tozero"},
        showlegend=bool(second),
    )
    groups = dict.fromkeys(cell.values[1:] for cell in study.cells)
    for number, group in enumerate(groups, start=1):
        cells = [cell for cell in study.cells if cell.values[1:] == group]
        found = [c.of(measure) for c in cells]
        colour = worker_colour(number) if second else BRAND
        look = {
            "x": [_shown(study.factors[0], cell.values[0]) for cell in cells],
            "y": [estimate.mean for estimate in found],
            "error_y": {
                "array": [estimate.margin or 0 for estimate in found],
                "visible": found[0].margin is not None,
                "color": NEUTRAL,
            },
            "name": f"{second[0].label}: {_shown(study.factors[1], group[0])}" if second else "",
            "marker_color": colour,
            "hovertext": [estimate.written() for estimate in found],
            "hoverinfo": "x+text+name" if second else "x+text",
        }
        if first.span:
            # Cases often tie, so each line is thinner than the one that it may cover.
            width = 2 + 2 * (min(len(groups), 4) - min(number, 4))
            figure.add_scatter(
                mode="lines+markers", line_width=width, marker_size=width + 5, **look
            )
        else:
            figure.add_bar(**look, text=look["hovertext"], insidetextanchor="start")
    today = first.today(briefing.scenario)
    if not isinstance(today, str) and float(values[0]) <= today <= float(values[-1]):
        line = {"dash": "dot", "color": NEUTRAL, "width": 1}
        figure.add_vline(today, line=line, annotation_text="Today", annotation_position="top")
    if second:
        figure.update_layout(legend_y=1.08, margin_t=45)
    return figure


def _shown(name: str, value: float | str) -> float | str:
    return as_entities(choice_label(name, value)) if isinstance(value, str) else value


def study_table(briefing: StudyBriefing) -> pd.DataFrame:
    study = briefing.plan
    currency = briefing.scenario.currency
    columns: dict[str, list[object]] = {
        FACTORS[name].title(currency): [cell.values[at] for cell in study.cells]
        for at, name in enumerate(study.factors)
    }
    for turn, (key, measure) in enumerate(study.measures.items()):
        found = [cell.of(key) for cell in study.cells]
        columns[measure.title(currency)] = [round(estimate.mean, 2) for estimate in found]
        if turn == 0 and any(estimate.margin is not None for estimate in found):
            columns["±"] = [round(estimate.margin or 0, 2) for estimate in found]
    return pd.DataFrame(columns)
