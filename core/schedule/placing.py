"""Putting one task where the planner wants it, with no search.

It gets its place, and is locked. Later tasks of its worker start later if they must, and any task
that then lacks the time, its car or its plug falls away. A locked one never does: the change is
refused instead, as is one that would break a rule itself.
"""

import math
from typing import NamedTuple

from core.common.errors import InputError, refusal
from core.common.words import clock
from core.fleet.state import NO_CAR
from core.playback.state import SERVICE
from core.schedule.drafting import draft_of
from core.schedule.evaluation.evaluator import evaluate_schedule
from core.schedule.problem import ScheduleProblem, Step, Steps
from core.schedule.settling import SLACK, minutes_of, settled, timed
from core.schedule.shifts import Shift, shift_of

_RULES_OF_A_TASK = ("car", "ready", "range", "charging", "charged", "plug", "window", "move")


class PlacedTask(NamedTuple):
    problem: ScheduleProblem
    """With the worker's shift as the task needs it."""
    routes: Steps
    worker: int
    step: Step


def placed(
    problem: ScheduleProblem, routes: Steps, worker: int, step: Step, not_before: float
) -> PlacedTask:
    """At its start, or as soon after as the worker can. Tasks before `not_before` have begun."""
    step = step._replace(start=max(step.start, not_before), is_locked=True)
    shifts = list(problem.shifts)
    shifts[worker] = _shift_for(problem, worker, routes[worker], step)
    problem = problem.with_shifts(shifts)
    duty = problem.duties[worker]
    open_routes = [
        [s for s in route if s.is_locked or s.start < not_before or not _takes_the_car(s, step)]
        for route in routes
    ]
    own = open_routes[worker]
    before = [s for s in own if s.start < not_before or (s.start + s.end) / 2 < step.start]
    place = before[-1].destination if before else duty.origin
    free = max(not_before, before[-1].end if before else duty.opens)
    exact = timed(problem, duty, place, free, step)
    if exact is None or step.start < duty.opens - SLACK:
        raise _off_duty(shifts[worker])
    open_routes[worker] = [*before, exact, *own[len(before) :]]
    kept = settled(problem, open_routes)
    done = next((s for s in kept[worker] if _is_same(s, exact)), None)
    if done is None:
        raise refused(_broken_rule(problem, kept, worker, exact))
    keep_locks(problem, open_routes, kept)
    return PlacedTask(problem, kept, worker, done)


def keep_locks(problem: ScheduleProblem, wanted: Steps, kept: Steps) -> None:
    for shift, route, left in zip(problem.shifts, wanted, kept, strict=True):
        ways = [_way(step) for step in left if step.is_locked]
        for step in (step for step in route if step.is_locked):
            if _way(step) not in ways:
                whose = f"{shift.terms.label}'s locked task at {clock(step.start)}"
                raise refused(f"{whose} could no longer be done; unlock it first")
            ways.remove(_way(step))


def _takes_the_car(other: Step, step: Step) -> bool:
    """Away from where the step needs it, and before it would."""
    is_rival = other.car == step.car != NO_CAR and other.origin == step.origin != other.destination
    return is_rival and other.kind != SERVICE and other.start <= step.start


class OffDutyError(InputError):
    """The worker's hours are in the way, and nothing about the task."""


def refused(cause: str) -> InputError:
    return refusal("That cannot be done", cause)


def _off_duty(shift: Shift) -> InputError:
    name = shift.terms.label
    cause = f"{name} is not at work"
    if shift.opens < shift.closes:
        cause = (
            f"it does not fit into {name}'s hours, {clock(shift.opens)} to {clock(shift.closes)}"
        )
    return OffDutyError(*refused(cause).faults)


def _shift_for(problem: ScheduleProblem, worker: int, route: list[Step], step: Step) -> Shift:
    """Where their hours leave a choice, the shift moves to hold the step, if all still fits in."""
    shift = problem.shifts[worker]
    unchosen = shift.carried.model_copy(update={"shift_start": None})
    hours = shift_of(problem.scenario, shift.terms, problem.now, unchosen)
    if not hours.has_choice:
        return hours if shift.carried.shift_start is None else shift
    if route and shift.carried.free_at is not None:
        return shift
    duty = problem.duties[worker]
    ride = problem.streets.ride
    step = step._replace(end=step.start + minutes_of(problem, step, step.start))
    leaves = min(s.start - ride[duty.origin, s.origin] for s in (*route, step))
    back = max(s.end + ride[s.destination, duty.home] for s in (*route, step))
    is_held = shift.opens <= leaves + SLACK and back <= shift.closes + SLACK
    if route and (is_held or back - leaves > shift.terms.shift):
        return shift
    begins = max(hours.opens, min(math.floor(leaves), hours.closes - shift.terms.shift))
    chosen = unchosen.model_copy(update={"shift_start": float(begins)})
    return shift_of(problem.scenario, shift.terms, problem.now, chosen)


def _broken_rule(problem: ScheduleProblem, routes: Steps, worker: int, step: Step) -> str:
    """In the evaluator's words, for the step after all that comes before it."""
    earlier = [[s for s in route if s.start < step.start] for route in routes]
    earlier[worker].append(step)
    found = evaluate_schedule(problem.scenario, draft_of(problem, earlier, was_stopped=False))
    broken = (rule.sentence for rule in found.violations if rule.rule in _RULES_OF_A_TASK)
    return next(broken, "its plug would not stay free until the car is charged").rstrip(".")


def _way(step: Step) -> tuple[int, int, int]:
    return step.kind, step.origin, step.destination


def _is_same(one: Step, other: Step) -> bool:
    is_alike = _way(one) == _way(other) and one.car == other.car
    return is_alike and abs(one.start - other.start) < SLACK
