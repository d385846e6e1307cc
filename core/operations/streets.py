"""What a dispatch or a charging round has to work with, once the other plans have their share."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from core.charge.crew import free_for_round
from core.common.words import DAY_MINUTES, parse_clock
from core.crew.crew import crew_in_the_streets
from core.crew.so_far import with_crew_so_far
from core.crew.worker import Worker
from core.dispatch.on_duty import on_duty
from core.dispatch.plan import DispatchMove, DispatchPlan, WorkerRoute
from core.operations.crew import busy_with_others, free_from, in_the_way
from core.operations.day import Day
from core.operations.estimates import Estimates, estimates_of
from core.operations.events import Job, Stop
from core.operations.fleet import LiveFleet
from core.operations.tracked import Status
from core.scenario.rows import WorkerState
from core.scenario.scenario import Scenario

_NOT_TODAY = 2.0 * DAY_MINUTES - 1


class Round(NamedTuple):
    scenario: Scenario
    free: list[str]
    """The people who can go, by their ids in the crew."""


def for_round(day: Day, base: Scenario, now: float) -> Round:
    """Without those who are out, or in another job at any time of the period."""
    rules = base.settings.charge
    estimates = estimates_of(day, now)
    start = parse_clock(rules.start)
    end = start + rules.period_minutes
    held_back = set(day.absent)
    first, last = (Stop(label="Depot", place=base.depot, time=time) for time in (start, end))
    held_back |= {
        key for key in day.people if in_the_way(day, estimates, key, "charge", first, last)
    }
    states = [WorkerState(id=worker, is_off=True) for worker in sorted(held_back)]
    scenario = with_crew_so_far(_with_fleet(day, estimates, base, "charge", start), states)
    return Round(scenario, [worker.id for worker in free_for_round(scenario)])


def for_dispatch(
    day: Day, base: Scenario, now: float, left_alone: Collection[str] = ()
) -> Scenario:
    """With each worker where and when they are next free. Those `left_alone` keep their cars."""
    estimates = estimates_of(day, now)
    start = parse_clock(base.settings.dispatch.start)
    states = []
    for worker in crew_in_the_streets(with_crew_so_far(base, ())).values():
        if worker.id in day.absent or worker.id in left_alone:
            states.append(WorkerState(id=worker.id, is_off=True))
        elif state := _next_free(day, estimates, base, worker, now):
            states.append(state)
    scenario = _with_fleet(day, estimates, base, "dispatch", start, left_alone)
    return with_crew_so_far(scenario, states)


def _next_free(
    day: Day, estimates: Estimates, base: Scenario, worker: Worker, now: float
) -> WorkerState | None:
    """After any other job that meets the period, or else after the move or ride under way."""
    rules = base.settings.dispatch
    start = parse_clock(rules.start)
    end = start + rules.period_minutes
    others = busy_with_others(day, estimates, worker.id, "dispatch")
    clashes = [b for b in others if b.start < end + rules.overtime_minutes and start < b.end]
    before = clashes or [busy for busy in others if busy.end <= start]
    person = day.people.get(worker.id)
    stop = free_from(day, estimates, worker.id, "dispatch", now)
    if clashes or (before and not stop):
        place = before[-1].left_at.place
        time = before[-1].end
    elif stop := stop or (person.place if person else None):
        place = stop.place
        time = stop.time
    else:
        return None
    ready = float(math.ceil(max(time, worker.hours[0])))
    return WorkerState(id=worker.id, place=place, free_from=ready, is_off=ready >= end)


def dispatch_in_force(day: Day, scenario: Scenario) -> DispatchPlan:
    """The published moves that have not begun, for the workers of `for_dispatch`."""
    routes = []
    for key, worker in on_duty(scenario).items():
        waiting = day.open_moves(worker.id, "dispatch")
        moves = tuple(
            DispatchMove(car=t.car, to=t.move.destination.station or t.move.destination.zone or "")
            for t in waiting
            if t.status == Status.PLANNED
        )
        routes += [WorkerRoute(worker=key, moves=moves)] if moves else []
    return DispatchPlan(routes=tuple(routes))


def _with_fleet(
    day: Day,
    estimates: Estimates,
    base: Scenario,
    job: Job,
    start: float,
    left_alone: Collection[str] = (),
) -> Scenario:
    """Another plan's charged cars still count in their zones, but cannot be moved."""
    if not day.log:
        return base
    fleet: LiveFleet = day.fleet.copy()
    ready: dict[str, float] = {}
    for estimate in (estimate for own in estimates.values() for estimate in own):
        tracked = estimate.tracked
        is_driven = tracked.status == Status.STARTED
        is_ours = tracked.job == job and tracked.worker not in left_alone
        if is_driven or not (is_ours or tracked.job == "relocate"):
            fleet.park(tracked.move, tracked.car, estimate.parked, tracked.plugs_in)
        if is_driven or not is_ours:
            ready[tracked.car] = math.ceil(estimate.parked) if is_ours else _NOT_TODAY
    for key in ready.keys() & fleet.cars.keys():
        fleet.cars[key] = replace(fleet.cars[key], ready=float(ready[key]))
    low = base.settings.fleet.low_battery
    taken = (ready.keys() | fleet.charging.keys()) & fleet.cars.keys()
    gone = {key for key in taken if fleet.battery(key, start) < low} | fleet.out_of_use.keys()
    return fleet.laid_over(base, start, gone)
