"""The result in a few lines of text."""

from collections import Counter

from core.common.words import clock
from core.planning.job import Tabulate
from core.scenario.scenario import Scenario
from core.schedule.briefing import ScheduleBriefing
from core.schedule.evaluation.timetable import Workday
from core.schedule.plan import Schedule

MOST_LEFT_OUT = 10


def summary(plan: Schedule, scenario: Scenario, table: Tabulate) -> str:
    briefing = ScheduleBriefing(scenario, plan)
    lines = [briefing.headline(), f"{briefing.against()} {briefing.certainty()}".strip()]
    lines.append(plan.expected.basis if plan.expected else "")
    if rows := [_row(scenario, day) for day in briefing.evaluation.workdays if day.work]:
        header = ("Worker", "Out", "Back", "Charges", "Moves", "Service", "First")
        lines.append(table(header, rows))
    for task in plan.left_out[:MOST_LEFT_OUT]:
        row = scenario.tasks.get(task.task)
        lines.append(f"Left out: {row.label if row else task.task}. {task.why}")
    if (more := len(plan.left_out) - MOST_LEFT_OUT) > 0:
        lines.append(f"The plan file says why {more:,} more are left out.")
    return "\n".join(filter(None, lines))


def _row(scenario: Scenario, day: Workday) -> tuple[object, ...]:
    kinds = Counter(timed.task.kind for timed in day.work)
    first = day.work[0]
    car = scenario.cars.get(first.task.car or "")
    way = f"at {first.origin.label}"
    if first.origin != first.destination:
        way = f"from {first.origin.label} to {first.destination.label}"
    return (
        day.name,
        clock(day.depart),
        clock(day.back),
        kinds["charge"],
        kinds["move"],
        kinds["service"],
        f"{first.task.kind} {car.label if car else 'a car'} {way}",
    )
