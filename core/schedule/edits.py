"""A planner's changes to a schedule, which the next one that starts from it keeps."""

import math

from core.common.errors import quoted, refusal
from core.common.words import parse_clock
from core.scenario.scenario import Scenario
from core.schedule.plan import Schedule, Task, WorkerTasks


def with_lock(plan: Schedule, worker: str, number: int, is_locked: bool = True) -> Schedule:
    """`number` counts the worker's tasks from 0."""
    task = _task(plan, worker, number).model_copy(update={"locked": is_locked or None})
    return _replaced(plan, worker, number, (task,))


def without_task(plan: Schedule, worker: str, number: int) -> Schedule:
    """Later tasks may have counted on it. `editor.py` or a new search makes it sound again."""
    dropped = (*plan.dropped, _task(plan, worker, number))
    return _replaced(plan, worker, number, ()).model_copy(
        update={"dropped": dropped, "expected": None}
    )


def has_edits(plan: Schedule) -> bool:
    return bool(plan.dropped) or any(task.locked for route in plan.routes for task in route.tasks)


def without_edits(plan: Schedule) -> Schedule:
    for route in plan.routes:
        for number, task in enumerate(route.tasks):
            if task.locked:
                plan = with_lock(plan, route.worker, number, is_locked=False)
    return plan.model_copy(update={"dropped": ()})


def in_force(before: Schedule, scenario: Scenario) -> Schedule | None:
    """What of an earlier schedule still binds one for the scenario's date and time."""
    moment = scenario.settings.schedule
    if str(before.date) != moment.date:
        return None
    if parse_clock(moment.now) >= before.now:
        return before
    return decisions_of(before)  # the clock was set back, so nothing has begun


def decisions_of(plan: Schedule) -> Schedule:
    """Only the planner's own: the drops, the locked tasks, and those that bring them their cars."""
    tasks = sorted((task for route in plan.routes for task in route.tasks), key=lambda t: t.start)
    needed_until = {task.car: task.start for task in tasks if task.locked and task.car}

    def is_kept(task: Task) -> bool:
        return bool(task.locked) or task.start < needed_until.get(task.car or "", -math.inf)

    routes = tuple(
        WorkerTasks(worker=route.worker, tasks=kept, shift_start=route.shift_start)
        for route in plan.routes
        if (kept := tuple(filter(is_kept, route.tasks)))
    )
    return Schedule(date=plan.date, routes=routes, dropped=plan.dropped)


def _task(plan: Schedule, worker: str, number: int) -> Task:
    tasks = next((route.tasks for route in plan.routes if route.worker == worker), ())
    if not 0 <= number < len(tasks) or tasks[number].kind == "break":
        raise refusal("The schedule", f"gives {quoted(worker)} no such task to change")
    return tasks[number]


def _replaced(plan: Schedule, worker: str, number: int, new: tuple[Task, ...]) -> Schedule:
    routes = [
        route.model_copy(
            update={"tasks": (*route.tasks[:number], *new, *route.tasks[number + 1 :])}
        )
        if route.worker == worker
        else route
        for route in plan.routes
    ]
    return plan.model_copy(update={"routes": tuple(routes)})
