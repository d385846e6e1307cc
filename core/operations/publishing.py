"""Publishing a plan, unless the day has moved on since it was made."""

from collections import Counter
from collections.abc import Iterator, Sequence

from core.common.errors import Fault, InputError, quoted, refusal
from core.common.words import clock, count
from core.operations.crew import in_the_way
from core.operations.day import Day
from core.operations.estimates import estimates_of
from core.operations.events import JOB_WORDS, Duty, Job, Published, PublishedMove
from core.operations.live_schedule import with_the_rides
from core.operations.tracked import Status
from core.scenario.plugs import GIVE_THE_CHARGERS

_CLASHES_LISTED = 5


def publication(day: Day, job: Job, duties: Sequence[Duty], based_on: int, now: float) -> Published:
    """`based_on` is the version that was in force when the plan was made. Raises `InputError`."""
    if day.version(job) != based_on:
        when = f"published at {clock(day.plans[job].minute)}" if job in day.plans else ""
        cause = (
            f"version {day.version(job)} was {when}"
            if when
            else f"version {based_on} was withdrawn"
        )
        raise refusal(f"The {JOB_WORDS[job]} has changed", f"{cause}, after this plan was made")
    duties = [_still_to_do(day, job, duty) for duty in duties]
    if job == "schedule":  # whoever is out gets nothing, and the next schedule hands that on
        duties = with_the_rides(day, [d for d in duties if d.worker not in day.absent], now)
    duties = [duty for duty in duties if duty.moves]
    _check_plugs_exist(day, job, duties)
    if clashes := list(dict.fromkeys(_clashes(day, job, duties, now))):
        raise InputError(*(Fault("", clash) for clash in clashes[:_CLASHES_LISTED]))
    return Published(job=job, version=next_version(day), duties=tuple(duties))


def next_version(day: Day) -> int:
    return 1 + sum(isinstance(entry.event, Published) for entry in day.log)


def _check_plugs_exist(day: Day, job: Job, duties: Sequence[Duty]) -> None:
    goals = {move.destination.station for duty in duties for move in duty.moves if move.plugs_in}
    stations = day.morning.stations.values()
    if assumed := [row.label for row in stations if row.id in goals and row.has_assumed_plugs]:
        where = f"{count(len(assumed), 'station')}, such as {quoted(assumed[0])}"
        cause = f"it sends workers to plugs that are only assumed, at {where}"
        raise refusal(
            f"The {JOB_WORDS[job]} cannot be published",
            f"{cause}; {GIVE_THE_CHARGERS}, and plan again",
        )


def moves_past(duties: Sequence[Duty], day: Day, now: float) -> int:
    """Those that should have begun by now, and have not."""
    begun = {
        key for key, t in day.moves.items() if t.status not in (Status.PLANNED, Status.DROPPED)
    }
    moves = (move for duty in duties for move in duty.moves if move.id not in begun)
    return sum(move.origin.time < now - 1 for move in moves if move.origin)


def remaining_duty(day: Day, job: Job, worker: str) -> Duty:
    moves = tuple(tracked.move for tracked in day.open_moves(worker, job))
    return day.assignments[job, worker].duty.model_copy(update={"moves": moves})


def is_under_way(day: Day, job: Job) -> bool:
    if not day.open_moves(job=job):
        return False
    event = day.plans[job].event
    duties = event.duties if isinstance(event, Published) else ()
    states = (day.moves[move.id].status for duty in duties for move in duty.moves)
    return any(status != Status.PLANNED for status in states)


def _still_to_do(day: Day, job: Job, duty: Duty) -> Duty:
    moves = []
    for move in duty.moves:
        again = move
        # The same car may be sent the same way twice in a day.
        while job != "relocate" and _is_over(day, again) and _has_its_car(day, move):
            again = again.model_copy(update={"id": f"{again.id}+"})
        tracked = day.moves.get(again.id)
        if not tracked or tracked.status in (Status.PLANNED, Status.DROPPED):
            moves.append(again)
    return duty.model_copy(update={"moves": tuple(moves)})


def _is_over(day: Day, move: PublishedMove) -> bool:
    """Where cars have no names, a move that is under way is no reason against another like it."""
    over = (Status.DONE, Status.FAILED, *([Status.STARTED] if move.task and not move.car else []))
    return move.id in day.moves and day.moves[move.id].status in over


def _has_its_car(day: Day, move: PublishedMove) -> bool:
    if move.task:
        return not move.car or day.fleet.nearest.get(move.car) == move.first_stop.station
    return move.origin is None or day.fleet.stands_at(move.car, move.origin)


def _clashes(day: Day, job: Job, duties: Sequence[Duty], now: float) -> Iterator[str]:
    estimates = estimates_of(day, now)
    settled = day.settled_requests()
    others = [t for t in day.open_moves() if t.job != job or t.status == Status.STARTED]
    holder = {t.car: t for t in others if t.car}
    for duty in duties:
        if duty.worker in day.absent:
            yield f"{duty.name} is out."
        last = duty.end or duty.moves[-1].destination
        if busy := in_the_way(day, estimates, duty.worker, job, duty.start, last):
            span = f"from {clock(busy.start)} to {clock(busy.end)}"
            is_apart = busy.end <= duty.start.time or duty.finish <= busy.start
            ride = ", which leaves no time for the ride between" if is_apart else ""
            yield f"{duty.name} is in the {JOB_WORDS[busy.job]} {span}{ride}."
        # A task whose car has gone takes another, or is at risk until the next schedule.
        for move in (move for move in duty.moves if move.origin and not move.task):
            ends = (move.pickup, move.first_stop.station), (move.delivery, move.destination.station)
            names = (
                f"The pickup at {move.first_stop.label}",
                f"The delivery at {move.destination.label}",
            )
            for name, end in zip(names, ends, strict=True):
                if end in settled:
                    yield f"{name} has been reported on."
                if day.is_cancelled(*end):
                    yield f"{name} is cancelled."
            held = holder.get(move.car or move.pickup)
            if held and not (
                held.job == job and held.move.destination.place == move.first_stop.place
            ):
                yield f"The car {held.car} is in the {JOB_WORDS[held.job]}."
            elif move.car and not held and not _has_its_car(day, move):
                yield f"The car {move.car} is no longer where the plan has it."
    plugs = Counter(
        m.destination.station for d in duties for m in d.moves if m.plugs_in and not m.task
    )
    promised = Counter(t.move.destination.station for t in others if t.move.plugs_in)
    for station, wanted in plugs.items():
        if wanted + promised[station] > day.fleet.plugs.get(station, 0):
            label = (
                day.morning.stations[station].label if station in day.morning.stations else station
            )
            yield f"{label} no longer has enough free plugs."
