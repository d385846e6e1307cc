"""A schedule's tasks as a planner reads them, alike on the map, the timeline, tables and sheets."""

from core.crew.crew import crew_of
from core.scenario.rows import ServiceTask
from core.schedule.briefing import ScheduleBriefing
from core.schedule.evaluation.timetable import TimedTask, Workday

KINDS = {"move": "Move", "charge": "Charge", "service": "Service", "break": "Break"}


def colour_of(briefing: ScheduleBriefing, day: Workday) -> int:
    """The number that colours this worker everywhere."""
    return crew_of(briefing.scenario).worker(day.worker).number


def working(briefing: ScheduleBriefing) -> list[Workday]:
    return [day for day in briefing.evaluation.workdays if day.work]


def key_of(day: Workday, timed: TimedTask) -> str:
    """By which the map and the timeline name a task. In another schedule it finds nothing."""
    return f"{timed.task.start!r} {day.worker}"


def task_by_key(briefing: ScheduleBriefing, key: str) -> tuple[Workday, TimedTask] | None:
    tasks = ((day, timed) for day in briefing.evaluation.workdays for timed in day.work)
    return next((pair for pair in tasks if key_of(*pair) == key), None)


def plate(briefing: ScheduleBriefing, car: str | None) -> str:
    """A service task's car may be rented out, and so in no table."""
    row = briefing.scenario.cars.get(car or "")
    return row.label if row else car or ""


def battery_of(briefing: ScheduleBriefing, day: Workday, timed: TimedTask) -> float | None:
    if timed.task.kind == "break":
        return None
    return briefing.evaluation.batteries.get((day.worker, timed.task.start))


def service_name(service: ServiceTask) -> str:
    return service.name or service.kind[:1].upper() + service.kind[1:] or KINDS["service"]


def task_name(timed: TimedTask) -> str:
    return service_name(timed.service) if timed.service else KINDS[timed.task.kind]


def is_driven(timed: TimedTask) -> bool:
    return timed.task.kind != "break" and timed.task.from_ != timed.task.to


def car_and_way(briefing: ScheduleBriefing, timed: TimedTask) -> str:
    way = f"at {timed.origin.label}"
    if timed.task.kind == "break":
        return way
    if is_driven(timed):
        way = f"from {timed.origin.label} to {timed.destination.label}"
    car = plate(briefing, timed.task.car)
    return f"car {car} {way}" if car else f"any car {way}"


def left_out(briefing: ScheduleBriefing) -> list[tuple[str, str]]:
    """Each service task that no worker has, and why."""
    found = []
    for task in briefing.plan.left_out:
        row = briefing.scenario.tasks.get(task.task)
        name = f"{service_name(row)}, car {plate(briefing, row.car)}" if row else task.task
        found.append((name, task.why))
    return found
