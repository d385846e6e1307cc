"""The job of simulating days of dispatching."""

from typing import Any

from core.planning.job import Job, Measure, Studied
from core.scenario.scenario import Scenario
from core.scenario.settings import MONEY
from core.simulate.customers import TABLES, require_customers
from core.simulate.evaluation.evaluator import evaluate_simulation
from core.simulate.methods import METHODS
from core.simulate.plan import Simulation
from core.simulate.planner import simulate_days


def _rentals(scenario: Scenario, plan: Any, _found: Any) -> float:
    return float(plan.days[0].rented_minutes * scenario.settings.simulate.revenue_per_minute)


def _wages(scenario: Scenario, plan: Any, _found: Any) -> float:
    return float(plan.days[0].staff_minutes / 60 * scenario.settings.simulate.worker_hour_cost)


JOB = Job(
    plan=Simulation,
    sections=("simulate", "dispatch", "fleet", "travel"),
    lacks=lambda scenario: scenario.lacking(*TABLES),
    methods=METHODS,
    solve=simulate_days,
    evaluate=evaluate_simulation,
    briefing="core.simulate.briefing:SimulationBriefing",
    summary="core.simulate.summary:summary",
    kernels=("core.dispatch.auto.method",),
    study=Studied(
        {
            "served": Measure("Demand served", "%", lambda _, __, found: found.served_percent.mean),
            "net": Measure("Rentals less wages", MONEY, lambda *run: _rentals(*run) - _wages(*run)),
            "charged": Measure("Cars charged", "", lambda _, __, found: found.charged.mean),
            "moved": Measure("Cars moved", "", lambda _, __, found: found.relocated.mean, False),
            "rentals": Measure("Rentals", MONEY, _rentals, False),
            "wages": Measure("Wages", MONEY, _wages, False),
        },
        ("workers", "chargers", "early_charging"),
        require_customers,
    ),
)
