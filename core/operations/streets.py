"""What a dispatch or a charging round has to work with, once the other plans have their share."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from core.common.words import DAY_MINUTES, parse_clock
from core.crew.roster import IN_THE_STREETS, crew_id, terms_of, uses_roster
from core.dispatch.plan import DispatchMove, DispatchPlan, WorkerRoute
from core.operations.crew import busy_with_others, free_for_round, free_from, round_limits
from core.operations.day import Day, Status
from core.operations.estimates import Estimates, estimates_of
from core.operations.events import Job
from core.operations.fleet import LiveFleet
from core.scenario.rows import Place, StreetWorker
from core.scenario.scenario import Scenario, Table
from core.scenario.zoning import zones_of
from core.travel.moved import with_places

_NOT_TODAY = 2.0 * DAY_MINUTES - 1


class Round(NamedTuple):
    scenario: Scenario
    free: list[str]
    """The people who can go, by their ids in the crew."""


def for_round(day: Day, base: Scenario, now: float) -> Round:
    rules = base.settings.charge
    estimates = estimates_of(day, now)
    start = parse_clock(rules.start)
    people = free_for_round(day, estimates, base, start, start + rules.period_minutes)
    free = list(islice(people, rules.vans + rules.workers))
    scenario = _with_fleet(day, estimates, base, "charge", start)
    if uses_roster(base):
        scenario = scenario.with_settings(round_limits(base, len(free)))
    return Round(scenario, free)


def for_dispatch(
    day: Day, base: Scenario, now: float, left_alone: Collection[str] = ()
) -> Scenario:
    """With the workers who are on duty for the whole period. Those `left_alone` keep their cars."""
    rules = base.settings.dispatch
    estimates = estimates_of(day, now)
    start = parse_clock(rules.start)
    end = start + rules.period_minutes
    workers = []
    standing_at = {}
    for worker, place, (opens, closes) in _in_the_streets(base):
        person = crew_id(base, worker.id)
        others = busy_with_others(day, estimates, person, "dispatch")
        clashes = [b for b in others if b.start < end + rules.overtime_minutes and start < b.end]
        ready = max(opens, worker.ready or 0)
        stop = free_from(day, estimates, person, "dispatch", now)
        if clashes:
            stop = clashes[-1].left_at.model_copy(update={"time": clashes[-1].end})
        where, ready = (stop.place, max(ready, stop.time)) if stop else (place, ready)
        if ready < end <= closes and person not in {*day.absent, *left_alone}:
            row = worker if where == worker.place else _at(base, worker, where)
            workers.append(replace(row, ready=float(math.ceil(ready)) if ready > start else None))
            standing_at[row.id] = row.id if row.at_centre else where.key
    scenario = _with_fleet(day, estimates, base, "dispatch", start, left_alone)
    return with_places(scenario, standing_at, workers=Table.of(workers))


def with_the_crew(base: Scenario) -> Scenario:
    """For a simulated day, which begins from the morning and lets nobody go home."""
    if not (uses_roster(base) and base.zones):
        return base
    crew = [(_at(base, row, place), place, hours) for row, place, hours in _in_the_streets(base)]
    rows = [replace(row, ready=hours[0] if hours[0] > 0 else None) for row, _, hours in crew]
    standing_at = {row.id: place.key for row, place, _ in crew if not row.at_centre}
    return with_places(base, standing_at, workers=Table.of(rows))


def dispatch_in_force(day: Day, scenario: Scenario) -> DispatchPlan:
    """The published moves that have not begun, for the workers of `for_dispatch`."""
    routes = []
    for key in scenario.workers:
        waiting = day.open_moves(crew_id(scenario, key), "dispatch")
        moves = tuple(
            DispatchMove(car=t.car, to=t.move.destination.station or t.move.destination.zone or "")
            for t in waiting
            if t.status == Status.PLANNED
        )
        routes += [WorkerRoute(worker=key, moves=moves)] if moves else []
    return DispatchPlan(routes=tuple(routes))


def _in_the_streets(base: Scenario) -> Iterator[tuple[StreetWorker, Place, tuple[float, float]]]:
    """With where each begins the day, and their hours."""
    if not uses_roster(base):
        for key, row in base.workers.items():
            is_numbered = (person := crew_id(base, key)).isdecimal()
            named = replace(row, name=f"Worker {person}") if is_numbered else row
            yield named, row.place, (0.0, math.inf)
        return
    taken = {*base.stations, *base.zones, *base.cars} if base.travel else set()
    for key in base.roster:
        terms = terms_of(base, key)
        # The travel table could not tell a worker from a station with the same id.
        row = StreetWorker(
            id=key + IN_THE_STREETS * (key in taken), name=terms.label, lat=math.nan, lon=math.nan
        )
        yield row, terms.start.place, terms.hours


def _at(scenario: Scenario, worker: StreetWorker, place: Place) -> StreetWorker:
    zones = list(scenario.zones.values())
    centre = scenario.zones.get(place.key)
    at_centre = centre is not None and centre.place == place
    zone = place.key if at_centre else zones_of([place[1:]], zones)[0] if zones else None
    return replace(worker, lat=place.lat, lon=place.lon, zone=zone, at_centre=at_centre)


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
