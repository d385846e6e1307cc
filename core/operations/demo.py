"""A simulated crew, for the demo: mostly on time, with three things that go wrong."""

import random
from collections.abc import Iterator

from core.operations.day import Day, Status
from core.operations.estimates import estimates_of
from core.operations.events import Done, Failed, Late, Out, Reason, Started, WorkerReport

FAILS_AFTER = 2
LATE_AFTER = 6
OUT_AFTER = 10
"""Moves done."""
LATE_MINUTES = 20


def simulated_reports(day: Day, since: float, until: float) -> Iterator[tuple[float, WorkerReport]]:
    """Each worker's next report, if it falls due by then, with its time."""
    done = sum(tracked.status == Status.DONE for tracked in day.moves.values())
    kinds = {type(entry.event) for entry in day.log}
    working = {k: own for k, own in estimates_of(day, since).items() if k not in day.absent}
    for worker, (estimate, *later) in working.items():
        move = estimate.tracked.move
        is_driving = estimate.tracked.status == Status.STARTED
        time = estimate.parked if is_driving else estimate.taken
        if time > until:
            continue
        event: WorkerReport = (Done if is_driving else Started)(worker=worker, move=move.id)
        if not is_driving and done >= FAILS_AFTER and Failed not in kinds:
            reason = random.Random(move.id).choice([Reason.NO_CAR, Reason.NO_START])
            event = Failed(worker=worker, move=move.id, reason=reason)
        elif not is_driving and done >= LATE_AFTER and Late not in kinds:
            event = Late(worker=worker, minutes=LATE_MINUTES)
        elif not is_driving and done >= OUT_AFTER and later and Out not in kinds:
            event = Out(worker=worker, name=day.people[worker].name)
        kinds.add(type(event))
        yield time, event
