"""The published plans as they stand now, and better ones."""

import math
from typing import NamedTuple

from core.dispatch.briefing import DispatchBriefing
from core.dispatch.planner import plan_dispatch, what_still_holds
from core.errors import InputError
from core.operations.day import Day, Status
from core.operations.duties import duties_of
from core.operations.events import Job, Move, Published
from core.operations.rest_of_day import rest_of_day
from core.operations.streets import dispatch_in_force, for_dispatch
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.evaluator import with_its_figures
from core.relocate.plan import RelocationPlan
from core.relocate.planner import plan_relocations
from core.relocate.replanning.crew import Crew
from core.scenario.scenario import Scenario
from core.search.run import Run
from core.words import clock, count, money

LEAST_GAIN = 1.0
LEAST_PERIOD = 10


class Change(NamedTuple):
    time: float
    move: str
    was: str
    now: str


class Offer(NamedTuple):
    job: Job
    briefing: RelocateBriefing | DispatchBriefing
    based_on: int
    gain: float
    """Over keeping those of the published moves that can still be made."""
    changes: list[Change]
    impossible: int
    """The published moves that cannot."""

    def sentence(self) -> str:
        changes = f"{count(len(self.changes), 'move')} change{'s' * (len(self.changes) == 1)}"
        lost = f"{count(self.impossible, 'move')} can no longer be made as planned. "
        amount = money(self.gain, self.briefing.scenario.currency, 0)
        gain = (
            f"gains {amount} over {'only dropping those' if self.impossible else 'the present one'}"
        )
        if self.gain < LEAST_GAIN:
            gain = "takes them off, since nothing better was found"
        return f"{lost * bool(self.impossible)}A new plan {gain}: {changes}."


def relocations_in_force(day: Day, base: Scenario, now: float) -> RelocateBriefing:
    """What is left of the published relocations, less the moves that no longer fit."""
    scenario, start = rest_of_day(day, base, now)
    start = start or RelocationPlan(routes=())
    try:
        problem = (crew := Crew(scenario, start)).mended()
    except InputError:  # a lock gives way to what has happened
        routes = [
            r.model_copy(
                update={"moves": tuple(m.model_copy(update={"locked": None}) for m in r.moves)}
            )
            for r in start.routes
        ]
        start = start.model_copy(update={"routes": tuple(routes)})
        problem = (crew := Crew(scenario, start)).mended()
    changes = {"routes": tuple(crew.routes(problem.start)), "method": "auto", "scenario": base.name}
    return RelocateBriefing(scenario, with_its_figures(scenario, start.model_copy(update=changes)))


def best_offer(day: Day, now: float, run: Run) -> Offer | None:
    """Of the relocations or the dispatch. A round cannot be changed with its vans in the field."""
    offers = []
    if "relocate" in day.plans:
        kept = relocations_in_force(day, day.morning, now)
        plan = plan_relocations(kept.scenario, "auto", _share(run), kept.plan)
        new = RelocateBriefing(kept.scenario, plan)
        gain = new.evaluation.likely_profit - kept.evaluation.likely_profit
        offers.append(_offer(day, "relocate", kept, new, gain))
    if streets := _rest_of_period(day, now):
        held = what_still_holds(streets, dispatch_in_force(day, streets))
        better = plan_dispatch(streets, "auto", _share(run), held)
        gain = (better.objective or 0) - (held.objective or 0)
        both = (DispatchBriefing(streets, plan) for plan in (held, better))
        offers.append(_offer(day, "dispatch", next(both), next(both), gain))
    return max(filter(None, offers), key=lambda o: (o.impossible > 0, o.gain), default=None)


def _share(run: Run) -> Run:
    part = run.part(run.seconds and run.seconds_left / 2, run.iterations)
    part.wants_proof = False
    return part


def _rest_of_period(day: Day, now: float) -> Scenario | None:
    event = day.plans["dispatch"].event if "dispatch" in day.plans else None
    if not isinstance(event, Published) or not event.duties or not day.open_moves(job="dispatch"):
        return None
    start = max(math.ceil(now), math.floor(min(duty.start.time for duty in event.duties)))
    period = max(LEAST_PERIOD, math.ceil(max(duty.finish for duty in event.duties)) - start)
    changes = {"dispatch.start": clock(start), "dispatch.period_minutes": period}
    return for_dispatch(day, day.morning.with_settings(changes), now)


def _offer(
    day: Day,
    job: Job,
    kept: RelocateBriefing | DispatchBriefing,
    new: RelocateBriefing | DispatchBriefing,
    gain: float,
) -> Offer | None:
    waiting = [t for t in day.open_moves(job=job) if t.status == Status.PLANNED]
    impossible = len(waiting) - sum(len(duty.moves) for duty in duties_of(kept))
    if gain < LEAST_GAIN:
        new, gain = kept, 0.0
    before = {t.move.pickup or t.move.car: (day.people[t.worker].name, t.move) for t in waiting}
    after = {m.pickup or m.car: (duty.name, m) for duty in duties_of(new) for m in duty.moves}
    changes = [
        Change(move.first_stop.time, f"From {move.first_stop.label}", *words)
        for key, (_, move) in (before | after).items()
        if _task(before.get(key)) != _task(after.get(key))
        and (words := (_in_words(before.get(key)), _in_words(after.get(key))))
    ]
    return Offer(job, new, day.version(job), gain, sorted(changes), impossible) if changes else None


def _task(given: tuple[str, Move] | None) -> object:
    return given and (given[0], given[1].delivery, given[1].destination.place)


def _in_words(given: tuple[str, Move] | None) -> str:
    if given is None:
        return "Nobody"
    name, move = given
    return f"{name} at {clock(move.first_stop.time)}, to {move.destination.label}"
