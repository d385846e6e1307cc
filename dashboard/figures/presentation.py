"""What stands for a plan of any job, in a report and beside another plan."""

from collections.abc import Callable, Mapping, Sequence
from functools import singledispatch
from typing import NamedTuple

import folium
import numpy as np
import plotly.graph_objects as go

from core.backtest.briefing import BacktestBriefing
from core.briefs import Brief
from core.charge.briefing import RoundBriefing
from core.dispatch.briefing import DispatchBriefing
from core.front.briefing import FrontBriefing
from core.front.explorer import Limits, Pick
from core.plans import Violation
from core.relocate.briefing import Briefing
from core.simulate.briefing import SimulationBriefing
from core.study.briefing import StudyBriefing
from core.study.measures import MEASURES
from core.words import money
from dashboard.figures import (
    day_charts,
    dispatch_figures,
    dispatch_map,
    front_charts,
    key_figures,
    round_map,
    route_map,
)
from dashboard.figures.backtest_charts import backtest_charts
from dashboard.figures.day_map import loss_layer
from dashboard.figures.round_timeline import round_timeline
from dashboard.figures.study_charts import study_charts
from dashboard.figures.timeline import timeline

_TALLEST = 620


class Presentation(NamedTuple):
    figures: key_figures.Figures
    money: str = ""
    """Where it comes from and goes, in a sentence."""
    layer: Callable[[], folium.FeatureGroup] | None = None
    key: Sequence[tuple[str, str]] = ()
    charts: Callable[[], Mapping[str, go.Figure]] = dict
    violations: Sequence[Violation] = ()


@singledispatch
def presentation_of(brief: Brief) -> Presentation:
    raise TypeError(f"nothing presents {brief.plan.kind} plans")


def _height(rows: int) -> int:
    return min(_TALLEST, 110 + 26 * rows)


@presentation_of.register
def _relocations(briefing: Briefing) -> Presentation:
    found = briefing.evaluation
    revenue, staff = (
        money(x, briefing.scenario.currency) for x in (found.revenue, found.staff_cost)
    )
    return Presentation(
        key_figures.of_relocations(briefing),
        briefing.customers() or f"The served requests earn {revenue}, and the staff costs {staff}.",
        lambda: route_map.route_layer(briefing),
        route_map.KEY,
        lambda: (
            {"Timeline": timeline(found.shifts, _height(found.workers))} if found.shifts else {}
        ),
        found.violations,
    )


@presentation_of.register
def _front(briefing: FrontBriefing) -> Presentation:
    if briefing.richest is None:
        return Presentation({})
    shown = presentation_of(briefing.richest)
    return shown._replace(charts=lambda: {**shown.charts(), "Trade-offs": front_chart(briefing)})


def front_chart(briefing: FrontBriefing) -> go.Figure:
    explorer, picks = briefing.explorer, briefing.picks
    everything, profits = np.arange(len(explorer.served)), explorer.profits(briefing.scenario)
    level = explorer.service_level(everything, Limits())
    view = front_charts.View(explorer, profits, everything, picks, picks[Pick.PROFIT], level)
    return front_charts.lines(view)


@presentation_of.register
def _round(briefing: RoundBriefing) -> Presentation:
    found = briefing.evaluation
    height = _height(found.vans + found.workers)
    return Presentation(
        key_figures.of_round(briefing),
        key_figures.costs_of_round(briefing),
        lambda: round_map.round_layer(briefing),
        round_map.KEY,
        lambda: {"Timeline": round_timeline(found.timetable, height)} if found.vans else {},
    )


@presentation_of.register
def _dispatch(briefing: DispatchBriefing) -> Presentation:
    found = briefing.evaluation
    rewards = sum(part for part in found.parts if part > 0)
    gained, spent = (money(x, briefing.scenario.currency) for x in (rewards, rewards - found.value))

    def charts() -> dict[str, go.Figure]:
        drawn = {}
        if found.tasks:
            height = _height(len(found.duties))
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


@presentation_of.register
def _simulation(briefing: SimulationBriefing) -> Presentation:
    scenario, plan = briefing.scenario, briefing.plan
    days = [plan.model_copy(update={"days": (day,)}) for day in plan.days]
    rentals, wages = (
        money(
            sum(measure.read(scenario, day, None) for day in days) / max(1, len(days)),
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


@presentation_of.register
def _backtest(briefing: BacktestBriefing) -> Presentation:
    return Presentation(key_figures.of_backtest(briefing), charts=lambda: backtest_charts(briefing))


@presentation_of.register
def _study(briefing: StudyBriefing) -> Presentation:
    return Presentation({}, charts=lambda: study_charts(briefing, 240))
