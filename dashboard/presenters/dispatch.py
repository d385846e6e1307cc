"""A dispatch, for reports and exports."""

from collections.abc import Iterator

import plotly.graph_objects as go

from core.dispatch.briefing import DispatchBriefing
from core.dispatch.evaluation.timetable import Duty
from core.words import money
from dashboard.figures import key_figures
from dashboard.figures.dispatch import charts as dispatch_figures
from dashboard.figures.dispatch import map_layers as dispatch_map
from dashboard.presenters.presenter import (
    Itinerary,
    Presentation,
    Presenter,
    Sheets,
    Step,
    Way,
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
        f"The moves earn rewards of {gained}, and their time costs {spent}.",
        lambda: dispatch_map.dispatch_layer(briefing),
        dispatch_map.KEY,
        charts,
    )


def itineraries(briefing: DispatchBriefing) -> list[Itinerary]:
    return [
        Itinerary(duty.worker.label, duty.number, list(_duty(briefing, duty)))
        for duty in briefing.evaluation.duties
        if duty.tasks
    ]


def _duty(briefing: DispatchBriefing, duty: Duty) -> Iterator[Step]:
    def zone(key: str | None) -> str:
        return briefing.scenario.zones[key].label if key else ""

    yield Step(duty.free_from, "Set out", zone(duty.worker.zone), duty.worker.place)
    for task in duty.tasks:
        car, end = task.car, task.destination
        way: Way = "transit" if task.by_transit else "bike"
        yield Step(
            task.starts, "Pick up the car", zone(car.zone), car.place, way, task.ride_km,
            car.label, f"Battery {car.battery:.0f}%.",
        )  # fmt: skip
        action = "Plug in" if task.charges else "Park"
        yield Step(task.ends, action, end.label, end.place, "car", task.km, car.label)


def sheets(briefing: DispatchBriefing) -> Sheets:
    return {
        "Steps": step_table(itineraries(briefing)),
        "Balance": dispatch_figures.balance_list(briefing),
    }


PRESENTER = Presenter("dispatch", presentation, sheets, itineraries)
