"""The result in a few lines of text."""

from core.common.words import clock, money
from core.dispatch.briefing import DispatchBriefing
from core.dispatch.plan import DispatchPlan
from core.planning.job import Tabulate
from core.scenario.scenario import Scenario


def summary(plan: DispatchPlan, scenario: Scenario, table: Tabulate) -> str:
    briefing = DispatchBriefing(scenario, plan)
    found = briefing.evaluation
    value = f"Value {money(found.value, scenario.currency)}."
    balance = f"Cars short go from {found.before.short:,} to {found.after.short:,}."
    rows = [
        (
            duty.worker.label,
            len(duty.tasks),
            clock(duty.done_at),
            f"{first.car.label} to {first.destination.label} at {clock(first.starts)}",
        )
        for duty in found.duties
        for first in duty.tasks[:1]
    ]
    lines = [
        f"{briefing.headline()} {briefing.certainty()}".strip(),
        f"{value} {balance} {briefing.assumptions()}".strip(),
    ]
    return "\n".join(lines + ([table(("Worker", "Moves", "Done", "First"), rows)] if rows else []))
