"""Simulated days, for reports and exports."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from shapely.geometry import shape

from core.common.words import money
from core.simulate.briefing import SimulationBriefing
from core.simulate.evaluation.evaluator import busy_percent, served_percent
from core.study.measures import MEASURES
from dashboard.figures import key_figures
from dashboard.figures.common.painting import zone_shapes
from dashboard.figures.simulate import charts as day_charts
from dashboard.figures.simulate.map_layers import loss_layer
from dashboard.presenters.presenter import Feature, Presentation, Presenter, Sheets


def presentation(briefing: SimulationBriefing) -> Presentation:
    scenario = briefing.scenario
    plan = briefing.plan
    days = [plan.model_copy(update={"days": (day,)}) for day in plan.days]
    rentals, wages = (
        money(
            sum(measure.read(scenario, day, None) or 0 for day in days) / max(1, len(days)),
            scenario.currency,
            0,
        )
        for measure in (MEASURES["simulate"]["rentals"], MEASURES["simulate"]["wages"])
    )
    return Presentation(
        key_figures.of_simulation(briefing),
        f"A day's rentals earn {rentals}, and the staff costs {wages}.",
        lambda: loss_layer(scenario, plan),
        (),
        lambda: {
            "Demand served": day_charts.served_by_method(briefing, 200),
            "Demand lost by hour": day_charts.losses_by_hour(scenario, plan),
            "Cars waiting for a charge": day_charts.low_cars_over_the_day(briefing),
        },
    )


def sheets(briefing: SimulationBriefing) -> Sheets:
    days = [
        (
            method, number, day.requested, day.served, round(served_percent(day), 2), day.charged,
            day.relocated, round(busy_percent(day), 1),
        )
        for method, simulation in briefing.simulations.items()
        for number, day in enumerate(simulation.days, start=1)
    ]  # fmt: skip
    lost = day_charts.lost_by_zone(briefing.plan)
    zones = briefing.scenario.zones
    losses: Iterable[tuple[object, ...]] = [
        (zone.label, *np.round(lost.get(key, (0, 0)), 2).tolist()) for key, zone in zones.items()
    ]
    columns = "Method", "Day", "Customers", "Served", "Served (%)", "Charged", "Moved", "Busy (%)"
    return {
        "Days": pd.DataFrame(days, columns=columns),
        "Lost a day": pd.DataFrame(losses, columns=("Zone", "No car", "Low battery")),
    }


def _zones(briefing: SimulationBriefing) -> Iterator[Feature]:
    lost = day_charts.lost_by_zone(briefing.plan)
    zones = briefing.scenario.zones
    for key, outline in zone_shapes(briefing.scenario).items():
        no_car, low = (round(mean, 2) for mean in lost.get(key, (0, 0)))
        yield {
            "geometry": shape(outline), "zone": key, "name": zones[key].label, "no_car": no_car,
            "low_battery": low,
        }  # fmt: skip


PRESENTER = Presenter(presentation, sheets, features=_zones)
