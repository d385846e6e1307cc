"""The crew's moves that a feed may not have caught up with."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from core.intake.gbfs.specification import LAG_MINUTES
from core.operations.day import Day
from core.operations.events import PublishedMove
from core.operations.tracked import Status, has_left


class Drive(NamedTuple):
    """Its times are minutes before the fleet was seen, so that they hold across midnight."""

    car: str
    move: PublishedMove
    taken_ago: float
    parked_ago: float | None
    """None while it is under way."""
    is_plugged: bool

    @property
    def is_recent(self) -> bool:
        return self.parked_ago is None or self.parked_ago <= LAG_MINUTES


def drives_of(day: Day, minute: float) -> list[Drive]:
    """Those under way, and those that no refresh has had time to show. The latest stands last."""
    fleet = day.fleet
    drives = []
    for tracked in day.moves.values():
        move = tracked.move
        ended = tracked.ended_at
        if move.origin is None or not (tracked.status == Status.STARTED or has_left(tracked)):
            continue
        is_old = ended is not None and ended < (fleet.refreshed_at or ended) - LAG_MINUTES
        if is_old and tracked.car not in fleet.unsettled:
            continue
        taken = (ended or 0) - move.drive if tracked.taken_at is None else tracked.taken_at
        parked_ago = None if ended is None else minute - ended
        is_plugged = tracked.plugs_in and tracked.status == Status.DONE
        drives.append(Drive(tracked.car, move, minute - taken, parked_ago, is_plugged))
    return sorted(drives, key=lambda drive: -drive.taken_ago)


def counts_despite(
    drives: Iterable[Drive], given: Mapping[str, int], ours: Mapping[str, int]
) -> dict[str, int]:
    """The given counts, but for as much of a difference as the crew's moves can explain.

    We count a car at its origin until it is parked. A feed may count it there, nowhere, or at its
    destination.
    """
    more = Counter[str]()
    fewer = Counter[str]()
    for drive in drives:
        origin = drive.move.first_stop.station
        goal = drive.move.destination.station
        if drive.is_recent and origin != goal:
            is_driven = drive.parked_ago is None
            more[origin if is_driven else goal] += 1
            fewer[goal if is_driven else origin] += 1
    return _clamped(given, ours, fewer, more)


def plugs_despite(
    drives: Iterable[Drive], given: Mapping[str, int], ours: Mapping[str, int]
) -> dict[str, int]:
    """A plug that a worker has just taken is not free again."""
    taken = (d.move.destination.station for d in drives if d.is_recent and d.is_plugged)
    return _clamped(given, ours, Counter(taken), Counter())


def _clamped(
    given: Mapping[str, int], ours: Mapping[str, int], fewer: Counter[str], more: Counter[str]
) -> dict[str, int]:
    return {
        key: min(max(ours.get(key, number), number - fewer[key]), number + more[key])
        for key, number in given.items()
    }
