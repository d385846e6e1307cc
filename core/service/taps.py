"""What a phone sends, and the event that it stands for."""

import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from core.operations import events
from core.operations.day import Day
from core.operations.events import (
    MOST_LATE_MINUTES,
    MOST_NOTE_LETTERS,
    REASON_WORDS,
    Actor,
    Event,
    Reason,
    Role,
)

MOST_REPORTS_A_DAY = 2_000


def _reason_named(words: object) -> object:
    """The first release's page sends a reason in words."""
    return next((code for code, said in REASON_WORDS.items() if said == words), words)


class Tap(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    id: Annotated[str, Field(pattern=r"^[\w-]{8,40}$")]
    kind: Literal["started", "done", "failed", "late", "undo"]
    date: datetime.date | None = None
    """Of the list that the phone showed. By default that of the worker's present shift."""
    move: Annotated[str, Field(max_length=2_000)] = ""
    car: Annotated[str, Field(max_length=2_000)] = ""
    """The one that the phone showed, which may be another that the worker chose."""
    reason: Annotated[Reason, BeforeValidator(_reason_named)] = Reason.OTHER
    note: Annotated[str, Field(max_length=MOST_NOTE_LETTERS)] = ""
    minutes: Annotated[float, Field(gt=0, le=MOST_LATE_MINUTES)] = 10
    undoes: Annotated[str, Field(max_length=40)] = ""
    ago: float = 0.0
    """Seconds since the tap, so that the phone's own clock need not be right."""


def key_of(tap: str, worker: str) -> str:
    """In the log. With the worker in it, nobody's id can shut out a colleague's tap."""
    return f"{tap} {worker}"


def event_of(tap: Tap, worker: str, day: Day) -> Event | None:
    """None for what is not this worker's to report."""
    by = Actor(Role.WORKER, worker)
    own = [entry for entry in day.log if entry.by == by]
    if len(own) >= MOST_REPORTS_A_DAY:
        return None
    if tap.kind == "undo":
        found = [entry.number for entry in own if entry.key == key_of(tap.undoes, worker)]
        return events.Corrected(number=found[0]) if found else None
    if tap.kind == "late":
        return events.Late(worker=worker, minutes=tap.minutes) if worker in day.people else None
    if not _was_given(day, worker, tap.move):
        return None
    if tap.kind == "failed":
        return events.Failed(
            worker=worker, move=tap.move, car=tap.car, reason=tap.reason, note=tap.note.strip()
        )
    report = events.Started if tap.kind == "started" else events.Done
    return report(worker=worker, move=tap.move, car=tap.car)


def _was_given(day: Day, worker: str, move: str) -> bool:
    """By any plan of the day, even one that was withdrawn."""
    if move in day.moves and worker in day.moves[move].given_to:
        return True
    plans = (entry.event for entry in day.log if isinstance(entry.event, events.Published))
    duties = (duty for plan in plans for duty in plan.duties if duty.worker == worker)
    return any(given.id == move for duty in duties for given in duty.moves)
