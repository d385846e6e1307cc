"""Where tasks leave the cars if no customer comes, and making a set of routes keep the rules.

Customers only ever free plugs and take cars away, so what holds here is the most that can be
promised: each task has a car that is known to stand there, the range, and a plug.
"""

import heapq
import math
from collections import defaultdict

from core.fleet.batteries import battery_at, minutes_to_charge, use_of
from core.fleet.state import NO_CAR
from core.playback.crew import PlayedShift
from core.playback.state import CHARGE, RELOCATE, SERVICE
from core.schedule.problem import ScheduleProblem, Step, Steps

SLACK = 5e-4
"""Minutes. Less than the evaluator allows, and more than the search's single precision loses."""
AHEAD_MINUTES = 45.0
"""A worker is told to wait for a car or a plug that is free less than this before it is needed."""


class ScheduledFleet:
    """By car: where it stands, with what battery, from when, and whether on a plug."""

    def __init__(self, problem: ScheduleProblem) -> None:
        self._problem = problem
        self.batteries = problem.fleet.batteries
        self.cars = list(problem.fleet.cars) if problem.cars else []
        self.at_station: dict[int, set[int]] = defaultdict(set)
        self.plugged: dict[int, dict[tuple[int, float], float]] = defaultdict(dict)
        """By station, and by car and its time of plugging in: until when it holds the plug."""
        for number, car in enumerate(self.cars):
            self.at_station[car.station].add(number)
            if car.is_plugged:
                self.plugged[car.station][number, car.ready] = self.charged_at(number)

    def battery_at(self, number: int, time: float) -> float:
        return battery_at(self.batteries, self.cars[number], time)

    def charged_at(self, number: int) -> float:
        """From when it may be moved."""
        car = self.cars[number]
        return car.ready + self.minutes_to_charge(car.battery) if car.is_plugged else car.ready

    def minutes_to_charge(self, battery: float) -> float:
        return minutes_to_charge(self.batteries, battery, self.batteries.charged)

    def use_of(self, step: Step) -> float:
        km = self._problem.streets.km[step.origin, step.destination]
        return float(use_of(self.batteries, km))

    def car_for(self, step: Step) -> int:
        """Its own if that will do, or else the one that a worker would take there."""
        fitting = [car for car in sorted(self.at_station[step.origin]) if self._fits(car, step)]
        if step.car in fitting:
            return step.car
        if step.kind == SERVICE or not fitting:
            return NO_CAR
        choose = min if step.kind == CHARGE else max
        return choose(fitting, key=lambda car: self.battery_at(car, step.start))

    def plug_free_since(self, step: Step) -> float | None:
        """None unless a plug can be had from the charge's end until its car is charged."""
        held = [(since, until) for (_, since), until in self.plugged[step.destination].items()]
        plugs = self._problem.fleet.plugs[step.destination]
        charged = step.end + self.minutes_to_charge(step.battery - self.use_of(step))

        def is_full(time: float) -> bool:
            return sum(since <= time + SLACK < until for since, until in held) >= plugs

        if any(
            map(is_full, [step.end, *(since for since, _ in held if step.end < since < charged)])
        ):
            return None
        freed = (until for _, until in held if until <= step.end + SLACK)
        return max((until for until in freed if is_full(until - 3 * SLACK)), default=-math.inf)

    def carry_out(self, step: Step) -> None:
        if step.car == NO_CAR:
            return
        car = self.cars[step.car]
        if step.kind == SERVICE and step.origin == step.destination:
            battery = self.battery_at(step.car, step.end)
            self.cars[step.car] = car._replace(battery=battery, ready=step.end)
            return
        battery = self.battery_at(step.car, step.start) - self.use_of(step)
        held = self.plugged[car.station]
        for key in [key for key in held if key[0] == step.car]:
            held[key] = min(held[key], step.start)
        self.at_station[car.station].remove(step.car)
        self.at_station[step.destination].add(step.car)
        self.cars[step.car] = car._replace(
            station=step.destination,
            battery=battery,
            is_plugged=step.kind == CHARGE,
            ready=step.end,
        )
        if step.kind == CHARGE:
            self.plugged[step.destination][step.car, step.end] = self.charged_at(step.car)

    def _fits(self, number: int, step: Step) -> bool:
        car = self.cars[number]
        if car.ready > step.start + SLACK or self.battery_at(number, step.start) < self.use_of(
            step
        ):
            return False
        if step.kind == CHARGE:
            return not car.is_plugged and car.battery < self.batteries.charged
        return step.kind == SERVICE or self.charged_at(number) <= step.start + SLACK


