"""A moment in a city, as the numbers and arrays that a schedule is made from."""

import datetime
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.errors import refusal
from core.common.words import DAY_MINUTES, parse_clock
from core.fleet.batteries import use_of
from core.fleet.network import StationNetwork, places_of
from core.fleet.seen import SeenFleet, seen_fleet
from core.fleet.state import NO_CAR
from core.forecast.outlook import Outlook, outlook_for
from core.forecast.sampling import most_under_way
from core.playback.crew import PlayedShift, PlayedTask, hand_out, put_on_duty
from core.playback.state import CHARGE, RELOCATE, SERVICE, Playback, playback_of
from core.playback.streets import PlaybackTravel, streets_of
from core.scenario.rows import Place, ServiceTask, Station
from core.scenario.scenario import Scenario
from core.scenario.trips import Trips
from core.schedule.plan import Kind, Schedule, Task
from core.schedule.shifts import NO_BREAK, Shift, hours_of, quietest_start, shifts_from
from core.search.memo import Memo

KINDS: dict[int, Kind] = {RELOCATE: "move", CHARGE: "charge", SERVICE: "service"}
NO_SERVICE = -1
LOOK_AHEAD_MINUTES = 18 * 60
"""Past the last shift's end, at least."""
LATEST_NOW = 2 * DAY_MINUTES
_last_network: Memo[tuple[NDArray[np.float32], ...]] = Memo()


class Step(NamedTuple):
    """A task by numbers: of its kind, its stations, its car and its service task."""

    kind: int
    origin: int
    destination: int
    start: float
    end: float = 0.0
    car: int = NO_CAR
    service: int = NO_SERVICE
    is_locked: bool = False
    earliest: float | None = None
    battery: float = 100.0
    """Of the car, when the task starts."""
    gain: float | None = None
    take: float = 0.0
    leave: float = 0.0
    """What one car fewer at the origin, and one more at the destination, are worth."""


Steps = list[list[Step]]
"""By shift, in order."""


