"""What one day's morning and log say of its fleet and its crew."""

import datetime
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from core.common.words import parse_clock
from core.operations.day import Day
from core.operations.events import Done, LogEntry, Published, Reason, Refreshed, Role, Started
from core.operations.fleet_now import CarState, cars_now, chargers_now
from core.operations.tracked import Status

SEEN_MINUTES = 60
"""An hour counts only if the fleet was seen within so long before it."""
LEAST_SHARE = 0.2
"""Of a task's planned time. Two taps that are closer were made after the fact."""


class FleetHour(NamedTuple):
    hour: int
    available: int
    low: int
    plugs_in_use: int
    plugs: int
    stations: frozenset[str]
    """Those with an available car."""


class TaskTime(NamedTuple):
    """In minutes, from taking the car until it is parked."""

    kind: str
    planned: float
    real: float
    handling: float
    """The part of `planned` that is not driving."""


class DayRecord(NamedTuple):
    date: datetime.date
    hours: list[FleetHour]
    idle: int | None
    done: int
    staffed_minutes: float
    failures: Counter[Reason]
    times: list[TaskTime]


def record_of(day: Day, has_own_fleet: bool, idle: int | None) -> DayRecord:
    tasks = [tracked for tracked in day.moves.values() if tracked.move.origin]
    hours = list(_fleet_hours(day, has_own_fleet))
    return DayRecord(
        date=day.date,
        hours=hours,
        idle=idle if hours else None,
        done=sum(tracked.status == Status.DONE for tracked in tasks),
        staffed_minutes=_staffed_minutes(day),
        failures=Counter(t.reason for t in tasks if t.status == Status.FAILED and t.reason),
        times=list(_task_times(day)),
    )


def _fleet_hours(day: Day, has_own_fleet: bool) -> Iterator[FleetHour]:
    entries = [entry for entry in day.log if entry.number not in day.undone]
    then = Day.of(day.city, day.date, day.morning, day.held_over)
    seen_at = parse_clock(day.morning.settings.schedule.now) if has_own_fleet else None
    played = 0
    for hour in range(24):
        now = 60 * hour
        due = max((n + 1 for n, entry in enumerate(entries) if _is_seen_by(entry, now)), default=0)
        if due > played:
            then = then.after(entries[played:due])
            seen_at = entries[due - 1].minute
            played = due
        if seen_at is None or not 0 <= now - seen_at < SEEN_MINUTES:
            continue
        cars = cars_now(then, now).values()
        if not cars or any(car.row.is_made_up for car in cars):
            continue
        available = [car for car in cars if car.state == CarState.AVAILABLE]
        chargers = chargers_now(then, now)
        yield FleetHour(
            hour=hour,
            available=len(available),
            low=sum(car.state == CarState.LOW for car in cars),
            plugs_in_use=sum(min(charger.used, charger.plugs) for charger in chargers),
            plugs=sum(charger.plugs for charger in chargers),
            stations=frozenset(car.station.id for car in available if car.station),
        )


def _is_seen_by(entry: LogEntry, minute: float) -> bool:
    return isinstance(entry.event, Refreshed) and entry.minute <= minute


def _staffed_minutes(day: Day) -> float:
    """Each person's shift, or with none from their first published step to their last."""
    spans: dict[str, list[float]] = {}
    for entry in day.log:
        if isinstance(entry.event, Published) and entry.number not in day.undone:
            for duty in entry.event.duties:
                row = day.morning.roster.get(duty.worker)
                shift = duty.hours or (row and (row.earliest, row.latest)) or ()
                times = [x for x in (*shift, duty.start.time, duty.finish) if x is not None]
                spans.setdefault(duty.worker, []).extend(times)
    return sum(max(times) - min(times) for times in spans.values())


def _task_times(day: Day) -> Iterator[TaskTime]:
    """Only from phones, since a planner types a report when there is time."""
    tapped = Counter(
        entry.event.move
        for entry in day.log
        if isinstance(entry.event, Started | Done) and entry.by.role == Role.WORKER
    )
    rules = day.morning.settings
    moving = rules.relocate.load_minutes + rules.relocate.park_minutes
    handling = {"move": moving, "charge": moving + rules.fleet.plug_minutes}
    for key, tracked in day.moves.items():
        move = tracked.move
        if tracked.status == Status.DONE and tracked.taken_at is not None and tapped[key] >= 2:
            real = (tracked.ended_at or 0.0) - tracked.taken_at
            if move.task in handling and real >= LEAST_SHARE * move.drive:
                yield TaskTime(move.task, move.drive, real, handling[move.task])
