"""The job of planning a day's relocations."""

from typing import Any

from core.planning.job import Job, Measure, Studied
from core.relocate.evaluation.evaluator import TABLES, evaluate_relocations
from core.relocate.methods import METHODS
from core.relocate.plan import RelocationPlan
from core.relocate.planner import plan_relocations
from core.scenario.scenario import Scenario
from core.scenario.settings import MONEY


def _lacks(scenario: Scenario) -> list[str]:
    kinds = {request.kind for request in scenario.requests.values()}
    one_sided = ["deliveries" if "pickup" in kinds else "pickups"] if len(kinds) == 1 else []
    return scenario.lacking(*TABLES) + one_sided


def _share_served(scenario: Scenario, _plan: Any, found: Any) -> float:
    return 100 * len(found.served) / max(1, len(scenario.requests))


def _at_the_fixed_price(scenario: Scenario, _plan: Any, found: Any) -> float:
    chances = found.in_traffic.chances if found.in_traffic else dict.fromkeys(found.served, 1)
    return float(sum(p for key, p in chances.items() if scenario.requests[key].revenue is None))


def _on_time(_: Scenario, _plan: Any, found: Any) -> float | None:
    return 100 * found.in_traffic.on_time if found.in_traffic else None


JOB = Job(
    plan=RelocationPlan,
    sections=("relocate", "fleet", "travel"),
    lacks=_lacks,
    methods=METHODS,
    solve=plan_relocations,
    evaluate=evaluate_relocations,
    briefing="core.relocate.briefing:RelocateBriefing",
    summary="core.relocate.summary:summary",
    kernels=(
        "core.relocate.auto.anneal",
        "core.relocate.bounds.subgradient",
        "core.relocate.bounds.exact",
    ),
    paper_kernels=("core.relocate.heuristics.randomised",),
    starts_from=RelocationPlan,
    study=Studied(
        {
            "profit": Measure("Profit", MONEY, lambda _, __, found: found.likely_profit),
            "on_time": Measure("On time in traffic", "%", _on_time, is_optional=True),
            "served": Measure("Requests served", "%", _share_served),
            "workers": Measure("Workers used", "", lambda _, __, found: found.workers),
            "priced": Measure("Served at the assumed value", "", _at_the_fixed_price, False),
            "costs": Measure(
                "Staff and driving", MONEY, lambda _, __, found: found.costs, False, True
            ),
        },
        ("requests",),
        lambda scenario: scenario.require(TABLES, "this study"),
        lambda scenario: 20_000 + 250 * len(scenario.requests),
    ),
)
