"""What a schedule starts from on a day under way: the fleet as last seen, and the crew's reports.

The past is given, and never checked against a rule. A task that is being driven, or ridden to, is
taken as done when it is estimated to be: its car is `ready` there then, and its worker free.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from core.common.words import exact_clock
from core.crew.crew import crew_of
from core.crew.so_far import with_crew_so_far
from core.crew.worker import Worker
from core.operations.crew import JUST_LEFT, busy_with_others, free_from, free_stretch
from core.operations.day import Day
from core.operations.estimates import Estimates, MoveEstimate, estimates_of
from core.operations.events import NOT_THERE, Duty, Stop
from core.operations.fleet import LiveFleet
from core.operations.tracked import Status
from core.scenario.rows import ServiceTask, WorkerState
from core.scenario.scenario import Scenario, Table
from core.schedule.plan import Schedule, Task, WorkerTasks
from core.schedule.planner import scheduled
from core.schedule.shifts import hours_of
from core.search.run import Run


class ScheduleStart(NamedTuple):
    """All that the job `schedule` is given."""

    scenario: Scenario
    in_force: Schedule | None
    out_of_service: tuple[str, ...] = ()
    """Such a car is listed only if it has a service task, and gets no other."""

    @property
    def binding(self) -> Schedule | None:
        """The schedule in force, whose drops also bar the cars that are out of service."""
        start = self.in_force
        return start and start.model_copy(update={"dropped": (*start.dropped, *self._barred())})

    def released(self, plan: Schedule) -> Schedule:
        """Without those drops, which are not the planner's."""
        barred = self._barred()
        dropped = tuple(task for task in plan.dropped if task not in barred)
        return plan.model_copy(update={"dropped": dropped})

    def solved(self, run: Run, method: str = "auto", foretells: bool = True) -> Schedule:
        """Only `auto` takes over from the schedule in force."""
        start = self.binding if method == "auto" else None
        return self.released(scheduled(self.scenario, method, run, start, foretells=foretells)[0])

    def _barred(self) -> list[Task]:
        return [
            Task(kind=kind, car=car, start=0, end=0)
            for car in self.out_of_service
            for kind in ("move", "charge")
        ]


def schedule_start(
    day: Day, base: Scenario, now: float, before: Schedule | None = None
) -> ScheduleStart:
    """`base` is the morning under the planner's settings.

    `before` is the published schedule, or a draft. Of the first only the drops are read, since the
    log knows better what is left of it. A draft's locked tasks go before the published ones.
    """
    now = float(max(0, math.ceil(now)))
    estimates = estimates_of(day, now)
    under_way = [e for own in estimates.values() for e in own if e.tracked.status == Status.STARTED]
    under_way += riding_to_a_car(day, estimates, now).values()
    tasks = day.service_tasks(base)
    for estimate in under_way:
        tasks.pop(getattr(estimate.tracked.move.service, "id", ""), None)
    scenario = _with_the_fleet(day, base, now, under_way, tasks)
    moment = {"schedule.date": str(day.date), "schedule.now": exact_clock(now)}
    scenario = with_crew_so_far(scenario, ()).with_settings(moment)
    if (table := Table(tasks)) != scenario.tasks:
        scenario = replace(scenario, tasks=table, tables=scenario.tables | {"tasks"})
    crew = _crew(day, scenario)
    states = [_state_of(day, estimates, scenario, worker, now) for worker in crew]
    in_force = Schedule(
        date=day.date,
        now=now,
        staffed_from=min((hours_of(w, scenario.settings)[0] for w in crew), default=None),
        routes=tuple(_routes(day, estimates, under_way, before, now)),
        dropped=before.dropped if before and before.date == day.date else (),
    )
    out_of_service = tuple(car for car in day.fleet.out_of_service if car in scenario.cars)
    return ScheduleStart(with_crew_so_far(scenario, states), in_force, out_of_service)


