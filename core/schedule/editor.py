"""Changing a schedule by hand, with no search. What comes of it has passed the evaluator."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.common.errors import InputError
from core.common.words import clock
from core.fleet.state import NO_CAR
from core.playback.state import CHARGE, RELOCATE, SERVICE
from core.scenario.scenario import Scenario
from core.schedule.as_given import problem_behind, steps_in
from core.schedule.by_hour import ChangeEffect, change_effect
from core.schedule.drafting import draft_of
from core.schedule.edits import with_lock
from core.schedule.evaluation.evaluator import evaluate_schedule
from core.schedule.expectation import last_midnight
from core.schedule.placing import OffDutyError, PlacedTask, keep_locks, placed, refused
from core.schedule.plan import ExpectedGain, LeftOut, Schedule, Task, WorkerTasks
from core.schedule.problem import ScheduleProblem, Step, Steps
from core.schedule.settling import SLACK, settled

ADDED = "You added it."
CHARGERS_TRIED = 8
SAME_TIME_MINUTES = 30
"""Of workers who can start within this of each other, the one who gives up least gets a task."""
BY_HAND = "A change by hand adds what it gains if the schedule is carried out as written."


class TaskAt(NamedTuple):
    """No worker starts two tasks at once."""

    worker: str
    start: float


class Edit(NamedTuple):
    plan: Schedule
    task: TaskAt | None
    """Where the task in hand now is."""
    fallen: int = 0
    """Other tasks that could no longer be done."""
    effect: ChangeEffect | None = None


class ScheduleEditor:
    """Each change starts from the given schedule, and raises `InputError` if it cannot be made.

    Tasks that start before `not_before` have begun, and stay as they are.
    """

    def __init__(self, scenario: Scenario, plan: Schedule, not_before: float = 0.0) -> None:
        self._plan = plan
        self._problem = problem_behind(scenario, plan)
        self._routes = steps_in(self._problem)
        self._workers = {shift.terms.id: at for at, shift in enumerate(self._problem.shifts)}
        self._not_before = max(not_before, plan.now)

    def lock(self, tasks: Iterable[TaskAt], is_locked: bool = True) -> Edit:
        plan = self._plan
        last = None
        for last in tasks:
            step = self._find(last)[1]
            route = next(route for route in plan.routes if route.worker == last.worker)
            number = [task.start for task in route.tasks].index(step.start)
            plan = with_lock(plan, last.worker, number, is_locked)
        return Edit(plan, last)

    def drop(self, tasks: Iterable[TaskAt]) -> Edit:
        gone = [self._find(task) for task in tasks]
        routes = self._without(gone)
        kept = settled(self._problem, routes)
        keep_locks(self._problem, routes, kept)
        dropped = [self._task_of(worker, step) for worker, step in gone]
        problem = self._dropping((*self._plan.dropped, *dropped))
        # With fewer service tasks, the others have new numbers.
        numbers = {task.id: number for number, task in enumerate(problem.services)}
        for route in kept:
            for at, step in enumerate(route):
                if step.kind == SERVICE:
                    number = numbers[self._problem.services[step.service].id]
                    route[at] = step._replace(service=number)
        return self._edit(problem, kept, _size(routes) - _size(kept), None)

    def move(self, task: TaskAt, worker: str, start: float | None = None) -> Edit:
        """To that worker, at that time or as soon after as they can. By default at its own."""
        owner, step = self._find(task)
        routes = self._without([(owner, step)])
        if start is not None:
            step = step._replace(start=start)
        found = placed(self._problem, routes, self._worker(worker), step, self._not_before)
        return self._edit_of(found, routes)

    def add_charge(
        self, car: str, start: float, to: str | None = None, worker: str | None = None
    ) -> Edit:
        """By default at the nearest station that has a plug free for it."""
        problem = self._undropping("charge", car)
        origin = self._station_of(car, start)
        chargers = np.flatnonzero(problem.fleet.plugs)
        nearest = chargers[np.argsort(problem.streets.km[origin, chargers], kind="stable")]
        goals = nearest[:CHARGERS_TRIED].tolist() if to is None else [self._station(to)]
        if not goals:
            raise refused("no station is known to have a plug")
        steps = [Step(CHARGE, origin, goal, start, car=problem.cars[car]) for goal in goals]
        return self._added(problem, steps, worker)

    def add_move(self, what: str, to: str, start: float, worker: str | None = None) -> Edit:
        """`what` is a car, or a station where those only count their cars."""
        if self._problem.cars:
            problem = self._undropping("move", what)
            origin = self._station_of(what, start)
        else:
            problem = self._problem
            origin = self._station(what)
        step = Step(RELOCATE, origin, self._station(to), start, car=problem.cars.get(what, NO_CAR))
        return self._added(problem, [step], worker)

    def add_service(self, task: str, start: float, worker: str | None = None) -> Edit:
        """One that is left out or dropped."""
        problem = self._dropping(tuple(t for t in self._plan.dropped if t.task != task))
        numbers = {row.id: number for number, row in enumerate(problem.services)}
        if task not in numbers:
            raise refused("its car is not parked; it may be rented out")
        if all(left.task != task for left in self._plan.left_out):
            raise refused("a worker has that task already")
        row = problem.services[numbers[task]]
        start = max(start, row.earliest or 0)
        origin = self._station_of(row.car, start)
        goal = origin if row.to is None else problem.stations[row.to]
        step = Step(SERVICE, origin, goal, start, car=problem.cars[row.car], service=numbers[task])
        return self._added(problem, [step], worker)

    def _added(self, problem: ScheduleProblem, steps: list[Step], worker: str | None) -> Edit:
        """The first of the steps that anybody can do."""
        routes = steps_in(problem)
        workers = list(self._workers.values()) if worker is None else [self._worker(worker)]
        refusals: list[InputError] = []
        for step in steps:
            if found := list(self._tried(problem, routes, workers, step, refusals)):
                return self._edit_of(min(found, key=self._cost), routes)
        # A reason about the car or the plug says more than that somebody is off.
        telling = (error for error in refusals if not isinstance(error, OffDutyError))
        nobody = refused("nobody has the time within their hours")
        raise next(telling, refusals[0] if len(workers) == 1 else nobody)

    def _tried(
        self,
        problem: ScheduleProblem,
        routes: Steps,
        workers: list[int],
        step: Step,
        refusals: list[InputError],
    ) -> Iterator[PlacedTask]:
        """Of equal workers who are at home, one is enough."""
        is_one_tried = False
        for worker in workers:
            shift = problem.shifts[worker]
            is_spare = not routes[worker] and shift.terms.id not in problem.scenario.roster
            if is_spare and is_one_tried:
                continue
            start = max(step.start, shift.opens) if len(workers) > 1 else step.start
            try:
                yield placed(problem, routes, worker, step._replace(start=start), self._not_before)
                is_one_tried |= is_spare
            except InputError as error:
                refusals.append(error)

    def _cost(self, found: PlacedTask) -> tuple[bool, float, int, float]:
        is_paid_for_it = not self._routes[found.worker] and found.problem.shifts[found.worker].wage
        start = found.step.start
        return bool(is_paid_for_it), start // SAME_TIME_MINUTES, -_size(found.routes), start

    def _edit_of(self, found: PlacedTask, others: Steps) -> Edit:
        problem, routes, worker, step = found
        task = TaskAt(problem.shifts[worker].terms.id, step.start)
        return self._edit(problem, routes, _size(others) + 1 - _size(routes), task)

    def _edit(
        self, problem: ScheduleProblem, routes: Steps, fallen: int, task: TaskAt | None
    ) -> Edit:
        draft = draft_of(problem, routes, was_stopped=False)
        plan = self._plan.model_copy(
            update={
                "routes": tuple(
                    map(self._with_reasons, draft.routes, _locks(problem, routes, draft))
                ),
                "left_out": self._left_out(draft),
                "dropped": draft.dropped,
                "note": "" if any(routes) else "All tasks are dropped.",
            }
        )
        if broken := evaluate_schedule(problem.scenario, plan).violations:
            raise refused(broken[0].sentence.rstrip("."))
        after = problem_behind(problem.scenario, plan)
        until = last_midnight(max(shift.closes for shift in (*self._problem.shifts, *after.shifts)))
        effect = change_effect(self._problem, after, until)
        if plan.expected:
            plan = plan.model_copy(update={"expected": _after(plan.expected, effect)})
        if task:
            own = next(route for route in plan.routes if route.worker == task.worker)
            gaps = {each.start: abs(each.start - task.start) for each in own.tasks}
            task = TaskAt(task.worker, min(gaps, key=gaps.__getitem__))  # as the plan rounds it
        return Edit(plan, task, fallen, effect)

    def _with_reasons(self, route: WorkerTasks, locks: list[bool]) -> WorkerTasks:
        """Those that the search gave. A task that takes another car in its place keeps them."""
        old = [task for route in self._plan.routes for task in route.tasks]
        reasons = {(t.kind, t.from_, t.to, t.worth, t.task): t.why for t in old}
        is_locked = iter(locks)
        tasks = [
            task
            if task.kind == "break"
            else task.model_copy(
                update={
                    "why": reasons.get(
                        (task.kind, task.from_, task.to, task.worth, task.task), ADDED
                    ),
                    "locked": next(is_locked) or None,
                }
            )
            for task in route.tasks
        ]
        return route.model_copy(update={"tasks": tuple(tasks)})

    def _left_out(self, draft: Schedule) -> tuple[LeftOut, ...]:
        known = {left.task: left for left in self._plan.left_out}
        dropped = {task.task for task in draft.dropped}
        pushed_out = "A change by hand left no time for it."
        return tuple(
            left
            if left.task in dropped
            else known.get(left.task) or LeftOut(task=left.task, why=pushed_out)
            for left in draft.left_out
        )

    def _find(self, task: TaskAt) -> tuple[int, Step]:
        worker = self._worker(task.worker)
        step = next((s for s in self._routes[worker] if abs(s.start - task.start) < SLACK), None)
        if step is None:
            raise refused("the schedule no longer has that task")
        if step.start < self._not_before:
            raise refused(f"the task was due at {clock(step.start)}, and counts as begun")
        return worker, step

    def _task_of(self, worker: int, step: Step) -> Task:
        key = self._problem.shifts[worker].terms.id
        tasks = next(route.tasks for route in self._plan.routes if route.worker == key)
        return next(task for task in tasks if task.start == step.start)

    def _without(self, gone: list[tuple[int, Step]]) -> Steps:
        return [[s for s in route if (at, s) not in gone] for at, route in enumerate(self._routes)]

    def _dropping(self, dropped: tuple[Task, ...]) -> ScheduleProblem:
        return replace(self._problem, in_force=self._plan.model_copy(update={"dropped": dropped}))

    def _undropping(self, kind: str, car: str) -> ScheduleProblem:
        if car not in self._problem.cars:
            raise refused("that car is not parked; it may be rented out")
        return self._dropping(
            tuple(t for t in self._plan.dropped if (t.kind, t.car) != (kind, car))
        )

    def _worker(self, key: str) -> int:
        if key not in self._workers:
            raise refused("that worker is not in the crew")
        return self._workers[key]

    def _station(self, key: str) -> int:
        if key not in self._problem.stations:
            raise refused("the city has no such place")
        return self._problem.stations[key]

    def _station_of(self, car: str, time: float) -> int:
        """Where the tasks that start before that time leave it."""
        number = self._problem.cars[car]
        steps = (s for route in self._routes for s in route if s.car == number and s.start < time)
        last = max(steps, key=lambda step: step.start, default=None)
        return last.destination if last else self._problem.fleet.cars[number].station


def _locks(problem: ScheduleProblem, routes: Steps, draft: Schedule) -> Iterator[list[bool]]:
    by_worker = {s.terms.id: route for s, route in zip(problem.shifts, routes, strict=True)}
    return ([step.is_locked for step in by_worker[route.worker]] for route in draft.routes)


def _after(expected: ExpectedGain, effect: ChangeEffect) -> ExpectedGain:
    """Only what stands out from the sampled days' noise."""
    if not (effect.gain.is_clear or effect.served.is_clear):
        return expected
    update: dict[str, object] = {
        name: round(getattr(expected, name) + effect.gain.mean, 2)
        for name in ("gain", "low", "high")
    }
    if ours := expected.with_schedule:
        update["with_schedule"] = ours.model_copy(
            update={
                "served": round(max(0.0, ours.served + effect.served.mean), 1),
                "lost": round(max(0.0, ours.lost - effect.served.mean), 1),
                "turned_away": round(max(0.0, ours.turned_away + effect.turned_away.mean), 1),
            }
        )
    if BY_HAND not in expected.basis:
        update["basis"] = f"{expected.basis} {BY_HAND}"
    return expected.model_copy(update=update)


def _size(routes: Steps) -> int:
    return sum(map(len, routes))
