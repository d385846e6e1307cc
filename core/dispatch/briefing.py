"""A dispatch with all that a dispatcher asks about it, each worked out once and on demand."""

from dataclasses import dataclass
from functools import cached_property

from core.common.words import clock, count, money, parse_clock
from core.dispatch.balance import follows_demand
from core.dispatch.evaluation.evaluator import DispatchEvaluation, evaluate_dispatch
from core.dispatch.methods import RULE_OF_THUMB
from core.dispatch.outliers import cars_outside
from core.dispatch.plan import DispatchPlan
from core.dispatch.planner import plan_dispatch
from core.scenario.plugs import note_on_assumed_plugs
from core.scenario.scenario import Scenario
from core.search.run import Run


@dataclass(frozen=True, eq=False)
class DispatchBriefing:
    scenario: Scenario
    """Under the plan's settings."""
    plan: DispatchPlan

    @cached_property
    def evaluation(self) -> DispatchEvaluation:
        return evaluate_dispatch(self.scenario, self.plan)

    @cached_property
    def rule_of_thumb(self) -> DispatchPlan:
        same = self.plan.method == RULE_OF_THUMB
        return self.plan if same else plan_dispatch(self.scenario, RULE_OF_THUMB, Run())

    def headline(self) -> str:
        found = self.evaluation
        if not found.tasks:
            return f"No car is moved. {self.plan.note}".strip()
        busy = [duty for duty in found.duties if duty.tasks]
        ending = "s" if len(busy) == 1 else ""
        charged = f"plug{ending} in {found.charged:,} of {count(found.low_cars, 'low car')} and "
        return (
            f"By {clock(max(duty.done_at for duty in busy))}, {count(len(busy), 'worker')} "
            f"{charged * bool(found.low_cars)}"
            f"move{ending} {count(found.relocated, 'car')} to zones that are short."
        )

    def against(self) -> str:
        """What the plan gains over doing nothing and over the best next move."""
        if not self.plan.routes:
            return ""
        rule = self.rule_of_thumb
        currency = self.scenario.currency
        worth = f"That is worth {money(self.evaluation.value, currency)}, and waiting earns nothing"
        if rule.routes == self.plan.routes:
            return f"{worth}. Each worker simply takes the best next move."
        amount = money(rule.objective or 0, currency)
        return f"{worth}; always taking the best next move is worth {amount}."

    def certainty(self) -> str:
        plan = self.plan
        if plan.optimal or plan.bound is None:
            return "No plan is worth more." if plan.optimal and plan.routes else ""
        return (
            f"Not proven best: none is worth more than {money(plan.bound, self.scenario.currency)}."
        )

    def assumptions(self) -> str:
        scenario = self.scenario
        found = self.evaluation
        rules = scenario.settings.dispatch
        notes = []
        if follows_demand(scenario):
            start = parse_clock(rules.start)
            period = rules.period_minutes
            hours = f"{clock(start + period)} to {clock(start + 2 * period)}"
            notes.append(f"Targets share the charged cars by the departures expected from {hours}.")
        elif not found.before.targets:
            notes.append("There are no targets and no demand, so cars are only charged.")
        elif rules.targets == "demand":
            notes.append("There is no demand, so the zones' own targets apply.")
        if found.low_cars and not any(s.free_plugs for s in scenario.stations.values()):
            notes.append("No station has a free plug, so no car can be charged.")
        notes += note_on_assumed_plugs(scenario), cars_outside(scenario)
        return " ".join(filter(None, notes))
