"""A schedule, for reports and exports."""

import plotly.graph_objects as go

from core.schedule.briefing import ScheduleBriefing
from dashboard.crew.steps import itineraries
from dashboard.figures import key_figures
from dashboard.figures.schedule import tables, words
from dashboard.figures.schedule.map_layers import KEY, schedule_layer
from dashboard.figures.schedule.timeline import schedule_timeline
from dashboard.presenters.presenter import (
    Presentation,
    Presenter,
    Sheets,
    step_table,
    timeline_height,
)

_ROW_PIXELS = 40


def presentation(briefing: ScheduleBriefing) -> Presentation:
    def charts() -> dict[str, go.Figure]:
        if not (workers := briefing.evaluation.workers):
            return {}
        return {"Timeline": schedule_timeline(briefing, timeline_height(workers, _ROW_PIXELS))}

    return Presentation(
        figures=key_figures.of_schedule(briefing),
        layer=lambda: schedule_layer(briefing),
        key=KEY,
        charts=charts,
        warnings=briefing.plan.warnings,
        left_out=words.left_out(briefing),
    )


def sheets(briefing: ScheduleBriefing) -> Sheets:
    tasks = tables.task_list(briefing)
    tasks.insert(0, "Date", str(briefing.plan.date))
    return {
        "Tasks": tasks,
        "Steps": step_table(itineraries(briefing)),
        "Left out": tables.left_out_list(briefing),
    }


PRESENTER = Presenter(presentation, sheets, itineraries)