@dataclass(frozen=True, eq=False)
class ScheduleProblem:
    scenario: Scenario
    date: datetime.date
    now: float
    fleet: SeenFleet
    shifts: list[Shift]
    places: dict[Place, int]
    streets: PlaybackTravel
    outlook: Outlook
    in_force: Schedule | None
    replaced_at: float = math.inf
    """When the next schedule is sure to come, so that no task is needed from then on."""

    @cached_property
    def stations(self) -> dict[str, int]:
        return {key: number for number, key in enumerate(self.scenario.stations)}

    @cached_property
    def station_rows(self) -> list[Station]:
        return list(self.scenario.stations.values())

    @cached_property
    def cars(self) -> dict[str | None, int]:
        return {car.id: number for number, car in enumerate(self.fleet.cars) if car.id is not None}

    @cached_property
    def network(self) -> StationNetwork:
        """In single precision, which the search reads faster."""
        streets = self.streets
        handling = streets.load_minutes + streets.park_minutes

        def single() -> tuple[NDArray[np.float32], ...]:
            drive = np.empty(streets.drive.shape, np.float32)
            np.add(streets.drive, handling, out=drive, casting="same_kind")
            return streets.km.astype(np.float32), streets.ride.astype(np.float32), drive

        ways = tuple(self.places), self.scenario.travel, self.scenario.settings.travel, handling
        km, ride, drive = _last_network.get(ways, single)
        capacity = np.ascontiguousarray(self.seen.fleet.lots["capacity"])
        return StationNetwork(
            capacity=capacity, km=km, ride=ride, drive=drive, by_distance=streets.by_distance
        )

    @cached_property
    def seen(self) -> Playback:
        """The fleet as it stands now, with nobody on duty."""
        rented = most_under_way(self.outlook.demand)
        return playback_of(self.scenario, self.fleet, self.now, len(self.shifts), rented)

    @cached_property
    def fit_battery(self) -> float:
        """What half of the customers need."""
        batteries = self.fleet.batteries
        use = use_of(batteries, float(np.median(self.outlook.forecast.km)))
        return min(batteries.least + use, max(batteries.least, batteries.charged - 1))

    @cached_property
    def task_minutes(self) -> float:
        """Of a ride to a car nearby and a drive of the usual length."""
        streets = self.streets
        stations = np.arange(0, len(self.stations), 1 + len(self.stations) // 200)
        near = streets.by_distance[stations, min(len(self.stations) // 5, 50)]
        ways = float(np.median(streets.ride[stations, near] + streets.drive[stations, near]))
        return max(3.0, ways + streets.load_minutes + streets.park_minutes)

    @cached_property
    def services(self) -> list[ServiceTask]:
        """Those of the date whose car is listed, and that are neither begun nor dropped."""
        settled = {task.task for task in self.dropped} | self.begun_services
        return [
            task
            for task in due_on(self.scenario, self.date)
            if task.car in self.cars and task.id not in settled
        ]

    @cached_property
    def begun_services(self) -> set[str]:
        if not self.in_force:
            return set()
        tasks = (task for route in self.in_force.routes for task in route.tasks)
        begun = {task.task for task in tasks if task.task and task.start < self.now}
        return begun | set(self.in_force.begun)

    @property
    def dropped(self) -> tuple[Task, ...]:
        return self.in_force.dropped if self.in_force else ()

    @cached_property
    def promised(self) -> Steps:
        """The tasks in force that are still to come, as far as the tables still know them."""
        routes = {r.worker: r.tasks for r in self.in_force.routes} if self.in_force else {}
        return [
            [step for task in routes.get(shift.terms.id, ()) if (step := self._step_of(task))]
            for shift in self.shifts
        ]

    @cached_property
    def staffed_hours(self) -> tuple[float, float]:
        """From the date's first shift to its last. Later days are taken to be staffed alike."""
        hours = [
            hours_of(s.terms, self.scenario.settings) for s in self.shifts if not s.terms.is_off
        ]
        opens = [first for first, _ in hours]
        if self.in_force and self.in_force.staffed_from is not None:
            opens.append(self.in_force.staffed_from)
        return min(opens, default=self.now), max((last for _, last in hours), default=self.now)

    @cached_property
    def duties(self) -> list[PlayedShift]:
        departures = self.outlook.demand.base.sum(axis=1, dtype=float)
        routes = self.in_force.routes if self.in_force else ()
        breaks = {r.worker: t.start for r in routes for t in r.tasks if t.kind == "break"}
        duties = []
        for shift in self.shifts:
            rest = NO_BREAK
            if pause := shift.pause:
                start = breaks.get(shift.terms.id, -math.inf)
                if not pause.earliest <= start <= pause.latest:
                    start = quietest_start(pause, departures)
                rest = start, start + pause.minutes
            ends = self.places[shift.start.place], self.places[shift.terms.end.place]
            duties.append(PlayedShift(*ends, shift.opens, shift.closes, *rest))
        return duties

    def working(self, routes: Steps, keeps_times: bool = False) -> Playback:
        """The fleet as it stands now, with the crew set to these tasks."""
        state = self.seen.copy()
        put_on_duty(state, 0, self.duties)
        errands = [[self._errand_of(step, keeps_times) for step in route] for route in routes]
        hand_out(state, 0, errands, self.now)
        return state

    def _errand_of(self, step: Step, keeps_time: bool) -> PlayedTask:
        earliest = step.start if keeps_time else step.earliest or -math.inf
        minutes = self.services[step.service].minutes if step.kind == SERVICE else 0.0
        return PlayedTask(earliest, minutes, step.kind, step.origin, step.destination)

    def with_shifts(self, shifts: list[Shift]) -> "ScheduleProblem":
        changed = replace(self, shifts=shifts)
        for name in ("network", "seen", "staffed_hours"):
            changed.__dict__[name] = getattr(self, name)
        return changed

    @cached_property
    def _last_locks(self) -> dict[str | None, float]:
        """By car. Its tasks before that start must stay too, since they bring it there."""
        locks = sorted((task for task in self.locks if task.car), key=lambda task: task.start)
        return {task.car: task.start for task in locks}

    @cached_property
    def locks(self) -> list[Task]:
        routes = self.in_force.routes if self.in_force else ()
        return [task for route in routes for task in route.tasks if task.locked]

    def is_locked_by_hand(self, step: Step) -> bool:
        way = (
            KINDS[step.kind],
            self.station_rows[step.origin].id,
            self.station_rows[step.destination].id,
        )
        return step.is_locked and any((t.kind, t.from_, t.to) == way for t in self.locks)

    def _step_of(self, task: Task) -> Step | None:
        kind = next((number for number, name in KINDS.items() if name == task.kind), None)
        services = [row.id for row in self.services] if kind == SERVICE else []
        origin = self.stations.get(task.from_ or "")
        destination = self.stations.get(task.to or "")
        if kind is None or origin is None or destination is None or task.start < self.now:
            return None
        if kind == SERVICE and task.task not in services:
            return None
        if kind == CHARGE and not (self.cars and self.fleet.plugs[destination]):
            return None
        return Step(
            kind=kind,
            origin=origin,
            destination=destination,
            start=task.start,
            end=task.end,
            car=self.cars.get(task.car, NO_CAR),
            service=services.index(task.task or "") if kind == SERVICE else NO_SERVICE,
            is_locked=bool(task.locked) or task.start < self._last_locks.get(task.car, -math.inf),
            earliest=task.earliest,
        )


def due_on(scenario: Scenario, date: datetime.date) -> list[ServiceTask]:
    return [task for task in scenario.tasks.values() if task.date in (None, date)]


def moment_of(scenario: Scenario) -> tuple[datetime.date, float]:
    settings = scenario.settings.schedule
    now = parse_clock(settings.now)
    if now >= LATEST_NOW:
        raise refusal("schedule.now", f"is {settings.now}, but must be before 48:00")
    date = datetime.date.fromisoformat(settings.date) if settings.date else datetime.date.today()
    return date, now


def problem_of(
    scenario: Scenario, in_force: Schedule | None = None, trips: Trips | None = None
) -> ScheduleProblem:
    """`trips` stand in for the scenario's, where they have been read already."""
    date, now = moment_of(scenario)
    if in_force and in_force.date != date:
        raise refusal("start", f"is a schedule of {in_force.date}, and this one is of {date}")
    fleet = seen_fleet(scenario, now)
    shifts = shifts_from(scenario, now, in_force)
    places = places_of(scenario)
    streets = streets_of(scenario, places)
    last = max([now, DAY_MINUTES, *(shift.closes for shift in shifts)])
    days = math.ceil((last + LOOK_AHEAD_MINUTES) / DAY_MINUTES)
    stock = np.bincount([car.station for car in fleet.cars], minlength=len(scenario.stations))
    outlook = outlook_for(scenario, date, now, days, streets.km, stock, trips)
    numbers = {place: number for number, place in enumerate(places)}
    return ScheduleProblem(scenario, date, now, fleet, shifts, numbers, streets, outlook, in_force)