def minutes_of(problem: ScheduleProblem, step: Step, start: float) -> float:
    streets = problem.streets
    work = problem.services[step.service].minutes if step.kind == SERVICE else 0.0
    if step.kind == SERVICE and step.origin == step.destination:
        return work
    drive = streets.drive[step.origin, step.destination] * problem.scenario.car_factor(start)
    plugging = streets.plug_minutes if step.kind == CHARGE else 0.0
    return float(work + streets.load_minutes + drive + streets.park_minutes + plugging)


def timed(
    problem: ScheduleProblem, duty: PlayedShift, place: int, free: float, step: Step
) -> Step | None:
    """At its own time or as soon after as the worker can. None if they would be home late."""
    ride = float(problem.streets.ride[place, step.origin])
    start = max(step.start, free + ride)
    end = start + minutes_of(problem, step, start)
    if free < duty.rest_end and end > duty.rest_start + SLACK:
        free = duty.rest_end
        start = max(start, free + ride)
        end = start + minutes_of(problem, step, start)
    ride_home = float(problem.streets.ride[step.destination, duty.home])
    is_home_before_break = end + ride_home <= duty.rest_start + SLACK
    leaves_for_home = end if is_home_before_break else max(end, duty.rest_end)
    if leaves_for_home + ride_home > duty.closes + SLACK:
        return None
    waits = start > free + ride + 0.01
    return step._replace(start=start, end=end, earliest=start if waits else None)


def settled(problem: ScheduleProblem, routes: Steps) -> Steps:
    """The routes with exact times and cars, and without any task that cannot be done."""
    fleet = ScheduledFleet(problem)
    kept: Steps = [[] for _ in routes]
    waiting: list[tuple[float, int, int, Step]] = []
    served: set[int] = set()

    def queue_next(worker: int, first: int) -> None:
        duty = problem.duties[worker]
        last = kept[worker][-1] if kept[worker] else None
        place, free = (last.destination, last.end) if last else (duty.origin, duty.opens)
        for at in range(first, len(routes[worker])):
            if step := timed(problem, duty, place, free, routes[worker][at]):
                heapq.heappush(waiting, (step.start, worker, at, step))
                return

    for worker in range(len(routes)):
        queue_next(worker, 0)
    while waiting:
        _, worker, at, step = heapq.heappop(waiting)
        is_repeated = step.kind == SERVICE and step.service in served
        if not is_repeated and (sound := _with_car(problem, fleet, step)):
            fleet.carry_out(sound)
            served.add(sound.service)
            kept[worker].append(sound)
        queue_next(worker, at + 1)
    return kept


def _with_car(problem: ScheduleProblem, fleet: ScheduledFleet, step: Step) -> Step | None:
    if step.kind == RELOCATE and step.origin == step.destination:
        return None
    if not problem.cars:
        return step if step.kind == RELOCATE and problem.fleet.cars else None
    if step.kind == SERVICE:
        task = problem.services[step.service]
        is_late = task.latest is not None and step.end > task.latest + SLACK
        is_astray = task.to is not None and problem.stations[task.to] != step.destination
        if is_late or is_astray or step.start < (task.earliest or 0) - SLACK:
            return None
        step = step._replace(car=problem.cars[task.car])
    if (car := fleet.car_for(step)) == NO_CAR:
        return None
    step = step._replace(car=car, battery=fleet.battery_at(car, step.start))
    possible_from = fleet.charged_at(car) if step.kind == RELOCATE else fleet.cars[car].ready
    if step.kind == SERVICE:
        possible_from = max(possible_from, problem.services[step.service].earliest or 0)
    if step.kind == CHARGE:
        if (free_since := fleet.plug_free_since(step)) is None:
            return None
        possible_from = max(possible_from, free_since - (step.end - step.start))
    if step.earliest is None and possible_from > max(problem.now, step.start - AHEAD_MINUTES):
        step = step._replace(earliest=min(possible_from, step.start))
    return step


def with_joint_services(problem: ScheduleProblem, routes: Steps) -> Steps:
    """A window gives a car one task. Its other service tasks follow on, where no later one that
    the planner asked for falls away."""

    def asked_for(steps: Steps) -> int:
        return sum(step.kind == SERVICE or step.is_locked for route in steps for step in route)

    for number, task in enumerate(problem.services):
        steps = [(w, at, s) for w, route in enumerate(routes) for at, s in enumerate(route)]
        services = [entry for entry in steps if entry[2].kind == SERVICE]
        if task.value == 0 or any(step.service == number for _, _, step in services):
            continue
        for worker, at, step in services:
            if step.car == problem.cars[task.car]:
                to = step.destination if task.to is None else problem.stations[task.to]
                joined = [list(route) for route in routes]
                follows = Step(SERVICE, step.destination, to, step.end, service=number)
                joined[worker].insert(at + 1, follows)
                if asked_for(joined := settled(problem, joined)) > asked_for(routes):
                    routes = joined
                    break
    return routes
