"""A plan beside those with one worker fewer, one more and none, and which of them to choose."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from core.common.words import count, money
from core.crew.crew import crew_of
from core.fleet.morning import is_assumed
from core.relocate.auto.method import default_seconds
from core.relocate.baseline import route_profits
from core.relocate.briefing import RelocateBriefing
from core.relocate.earnings import Earnings, earnings_of
from core.relocate.evaluation.evaluator import with_its_figures
from core.relocate.plan import RelocationPlan
from core.relocate.planner import plan_relocations
from core.relocate.replanning.replan import unused_id
from core.scenario.scenario import Scenario, Table
from core.schedule.requests.briefing import with_expectation
from core.schedule.requests.planner import plan_date
from core.search.run import Run

MOST_SECONDS = 20
"""For each of the two searches."""
WORTH_A_CHANGE = 0.02
"""Of the gain. Two searches of the same day can differ by a percent."""


class CrewOption(NamedTuple):
    label: str
    workers: int
    served: float
    earnings: Earnings


@dataclass(frozen=True)
class StaffingOptions:
    briefing: RelocateBriefing
    options: list[CrewOption]
    """The plan's own first."""
    counts_customers: bool
    """Otherwise requests."""

    def best(self, share_assumed: float = 1.0) -> CrewOption:
        own = self.options[0]
        best = max(self.options, key=lambda option: option.earnings.gain(share_assumed))
        gain = best.earnings.gain(share_assumed)
        ours = own.earnings.gain(share_assumed)
        return best if gain - ours > WORTH_A_CHANGE * abs(ours) else own

    def recommendation(self, past_gain: float | None = None) -> str:
        """`past_gain` is what such plans gained a day in their track record."""
        if past_gain is not None and past_gain < 0:
            return (
                "No crew is recommended: in their track record, such plans lost "
                f"{self._money(-past_gain)} a day."
            )
        scenario = self.briefing.scenario
        own = self.options[0]
        best = self.best()
        is_of_the_fleet = scenario.date or any(not x.is_certain for x in scenario.requests.values())
        assuming = (
            ", assuming where the cars stand" if is_of_the_fleet and is_assumed(scenario) else ""
        )
        if not best.workers:
            return f"Send nobody{assuming}: no crew that was tried earns what it costs."
        crew = len(crew_of(scenario))
        who = f"{best.workers:,} of your {count(crew, 'worker')}"
        if best.workers > crew:
            who = f"your {count(crew, 'worker')} and {best.workers - crew:,} more"
        gain = best.earnings.gain()
        more = f", {self._money(gain - own.earnings.gain())} more than this plan"
        return (
            f"On this day, send {who}{assuming}: they gain about {self._money(gain)}"
            f"{'' if best is own else more}."
        )

    def if_halved(self) -> str:
        best = self.best()
        halved = self.best(0.5)
        if not any(option.earnings.assumed for option in self.options):
            return ""
        fixed = self.briefing.scenario.settings.relocate.fixed_revenue
        choice = count(halved.workers, "worker") if halved.workers else "sending nobody"
        verdict = f"the choice {'stays at' if halved is best else 'changes to'} {choice}"
        half = money(fixed / 2, self.briefing.scenario.currency)
        gain = f", for {self._money(halved.earnings.gain(0.5))} a day" if halved.workers else ""
        cash = best.earnings.gain(0)
        return (
            f"At half that value, {half}, {verdict}{gain}. In cash alone, the recommended option "
            f"{'gains' if cash >= 0 else 'loses'} {self._money(abs(cash))} a day."
        )

    def _money(self, amount: float) -> str:
        return money(amount, self.briefing.scenario.currency, 0)


def has_options(briefing: RelocateBriefing) -> bool:
    """What is left of a day says nothing about a day's staffing."""
    plan = briefing.plan
    return plan.replanned_at is None and bool(briefing.scenario.requests or plan.expected)


