"""A schedule's tasks with their places, rides and drives, worked out from the scenario."""

from dataclasses import dataclass
from itertools import pairwise

from core.crew.worker import Site
from core.scenario.rows import ServiceTask, Station
from core.scenario.scenario import Scenario
from core.schedule.plan import Schedule, Task, WorkerTasks
from core.schedule.shifts import Shift, hours_of, schedule_terms, shift_of
from core.travel.matrices import travel_legs


@dataclass(frozen=True)
class TaskLeg:
    km: float
    minutes: float


@dataclass(frozen=True)
class TimedTask:
    task: Task
    comes_from: Site
    free_at: float
    """From when the worker could ride to it."""
    ride: TaskLeg
    origin: Site
    destination: Site
    drive: TaskLeg
    minutes: float
    """The least that it takes."""
    service: ServiceTask | None

    @property
    def leaves(self) -> float:
        """When the worker sets out for it."""
        return self.task.start - self.ride.minutes


@dataclass(frozen=True)
class Workday:
    shift: Shift
    tasks: tuple[TimedTask, ...]
    ride_home: TaskLeg

    @property
    def worker(self) -> str:
        return self.shift.terms.id

    @property
    def name(self) -> str:
        return self.shift.terms.label

    @property
    def work(self) -> list[TimedTask]:
        return [timed for timed in self.tasks if timed.task.kind != "break"]

    @property
    def depart(self) -> float:
        return self.work[0].leaves if self.work else self.shift.opens

    @property
    def back(self) -> float:
        free = self.tasks[-1].task.end if self.tasks else self.shift.opens
        return free + self.ride_home.minutes

    @property
    def busy_minutes(self) -> float:
        return sum(timed.ride.minutes + timed.minutes for timed in self.work)

    @property
    def wages(self) -> float:
        """What these tasks add to the worker's pay."""
        if not self.work:
            return 0.0
        return self.shift.wage + self.shift.terms.rates.minute_cost * (self.back - self.depart)


def is_placed(scenario: Scenario, task: Task) -> bool:
    return task.kind == "break" or {task.from_, task.to} <= scenario.stations.keys()


def workdays_of(scenario: Scenario, plan: Schedule) -> tuple[Workday, ...]:
    """Without unknown workers, and tasks at unknown stations."""
    crew = {terms.id: terms for terms in schedule_terms(scenario)}
    workdays = []
    for route in plan.routes:
        if terms := crew.get(route.worker):
            carried = route.model_copy(update={"tasks": ()})
            if hours_of(terms, scenario.settings)[0] >= plan.now:
                carried = WorkerTasks(worker=route.worker, tasks=(), shift_start=route.shift_start)
            tasks = [task for task in route.tasks if is_placed(scenario, task)]
            workdays.append(_workday(scenario, shift_of(scenario, terms, plan.now, carried), tasks))
    return tuple(workdays)


def _workday(scenario: Scenario, shift: Shift, tasks: list[Task]) -> Workday:
    sites = [shift.start]
    for task in tasks:
        if task.kind == "break":
            sites += [sites[-1], sites[-1]]
        else:
            sites += [_site(scenario.stations[key or ""]) for key in (task.from_, task.to)]
    sites.append(shift.terms.end)
    places = [site.place for site in sites]
    travel = travel_legs(scenario, list(pairwise(places)))
    km, by_car, by_bike = (figures.tolist() for figures in travel)
    timed = []
    free_at = shift.opens
    for number, task in enumerate(tasks):
        at = 2 * number
        is_break = task.kind == "break"
        ride = TaskLeg(0, 0) if is_break else TaskLeg(km[at], by_bike[at])
        drive = TaskLeg(km[at + 1], by_car[at + 1] * scenario.car_factor(task.start))
        if is_break or (task.kind == "service" and task.from_ == task.to):
            drive = TaskLeg(0, 0)
        service = scenario.tasks.get(task.task or "") if task.kind == "service" else None
        minutes = _least_minutes(scenario, shift, task, service, drive)
        timed.append(
            TimedTask(
                task,
                sites[at],
                free_at,
                ride,
                sites[at + 1],
                sites[at + 2],
                drive,
                minutes,
                service,
            )
        )
        free_at = task.end
    return Workday(shift, tuple(timed), TaskLeg(km[-1], by_bike[-1]))


def _least_minutes(
    scenario: Scenario, shift: Shift, task: Task, service: ServiceTask | None, drive: TaskLeg
) -> float:
    if task.kind == "break":
        return shift.terms.pause.minutes if shift.terms.pause else 0.0
    minutes = service.minutes if service else 0.0
    if task.kind == "service" and task.from_ == task.to:
        return minutes
    rules = scenario.settings.relocate
    minutes += rules.load_minutes + drive.minutes + rules.park_minutes
    return minutes + scenario.settings.fleet.plug_minutes if task.kind == "charge" else minutes


def _site(station: Station) -> Site:
    return Site(station.place, station.label)
