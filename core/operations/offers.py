"""The published plans as they stand now, and better ones."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from core.common.errors import InputError
from core.common.words import clock, count, money
from core.dispatch.briefing import DispatchBriefing
from core.dispatch.on_duty import on_duty
from core.dispatch.planner import plan_dispatch, what_still_holds
from core.operations.day import Day
from core.operations.duties import duties_of
from core.operations.estimates import Estimates, estimates_of
from core.operations.events import Job, PublishedMove
from core.operations.live_schedule import riding_to_a_car, schedule_start
from core.operations.rest_of_day import rest_of_day
from core.operations.streets import dispatch_in_force, for_dispatch
from core.operations.tracked import Status
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.evaluator import with_its_figures
from core.relocate.plan import RelocationPlan
from core.relocate.planner import plan_relocations
from core.relocate.replanning.crew import CrewDay
from core.scenario.scenario import Scenario
from core.schedule.briefing import ScheduleBriefing
from core.schedule.plan import Schedule
from core.search.run import Run

LEAST_GAIN = 1.0
LEAST_PERIOD = 10
SOON_MINUTES = 90
Given = dict[str, tuple[str, PublishedMove]]
"""Moves by what they are known by, each with its worker's name."""


class OfferedChange(NamedTuple):
    time: float
    move: str
    was: str
    now: str


class Offer(NamedTuple):
    job: Job
    briefing: ScheduleBriefing | RelocateBriefing | DispatchBriefing
    based_on: int
    gain: float
    """Over keeping those of the published moves that can still be made."""
    changes: list[OfferedChange]
    impossible: int
    """The published moves that cannot."""
    left_alone: tuple[str, ...]
    """The workers who are not in the new plan, and keep their moves."""

    def sentence(self) -> str:
        if self.job == "schedule":
            lost = f"{count(self.impossible, 'task')} cannot be done as planned. "
            found = f"A new schedule changes {count(len(self.changes), 'task')}."
            found = found if self.changes else "A new schedule keeps the tasks, at new times."
            return lost + found if self.impossible else found
        changes = (
            f"{count(len(self.changes), 'move')} change{'s' if len(self.changes) == 1 else ''}"
        )
        lost = f"{count(self.impossible, 'move')} can no longer be made as planned. "
        amount = money(self.gain, self.briefing.scenario.currency, 0)
        gain = (
            f"gains {amount} over {'only dropping those' if self.impossible else 'the present one'}"
        )
        if self.gain < LEAST_GAIN:
            gain = "takes them off, since nothing better was found"
        noun = "dispatch" if self.job == "dispatch" else "plan"
        return f"{lost * bool(self.impossible)}A new {noun} {gain}: {changes}."


def relocations_in_force(day: Day, base: Scenario, now: float) -> RelocateBriefing:
    """What is left of the published relocations, less the moves that no longer fit."""
    scenario, start = rest_of_day(day, base, now)
    start = start or RelocationPlan(routes=())
    try:
        problem = (crew := CrewDay(scenario, start)).mended()
    except InputError:  # a lock gives way to what has happened
        routes = [
            r.model_copy(
                update={"moves": tuple(m.model_copy(update={"locked": None}) for m in r.moves)}
            )
            for r in start.routes
        ]
        start = start.model_copy(update={"routes": tuple(routes)})
        problem = (crew := CrewDay(scenario, start)).mended()
    changes = {"routes": tuple(crew.routes(problem.start)), "method": "auto", "scenario": base.name}
    return RelocateBriefing(scenario, with_its_figures(scenario, start.model_copy(update=changes)))


def best_offer(day: Day, now: float, run: Run, schedule: Schedule | None = None) -> Offer | None:
    """`schedule` is the published one. A round cannot be changed with its vans in the field."""
    offers = [_of_schedule(day, now, run, schedule)] if schedule else []
    offers += [_of_relocations(day, now, run)] if "relocate" in day.plans else []
    offers += [_of_dispatch(day, now, run)] if day.open_moves(job="dispatch") else []
    return max(filter(None, offers), key=lambda o: (o.impossible > 0, o.gain), default=None)


def _of_schedule(day: Day, now: float, run: Run, published: Schedule) -> Offer | None:
    """It changes a task only for a gain. Changes that are hours away can wait for a later one."""
    start = schedule_start(day, day.morning, now, published)
    plan = start.solved(_share(run), foretells=False)
    briefing = ScheduleBriefing(plan.applied_to(start.scenario), plan)
    estimates = estimates_of(day, now)
    riding = {e.tracked.move.id for e in riding_to_a_car(day, estimates, now).values()}
    waiting = [
        estimate
        for own in estimates.values()
        for estimate in own
        if (t := estimate.tracked).job == "schedule" and t.status == Status.PLANNED
        if t.move.id not in riding
    ]
    before = _by_task(
        (day.people[e.tracked.worker].name, e.tracked.move, e.tracked.car) for e in waiting
    )
    after = _by_task((d.name, move, move.car) for d in duties_of(briefing) for move in d.moves)
    changes = _changes(before, after)
    impossible = sum(
        not day.has_a_car_for(e.tracked) or e.tracked.worker in day.absent for e in waiting
    )
    first = min((estimate.taken for estimate in waiting), default=math.inf)
    is_due = bool(changes) and changes[0].time < first + SOON_MINUTES
    if not (impossible or is_due or any(estimate.risk for estimate in waiting)):
        return None
    return Offer("schedule", briefing, day.version("schedule"), 0.0, changes, impossible, ())


