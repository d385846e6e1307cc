"""A plan with all that a planner asks about it, each worked out once and on demand."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import TYPE_CHECKING

from core.common.errors import InputError
from core.common.words import chance, clock, count, long_date, money
from core.crew.crew import crew_of
from core.crew.worker import Worker
from core.relocate.baseline import nearest_first, route_profits
from core.relocate.earnings import Earnings, earnings_of
from core.relocate.evaluation.evaluator import (
    RelocateEvaluation,
    evaluate_relocations,
    with_its_figures,
)
from core.relocate.evaluation.timetable import TimedRoute, in_rush_hours
from core.relocate.evaluation.traffic import WELL_OVER
from core.relocate.plan import Expected, RelocationPlan
from core.scenario.rows import FORECAST, REPLAY
from core.scenario.scenario import Scenario

if TYPE_CHECKING:
    from core.relocate.evaluation.explain import UnservedReason

_WORTH_SAYING = 0.05
WIDEST_GAP = 0.15
"""A bound that lies further above the plan says more of itself than of the plan."""


@dataclass(frozen=True, eq=False)
class RelocateBriefing:
    scenario: Scenario
    """Under the plan's settings."""
    plan: RelocationPlan

    @cached_property
    def evaluation(self) -> RelocateEvaluation:
        return evaluate_relocations(self.scenario, self.plan)

    @cached_property
    def shifts(self) -> tuple[TimedRoute, ...]:
        """With times that can be kept in the rush hours, for sheets, lists and timelines."""
        return tuple(in_rush_hours(self.scenario, shift) for shift in self.evaluation.shifts)

    @property
    def chances(self) -> Mapping[str, float]:
        """Of each served request being on time, where the plan allows for traffic."""
        return self.evaluation.in_traffic.chances if self.evaluation.in_traffic else {}

    @cached_property
    def earnings(self) -> Earnings:
        return earnings_of(self.scenario, self.evaluation, self.plan.expected)

    @cached_property
    def rule_of_thumb(self) -> "RelocateBriefing":
        return rule_of_thumb(self.scenario)

    @cached_property
    def reasons(self) -> "dict[str, UnservedReason]":
        from core.relocate.evaluation.explain import unexplained, why_unserved

        explain = why_unserved if self.evaluation.feasible else unexplained
        return explain(self.scenario, self.plan)

    def reason_for(self, request: str) -> "UnservedReason | None":
        """Without working out the others, which takes seconds on a large day."""
        from core.relocate.evaluation.explain import why_unserved

        if "reasons" in vars(self) or not self.evaluation.feasible:
            return self.reasons.get(request)
        return why_unserved(self.scenario, self.plan, request).get(request)

    @cached_property
    def free_workers(self) -> list[str]:
        """The ids of those who can still be given a move."""
        from core.relocate.replanning.crew import CrewDay

        try:
            return [standing.terms.id for standing in CrewDay(self.scenario, self.plan).available]
        except InputError:
            return []

    @cached_property
    def by_hour(self) -> Counter[tuple[int, bool]]:
        """Requests by the hour in which their window opens, and whether they are served."""
        served = self.evaluation.served
        requests = self.scenario.requests.values()
        return Counter((int(request.earliest // 60), request.id in served) for request in requests)

    def repriced(self, scenario: Scenario) -> "RelocateBriefing":
        """The same routes under settings that differ only in money."""
        plan = with_its_figures(scenario, self.plan)
        if plan.settings != self.plan.settings:
            plan = plan.model_copy(update={"bound": None, "optimal": False, "expected": None})
        briefing = RelocateBriefing(scenario, plan)
        briefing.evaluation.insist(plan.method)
        return briefing

    def headline(self) -> str:
        found = self.evaluation
        requests = count(len(self.scenario.requests), "request")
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
        result = "profit" if found.likely_profit >= 0 else "loss"
        amount = self._likely(abs(found.likely_profit)) + (
            " in traffic" if found.in_traffic else ""
        )
        return (
            f"{count(found.workers, 'worker')} {serve} {len(found.served):,} of {requests}, "
            f"for {'an expected' if found.in_traffic else 'a'} {result} of {amount}."
        )

    def punctuality(self) -> str:
        if not (traffic := self.evaluation.in_traffic) or not traffic.shifts:
            return ""
        over = fmean(shift.well_over for shift in traffic.shifts)
        return (
            f"In traffic, {chance(traffic.on_time)} of its requests are expected on time, and "
            f"{over:.0%} of workers back more than {WELL_OVER} minutes after their shift."
        )

    def costs(self) -> str:
        """At mean travel times."""
        found = self.evaluation
        currency = self.scenario.currency
        driving = (
            f" and the driving {money(found.driving_cost, currency)}" if found.driving_cost else ""
        )
        return f"the staff costs {money(found.staff_cost, currency)}{driving}"

    def against(self) -> str:
        """What the plan gains over doing nothing and over the nearest-first rule."""
        if not self.plan.routes:
            return ""
        if self.plan.replanned_at is not None:
            return f"Re-planned at {clock(self.plan.replanned_at)}."
        if self.plan.expected:
            return self._range_of(self.plan.expected)
        rule = self.rule_of_thumb
        if self.plan.routes == rule.plan.routes:
            return "This is the plan of the nearest-first rule; doing nothing earns nothing."
        found = rule.evaluation
        ours = self.evaluation.workers
        best = f"{self._likely(found.likely_profit)} with its best number, {found.workers}"
        if found.workers > ours:
            same = sum(sorted(route_profits(self.scenario, rule.plan))[-ours:])
            best = f"{self._likely(same)} with as many workers, and {best}"
        else:
            best = best.replace("number", "number of workers")
        return f"Doing nothing earns nothing; taking the nearest request first earns {best}."

    def money_basis(self) -> str:
        """How much of what it earns is only assumed."""
        cash, assumed, _ = self.earnings
        if not assumed:
            return ""
        fixed = money(self.scenario.settings.relocate.fixed_revenue, self.scenario.currency)
        each = (
            "for each customer more who is served, or less who finds a full station"
            if self.plan.expected
            else "for each request served, and so counted at both ends of a move"
        )
        return (
            f"Of the {self._round(cash + assumed)} that the moves bring in, {self._round(cash)} is "
            f"rental income, and {self._round(assumed)} is an assumed value of {fixed} {each}."
        )

    def certainty(self) -> str:
        """What is proven about the plan, if anything."""
        plan = self.plan
        if plan.expected:
            return ""  # a bound is on the requests' revenues, and not on the gain
        if plan.optimal:
            mean = " at mean travel times" if self.evaluation.in_traffic else ""
            return f"This is the best possible{mean}." if plan.routes else ""
        if plan.most_served is not None:
            if plan.most_served == len(self.evaluation.served):
                return "No plan serves more."
            is_close = len(self.evaluation.served) >= (1 - WIDEST_GAP) * plan.most_served
            return f"No plan serves more than {plan.most_served:,}." if is_close else ""
        if not plan.bound or self.evaluation.profit < (1 - WIDEST_GAP) * plan.bound:
            return ""
        if self.evaluation.in_traffic:
            most = self._round(math.ceil(plan.bound - 1e-6))
            return f"At mean travel times, no plan earns more than {most}."
        gap = math.ceil(1000 * (1 - self.evaluation.profit / plan.bound)) / 10
        hindsight = " with hindsight" if plan.replanned_at is not None else ""
        return f"This plan is at most {gap:g}% below the best possible{hindsight}."

    def customers(self) -> str:
        """Served and lost, with the plan and without."""
        expected = self.plan.expected
        if not (expected and (ours := expected.with_plan) and (none := expected.without_plan)):
            return ""
        return (
            f"Customers with the plan: {ours.served:,.0f} served, {ours.lost:,.0f} lost and "
            f"{ours.turned_away:,.0f} at a full station; without it {none.served:,.0f}, "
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
        ignored = self.scenario.roster and not crew_of(self.scenario).is_rostered
        expected = self.plan.expected
        sentences = [
            self.origin(),
            *((expected.basis, str(expected.accuracy or "")) if expected else ()),
            "The roster is left out: all workers are equal." if ignored else "",
            self.paid_anyway(),
            self._wages_spent(),
            self._traffic_basis(),
        ]
        return " ".join(filter(None, sentences))

    def paid_anyway(self) -> str:
        workers = crew_of(self.scenario).values()
        crew = [worker for worker in workers if worker.rates.paid_anyway and not worker.is_off]
        if not crew:
            return ""
        pay = sum(w.rates.worker_cost + w.rates.hour_cost * w.shift / 60 for w in crew)
        paid = f"{_who_is(crew)} paid {self._round(pay)}"
        return f"{paid} whatever the plan, which no figure here counts."

    def _wages_spent(self) -> str:
        workers = crew_of(self.scenario).values()
        crew = [w for w in workers if w.rates.is_spent and not w.rates.paid_anyway]
        if not (pay := sum(worker.rates.worker_cost for worker in crew)):
            return ""
        spent = f"the {self._round(pay)} that sending them out has cost"
        return f"{_who_is(crew)} under way, and no figure here counts {spent}."

    def _traffic_basis(self) -> str:
        if not self.evaluation.in_traffic:
            return ""
        travel = self.scenario.settings.travel
        rush = ", rush hours included," if self.scenario.traffic else ""
        return (
            f"Figures in traffic are means of simulated days. Travel times{rush} are assumed, and "
            f"vary by {travel.day_spread:.0%} by day and {travel.leg_spread:.0%} by leg."
        )

    def _likely(self, amount: float) -> str:
        """A mean of sampled days is not known to the cent."""
        is_rough = self.evaluation.in_traffic and abs(amount) >= 100
        return money(amount, self.scenario.currency, 0 if is_rough else 2)

    def _range_of(self, expected: Expected) -> str:
        span = f"{expected.low:z,.0f} to {self._round(expected.high)}"
        sentences = [f"The gain is over doing nothing; four days in five gain {span}."]
        later = expected.later_gain or 0
        if abs(later) >= _WORTH_SAYING * max(abs(expected.gain), self.evaluation.staff_cost, 1):
            amount = f"{'gains' if later > 0 else 'costs'} about {self._round(abs(later))}"
            sentences.append(f"Where it leaves the cars {amount} on the days after.")
        if expected.bookings:
            sentences.append(f"Your own requests earn {self._round(expected.bookings)} on top.")
        return " ".join(sentences)

    def _round(self, amount: float) -> str:
        return money(amount, self.scenario.currency, 0)


def rule_of_thumb(scenario: Scenario) -> RelocateBriefing:
    return RelocateBriefing(scenario, nearest_first(scenario))


def _who_is(crew: list[Worker]) -> str:
    return f"{crew[0].label} is" if len(crew) == 1 else f"{len(crew)} workers are"
