"""The papers' managerial studies, with values that suit the scenario at hand."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from core.charge.fleet import low_cars
from core.common.errors import quoted, refusal, suggestion
from core.relocate.problem import mean_revenue
from core.scenario.scenario import Scenario
from core.study.design import Design
from core.study.factors import FACTORS, Value

Varied = dict[str, list[Value]]
REQUESTS_A_WORKER = 12
CARS_A_VAN = 12


class Question(NamedTuple):
    title: str
    job: str
    varied: Callable[[Scenario], Varied]


def _times(name: str, *shares: float) -> Callable[[Scenario], Varied]:
    """Multiples of today's value."""
    factor = FACTORS[name]
    return lambda s: {name: factor.within(np.multiply(shares, factor.today(s) or 10).tolist())}


def _fixed(name: str, *values: float) -> Callable[[Scenario], Varied]:
    """These, and today's value."""
    factor = FACTORS[name]
    return lambda s: {name: factor.within([*values, float(factor.today(s))])}


def _up_to(name: str, most: float, steps: int, least: int = 1) -> list[Value]:
    return FACTORS[name].within(np.linspace(least, max(most, least + 2), steps).tolist())


def _relocation_workers(scenario: Scenario) -> Varied:
    most = len(scenario.requests) / REQUESTS_A_WORKER
    return {"relocate.workers": _up_to("relocate.workers", most, 12)}


def _late_costs(scenario: Scenario) -> Varied:
    """From nothing to ten times what a request earns."""
    costs = np.rint(np.multiply((0, 1, 3, 10), max(mean_revenue(scenario), 1))).tolist()
    today = scenario.settings.relocate.late_cost
    return {"relocate.late_cost": FACTORS["relocate.late_cost"].within([*costs, today])}


def _vans_and_workers(scenario: Scenario) -> Varied:
    cars = len(low_cars(scenario))
    return {
        "charge.workers": _up_to("charge.workers", cars / 3, 6),
        "charge.vans": _up_to("charge.vans", cars / CARS_A_VAN, 3),
    }


def _street_workers(scenario: Scenario) -> Varied:
    today = len(scenario.workers)
    return {"workers": sorted({today, *map(int, _up_to("workers", max(2 * today, 4), 6, 0))})}


QUESTIONS = {
    "revenue": Question(
        "What must a request earn?",
        "relocate",
        _times("relocate.fixed_revenue", 0, 1 / 3, 2 / 3, 1, 4 / 3),
    ),
    "workers": Question("How many workers should relocate?", "relocate", _relocation_workers),
    "shift": Question(
        "How long should a shift be?",
        "relocate",
        _times("relocate.shift_minutes", 0.6, 0.8, 1, 1.2, 1.4, 1.6),
    ),
    "requests": Question(
        "What if there are more requests?", "relocate", _times("requests", 0.25, 0.5, 1, 1.5, 2)
    ),
    "punctuality": Question("What does punctuality cost?", "relocate", _late_costs),
    "vans": Question("How many vans and workers should charge?", "charge", _vans_and_workers),
    "period": Question(
        "How long should a round be?",
        "charge",
        _times("charge.period_minutes", 0.5, 0.75, 1, 1.5, 2),
    ),
    "repositioning": Question(
        "What is repositioning worth?",
        "charge",
        lambda _: {"charge.destination": ["nearest", "any"]},
    ),
    "staff": Question("How many workers pay in the streets?", "simulate", _street_workers),
    "chargers": Question(
        "What do more chargers bring?", "simulate", _times("chargers", 0.25, 0.5, 1, 1.5, 2)
    ),
    "horizon": Question(
        "How far ahead should we plan?",
        "simulate",
        _fixed("dispatch.period_minutes", 30, 60, 90, 120),
    ),
    "replan": Question(
        "How often should we re-plan?",
        "simulate",
        _fixed("simulate.replan_minutes", 10, 15, 30, 60),
    ),
    "early-charging": Question(
        "Does charging early help?", "simulate", lambda _: {"early_charging": ["off", "on"]}
    ),
}


def design_for(name: str, scenario: Scenario) -> Design:
    if name not in QUESTIONS:
        raise refusal("The study", f"{quoted(name)} is unknown; {suggestion(name, QUESTIONS)}")
    return Design(QUESTIONS[name].job, QUESTIONS[name].varied(scenario), question=name)
