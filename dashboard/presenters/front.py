"""A front, for reports and exports."""

import numpy as np
import plotly.graph_objects as go

from core.front.briefing import FrontBriefing
from core.front.explorer import Pick
from core.front.plan import Limits
from dashboard.crew import steps
from dashboard.figures.front import charts as front_charts
from dashboard.figures.front.charts import point_table
from dashboard.presenters import relocate
from dashboard.presenters.presenter import Presentation, Presenter, Sheets, step_table


def presentation(briefing: FrontBriefing) -> Presentation:
    if briefing.richest is None:
        return Presentation({})
    shown = relocate.presentation(briefing.richest)
    return shown._replace(charts=lambda: {**shown.charts(), "Trade-offs": front_chart(briefing)})


def front_chart(briefing: FrontBriefing) -> go.Figure:
    explorer = briefing.explorer
    picks = briefing.picks
    everything = np.arange(len(explorer.served))
    profits = explorer.profits(briefing.scenario)
    level = explorer.service_level(everything, Limits())
    curve = explorer.staffing(everything, briefing.scenario, profits)
    view = front_charts.View(explorer, profits, everything, picks, picks[Pick.KNEE], level, curve)
    return front_charts.staffing_bars(view).update_layout(height=360)


def itineraries(briefing: FrontBriefing) -> list[steps.Itinerary]:
    return steps.itineraries(briefing.richest) if briefing.richest else []


def sheets(briefing: FrontBriefing) -> Sheets:
    explorer = briefing.explorer
    points = point_table(
        explorer, explorer.profits(briefing.scenario), np.arange(len(explorer.served))
    )
    return {"Trade-offs": points, "Most profit": step_table(itineraries(briefing))}


PRESENTER = Presenter(presentation, sheets, itineraries)
