"""A plan with all that a planner asks about it, each worked out once and on demand."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from core.relocate.evaluation.evaluator import (
    RelocateEvaluation,
    evaluate_relocations,
    evaluate_routes,
)
from core.relocate.methods import RULE_OF_THUMB
from core.relocate.plan import SECTIONS, Expected, RelocationPlan
from core.relocate.planner import plan_relocations
from core.relocate.roster import uses_roster, without_roster
from core.scenario.rows import FORECAST, REPLAY
from core.scenario.scenario import Scenario
from core.search.run import Run
from core.words import clock, count, long_date, money

if TYPE_CHECKING:
    from core.relocate.evaluation.explain import Reason

_WORTH_SAYING = 0.05
_RULES: WeakKeyDictionary[Scenario, RelocationPlan] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class RelocateBriefing:
    scenario: Scenario
    """Under the plan's settings."""
    plan: RelocationPlan

    @cached_property
    def evaluation(self) -> RelocateEvaluation:
        return evaluate_relocations(self.scenario, self.plan)

    @cached_property
    def rule_of_thumb(self) -> "RelocateBriefing":
        return rule_of_thumb(self.scenario)

    @cached_property
    def reasons(self) -> "dict[str, Reason]":
        from core.relocate.evaluation.explain import why_unserved

        return why_unserved(self.scenario, self.plan) if self.evaluation.feasible else {}

    @cached_property
    def by_hour(self) -> Counter[tuple[int, bool]]:
        """Requests by the hour in which their window opens, and whether they are served."""
        served = self.evaluation.served
        requests = self.scenario.requests.values()
        return Counter((int(request.earliest // 60), request.id in served) for request in requests)

    def repriced(self, scenario: Scenario) -> "RelocateBriefing":
        """The same routes under settings that differ only in money."""
        found = evaluate_routes(scenario, self.plan.routes)
        found.insist(self.plan.method)
        settings = scenario.settings.sections(SECTIONS)
        changes = {"settings": settings, "objective": round(found.profit, 6)}
        if settings != self.plan.settings:
            changes |= {"bound": None, "optimal": False, "expected": None}
        return RelocateBriefing(scenario, self.plan.model_copy(update=changes))

    def headline(self) -> str:
        found, requests = self.evaluation, count(len(self.scenario.requests), "request")
        day = f" on {long_date(self.plan.date)}" if self.plan.date else ""
        if not found.shifts:
            return f"Nobody goes out{day}. {self.plan.note}".strip()
        if expected := self.plan.expected:
            moves = count(len(found.served) // 2, "move")
            return (
                f"Expected {'gain' if expected.gain >= 0 else 'loss'}{day}: "
                f"{self._round(abs(expected.gain))}, from {moves} by "
                f"{count(found.workers, 'worker')}."
            )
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
        if self.plan.expected:
            return self._range_of(self.plan.expected)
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
        if plan.expected:
            return ""  # a bound is on the requests' revenues, and not on the gain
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

    def customers(self) -> str:
        """Served and lost, with the plan and without."""
        expected = self.plan.expected
        if not (expected and (ours := expected.with_plan) and (none := expected.without_plan)):
            return ""
        return (
            f"With the plan {ours.served:,.0f} customers are served, {ours.lost:,.0f} are lost and "
            f"{ours.turned_away:,.0f} find a full station; without it {none.served:,.0f}, "
            f"{none.lost:,.0f} and {none.turned_away:,.0f}."
        )

    def origin(self) -> str:
        """Where the requests come from, if the profit would otherwise mislead."""
        bases = {request.basis for request in self.scenario.requests.values()}
        if REPLAY in bases:
            is_simulated = self.scenario.trips and self.scenario.trips.repeats
            day = "a simulated past day" if is_simulated else "a past day"
            return f"The requests come from a replay of {day}, so their profit is not a forecast."
        if FORECAST in bases and not self.plan.expected:
            return "The requests are forecast, so the profit is only an estimate."
        return ""

    def assumptions(self) -> str:
        ignored, expected = (
            self.scenario.roster and not uses_roster(self.scenario),
            self.plan.expected,
        )
        sentences = [
            self.origin(),
            *((expected.basis, str(expected.accuracy or "")) if expected else ()),
            "The roster is left out: all workers are equal." * bool(ignored),
        ]
        return " ".join(filter(None, sentences))

    def _range_of(self, expected: Expected) -> str:
        span = f"{expected.low:z,.0f} to {self._round(expected.high)}"
        sentences, later = (
            [f"That is over doing nothing; four days in five gain {span}."],
            expected.later_gain or 0,
        )
        if abs(later) >= _WORTH_SAYING * max(abs(expected.gain), self.evaluation.staff_cost, 1):
            amount = f"{'gains' if later > 0 else 'costs'} about {self._round(abs(later))}"
            sentences.append(f"Where it leaves the cars {amount} on the days after.")
        if expected.bookings:
            sentences.append(f"Your own requests earn {self._round(expected.bookings)} on top.")
        return " ".join(sentences)

    def _round(self, amount: float) -> str:
        return money(amount, self.scenario.currency, 0)


def rule_of_thumb(scenario: Scenario) -> RelocateBriefing:
    """Shared by all the plans that a search offers in turn."""
    if scenario not in _RULES:
        _RULES[scenario] = plan_relocations(without_roster(scenario), RULE_OF_THUMB, Run())
    return RelocateBriefing(_RULES[scenario].applied_to(scenario), _RULES[scenario])
