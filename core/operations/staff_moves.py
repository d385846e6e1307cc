"""The drives that a day's log knows, which an export lists among the customers' trips."""

import datetime
from collections.abc import Sequence

from core.intake.spec import KnownMove
from core.operations.day import taken_back
from core.operations.events import Done, LogEntry, Published, PublishedMove, Started, Stop


def moves_done(date: datetime.date, log: Sequence[LogEntry]) -> list[KnownMove]:
    """From the log alone, since reading the mornings of many days is slow."""
    midnight = datetime.datetime.combine(date, datetime.time())
    undone = taken_back(log)
    published: dict[str, PublishedMove] = {}
    started: dict[str, tuple[float, str]] = {}
    done: dict[str, KnownMove] = {}
    for entry in log:
        event = entry.event
        if isinstance(event, Published):  # a worker may act on a plan that is later withdrawn
            published |= {move.id: move for duty in event.duties for move in duty.moves}
        elif isinstance(event, Started) and entry.number not in undone:
            started.setdefault(event.move, (entry.minute, event.car))
        elif isinstance(event, Done) and entry.number not in undone and event.move not in done:
            move = published.get(event.move)
            if move is None or move.origin is None or move.is_in_place:
                continue
            taken, car = started.get(move.id, (entry.minute - move.drive, ""))
            done[move.id] = KnownMove(
                car or event.car or move.car,
                _place_of(move.origin),
                _place_of(move.destination),
                midnight + datetime.timedelta(minutes=taken),
                midnight + datetime.timedelta(minutes=entry.minute),
            )
    return list(done.values())


def _place_of(stop: Stop) -> str | tuple[float, float]:
    return stop.station or (stop.place.lat, stop.place.lon)
