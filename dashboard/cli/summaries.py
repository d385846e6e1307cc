"""A plan in a few lines, for the terminal."""

from functools import singledispatch

from core.plans import Plan
from core.relocate.briefing import Briefing
from core.relocate.plan import RelocationPlan
from core.scenario.scenario import Scenario
from core.words import clock, duration, money
from dashboard.cli.terminal import table


def summary(scenario: Scenario, plan: Plan) -> str:
    return f"{scenario.name}: {_summary(plan, plan.applied_to(scenario))}"


@singledispatch
def _summary(plan: Plan, scenario: Scenario) -> str:
    raise TypeError(f"no summary for {plan.kind} plans")


@_summary.register
def _relocations(plan: RelocationPlan, scenario: Scenario) -> str:
    briefing = Briefing(scenario, plan)
    found = briefing.evaluation
    headline = f"{briefing.headline()} {briefing.certainty()}".strip()
    if not found.shifts:
        return headline
    rows = [
        (
            shift.worker,
            clock(shift.depart),
            clock(shift.back),
            len(shift.trips),
            duration(shift.waiting),
            f"{shift.car_km:.1f}",
            f"{shift.bike_km:.1f}",
        )
        for shift in found.shifts
    ]
    revenue, cost = (
        money(amount, scenario.currency) for amount in (found.revenue, found.staff_cost)
    )
    return "\n".join([
        headline,
        f"Revenue {revenue}, staff cost {cost}, longest route {duration(found.longest)}.",
        table(("Worker", "Leaves", "Back", "Moves", "Waiting", "Car km", "Bike km"), rows),
    ])  # fmt: skip