def staffing_options(briefing: RelocateBriefing, run: Run) -> StaffingOptions:
    """Each other crew gets a search of its own, and all of it is paid, even with nothing to do."""
    briefing = with_expectation(briefing)
    scenario = briefing.scenario
    workers = briefing.evaluation.workers
    expected = briefing.plan.expected
    forecasts = bool(expected and expected.without_plan and scenario.trips and scenario.date)
    options = [_option("This plan", briefing, workers, 0.0, forecasts)]
    for label, size in (("One fewer", workers - 1), ("One more", workers + 1)):
        if size > 0 and not run.stopped:
            seconds = min(MOST_SECONDS, default_seconds(len(scenario.requests)))
            part = run.part(None if run.iterations else seconds, run.iterations, share=0.5)
            part.wants_proof = False
            other, idle_pay = _with_a_crew_of(briefing, size, forecasts, part)
            option = _option(label, other, size, idle_pay, forecasts)
            options.append(option if forecasts or not expected else _as_expected(option, briefing))
            run.work_done += 0.5
    if workers:
        unaided = (
            expected.without_plan.served if expected and expected.without_plan and forecasts else 0
        )
        options.append(CrewOption("None", 0, unaided, Earnings(0, 0, 0)))
    return StaffingOptions(briefing, options, forecasts)


def _option(
    label: str, briefing: RelocateBriefing, workers: int, idle_pay: float, forecasts: bool
) -> CrewOption:
    expected = briefing.plan.expected
    earnings = briefing.earnings
    served = (
        expected.with_plan.served
        if forecasts and expected and expected.with_plan
        else len(briefing.evaluation.served)
    )
    return CrewOption(label, workers, served, earnings._replace(cost=earnings.cost + idle_pay))


def _as_expected(option: CrewOption, briefing: RelocateBriefing) -> CrewOption:
    """With no history at hand, the plan's expected gain is scaled by the requests' revenues."""
    own = briefing.earnings
    listed = earnings_of(briefing.scenario, briefing.evaluation)
    scale = (option.earnings.cash + option.earnings.assumed) / max(
        listed.cash + listed.assumed, 1e-9
    )
    return option._replace(
        earnings=Earnings(scale * own.cash, scale * own.assumed, option.earnings.cost)
    )


def _with_a_crew_of(
    briefing: RelocateBriefing, size: int, forecasts: bool, run: Run
) -> tuple[RelocateBriefing, float]:
    """Its best plan, and the wages of those who get no route in it."""
    paid, start = _crew_of(briefing, size)
    unpaid = paid.with_settings({"relocate.worker_cost": 0})
    unpaid = replace(
        unpaid, roster=Table.of([replace(r, worker_cost=0.0) for r in paid.roster.values()])
    )
    if forecasts and paid.date:
        day, plan, _ = plan_date(unpaid, paid.date, run)
        paid = replace(day, settings=paid.settings, roster=paid.roster)
    else:
        plan = plan_relocations(unpaid, "auto", run, start)
    plan = with_its_figures(
        paid, plan.model_copy(update={"bound": None, "optimal": False, "expected": None})
    )
    other = RelocateBriefing(paid, plan)
    crew = crew_of(paid).values()
    idle = sum(worker.rates.wage for worker in crew if worker.id not in plan.by_worker)
    return with_expectation(other) if forecasts else other, idle


def _crew_of(briefing: RelocateBriefing, size: int) -> tuple[Scenario, RelocationPlan]:
    """The worker who earns least goes. One more is off the roster, or else like the busiest."""
    scenario = briefing.scenario
    plan = briefing.plan
    ranked = sorted(zip(route_profits(scenario, plan), plan.by_worker, strict=True), reverse=True)
    kept = [key for _, key in ranked[:size]]
    routes = tuple(
        route.model_copy(
            update={"moves": tuple(m.model_copy(update={"locked": None}) for m in route.moves)}
        )
        for key, route in plan.by_worker.items()
        if key in kept
    )
    if not crew_of(scenario).is_rostered:
        return scenario.with_settings({"relocate.workers": size}), RelocationPlan(routes=routes)
    roster = crew_of(scenario).roster
    rows = [roster[key] for key in kept]
    if len(rows) < size:
        idle = [row for key, row in roster.items() if key not in kept]
        rows.append(
            idle[0] if idle else replace(rows[0], id=unused_id(roster), name="", paid_anyway=None)
        )
    scenario = scenario.with_settings({"relocate.extra_workers": 0})
    return replace(scenario, roster=Table.of(rows)), RelocationPlan(routes=routes)
