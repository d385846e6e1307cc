"""A day as its morning and its log leave it."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from core.operations.cars import cars_for_tasks, choose_cars
from core.operations.events import (
    NOT_THERE,
    UNFIT,
    Actor,
    BackInService,
    CarEvent,
    Corrected,
    Done,
    Duty,
    Failed,
    HandedOver,
    Job,
    Late,
    LogEntry,
    MoveReport,
    Out,
    OutOfService,
    Published,
    Reason,
    Refreshed,
    RequestAdded,
    RequestCancelled,
    Started,
    Stop,
    TaskAdded,
)
from core.operations.fleet import LiveFleet
from core.operations.held_over import HeldOver
from core.operations.tracked import (
    Status,
    Tracked,
    has_left,
    next_step_time,
    requests_of,
    settled_by,
)
from core.scenario.rows import Request, ServiceTask
from core.scenario.scenario import Scenario

SEEN_MINUTES = 60
"""For so long, a station that was seen empty is taken to stay so."""
CLEANING = "cleaning"
CLEANING_MINUTES = 20
"""Assumed, for a car that a worker finds dirty."""


class Person(NamedTuple):
    name: str
    colour: int
    last_report: LogEntry | None = None
    place: Stop | None = None
    """Where their last report on a move put them, and when."""
    not_before: float = 0.0
    """Their next step, if they are running late."""
    rested_until: float | None = None


class Assignment(NamedTuple):
    duty: Duty
    given_at: float
    out_since: float | None = None
    """If they had set out before this duty replaced another."""

    @property
    def begins(self) -> float:
        return max(self.duty.start.time, self.given_at)


class Checkpoints:
    """A day's latest states, which all its versions share, so that an Undo replays little."""

    KEPT = 12

    def __init__(self) -> None:
        self.days: tuple[Day, ...] = ()

    def keep(self, day: "Day") -> None:
        self.days = (*(other for other in self.days if other is not day), day)[-self.KEPT :]


