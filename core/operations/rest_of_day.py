"""The relocations that are left, as a day of their own, for the crew as it stands."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from core.crew.crew import crew_of
from core.crew.so_far import with_crew_so_far
from core.crew.worker import ALWAYS, Worker
from core.operations.crew import busy_with_others, free_from, free_stretch
from core.operations.day import SEEN_MINUTES, Day
from core.operations.estimates import Estimates, estimates_of
from core.operations.events import JOB_WORDS, Duty, Stop
from core.operations.tracked import Status
from core.relocate.plan import Move, RelocationPlan, Route
from core.relocate.replanning.progress import Whereabouts, called_back
from core.scenario.rows import Request, WorkerState
from core.scenario.scenario import Scenario, Table


class RestOfDay(NamedTuple):
    scenario: Scenario
    start: RelocationPlan | None
    """The published moves that are still to come, whether or not they fit."""


def rest_of_day(
    day: Day, base: Scenario, now: float, draft: RelocationPlan | None = None
) -> RestOfDay:
    """`base` is the morning under the planner's settings. A `draft` stands for the plan."""
    if not day.log:
        return RestOfDay(base, None)
    estimates = estimates_of(day, now)
    settled = day.settled_requests()
    held = {t.car for t in day.open_moves() if t.job != "relocate"} | day.fleet.out_of_use.keys()
    rows = [
        row
        for key, row in day.requests(base).items()
        if (key, row.station) not in settled and not (row.kind == "pickup" and key in held)
        if _may_have_a_car(day, row)
    ]
    scenario = day.fleet.laid_over(with_crew_so_far(base, ()), now, without=held)
    if (requests := Table.of(rows)) != base.requests:
        scenario = replace(scenario, requests=requests, tables=scenario.tables | {"requests"})
    scenario = with_crew_so_far(scenario, _crew_so_far(day, estimates, scenario, now))
    if "relocate" not in day.plans:
        return RestOfDay(scenario, None)
    given = draft.by_worker if draft else dict(_published_routes(day, estimates))
    routes = tuple(_still_open(day, scenario, given, math.ceil(now)))
    start = RelocationPlan(routes=routes, replanned_at=math.ceil(now) if now > 0 else None)
    # The forecast's gain is of a whole day, so it cannot be told for what is left of one.
    return RestOfDay(replace(scenario, date=None) if day.has_begun(now) else scenario, start)


def _may_have_a_car(day: Day, request: Request) -> bool:
    """Not a pickup that opens soon, at a station that was just seen empty."""
    fleet = day.fleet
    if request.kind != "pickup" or fleet.refreshed_at is None:
        return True
    has_cars = request.station in fleet.nearest.values()
    is_empty = not fleet.counts.get(request.station, int(not fleet.cars)) and not has_cars
    return not is_empty or request.earliest > fleet.refreshed_at + SEEN_MINUTES


def _crew_so_far(
    day: Day, estimates: Estimates, scenario: Scenario, now: float
) -> list[WorkerState]:
    """Of those who no longer stand as in the morning."""
    crew = crew_of(scenario)
    published = [] if crew.is_rostered else [k for job, k in day.assignments if job == "relocate"]
    extra = [key for key in published if key not in crew and key not in scenario.roster]
    states = [_state_of(day, estimates, scenario, crew.worker(key), now) for key in (*crew, *extra)]
    if all(state == WorkerState(id=state.id) for state in states):
        return []
    states = [replace(state, is_extra=state.id not in crew) for state in states]
    return [state for state in states if state != WorkerState(id=state.id)]


