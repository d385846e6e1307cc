"""One crew for every job: who is free when, and where they stand."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from core.charge.plan import ChargePlan
from core.crew.roster import terms_of, uses_roster
from core.crew.worker import ALWAYS
from core.operations.day import Day, Status
from core.operations.estimates import Estimates
from core.operations.events import Job, Stop
from core.scenario.rows import WorkerState
from core.scenario.scenario import Scenario, Table

JUST_LEFT = 2
"""Minutes after setting out, within which a worker can as well go elsewhere."""


class Busy(NamedTuple):
    start: float
    end: float
    job: Job
    left_at: Stop


def with_crew_so_far(scenario: Scenario, states: Sequence[WorkerState]) -> Scenario:
    """The same scenario if nothing changes, since results are kept by scenario."""
    table = Table.of(list(states))
    return scenario if table == scenario.crew_so_far else replace(scenario, crew_so_far=table)


def busy_with_others(day: Day, estimates: Estimates, worker: str, job: Job) -> list[Busy]:
    """Their unfinished duties in the other jobs, by time."""
    found = []
    for other, own in itertools.groupby(estimates.get(worker, ()), lambda e: e.tracked.job):
        first = (both := list(own))[0]
        last = both[-1]
        if other == job:
            continue
        assignment = day.assignments.get((other, worker))
        goal = last.tracked.move.destination
        end = assignment.duty.end if assignment else None
        back = last.parked + (max(0.0, end.time - goal.time) if end else 0.0)
        found.append(Busy(first.sets_out, back, other, end or goal))
    return sorted(found, key=lambda busy: busy.start)


def free_from(day: Day, estimates: Estimates, worker: str, job: Job, now: float) -> Stop | None:
    """Where and when one who is at work on the job can take new orders. Nothing is restarted."""
    own = [estimate for estimate in estimates.get(worker, ()) if estimate.tracked.job == job]
    person = day.people.get(worker)
    if person is None or day.out_since(job, worker, now) is None:
        return None
    driving = [estimate for estimate in own if estimate.tracked.status == Status.STARTED]
    if driving:
        stop = driving[-1].tracked.move.destination
        time = driving[-1].parked
    elif own and own[0].sets_out + JUST_LEFT < now:
        stop = own[0].tracked.move.first_stop
        time = own[0].arrives
    elif own:
        stop = own[0].comes_from
        time = own[0].sets_out
    else:
        stop = person.place or day.assignments[job, worker].duty.start
        time = now
    time = max(time, now, person.not_before, person.rested_until or 0)
    return stop.model_copy(update={"time": time})


def free_for_round(
    day: Day, estimates: Estimates, scenario: Scenario, start: float, end: float
) -> Iterator[str]:
    """The roster's workers who have that whole time; with no roster, numbered ones without end."""
    for worker in scenario.roster if uses_roster(scenario) else map(str, itertools.count(1)):
        opens, closes = terms_of(scenario, worker).hours if uses_roster(scenario) else ALWAYS
        others = busy_with_others(day, estimates, worker, "charge")
        is_busy = any(busy.start < end and start < busy.end for busy in others)
        if opens <= start and end <= closes and not (is_busy or worker in day.absent):
            yield worker


def round_limits(scenario: Scenario, people: int) -> dict[str, object]:
    """Drivers come from the same people, and each has a van's worth of workers."""
    rules = scenario.settings.charge
    vans = min(rules.vans, math.ceil(people / (rules.seats + 1)), people // 2)
    return {"charge.vans": vans, "charge.workers": min(rules.workers, people - vans)}


def with_names(plan: ChargePlan, scenario: Scenario, free: list[str]) -> ChargePlan:
    """The round with these people in it. Vans have named drivers only with a roster."""
    riders = dict.fromkeys(key for van in plan.vans for stop in van.stops for key in stop.collect)
    labels = [terms_of(scenario, key).label for key in free]
    names = [x if labels.count(x) == 1 else f"{x} ({k})" for k, x in zip(free, labels, strict=True)]
    drivers = names[: len(plan.vans)] if uses_roster(scenario) else []
    name_of = dict(zip(riders, names[len(drivers) :], strict=False))
    vans = [
        van.model_copy(update={"driver": driver, "stops": tuple(
            stop.model_copy(update={
                "drop": tuple(name_of[key] for key in stop.drop),
                "collect": tuple(name_of[key] for key in stop.collect),
            })
            for stop in van.stops
        )})
        for van, driver in itertools.zip_longest(plan.vans, drivers)
    ]  # fmt: skip
    crew = dict(list(zip(names, free, strict=True))[: len(drivers) + len(riders)])
    return plan.model_copy(update={"vans": tuple(vans), "crew": crew or None})
