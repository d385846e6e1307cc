"""What a phone is told."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field, TypeAdapter

from core.common.words import clock, long_date
from core.operations.day import Day, Status
from core.operations.events import Actor, Role
from core.service import Service, Tap
from dashboard.crew.steps import ItineraryStep, steps_left

MOST_TAPS = 10
TAPS: TypeAdapter[list[Tap]] = TypeAdapter(Annotated[list[Tap], Field(max_length=MOST_TAPS)])


def answer(token: str, taps: Sequence[Tap] = ()) -> dict[str, object] | None:
    """The worker's tasks once the taps are in the log. None if the token opens nothing."""
    found = Service(Actor(Role.WORKER)).phones.answer(token, taps)
    return found and {**_tasks(found.day, found.worker, found.now), "refused": found.refused}


def _tasks(day: Day, worker: str, now: float) -> dict[str, object]:
    person = day.people.get(worker)
    own = [t for t in day.moves.values() if t.worker == worker and t.move.origin]
    return {
        "name": person.name if person else worker,
        "day": f"{day.morning.name}, {long_date(day.date)}",
        "version": max(map(day.version, day.plans), default=0),
        "out": worker in day.absent,
        "done": sum(tracked.status == Status.DONE for tracked in own),
        "closed": [
            t.move.id for t in day.moves.values() if t.worker == worker and t.ended_at is not None
        ],
        "steps": [_shown(step) for step in steps_left(day, worker, now)],
    }


def _shown(step: ItineraryStep) -> dict[str, object]:
    way = f"{step.km:.1f} km by {step.way}. " if step.way else ""
    return {
        "time": clock(step.time),
        "action": step.action,
        "where": step.where,
        "car": step.car,
        "detail": f"{way}{step.detail}".strip(),
        "directions": step.directions,
        "move": step.move,
        "report": step.report,
    }