def riding_to_a_car(day: Day, estimates: Estimates, now: float) -> dict[str, MoveEstimate]:
    """By worker, the task that they have set out for. They keep it while its car is there."""
    riding = {}
    for worker, (first, *_) in estimates.items():
        tracked = first.tracked
        assignment = day.assignments.get(("schedule", worker))
        if not assignment or tracked.job != "schedule" or tracked.status != Status.PLANNED:
            continue
        was_riding = assignment.duty.is_riding and assignment.duty.moves[0].id == tracked.move.id
        has_set_out = was_riding or first.sets_out + JUST_LEFT < now
        if has_set_out and worker not in day.absent and day.has_a_car_for(tracked):
            riding[worker] = first
    return riding


def with_the_rides(day: Day, duties: list[Duty], now: float) -> list[Duty]:
    """A new schedule's duties, each led by the task that its worker is riding to."""
    riding = riding_to_a_car(day, estimates_of(day, now), now)
    kept = {estimate.tracked.move.id for estimate in riding.values()}
    by_worker = {
        duty.worker: duty.model_copy(
            update={"moves": tuple(move for move in duty.moves if move.id not in kept)}
        )
        for duty in duties
    }
    for worker, estimate in riding.items():
        old = day.assignments["schedule", worker].duty
        duty = by_worker.get(worker) or old.model_copy(update={"moves": (), "rest": None})
        move = estimate.tracked.move
        taken = min([estimate.taken, *(later.first_stop.time for later in duty.moves)])
        origin = move.first_stop.model_copy(update={"time": taken})
        goal = move.destination.model_copy(update={"time": estimate.parked})
        move = move.model_copy(
            update={"origin": origin, "destination": goal, "car": estimate.tracked.car}
        )
        start = origin.model_copy(update={"time": estimate.arrives})
        by_worker[worker] = duty.model_copy(
            update={"start": start, "is_riding": True, "moves": (move, *duty.moves)}
        )
    return list(by_worker.values())


def _with_the_fleet(
    day: Day,
    base: Scenario,
    now: float,
    under_way: list[MoveEstimate],
    tasks: Mapping[str, ServiceTask],
) -> Scenario:
    fleet = day.fleet.copy()
    for estimate in sorted(under_way, key=lambda estimate: estimate.parked):
        _as_if_done(fleet, estimate)
    serviced = {task.car for task in tasks.values()}
    held = {car for car, why in fleet.out_of_use.items() if why in NOT_THERE or car not in serviced}
    waiting = (t for t in day.open_moves() if t.status == Status.PLANNED)
    held |= {tracked.car for tracked in waiting if tracked.job != "schedule"}
    return fleet.laid_over(base, now, without=held)


def _as_if_done(fleet: LiveFleet, estimate: MoveEstimate) -> None:
    tracked = estimate.tracked
    fleet.park(tracked.move, tracked.car, estimate.parked, tracked.plugs_in)
    if car := fleet.cars.get(tracked.car):
        fleet.cars[car.id] = replace(car, ready=estimate.parked)


def _crew(day: Day, scenario: Scenario) -> list[Worker]:
    """With those who are at work, though the settings now count fewer."""
    crew = crew_of(scenario)
    published = [] if crew.is_rostered else [k for job, k in day.assignments if job == "schedule"]
    extra = [key for key in published if key not in crew and key not in scenario.roster]
    return [crew.worker(key) for key in (*crew, *extra)]