def _by_task(tasks: Iterable[tuple[str, PublishedMove, str]]) -> Given:
    """A task is known by its car and where that stands, whatever is to become of it."""
    given: Given = {}
    for name, move, car in tasks:
        key = f"{car or move.car}@{move.first_stop.station}"
        while key in given:
            key += "+"
        given[key] = name, move
    return given


def _of_relocations(day: Day, now: float, run: Run) -> Offer | None:
    kept = relocations_in_force(day, day.morning, now)
    # Only a re-plan pays for its changes, and so one on the eve counts as made at midnight.
    start = kept.plan.model_copy(update={"replanned_at": kept.plan.replanned_at or 0})
    plan = plan_relocations(kept.scenario, "auto", _share(run), start)
    if kept.plan.replanned_at is None:
        on_the_eve = plan.without_claims().model_copy(update={"replanned_at": None})
        plan = with_its_figures(kept.scenario, on_the_eve)
    new = RelocateBriefing(kept.scenario, plan)
    gain = new.evaluation.likely_profit - kept.evaluation.likely_profit
    return _offer(day, "relocate", kept, new, gain)


def _of_dispatch(day: Day, now: float, run: Run) -> Offer | None:
    """Sound moves that a new period's hours or targets would rule out stay as they are."""
    estimates = estimates_of(day, now)
    left_alone = list[str]()
    base = _rest_of_period(day, estimates, now)
    sound = _sound_routes(day, estimates)
    while True:
        streets = for_dispatch(day, base, now, left_alone)
        held = what_still_holds(streets, dispatch_in_force(day, streets))
        workers = on_duty(streets)
        fitting = {workers[route.worker].id: len(route.moves) for route in held.routes}
        cut = [key for key, moves in sound.items() if fitting.get(key, 0) < moves]
        if not (more := [key for key in cut if key not in left_alone]):
            break
        left_alone += more
    better = plan_dispatch(streets, "auto", _share(run), held)
    gain = (better.objective or 0) - (held.objective or 0)
    kept, new = (DispatchBriefing(streets, plan) for plan in (held, better))
    offer = _offer(day, "dispatch", kept, new, gain, tuple(left_alone))
    price = base.settings.relocate.change_cost
    return offer if offer and (offer.impossible or gain > price * len(offer.changes)) else None


def _sound_routes(day: Day, estimates: Estimates) -> dict[str, int]:
    """How many moves each worker has yet to begin, if none of their dispatch is at risk."""
    promised = Counter(t.move.destination.station for t in day.open_moves() if t.plugs_in)
    short = {key for key, plugs in promised.items() if plugs > day.fleet.plugs.get(key, 0)}
    found = {}
    for worker, everything in estimates.items():
        own = [e for e in everything if e.tracked.job == "dispatch"]
        plugs = {e.tracked.move.destination.station for e in own if e.tracked.plugs_in}
        if not (plugs & short or any(e.risk for e in own)):
            found[worker] = sum(e.tracked.status == Status.PLANNED for e in own)
    return found


def _share(run: Run) -> Run:
    part = run.part(run.seconds and run.seconds_left / 2, run.iterations)
    part.wants_proof = False
    return part


def _rest_of_period(day: Day, estimates: Estimates, now: float) -> Scenario:
    """Its overtime ends when the last move now would, so that re-plans do not lengthen it."""
    own = [e for each in estimates.values() for e in each if e.tracked.job == "dispatch"]
    start = max(math.ceil(now), math.floor(min(e.sets_out for e in own)))
    end = max(e.tracked.move.destination.time if e.risk else e.parked for e in own)
    overtime = day.morning.settings.dispatch.overtime_minutes
    period = max(LEAST_PERIOD, math.ceil(end - overtime) - start)
    changes = {"dispatch.start": clock(start), "dispatch.period_minutes": period}
    return day.morning.with_settings(changes)


def _offer(
    day: Day,
    job: Job,
    kept: RelocateBriefing | DispatchBriefing,
    new: RelocateBriefing | DispatchBriefing,
    gain: float,
    left_alone: tuple[str, ...] = (),
) -> Offer | None:
    waiting = [t for t in day.open_moves(job=job) if t.status == Status.PLANNED]
    waiting = [t for t in waiting if t.worker not in left_alone]
    impossible = len(waiting) - sum(len(duty.moves) for duty in duties_of(kept))
    if gain < LEAST_GAIN:
        new = kept
        gain = 0.0
    before = {t.move.pickup or t.move.car: (day.people[t.worker].name, t.move) for t in waiting}
    after = {m.pickup or m.car: (duty.name, m) for duty in duties_of(new) for m in duty.moves}
    changes = _changes(before, after)
    offer = Offer(job, new, day.version(job), gain, changes, impossible, left_alone)
    return offer if changes else None


def _changes(before: Given, after: Given) -> list[OfferedChange]:
    return sorted(
        OfferedChange(
            move.first_stop.time,
            f"From {move.first_stop.label}",
            _in_words(before.get(key)),
            _in_words(after.get(key)),
        )
        for key, (_, move) in (before | after).items()
        if _task(before.get(key)) != _task(after.get(key))
    )


def _task(given: tuple[str, PublishedMove] | None) -> object:
    return given and (given[0], given[1].delivery, given[1].destination.place)


def _in_words(given: tuple[str, PublishedMove] | None) -> str:
    if given is None:
        return "Nobody"
    name, move = given
    return f"{name} at {clock(move.first_stop.time)}, to {move.destination.label}"
