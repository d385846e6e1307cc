"""A front, for reports and exports."""

import pandas as pd
import plotly.graph_objects as go

from core.front.briefing import FrontBriefing
from core.front.plan import Limits
from dashboard.crew import steps
from dashboard.figures.front.charts import staffing_bars
from dashboard.figures.front.view import PointChoice, of_relocations
from dashboard.presenters import relocate
from dashboard.presenters.presenter import Presentation, Presenter, Sheets, step_table


def presentation(briefing: FrontBriefing) -> Presentation:
    if briefing.richest is None:
        return Presentation({})
    shown = relocate.presentation(briefing.richest)
    return shown._replace(charts=lambda: {**shown.charts(), "Trade-offs": front_chart(briefing)})


def front_chart(briefing: FrontBriefing) -> go.Figure:
    view = of_relocations(briefing.explorer, briefing.scenario, Limits(), PointChoice())
    assert view
    return staffing_bars(view).update_layout(height=360)


def itineraries(briefing: FrontBriefing) -> list[steps.Itinerary]:
    return steps.itineraries(briefing.richest) if briefing.richest else []


def sheets(briefing: FrontBriefing) -> Sheets:
    explorer = briefing.explorer
    points = pd.DataFrame({
        "workers": explorer.workers,
        "served": explorer.served,
        "served_percent": (100 * explorer.served / len(explorer.scenario.requests)).round(1),
        "longest_minutes": explorer.longest.round(3),
        "profit": explorer.profits(briefing.scenario).round(2),
    })  # fmt: skip
    return {"Trade-offs": points, "Most profit": step_table(itineraries(briefing))}


PRESENTER = Presenter(presentation, sheets, itineraries)
