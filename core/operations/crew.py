"""One crew for every job: who is free when, and where they stand."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from core.charge.crew import crew_of_round, named
from core.charge.plan import ChargePlan
from core.common.words import DAY_MINUTES
from core.crew.worker import Worker
from core.operations.day import Day
from core.operations.estimates import Estimates, MoveEstimate
from core.operations.events import Job, Stop
from core.operations.tracked import Status
from core.scenario.rows import Place
from core.scenario.scenario import Scenario
from core.travel.matrices import travel_legs

JUST_LEFT = 2
"""Minutes after setting out, within which a worker can as well go elsewhere."""


class Busy(NamedTuple):
    start: float
    end: float
    job: Job
    begins_at: Stop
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
        found.append(Busy(first.sets_out, back, other, first.comes_from, end or goal))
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


def ride_minutes(day: Day, start: Place, end: Place) -> float:
    return float(travel_legs(day.morning, [(start, end)]).bike_minutes[0])


def in_the_way(
    day: Day, estimates: Estimates, worker: str, job: Job, first: Stop, last: Stop
) -> Busy | None:
    """The other work, if any, that keeps them from a duty between these stops, rides included."""
    others = busy_with_others(day, estimates, worker, job)
    done = [t for t in day.moves.values() if t.worker == worker and t.ended_at is not None]
    place = day.people[worker].place if done else None
    if place and (finished := max(done, key=lambda t: t.ended_at or 0)).job != job:
        others.append(Busy(place.time, place.time, finished.job, place, place))
    for busy in others:
        comes = busy.end + ride_minutes(day, busy.left_at.place, first.place)
        leaves = busy.start - ride_minutes(day, last.place, busy.begins_at.place)
        if first.time < comes - 1 and leaves < last.time - 1:
            return busy
    return None


def free_stretch(
    day: Day,
    worker: Worker,
    hours: tuple[float, float],
    others: Sequence[Busy],
    own: Sequence[MoveEstimate],
    now: float,
) -> tuple[float, float, Stop | None]:
    """A route is one stretch between other jobs: that of their present moves, or else the longest.

    It comes with where the job before left them, and ends in time for the ride to the next.
    """
    opens, closes = hours
    stretches: list[tuple[float, float, Stop | None]] = []
    after = None
    for busy in others:
        leaves = busy.start - ride_minutes(day, worker.end.place, busy.begins_at.place)
        stretches.append((opens, min(closes, leaves), after))
        if busy.end >= opens:
            opens = busy.end
            after = busy.left_at
    stretches.append((opens, closes, after))
    first = own[0].tracked.move.first_stop.time if own else math.nan
    return max(
        stretches, key=lambda s: (s[0] <= first < s[1], min(s[1], DAY_MINUTES) - max(s[0], now, 0))
    )


def with_names(plan: ChargePlan, scenario: Scenario, free: list[str]) -> ChargePlan:
    """A round of equal workers, which names nobody, with these people in it to publish it to."""
    crew = crew_of_round(scenario)
    return plan if plan.crew else named(plan, scenario, [crew[key] for key in free])
