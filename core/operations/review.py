"""What was planned beside what was done, and the log in words."""

from collections import Counter
from typing import NamedTuple

from core.common.words import count
from core.operations.day import Day
from core.operations.events import (
    JOB_WORDS,
    REASON_WORDS,
    Actor,
    BackInService,
    CarEvent,
    Corrected,
    Done,
    Failed,
    HandedOver,
    Late,
    LogEntry,
    Out,
    OutOfService,
    Published,
    PublishedMove,
    Refreshed,
    RequestAdded,
    RequestCancelled,
    Started,
    Stop,
    TaskAdded,
)
from core.operations.tracked import Status, Tracked
from core.scenario.in_words import capitalised, request_in_words, window_of

REPORTING_MINUTES = 1.0
"""A tap may come this long after a window has closed."""
EARLY_MINUTES = 60.0
"""A car that comes earlier than this may be gone again when it is wanted."""


class WorkerReview(NamedTuple):
    name: str
    planned: int
    """In the plan of each job that was in force when its work began."""
    done: int
    late: int
    failed: int
    still_open: int
    reasons: str
    planned_revenue: float
    revenue: float
    mean_delay: float | None


def review_of(day: Day) -> list[WorkerReview]:
    duties = [duty for event in _first_plans(day) for duty in event.duties]
    rows = []
    for key, person in sorted(day.people.items(), key=lambda pair: pair[1].colour):
        planned = [m for duty in duties if duty.worker == key for m in duty.moves if m.origin]
        own = [t for t in day.moves.values() if t.worker == key and t.move.origin]
        done = [t for t in own if t.status == Status.DONE]
        reasons = Counter(REASON_WORDS[t.reason] for t in own if t.reason)
        delays = [(t.ended_at or 0) - t.move.destination.time for t in done]
        if planned or own:
            rows.append(
                WorkerReview(
                    person.name,
                    len(planned),
                    len(done),
                    sum(not all(_in_time(t)) for t in done),
                    reasons.total(),
                    sum(t.is_open for t in own),
                    ", ".join(f"{reason} ({n})" for reason, n in reasons.most_common()),
                    sum(sum(move.revenues) for move in planned if move.pickup),
                    sum(map(revenue_of, done)),
                    sum(delays) / len(delays) if delays else None,
                )
            )
    return rows


def _first_plans(day: Day) -> list[Published]:
    """One that was replaced before anybody had set out on it does not count."""
    first = dict[str, Published]()
    begun = set[str]()
    for entry in (entry for entry in day.log if entry.number not in day.undone):
        if isinstance(event := entry.event, Published):
            duties = first[event.job].duties if event.job in first else ()
            if event.job not in begun and all(entry.minute <= d.start.time for d in duties):
                first[event.job] = event
        elif isinstance(event, Started | Done | Failed) and event.move in day.moves:
            begun.add(day.moves[event.move].job)
    return list(first.values())


def revenue_of(tracked: Tracked) -> float:
    """Of a relocation's requests that were served in time. A failed move earns nothing."""
    if tracked.status != Status.DONE or not tracked.move.pickup:
        return 0.0
    return sum(x * kept for x, kept in zip(tracked.move.revenues, _in_time(tracked), strict=True))


def _in_time(tracked: Tracked) -> tuple[bool, bool]:
    move = tracked.move
    parked = tracked.ended_at or 0.0
    taken = parked - move.drive if tracked.taken_at is None else tracked.taken_at
    return _is_kept(move.first_stop, taken), _is_kept(move.destination, parked)


def _is_kept(stop: Stop, time: float) -> bool:
    """Only a stop with a window can be missed, by being late or by being far too early."""
    if stop.latest is None:
        return True
    opens = stop.time if stop.earliest is None else stop.earliest
    return opens - EARLY_MINUTES <= time <= stop.latest + REPORTING_MINUTES


def way_of(move: PublishedMove) -> str:
    goal = move.destination.label
    if move.is_in_place:
        return f"the {move.service.kind if move.service else 'charge'} at {goal}"
    return f"{move.origin.label} to {goal}" if move.origin else f"the stop at {goal}"


def actor_in_words(actor: Actor) -> str:
    role = actor.role.capitalize()
    return f"{role} {actor.name}" if actor.name else role


def in_words(day: Day, entry: LogEntry) -> str:
    match event := entry.event:
        case Published(duties=()):
            return f"What was left of the {JOB_WORDS[event.job]} is called off."
        case Published():
            return f"The {JOB_WORDS[event.job]} is published as version {event.version}."
        case RequestAdded(request=request):
            added = capitalised(request_in_words(day.morning, request))
            return f"{added} is added, {window_of(request)}."
        case RequestCancelled():
            known = day.morning.requests.get(event.request)
            what = request_in_words(day.morning, known) if known else "an added request"
            return f"{capitalised(what)} is cancelled."
        case Refreshed():
            source = event.source or "an import"
            far = f", and {event.outside:,} far outside the city" if event.outside else ""
            return f"The fleet is refreshed from {source}: {count(event.size, 'car')}{far}."
        case Corrected():
            return f"Entry {event.number} is taken back."
        case Out():
            return f"{event.name} is out for the rest of the day."
        case HandedOver():
            way = way_of(day.moves[event.move].move) if event.move in day.moves else "a move"
            return f"{event.name} takes over {way}."
        case OutOfService() | BackInService() | TaskAdded():
            return _of_a_car(day, event)
    return _report_in_words(day, event)


def _of_a_car(day: Day, event: CarEvent) -> str:
    car = event.task.car if isinstance(event, TaskAdded) else event.car
    name = f"Car {plate}" if (plate := day.fleet.plate(car)) else "A car"
    if isinstance(event, TaskAdded):
        return f"{name} gets a service task: {event.task.kind}."
    if isinstance(event, BackInService):
        return f"{name} is back in service."
    return f"{name} is taken out of service{f' ({event.note})' if event.note else ''}."


def _report_in_words(day: Day, event: Started | Done | Failed | Late) -> str:
    name = day.people[event.worker].name if event.worker in day.people else event.worker
    if isinstance(event, Late):
        return f"{name} is running {count(round(event.minutes), 'minute')} late."
    way = way_of(day.moves[event.move].move) if event.move in day.moves else "a move"
    if isinstance(event, Failed):
        note = f" ({event.note})" if event.note else ""
        return f"{name} cannot do {way}: {REASON_WORDS[event.reason]}{note}."
    return f"{name} has {'started' if isinstance(event, Started) else 'done'} {way}."
