"""A charging round, for reports and exports."""

from core.charge.briefing import ChargeBriefing
from dashboard.crew.steps import itineraries
from dashboard.figures import key_figures
from dashboard.figures.charge import map_layers as round_map
from dashboard.figures.charge import tables as round_tables
from dashboard.figures.charge.timeline import round_timeline
from dashboard.presenters.presenter import (
    Presentation,
    Presenter,
    Sheets,
    step_table,
    timeline_height,
)


def presentation(briefing: ChargeBriefing) -> Presentation:
    found = briefing.evaluation
    height = timeline_height(found.vans + found.workers)
    return Presentation(
        key_figures.of_round(briefing),
        key_figures.costs_of_round(briefing),
        lambda: round_map.round_layer(briefing),
        round_map.KEY,
        lambda: {"Timeline": round_timeline(briefing, height)} if found.vans else {},
    )


def sheets(briefing: ChargeBriefing) -> Sheets:
    return {
        "Steps": step_table(itineraries(briefing)),
        "Postponed": round_tables.postponed_list(briefing),
    }


PRESENTER = Presenter(presentation, sheets, itineraries)
