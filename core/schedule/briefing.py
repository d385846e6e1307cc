"""A schedule with all that a planner asks about it, each worked out once and on demand."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.common.words import clock, count, listed, long_date, money
from core.scenario.scenario import Scenario
from core.schedule.evaluation.evaluator import ScheduleEvaluation, evaluate_schedule
from core.schedule.methods import RULE_OF_THUMB
from core.schedule.plan import Schedule

BASELINES = {"usual": "the usual rule", "none": "doing nothing"}
_RULE = "sends whoever is free to take the nearest low car to the nearest plug"
USUAL_RULE = f"The usual rule {_RULE}."


@dataclass(frozen=True, eq=False)
class ScheduleBriefing:
    scenario: Scenario
    """Under the plan's settings."""
    plan: Schedule

    @cached_property
    def evaluation(self) -> ScheduleEvaluation:
        return evaluate_schedule(self.scenario, self.plan)

    def headline(self) -> str:
        found = self.evaluation
        when = long_date(self.plan.date)
        if self.plan.now:
            when += f", from {clock(self.plan.now)}"
        if not found.tasks:
            return f"No task on {when}. {self.plan.note}".strip()
        numbers = {"charge": found.charges, "move": found.moves, "service task": found.services}
        tasks = listed([count(number, noun) for noun, number in numbers.items() if number])
        return f"On {when}: {tasks}, by {count(found.workers, 'worker')}."

    def against(self) -> str:
        """What it is expected to gain."""
        expected = self.plan.expected
        if expected is None:
            return ""
        ours = expected.with_schedule
        theirs = expected.with_baseline
        customers = ""
        if ours and theirs:
            more = round(ours.served - theirs.served)
            noun = "more customer" if more >= 0 else "fewer customer"
            customers = f"serve {count(abs(more), noun)} and "
        verb = "gain" if expected.gain >= 0 else "lose"
        every = self.scenario.settings.schedule.replan_minutes
        sentences = [
            f"Scheduling anew every {every:g} minutes is expected to {customers}{verb} "
            f"{self._money(abs(expected.gain))} against {BASELINES[expected.baseline]}."
        ]
        if wages := self.evaluation.wages:
            both = ", which that rule would cost too" if expected.baseline == "usual" else ""
            sentences.append(f"That is before wages of {self._money(wages)}{both}.")
        if value := self.evaluation.service_value:
            sentences.append(f"The service tasks add an assumed {self._money(value)}.")
        return " ".join([*sentences, self.limit()]).strip()

    @cached_property
    def assumed_value(self) -> float:
        """The part of the expected gain that is the value of customers, which nobody pays."""
        expected = self.plan.expected
        if not (expected and expected.with_schedule and expected.with_baseline):
            return 0.0
        served = expected.with_schedule.served - expected.with_baseline.served
        turned_away = expected.with_schedule.turned_away - expected.with_baseline.turned_away
        trips = self.scenario.trips and self.scenario.trips.between(self.scenario.stations)
        # A trip that states its revenue is worth just that.
        by_tariff = float(np.isnan(trips.revenue).mean()) if trips else 1.0
        return self.scenario.settings.relocate.fixed_revenue * (by_tariff * served - turned_away)

    @property
    def extra_wages(self) -> float:
        """Those that the baseline would not cost, and that the expected gain leaves out."""
        expected = self.plan.expected
        return self.evaluation.wages if expected and expected.baseline == "none" else 0.0

    def in_brief(self) -> str:
        """What the expected gain is over, and how much of it is cash."""
        if self.plan.method == RULE_OF_THUMB:
            return f"This is the schedule of the usual rule, which {_RULE}."
        expected = self.plan.expected
        if expected is None:
            return ""
        assumed = round(self.assumed_value)
        wages = round(self.extra_wages)
        parts = [f"{self._money(round(expected.gain) - assumed - wages)} in cash"]
        if assumed:
            parts.append(f"{self._money(assumed)} in assumed value")
        verb = f"pays {self._money(wages)} in wages, and leaves" if wages else "is"
        over = BASELINES[expected.baseline]
        return f"The gain over {over} {verb} {listed(parts)}. {self.limit()}".strip()

    def limit(self) -> str:
        if not self.plan.is_short_of_workers:
            return ""
        workers = count(self.scenario.settings.relocate.workers, "worker")
        return f"The limit of {workers} holds this day back: one more may pay."

    def certainty(self) -> str:
        expected = self.plan.expected
        if expected is None:
            return ""
        span = f"{self._money(expected.low)} and {self._money(expected.high)}"
        return f"The gain is 80% likely to lie between {span}."

    def assumptions(self) -> str:
        expected = self.plan.expected
        sentences = [expected.basis] if expected else []
        if expected and expected.baseline == "usual":
            sentences.append(USUAL_RULE)
        if self.evaluation.tasks and self.scenario.cars:
            sentences.append(
                "Tasks name cars that are parked now. If a customer has taken one, a move takes "
                "the fullest car there, and a charge the emptiest."
            )
        return " ".join([*sentences, *self.plan.warnings])

    def _money(self, amount: float) -> str:
        return money(amount, self.scenario.currency, 0)
