"""What a phone is told, and what its taps add to the log."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from core.common.words import DAY_MINUTES, clock, long_date
from core.operations import events
from core.operations.day import Day, Status
from core.operations.events import MOST_LATE_MINUTES, MOST_NOTE_LETTERS, WORKER, Event, Reason
from core.operations.fleet import NEXT_MORNING
from core.store.cities import Cities
from core.store.days import Days, NewEntry
from core.store.links import Link, Links
from dashboard.crew.steps import ItineraryStep, steps_left

AFTER_THE_LAST_TASK = 120
MOST_TAPS = 10
MOST_REPORTS_A_DAY = 2_000


class Tap(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    id: Annotated[str, Field(pattern=r"^[\w-]{8,40}$")]
    kind: Literal["started", "done", "failed", "late", "undo"]
    move: Annotated[str, Field(max_length=2_000)] = ""
    reason: Reason = Reason.OTHER
    note: Annotated[str, Field(max_length=MOST_NOTE_LETTERS)] = ""
    minutes: Annotated[float, Field(gt=0, le=MOST_LATE_MINUTES)] = 10
    undoes: Annotated[str, Field(max_length=40)] = ""
    ago: float = 0.0
    """Seconds since the tap, so that the phone's own clock need not be right."""


TAPS: TypeAdapter[list[Tap]] = TypeAdapter(Annotated[list[Tap], Field(max_length=MOST_TAPS)])


def answer(token: str, taps: Sequence[Tap] = ()) -> dict[str, object] | None:
    """The worker's tasks once the taps are in the log. None if the token opens nothing."""
    link = Links().opened_by(token)
    city = link and Cities().get(link.city)
    day = link and Days().open(link.city, link.date)
    if not (link and city and day):
        return None
    now = city.minute(link.date)
    ends = [a.duty.finish + AFTER_THE_LAST_TASK for a in day.assignments.values()]
    if now > max([NEXT_MORNING, *ends]):
        return None
    refused = []
    for tap in taps:
        if (event := _event_of(tap, link, day)) is None:
            refused.append(tap.id)
            continue
        minute = now - min(max(0.0, tap.ago / 60), DAY_MINUTES)
        report = NewEntry(event, minute, WORKER, _key(link, tap.id))
        day = Days().record(link.city, link.date, [report])
    return {**_tasks(day, link.worker, now), "refused": refused}


def _key(link: Link, tap: str) -> str:
    return f"{tap} {link.worker}"


def _event_of(tap: Tap, link: Link, day: Day) -> Event | None:
    """None for what is not this worker's to report."""
    worker = link.worker
    own = [e for e in day.log if e.by == WORKER and e.key.partition(" ")[2] == worker]
    if len(own) >= MOST_REPORTS_A_DAY:
        return None
    if tap.kind == "undo":
        found = [entry.number for entry in own if entry.key == _key(link, tap.undoes)]
        return events.Corrected(number=found[0]) if found else None
    if tap.kind == "late":
        return events.Late(worker=worker, minutes=tap.minutes)
    if not _was_given(day, worker, tap.move):
        return None
    if tap.kind == "failed":
        return events.Failed(worker=worker, move=tap.move, reason=tap.reason, note=tap.note.strip())
    return (events.Started if tap.kind == "started" else events.Done)(worker=worker, move=tap.move)


def _was_given(day: Day, worker: str, move: str) -> bool:
    """By any plan of the day, even one that was withdrawn."""
    if move in day.moves and worker in day.moves[move].given_to:
        return True
    plans = (entry.event for entry in day.log if isinstance(entry.event, events.Published))
    duties = (duty for plan in plans for duty in plan.duties if duty.worker == worker)
    return any(given.id == move for duty in duties for given in duty.moves)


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
