"""What a worker's taps add to the log. Their link says who they are."""

from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from core.common.words import DAY_MINUTES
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
from core.operations.fleet import NEXT_MORNING
from core.service.calls import Calls
from core.store import links
from core.store.days import read_day

AFTER_THE_LAST_TASK = 120
MOST_REPORTS_A_DAY = 2_000


def _reason_named(words: object) -> object:
    """Phones send a reason in words."""
    return next((code for code, said in REASON_WORDS.items() if said == words), words)


class Tap(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    id: Annotated[str, Field(pattern=r"^[\w-]{8,40}$")]
    kind: Literal["started", "done", "failed", "late", "undo"]
    move: Annotated[str, Field(max_length=2_000)] = ""
    reason: Annotated[Reason, BeforeValidator(_reason_named)] = Reason.OTHER
    note: Annotated[str, Field(max_length=MOST_NOTE_LETTERS)] = ""
    minutes: Annotated[float, Field(gt=0, le=MOST_LATE_MINUTES)] = 10
    undoes: Annotated[str, Field(max_length=40)] = ""
    ago: float = 0.0
    """Seconds since the tap, so that the phone's own clock need not be right."""


class WorkersDay(NamedTuple):
    day: Day
    worker: str
    now: float
    refused: list[str]
    """The ids of the taps that were not this worker's to make."""


class Phones(Calls):
    def answer(self, token: str, taps: Sequence[Tap] = ()) -> WorkersDay | None:
        """The day once the taps are in its log. None if the token opens nothing."""
        with self._writing() if taps else self._reading() as database:
            link = links.link_opened_by(database, token)
            stored = link and read_day(database, self.path, link.city, link.date)
            if not (link and stored):
                return None
            now = stored.city.minute(link.date)
            ends = [a.duty.finish + AFTER_THE_LAST_TASK for a in stored.day.assignments.values()]
            if now > max([NEXT_MORNING, *ends]):
                return None
            day = self._begun(database, stored).day if taps else stored.day
            worker = Actor(Role.WORKER, link.worker)
            refused = []
            for tap in taps:
                key = _key(worker, tap.id)
                if (event := _event_of(tap, worker, day)) is None:
                    refused.append(tap.id)
                elif all(entry.key != key for entry in day.log):
                    minute = now - min(max(0.0, tap.ago / 60), DAY_MINUTES)
                    day = self._log(database, day, event, minute, worker, key)
        return WorkersDay(day, link.worker, now, refused)


def _key(worker: Actor, tap: str) -> str:
    return f"{tap} {worker.name}"


def _event_of(tap: Tap, by: Actor, day: Day) -> Event | None:
    """None for what is not this worker's to report."""
    worker = by.name
    own = [entry for entry in day.log if entry.by == by]
    if len(own) >= MOST_REPORTS_A_DAY:
        return None
    if tap.kind == "undo":
        found = [entry.number for entry in own if entry.key == _key(by, tap.undoes)]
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
