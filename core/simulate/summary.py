"""The result in a few lines of text."""

from core.planning.job import Tabulate
from core.scenario.scenario import Scenario
from core.simulate.briefing import SimulationBriefing
from core.simulate.evaluation.evaluator import served_percent
from core.simulate.plan import Simulation


def summary(plan: Simulation, scenario: Scenario, table: Tabulate) -> str:
    briefing = SimulationBriefing(scenario, plan)
    found = briefing.evaluation
    rows = [
        (
            number,
            day.requested,
            day.served,
            f"{served_percent(day):.1f}%",
            day.charged,
            day.relocated,
        )
        for number, day in enumerate(plan.days, start=1)
    ]
    work = (
        f"A day, {found.charged.written(0)} cars are charged and {found.relocated.written(0)} "
        f"moved, and the staff is busy {found.busy_percent.written(0, '%')} of the time."
    )
    return "\n".join([
        f"{briefing.headline()} {briefing.certainty()}",
        f"{work} {briefing.assumptions()}".strip(),
        table(("Day", "Requested", "Served", "Share", "Charged", "Moved"), rows),
    ])  # fmt: skip