def _state_of(
    day: Day, estimates: Estimates, scenario: Scenario, worker: Worker, now: float
) -> WorkerState:
    """Where and when they can next take a task, and until when."""
    is_extra = worker.id not in crew_of(scenario)
    opens, closes = hours_of(worker, scenario.settings)
    assignment = day.assignments.get(("schedule", worker.id))
    stop = _next_free(day, estimates, worker.id, now)
    if assignment and stop:
        closes = min(closes, assignment.duty.hours[1] if assignment.duty.hours else math.inf)
        opens = stop.time
    person = day.people.get(worker.id)
    has_rested = day.has_taken_the_break("schedule", worker.id, now)
    if has_rested and assignment and assignment.duty.rest:
        opens = max(opens, assignment.duty.rest[1])
    opens = max(opens, now, person.not_before if person else now)
    own = [e for e in estimates.get(worker.id, ()) if e.tracked.job == "schedule"]
    others = busy_with_others(day, estimates, worker.id, "schedule")
    opens, closes, after = free_stretch(day, worker, (opens, closes), others, own, now)
    opens = float(math.ceil(opens - 1e-6))
    if worker.id in day.absent or opens >= closes:
        return WorkerState(id=worker.id, is_off=True, is_extra=is_extra)
    stop = after or stop or (person.place if person else None)
    return WorkerState(
        id=worker.id,
        place=stop.place if stop else None,
        free_from=opens,
        free_until=float(math.floor(closes + 1e-6)),
        is_paid=day.out_since("schedule", worker.id, now) is not None,
        has_rested=has_rested or bool(person and person.rested_until),
        is_extra=is_extra,
    )


def _next_free(day: Day, estimates: Estimates, worker: str, now: float) -> Stop | None:
    own = {worker: estimates[worker]} if worker in estimates else {}
    if riding := riding_to_a_car(day, own, now).get(worker):
        return riding.tracked.move.destination.model_copy(update={"time": riding.parked})
    return free_from(day, estimates, worker, "schedule", now)


def _routes(
    day: Day,
    estimates: Estimates,
    under_way: list[MoveEstimate],
    before: Schedule | None,
    now: float,
) -> Iterator[WorkerTasks]:
    """The tasks that are still to come, at the times that they can now be done."""
    begun = {estimate.tracked.move.id for estimate in under_way}
    drafted = {route.worker: route for route in before.routes} if before else {}
    if "schedule" not in day.plans and before and before.date == day.date:
        for route in drafted.values():
            tasks = tuple(task for task in route.tasks if task.start >= now)
            yield WorkerTasks(worker=route.worker, tasks=tasks, shift_start=route.shift_start)
        return
    locked = [
        (worker, task)
        for worker, route in drafted.items()
        for task in route.tasks
        if task.locked and task.start >= now and not _is_published(day, worker, task)
    ]
    taken = {task.car for _, task in locked}
    for worker in dict.fromkeys([*estimates, *(worker for worker, _ in locked)]):
        waiting = [
            _as_task(estimate)
            for estimate in estimates.get(worker, ())
            if estimate.tracked.job == "schedule" and estimate.tracked.move.id not in begun
            if day.has_a_car_for(estimate.tracked) and estimate.tracked.car not in taken
        ]
        waiting += [task for owner, task in locked if owner == worker]
        assignment = day.assignments.get(("schedule", worker))
        duty = assignment.duty if assignment else None
        if duty and duty.rest and duty.rest[0] >= now:
            waiting.append(Task(kind="break", start=duty.rest[0], end=duty.rest[1]))
        yield WorkerTasks(
            worker=worker,
            tasks=tuple(sorted(waiting, key=lambda task: task.start)),
            shift_start=duty.hours[0] if duty and duty.hours else None,
        )


def _is_published(day: Day, worker: str, task: Task) -> bool:
    """As a locked task of that worker's, or by anybody who has begun it."""
    return any(
        (t.move.task, t.move.car, t.move.first_stop.station)
        == (task.kind, task.car or "", task.from_)
        and (t.status != Status.PLANNED or (t.worker == worker and t.move.locked))
        for t in day.moves.values()
        if t.status != Status.DROPPED
    )


def _as_task(estimate: MoveEstimate) -> Task:
    move = estimate.tracked.move
    return Task(
        kind=move.task or "move",
        car=estimate.tracked.car or None,
        from_=move.first_stop.station,
        to=move.destination.station,
        start=estimate.taken,
        end=estimate.parked,
        earliest=move.first_stop.earliest,
        task=move.service and move.service.id,
        locked=move.locked or None,
    )