def _state_of(
    day: Day, estimates: Estimates, scenario: Scenario, worker: Worker, now: float
) -> WorkerState:
    """The one stretch of the day in which they are free to relocate, and where it begins.

    It lies within their hours, within a shift of their setting out, and between their other jobs.
    """
    if worker.id in day.absent:
        return WorkerState(id=worker.id, is_off=True)
    others = busy_with_others(day, estimates, worker.id, "relocate")
    elsewhere = _other_duties(day, worker)
    own = [e for e in estimates.get(worker.id, ()) if e.tracked.job == "relocate"]
    opens, closes = worker.hours
    since = day.out_since("relocate", worker.id, now)
    place = None
    if since is not None and (stop := free_from(day, estimates, worker.id, "relocate", now)):
        place, opens = _whereabouts(day, scenario, worker, stop, bool(own))
        closes = min(closes, since + worker.shift)
    elif (person := day.people.get(worker.id)) and person.not_before > now:
        opens = max(opens, person.not_before)
    elif not (others or elsewhere):
        return WorkerState(id=worker.id)
    if since is None and (person := day.people.get(worker.id)) and person.place:
        place = person.place.place  # where another job has left them
        opens = max(opens, person.place.time)
    if elsewhere:
        # One shift holds all of a day's jobs, but what is published already stays possible.
        published = [day.assignments["relocate", worker.id].duty] if own else []
        first = min(duty.start.time for duty in elsewhere)
        last = max(duty.finish for duty in elsewhere)
        opens = max(opens, min([last - worker.shift, *(duty.start.time for duty in published)]))
        closes = min(closes, max([first + worker.shift, *(duty.finish for duty in published)]))
    opens, closes, after = free_stretch(day, worker, (opens, closes), others, own, now)
    earliest = float(math.ceil(opens - 1e-6)) if opens > ALWAYS[0] else None
    latest = float(math.floor(closes + 1e-6)) if closes < ALWAYS[1] else None
    if latest is not None and latest <= max(earliest or 0, now):
        return WorkerState(id=worker.id, is_off=True)
    return WorkerState(
        id=worker.id,
        place=after.place if after else place,
        free_from=earliest,
        free_until=latest,
        is_paid=since is not None,
        has_rested=_has_rested(day, worker, now),
    )


def _other_duties(day: Day, worker: Worker) -> list[Duty]:
    """Of a worker who has no hours of their own."""
    found = (day.assignments.get((job, worker.id)) for job in JOB_WORDS if job != "relocate")
    return [assignment.duty for assignment in found if assignment and worker.hours == ALWAYS]


def _whereabouts(
    day: Day, scenario: Scenario, worker: Worker, stop: Stop, has_moves: bool
) -> Whereabouts:
    last = day.people[worker.id].place
    if has_moves or last is None:
        return Whereabouts(stop.place, stop.time)
    return called_back(scenario, Whereabouts(last.place, last.time), worker.end.place, stop.time)


def _has_rested(day: Day, worker: Worker, now: float) -> bool:
    """Under a plan that has been replaced, or under the one in force."""
    person = day.people.get(worker.id)
    assignment = day.assignments.get(("relocate", worker.id))
    rest = assignment.duty.rest if assignment else None
    return bool((person and person.rested_until) or (rest and rest[0] < now))


def _published_routes(day: Day, estimates: Estimates) -> Iterator[tuple[str, Route]]:
    for worker, own in estimates.items():
        moves = tuple(
            Move(
                pickup=move.pickup,
                delivery=move.delivery,
                pickup_time=move.first_stop.time,
                delivery_time=move.destination.time,
                locked=(move.locked and not estimate.risk) or None,
            )
            for estimate in own
            if estimate.tracked.status == Status.PLANNED and (move := estimate.tracked.move).pickup
        )
        if moves:
            duty = day.assignments["relocate", worker].duty
            yield (
                worker,
                Route(depart=duty.start.time, moves=moves, break_time=duty.rest and duty.rest[0]),
            )


def _still_open(
    day: Day, scenario: Scenario, routes: Mapping[str, Route], now: int
) -> Iterator[Route]:
    """With no time before now, which a re-plan would take for history."""
    crew = crew_of(scenario)
    for worker, route in routes.items():
        moves = tuple(
            move.model_copy(
                update={
                    "pickup_time": max(move.pickup_time, now),
                    "delivery_time": max(move.delivery_time, now),
                }
            )
            for move in route.moves
            if {move.pickup, move.delivery} <= scenario.requests.keys()
        )
        is_known = worker in crew or (crew.is_uniform and worker not in scenario.roster)
        if moves and is_known and worker not in day.absent:
            depart = max(route.depart, now, crew.worker(worker).hours[0])
            rest = route.break_time if (route.break_time or -1) >= now else None
            yield Route(worker=worker, depart=depart, moves=moves, break_time=rest)
