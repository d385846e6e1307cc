"""A plan in a few lines, for the terminal."""

import pkgutil
from collections.abc import Sequence

from core.front.evaluation.indicators import indicators
from core.front.plan import Front
from core.jobs import JOBS
from core.planning.plans import Plan
from core.relocate.evaluation.changes import changes_between, in_a_sentence
from core.relocate.evaluation.evaluator import evaluate_routes
from core.relocate.plan import RelocationPlan
from core.results.records import RECORDS
from core.scenario.scenario import Scenario
from dashboard.cli.terminal import table


def summary(scenario: Scenario, plan: Plan, rivals: Sequence[Plan] = ()) -> str:
    summarise = pkgutil.resolve_name((RECORDS.get(plan.kind) or JOBS[plan.kind]).summary)
    text = f"{scenario.name}: {summarise(plan, plan.applied_to(scenario), table)}"
    if isinstance(plan, Front) and plan.points:
        text += "\n" + _indicators([front for front in (plan, *rivals) if isinstance(front, Front)])
    return text


def what_changed(scenario: Scenario, old: RelocationPlan, new: RelocationPlan) -> str:
    scenario = new.applied_to(scenario)
    changes = changes_between(*(evaluate_routes(scenario, plan.routes) for plan in (old, new)))
    lines = (
        f"- {c.kind}: {c.pickup}. Was: {c.was or 'unserved'}. Now: {c.now or 'unserved'}."
        for c in changes
    )
    return "\n".join([in_a_sentence(changes), *lines])


def _indicators(fronts: Sequence[Front]) -> str:
    rows = [
        (front.method, found.points, *("-" if x is None else f"{x:.4f}" for x in found[1:]))
        for front, found in zip(fronts, indicators(fronts), strict=True)
    ]
    return table(("Method", "Points", "Spacing", "Hypervolume", "IGD"), rows)