@dataclass(eq=False)
class Day:
    """`after` gives a new one, so that threads can share it."""

    city: str
    date: datetime.date
    morning: Scenario
    fleet: LiveFleet
    held_over: HeldOver
    """From the days before."""
    log: tuple[LogEntry, ...] = ()
    plans: dict[Job, LogEntry] = field(default_factory=dict)
    moves: dict[str, Tracked] = field(default_factory=dict)
    people: dict[str, Person] = field(default_factory=dict)
    assignments: dict[tuple[Job, str], Assignment] = field(default_factory=dict)
    absent: set[str] = field(default_factory=set)
    added: dict[str, Request] = field(default_factory=dict)
    cancelled: set[tuple[str, str]] = field(default_factory=set)
    added_tasks: dict[str, ServiceTask] = field(default_factory=dict)
    undone: set[int] = field(default_factory=set)
    crossed: dict[int, str] = field(default_factory=dict)
    """For each report that crossed with a change of plan, what had become of its move."""
    checkpoints: Checkpoints = field(default_factory=Checkpoints)

    @classmethod
    def of(
        cls, city: str, date: datetime.date, morning: Scenario, held_over: HeldOver | None = None
    ) -> "Day":
        held_over = held_over or HeldOver()
        fleet = LiveFleet.of(morning)
        fleet.out_of_use = {car: why for car, why in held_over.out_of_service.items() if why}
        return cls(city, date, morning, fleet, held_over)

    def after(self, entries: Sequence[LogEntry]) -> "Day":
        if not entries:
            return self
        self.checkpoints.keep(self)
        log = (*self.log, *entries)
        if any(isinstance(entry.event, Corrected) for entry in entries):
            return self._replayed(log, taken_back(log))
        return self._played_on(log, self.undone)

    def prepare_for(self, correction: Corrected) -> None:
        """Plays the log without that entry now, so that no writer waits while it is added."""
        entry = LogEntry(len(self.log) + 1, 0.0, Actor(), "", correction)
        self.checkpoints.keep(self._replayed(self.log, taken_back((*self.log, entry))))

    def _replayed(self, log: tuple[LogEntry, ...], undone: set[int]) -> "Day":
        """From the latest checkpoint that has left out the same entries so far."""

        def holds(day: Day) -> bool:
            played = len(day.log)
            is_prefix = day.log[-1:] == log[played - 1 : played]
            return is_prefix and day.undone == {number for number in undone if number <= played}

        start = max(
            filter(holds, self.checkpoints.days), key=lambda day: len(day.log), default=None
        )
        start = start or Day.of(self.city, self.date, self.morning, self.held_over)
        return replace(start, checkpoints=self.checkpoints)._played_on(log, undone)

    def _played_on(self, log: tuple[LogEntry, ...], undone: set[int]) -> "Day":
        held = {k: v.copy() for k, v in vars(self).items() if isinstance(v, dict | set | LiveFleet)}
        day = replace(self, **held)  # type: ignore[arg-type]
        day.log = log
        day.undone = set(undone)
        for entry in log[len(self.log) :]:
            if entry.number not in undone:
                day._apply(entry)
            elif isinstance(entry.event, Refreshed):
                day.fleet.pass_over(entry.event)
        return day

    def version(self, job: Job) -> int:
        """Of the plan in force, or 0."""
        event = self.plans[job].event if job in self.plans else None
        return event.version if isinstance(event, Published) else 0

    def has_begun(self, now: float) -> bool:
        """Whether anybody has set out on the relocations."""
        crew = (worker for job, worker in self.assignments if job == "relocate")
        return any(self.out_since("relocate", worker, now) is not None for worker in crew)

    def open_moves(self, worker: str | None = None, job: Job | None = None) -> list[Tracked]:
        """A move under way comes first, and the others by time."""
        found = [
            t
            for t in self.moves.values()
            if t.is_open and worker in (None, t.worker) and job in (None, t.job)
        ]
        return sorted(found, key=lambda t: (t.status != Status.STARTED, t.move.first_stop.time))

    def driven(self) -> dict[str, str]:
        """The car of each move under way."""
        return {key: t.car for key, t in self.moves.items() if t.status is Status.STARTED}

    def requests(self, scenario: Scenario) -> dict[str, Request]:
        """All of the day's, served or not."""
        rows = {**scenario.requests, **self.added}
        return {
            key: row
            for key, row in rows.items()
            if not self.is_cancelled(key, row.station) and row.station in scenario.stations
        }

    def is_cancelled(self, request: str, station: str) -> bool:
        return not self.cancelled.isdisjoint([(request, station), (request, "")])

    def service_tasks(self, scenario: Scenario) -> dict[str, ServiceTask]:
        """The scenario's and those that were added, unless a worker has begun them."""
        begun = self.held_over.done | self._services(Status.STARTED, Status.DONE)
        rows = {**scenario.tasks, **self.held_over.added, **self.added_tasks}
        return {key: task for key, task in rows.items() if begun.get(key) != task.car}

    def lasting_changes(self) -> HeldOver:
        before = self.held_over.out_of_service
        now = self.fleet.out_of_service
        changed = (car for car in {**before, **now} if before.get(car) != now.get(car))
        return HeldOver(
            out_of_service={car: now.get(car) for car in changed},
            added=self.added_tasks,
            done=self._services(Status.DONE),
        )

    def has_taken_the_break(self, job: Job, worker: str, now: float) -> bool:
        """Or is taking it. One who is behind with the tasks before it has not."""
        assignment = self.assignments.get((job, worker))
        if not (assignment and (rest := assignment.duty.rest) and rest[0] < now):
            return False
        behind = (t for t in self.open_moves(worker, job) if t.move.first_stop.time < rest[0])
        return job != "schedule" or not any(behind)

    def has_a_car_for(self, tracked: Tracked) -> bool:
        """By the fleet as last seen. Customers may yet bring one for a move that is hours away."""
        move = tracked.move
        fleet = self.fleet
        if move.origin is None:
            return True
        if move.car:
            return bool(tracked.car) if move.task else fleet.stands_at(move.car, move.origin)
        if fleet.refreshed_at is None or move.origin.time > fleet.refreshed_at + SEEN_MINUTES:
            return True
        station = move.origin.station
        return bool(tracked.car) or fleet.counts.get(station, int(not fleet.cars)) > 0

    def _services(self, *states: Status) -> dict[str, str]:
        asked = (t.move.service for t in self.moves.values() if t.status in states)
        return {task.id: task.car for task in asked if task}

    def stranding_the_round(self) -> list[str]:
        """Those who are out, and without whom the charging round cannot go on as planned."""
        crew = dict.fromkeys(tracked.worker for tracked in self.open_moves(job="charge"))
        return [self.people[worker].name for worker in crew if worker in self.absent]

    def settled_requests(self) -> set[tuple[str, str]]:
        """Each with its station, since another forecast uses the same ids for other requests."""
        return {pair for tracked in self.moves.values() for pair in settled_by(tracked)}

    def _apply(self, entry: LogEntry) -> None:
        match entry.event:
            case Published() as event:
                self._publish(entry, event)
            case Started() | Done() | Failed() as event:
                self._report(entry, event)
            case Late(worker=worker, minutes=minutes) if worker in self.people:
                due = max([entry.minute, *map(next_step_time, self.open_moves(worker)[:1])])
                person = self.people[worker]
                self.people[worker] = person._replace(last_report=entry, not_before=due + minutes)
            case Out(worker=worker):
                self.absent.add(worker)
                if worker in self.people:
                    self.people[worker] = self.people[worker]._replace(last_report=entry)
            case HandedOver() as event:
                self._hand_over(event)
            case OutOfService() | BackInService() | TaskAdded() as event:
                self._change_car(event)
            case RequestAdded(request=request):
                self.added[request.id] = request
            case RequestCancelled(request=key, station=station):
                self.cancelled.add((key, station))
                self._drop(
                    [t for t in self.open_moves() if key in (t.move.pickup, t.move.delivery)]
                )
            case Refreshed() as event:
                self.fleet.refresh(event, entry.minute, self.driven())
                self._choose_cars()

    def _hand_over(self, event: HandedOver) -> None:
        tracked = self.moves.get(event.move)
        if tracked and tracked.status == Status.STARTED:
            self.people.setdefault(event.worker, Person(event.name, len(self.people) + 1))
            given_to = tracked.given_to | {event.worker}
            self.moves[event.move] = tracked._replace(worker=event.worker, given_to=given_to)

    def _change_car(self, event: CarEvent) -> None:
        if isinstance(event, TaskAdded):
            self.added_tasks[event.task.id] = event.task
        elif isinstance(event, OutOfService):
            self.fleet.out_of_use[event.car] = Reason.OTHER
        else:
            self.fleet.out_of_use.pop(event.car, None)
        self._choose_cars()

    def _publish(self, entry: LogEntry, event: Published) -> None:
        self.plans[event.job] = entry
        for (job, worker), old in list(self.assignments.items()):
            if job == event.job:
                self._retire(job, worker, old, entry.minute)
        self._drop(self.open_moves(job=event.job))
        for duty in event.duties:
            known = self.people.get(duty.worker, Person("", 0))
            self.people[duty.worker] = known._replace(name=duty.name, colour=duty.colour)
            earlier = self.assignments.get((event.job, duty.worker))
            since = earlier.out_since if earlier else None
            self.assignments[event.job, duty.worker] = Assignment(duty, entry.minute, since)
            for move in duty.moves:
                was = self.moves.get(move.id)
                if was is None or was.status == Status.DROPPED:
                    given_to = frozenset([duty.worker, *(was.given_to if was else ())])
                    car = move.car or (was.car if was else "")
                    self.moves.pop(move.id, None)  # moves of one moment keep the plan's order
                    self.moves[move.id] = Tracked(
                        move, event.job, duty.worker, given_to, car, move.plugs_in
                    )
        self._choose_cars()

    def _retire(self, job: Job, worker: str, old: Assignment, minute: float) -> None:
        """Of a duty that is replaced, only having set out, and the break, are remembered."""
        if old.duty.rest and self.has_taken_the_break(job, worker, minute):
            self.people[worker] = self.people[worker]._replace(rested_until=old.duty.rest[1])
        if (since := self.out_since(job, worker, minute)) is None:
            del self.assignments[job, worker]
        else:
            duty = old.duty.model_copy(update={"rest": None})
            self.assignments[job, worker] = Assignment(duty, old.given_at, since)

    def out_since(self, job: Job, worker: str, now: float) -> float | None:
        """When they set out for that job: as planned, or at a report that came earlier."""
        if (assignment := self.assignments.get((job, worker))) is None:
            return None
        if assignment.out_since is not None:
            return assignment.out_since
        return assignment.begins if assignment.begins < now else None

    def _drop(self, moves: Sequence[Tracked]) -> None:
        for tracked in moves:
            if tracked.status == Status.PLANNED:
                self.moves[tracked.move.id] = tracked._replace(status=Status.DROPPED)

    def _report(self, entry: LogEntry, event: MoveReport) -> None:
        """What happened in the street counts, whoever the plan now has for it."""
        if event.move not in self.moves or event.worker not in self.people:
            self._take_from_withdrawn_plan(entry, event)
        if (tracked := self.moves.get(event.move)) is None or event.worker not in self.people:
            self.crossed[entry.number] = "its plan had been withdrawn"
            return
        person = self.people[event.worker]._replace(last_report=entry)
        self.people[event.worker] = person
        if fate := self._crossed_with(tracked, event.worker):
            self.crossed[entry.number] = fate
        if tracked.status in (Status.DONE, Status.FAILED):
            return
        if tracked.status != Status.STARTED and not isinstance(event, Failed):
            self.fleet.recall(event.car, entry.minute)
        tracked = tracked._replace(worker=event.worker, car=self._car_of(tracked, event))
        tracked = self._with_report(tracked, event, entry.minute)
        if isinstance(event, Started):
            self._leave_other_cars(event.worker)
        self.moves[event.move] = tracked
        move = tracked.move
        place = (move.destination if has_left(tracked) else move.first_stop).model_copy(
            update={"time": entry.minute}
        )
        self.people[event.worker] = person._replace(place=place, not_before=0.0)
        key = tracked.job, event.worker
        if key in self.assignments and self.assignments[key].out_since is None:
            since = min(self.assignments[key].begins, entry.minute)
            self.assignments[key] = self.assignments[key]._replace(out_since=since)
        if fate and (taken := set(settled_by(tracked))):
            self._drop([t for t in self.open_moves() if taken.intersection(requests_of(t.move))])
        self._move_the_car(tracked, entry)

    def _take_from_withdrawn_plan(self, entry: LogEntry, event: MoveReport) -> None:
        """A publication can be taken back, but not what a worker did because of it."""
        for earlier in reversed(self.log[: entry.number]):
            plan = earlier.event
            for duty in plan.duties if isinstance(plan, Published) else ():
                move = next((move for move in duty.moves if move.id == event.move), None)
                if isinstance(plan, Published) and move and duty.worker == event.worker:
                    self.people.setdefault(duty.worker, Person(duty.name, duty.colour))
                    bare = duty.model_copy(update={"rest": None})
                    self.assignments.setdefault(
                        (plan.job, duty.worker), Assignment(bare, earlier.minute)
                    )
                    given_to = frozenset([duty.worker])
                    self.moves.setdefault(
                        move.id,
                        Tracked(move, plan.job, duty.worker, given_to, move.car, move.plugs_in),
                    )
                    self._choose_cars()
                    return

    def _car_of(self, tracked: Tracked, event: MoveReport) -> str:
        """A car that somebody else is driving cannot be the one."""
        if tracked.status == Status.STARTED:
            return tracked.car
        driven = {t.car for t in self.moves.values() if t.status == Status.STARTED}
        cars = (event.car if event.car in self.fleet.cars else "", tracked.car)
        return next((car for car in cars if car and car not in driven), "")

    def _leave_other_cars(self, worker: str) -> None:
        """Nobody drives two. A move that was never reported as done is to come again."""
        for tracked in self.open_moves(worker):
            self.moves[tracked.move.id] = tracked._replace(status=Status.PLANNED, taken_at=None)

    def _crossed_with(self, tracked: Tracked, worker: str) -> str:
        if tracked.status == Status.DROPPED:
            return "it had been taken off the plan"
        if tracked.worker != worker:
            verb = "gone to" if tracked.is_open else "been reported by"
            return f"it had {verb} {self.people[tracked.worker].name}"
        return ""

    def _with_report(self, tracked: Tracked, event: MoveReport, minute: float) -> Tracked:
        if isinstance(event, Started):
            taken = minute if tracked.taken_at is None else tracked.taken_at
            return tracked._replace(status=Status.STARTED, taken_at=taken)
        if isinstance(event, Done):
            return tracked._replace(status=Status.DONE, ended_at=minute)
        return tracked._replace(
            status=Status.FAILED, ended_at=minute, reason=event.reason, note=event.note
        )

    def _move_the_car(self, tracked: Tracked, entry: LogEntry) -> None:
        fleet = self.fleet
        car = tracked.car
        if has_left(tracked):
            plugged = tracked.plugs_in and tracked.status == Status.DONE
            fleet.take_report(tracked.move, car, entry.minute, plugged)
        if car and tracked.reason and tracked.reason in (*NOT_THERE, *UNFIT):
            fleet.out_of_use[car] = fleet.out_of_service.get(car, tracked.reason)
        elif car and tracked.reason == Reason.DIRTY:
            self._ask_for_cleaning(car, entry.number)
        elif tracked.reason == Reason.BLOCKED:
            station = tracked.move.destination.station
            fleet.blocked[station] = fleet.blocked.get(station, 0) + 1
        self._choose_cars()

    def _ask_for_cleaning(self, car: str, entry: int) -> None:
        due = self.service_tasks(self.morning).values()
        if not any((task.car, task.kind) == (car, CLEANING) for task in due):
            key = f"{self.date} {entry}"
            self.added_tasks[key] = ServiceTask(
                id=key, car=car, kind=CLEANING, minutes=CLEANING_MINUTES
            )

    def _choose_cars(self) -> None:
        moves = self.open_moves()
        waiting = [t for t in moves if t.status == Status.PLANNED]
        tasks = [t for t in waiting if t.job == "schedule"]
        free = [t for t in waiting if t.job == "relocate"]
        fixed = [t for t in moves if t.status == Status.STARTED or t.job in ("charge", "dispatch")]
        held = {t.car for t in fixed}
        if tasks:
            driven = {t.car: t.move for t in fixed if t.job == "schedule"}
            cars = cars_for_tasks(self.fleet, [(t.move, t.car) for t in tasks], driven, held)
            held |= set(cars)
            for tracked, car in zip(tasks, cars, strict=True):
                if car != tracked.car:
                    self.moves[tracked.move.id] = tracked._replace(car=car)
        if free:
            plugs = Counter(t.move.destination.station for t in (*fixed, *tasks) if t.plugs_in)
            earlier = {t.move.id: t.car for t in free}
            chosen = choose_cars(self.fleet, (t.move for t in free), held, plugs, earlier)
            for tracked in free:
                car, plugs_in = chosen[tracked.move.id]
                self.moves[tracked.move.id] = tracked._replace(car=car, plugs_in=plugs_in)


def taken_back(log: Sequence[LogEntry]) -> set[int]:
    """The numbers of the entries that no longer count. A correction can itself be corrected."""
    numbers = set[int]()
    for entry in reversed(log):
        if isinstance(entry.event, Corrected) and entry.number not in numbers:
            numbers.add(entry.event.number)
    return numbers
