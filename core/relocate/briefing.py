"""A plan with all that a planner asks about it, each worked out once and on demand."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from core.relocate.evaluator import Evaluation, evaluate_plan, evaluate_routes
from core.relocate.methods import RULE_OF_THUMB
from core.relocate.plan import SECTIONS, RelocationPlan
from core.relocate.planner import plan_relocations
from core.relocate.roster import uses_roster, without_roster
from core.scenario.scenario import Scenario
from core.search.run import Run
from core.words import clock, count, money

if TYPE_CHECKING:
    from core.relocate.explain import Reason

_RULES: WeakKeyDictionary[Scenario, RelocationPlan] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Briefing:
    scenario: Scenario
    """Under the plan's settings."""
    plan: RelocationPlan

    @cached_property
    def evaluation(self) -> Evaluation:
        return evaluate_plan(self.scenario, self.plan)

    @cached_property
    def rule_of_thumb(self) -> "Briefing":
        return rule_of_thumb(self.scenario)

    @cached_property
    def reasons(self) -> "dict[str, Reason]":
        from core.relocate.explain import why_unserved

        return why_unserved(self.scenario, self.plan) if self.evaluation.feasible else {}

    @cached_property
    def by_hour(self) -> Counter[tuple[int, bool]]:
        """Requests by the hour in which their window opens, and whether they are served."""
        served = self.evaluation.served
        requests = self.scenario.requests.values()
        return Counter((int(request.earliest // 60), request.id in served) for request in requests)

    def repriced(self, scenario: Scenario) -> "Briefing":
        """The same routes under settings that differ only in money."""
        found = evaluate_routes(scenario, self.plan.routes)
        found.insist(self.plan.method)
        settings = scenario.settings.sections(SECTIONS)
        changes = {"settings": settings, "objective": round(found.profit, 6)}
        if settings != self.plan.settings:
            changes |= {"bound": None, "optimal": False}
        return Briefing(scenario, self.plan.model_copy(update=changes))

    def headline(self) -> str:
        found, requests = self.evaluation, count(len(self.scenario.requests), "request")
        if not found.shifts:
            return f"Nobody goes out. {self.plan.note}".strip()
        serve = "serves" if found.workers == 1 else "serve"
        result = "profit" if found.profit >= 0 else "loss"
        amount = money(abs(found.profit), self.scenario.currency)
        return (
            f"{count(found.workers, 'worker')} {serve} {len(found.served):,} of {requests}, "
            f"for a {result} of {amount}."
        )

    def against(self) -> str:
        """What the plan gains over doing nothing and over the nearest-first rule."""
        if not self.plan.routes:
            return ""
        if self.plan.replanned_at is not None:
            return f"Re-planned at {clock(self.plan.replanned_at)}."
        rule = self.rule_of_thumb
        equal = ", ignoring the roster," if uses_roster(self.scenario) else ""
        found = rule.evaluation
        if self.plan.routes == rule.plan.routes:
            return "This is the plan of the nearest-first rule; doing nothing earns nothing."
        return (
            f"Doing nothing earns nothing; always taking the nearest request{equal} earns "
            f"{money(found.profit, self.scenario.currency)} with {count(found.workers, 'worker')}."
        )

    def certainty(self) -> str:
        """What is proven about the plan, if anything."""
        plan = self.plan
        if plan.optimal:
            return "This is the best possible." if plan.routes else ""
        if plan.most_served is not None:
            if plan.most_served == len(self.evaluation.served):
                return "No plan serves more."
            return f"No plan serves more than {plan.most_served:,}."
        if not plan.bound or self.evaluation.profit <= 0:
            return ""
        gap = math.ceil(1000 * (1 - self.evaluation.profit / plan.bound)) / 10
        hindsight = " with hindsight" * (plan.replanned_at is not None)
        return f"This plan is at most {gap:g}% below the best possible{hindsight}."

    def assumptions(self) -> str:
        ignored = self.scenario.roster and not uses_roster(self.scenario)
        return "The roster is left out: all workers are equal." if ignored else ""


def rule_of_thumb(scenario: Scenario) -> Briefing:
    """Shared by all the plans that a search offers in turn."""
    if scenario not in _RULES:
        _RULES[scenario] = plan_relocations(without_roster(scenario), RULE_OF_THUMB, Run())
    return Briefing(_RULES[scenario].applied_to(scenario), _RULES[scenario])
