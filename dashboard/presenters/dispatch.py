"""A dispatch, for reports and exports."""

import plotly.graph_objects as go

from core.common.words import money
from core.dispatch.briefing import DispatchBriefing
from dashboard.crew.steps import itineraries
from dashboard.figures import key_figures
from dashboard.figures.dispatch import charts as dispatch_figures
from dashboard.figures.dispatch import map_layers as dispatch_map
from dashboard.presenters.presenter import (
    Presentation,
    Presenter,
    Sheets,
    step_table,
    timeline_height,
)


def presentation(briefing: DispatchBriefing) -> Presentation:
    found = briefing.evaluation
    rewards = sum(part for part in found.parts if part > 0)
    gained, spent = (money(x, briefing.scenario.currency) for x in (rewards, rewards - found.value))

    def charts() -> dict[str, go.Figure]:
        drawn = {}
        if found.tasks:
            height = timeline_height(len(found.duties))
            drawn["Timeline"] = dispatch_figures.dispatch_timeline(found.duties, height)
        if found.before.targets:
            drawn["Balance by zone"] = dispatch_figures.balance_chart(briefing)
        return drawn

    return Presentation(
        key_figures.of_dispatch(briefing),
        f"The moves earn assumed rewards of {gained}, and their time costs {spent}.",
        lambda: dispatch_map.dispatch_layer(briefing),
        dispatch_map.KEY,
        charts,
    )


def sheets(briefing: DispatchBriefing) -> Sheets:
    return {
        "Steps": step_table(itineraries(briefing)),
        "Balance": dispatch_figures.balance_list(briefing),
    }


PRESENTER = Presenter(presentation, sheets, itineraries)
