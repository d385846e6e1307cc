"""The result in a few lines of text."""

from core.common.words import clock, duration, money
from core.planning.job import Tabulate
from core.relocate.briefing import RelocateBriefing
from core.relocate.plan import RelocationPlan
from core.scenario.scenario import Scenario


def summary(plan: RelocationPlan, scenario: Scenario, table: Tabulate) -> str:
    briefing = RelocateBriefing(scenario, plan)
    found = briefing.evaluation
    headline = f"{briefing.headline()} {briefing.certainty()}".strip()
    if plan.expected:
        lines = [f"{headline} {briefing.against()}", briefing.customers(), briefing.assumptions()]
        headline = "\n".join(line.strip() for line in lines if line)
    elif origin := briefing.origin():
        headline += f"\n{origin}"
    if not found.shifts:
        return headline
    rows = [
        (
            shift.name.removeprefix("Worker "),
            clock(shift.depart),
            clock(shift.back),
            len(shift.trips),
            duration(shift.waiting),
            f"{shift.car_km:.1f}",
            f"{shift.bike_km:.1f}",
        )
        for shift in briefing.shifts
    ]
    amounts = {
        "revenue": None if plan.expected else found.revenue,
        "staff cost": found.staff_cost,
        "driving cost": found.driving_cost or None,
        "profit at mean times": found.profit if found.in_traffic and not plan.expected else None,
    }
    figures = ", ".join(
        f"{name} {money(amount, scenario.currency)}"
        for name, amount in amounts.items()
        if amount is not None
    )
    lines = [
        headline,
        briefing.punctuality(),
        f"{figures[0].upper()}{figures[1:]}, longest route {duration(found.longest)}.",
        briefing.money_basis(),
        "" if plan.expected else briefing.paid_anyway(),
        table(("Worker", "Leaves", "Back", "Moves", "Waiting", "Car km", "Bike km"), rows),
    ]
    return "\n".join(filter(None, lines))
