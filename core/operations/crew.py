"""One crew for every job: who is free when, and where they stand."""

import itertools
from typing import NamedTuple

from core.charge.crew import crew_of_round, named
from core.charge.plan import ChargePlan
from core.operations.day import Day, Status
from core.operations.estimates import Estimates
from core.operations.events import Job, Stop
from core.scenario.scenario import Scenario

JUST_LEFT = 2
"""Minutes after setting out, within which a worker can as well go elsewhere."""


class Busy(NamedTuple):
    start: float
    end: float
    job: Job
    left_at: Stop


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


def with_names(plan: ChargePlan, scenario: Scenario, free: list[str]) -> ChargePlan:
    """A round of equal workers, which names nobody, with these people in it to publish it to."""
    crew = crew_of_round(scenario)
    return plan if plan.crew else named(plan, scenario, [crew[key] for key in free])
