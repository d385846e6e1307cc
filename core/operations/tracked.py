"""A published move, and what has come of it."""

from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

from core.operations.events import Job, PublishedMove, Reason


class Status(StrEnum):
    PLANNED = "To come"
    STARTED = "Under way"
    DONE = "Done"
    FAILED = "Failed"
    DROPPED = "Taken off"


class Tracked(NamedTuple):
    move: PublishedMove
    job: Job
    worker: str
    given_to: frozenset[str]
    """Everybody who has ever had it, and so may report on it."""
    car: str
    plugs_in: bool
    status: Status = Status.PLANNED
    taken_at: float | None = None
    ended_at: float | None = None
    reason: Reason | None = None
    note: str = ""

    @property
    def is_open(self) -> bool:
        return self.status in (Status.PLANNED, Status.STARTED)


def next_step_time(tracked: Tracked) -> float:
    move = tracked.move
    return (move.destination if tracked.status == Status.STARTED else move.first_stop).time


def has_left(tracked: Tracked) -> bool:
    """A car that found no space, or no plug, is taken to stand near its destination."""
    is_driven = tracked.reason in (Reason.NO_SPACE, Reason.BLOCKED) and tracked.taken_at is not None
    return tracked.status == Status.DONE or is_driven


def requests_of(move: PublishedMove) -> list[tuple[str, str]]:
    ends = (move.pickup, move.first_stop.station), (move.delivery, move.destination.station)
    return list(ends) if move.pickup else []


def settled_by(tracked: Tracked) -> Iterator[tuple[str, str]]:
    """A failed move's delivery is open again, unless it was that which had no space."""
    if tracked.status in (Status.STARTED, Status.DONE) or has_left(tracked):
        yield from requests_of(tracked.move)
    elif tracked.status == Status.FAILED and tracked.move.pickup:
        pickup, delivery = requests_of(tracked.move)
        yield delivery if tracked.reason == Reason.NO_SPACE else pickup
