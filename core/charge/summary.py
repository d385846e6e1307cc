"""The result in a few lines of text."""

from core.charge.briefing import ChargeBriefing
from core.charge.plan import ChargePlan
from core.common.words import clock
from core.planning.job import Tabulate
from core.scenario.scenario import Scenario


def summary(plan: ChargePlan, scenario: Scenario, table: Tabulate) -> str:
    briefing = ChargeBriefing(scenario, plan)
    found = briefing.evaluation
    parts = ", ".join(f"{name} {part:,.2f}" for name, part in found.costs._asdict().items())
    balance = f"Imbalance goes from {found.imbalance_before} to {found.imbalance_after}."
    notes = [f"Costs: {parts}.", balance * bool(briefing.shortfalls), briefing.assumptions()]
    rows = [
        (
            calls[0].van,
            len(calls[0].aboard),
            sum(len(call.stop.drop) for call in calls[:-1]),
            clock(calls[-1].leaves),
            f"{sum(call.km for call in calls):.1f}",
        )
        for calls in found.timetable.vans
        if calls
    ]
    lines = [f"{briefing.headline()} {briefing.certainty()}".strip(), " ".join(filter(None, notes))]
    return "\n".join(
        lines + ([table(("Van", "Workers", "Cars", "Back", "km"), rows)] if rows else [])
    )
