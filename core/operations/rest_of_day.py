"""The relocations that are left, as a day of their own: with a roster of where everybody stands."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from core.common.words import DAY_MINUTES
from core.crew.roster import ALWAYS, Terms, crew_size, terms_of, uses_roster
from core.operations.crew import Busy, busy_with_others, free_from
from core.operations.day import Day, Status
from core.operations.estimates import Estimates, MoveEstimate, estimates_of
from core.operations.events import Duty, Stop
from core.relocate.plan import Move, RelocationPlan, Route
from core.relocate.replanning.progress import Whereabouts, called_back
from core.scenario.rows import DEPOT, Place, Rostered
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
    ]
    scenario = day.fleet.laid_over(base, now, without=held)
    if (requests := Table.of(rows)) != base.requests:
        scenario = replace(scenario, requests=requests, tables=scenario.tables | {"requests"})
    scenario = _with_crew(day, estimates, scenario, now)
    if "relocate" not in day.plans:
        return RestOfDay(scenario, None)
    given = draft.by_worker if draft else dict(_published_routes(day, estimates))
    routes = tuple(_still_open(day, scenario, given, math.ceil(now)))
    start = RelocationPlan(routes=routes, replanned_at=math.ceil(now) if now > 0 else None)
    # The forecast's gain is of a whole day, so it cannot be told for what is left of one.
    return RestOfDay(replace(scenario, date=None) if day.has_begun(now) else scenario, start)


def _with_crew(day: Day, estimates: Estimates, scenario: Scenario, now: float) -> Scenario:
    numbers = [str(number) for number in range(1, crew_size(scenario) + 1)]
    at_work = [key for job, key in day.assignments if job == "relocate" and key.isdecimal()]
    crew = scenario.roster if uses_roster(scenario) else dict.fromkeys([*numbers, *at_work])
    usual = [scenario.roster[key] if uses_roster(scenario) else _numbered(key) for key in crew]
    rows = [_as_they_stand(day, estimates, scenario, row, now) for row in usual]
    if rows == usual:
        return scenario
    if not any(rows):
        return scenario.with_settings({"relocate.roster": "ignore", "relocate.workers": 0})
    # Whoever cannot work stays listed, with no hours, so that the others keep their colours.
    roster = Table.of([row or _off_duty(was) for row, was in zip(rows, usual, strict=True)])
    scenario = replace(scenario, roster=roster, tables=scenario.tables | {"roster"})
    return scenario.with_settings({"relocate.roster": "use"})


def _off_duty(row: Rostered) -> Rostered:
    return _without_break(replace(row, earliest=0.0, latest=0.0, paid_anyway=None))


def _numbered(key: str) -> Rostered:
    return Rostered(id=key, name=f"Worker {key}")


def has_numbered_crew(scenario: Scenario) -> bool:
    """Its roster is no planner's, and only says when each of the equal workers is free."""
    rows = scenario.roster.values()
    return bool(rows) and all(row.name == _numbered(row.id).name for row in rows)


def _as_they_stand(
    day: Day, estimates: Estimates, scenario: Scenario, row: Rostered, now: float
) -> Rostered | None:
    if row.id in day.absent:
        return None
    terms = terms_of(scenario, row.id)
    others = busy_with_others(day, estimates, row.id, "relocate")
    own = [e for e in estimates.get(row.id, ()) if e.tracked.job == "relocate"]
    opens, closes = terms.hours
    since = day.out_since("relocate", row.id, now)
    place = None
    if since is not None and (stop := free_from(day, estimates, row.id, "relocate", now)):
        place, opens = _whereabouts(day, scenario, terms, stop, bool(own))
        closes = min(closes, since + terms.shift)
    elif (person := day.people.get(row.id)) and person.not_before > now:
        opens = max(opens, person.not_before)
    elif not (others or _other_duties(day, row.id, terms)):
        return row
    if elsewhere := _other_duties(day, row.id, terms):
        # One shift holds all of a day's jobs, but what is published already stays possible.
        published = [day.assignments["relocate", row.id].duty] if own else []
        first = min(d.start.time for d in elsewhere)
        last = max(d.finish for d in elsewhere)
        opens = max(opens, min([last - terms.shift, *(d.start.time for d in published)]))
        closes = min(closes, max([first + terms.shift, *(d.finish for d in published)]))
    opens, closes, after = _free_stretch(opens, closes, others, own, now)
    if ALWAYS[0] < opens and closes < ALWAYS[1]:
        closes = min(closes, opens + terms.shift)
    earliest = float(math.ceil(opens - 1e-6)) if opens > ALWAYS[0] else None
    latest = float(math.floor(closes + 1e-6)) if closes < ALWAYS[1] else None
    if latest is not None and latest <= max(earliest or 0, now):
        return None
    start = after.place if after else place or terms.start.place
    ends = _site(scenario, "start", start) | _site(scenario, "end", terms.end.place)
    row = replace(row, earliest=earliest, latest=latest, **ends)
    row = _with_break(day, row, terms, now)
    return row if since is None else _already_paid(row, terms)


def _other_duties(day: Day, worker: str, terms: Terms) -> list[Duty]:
    """Of a worker who has no hours of their own."""
    found = (day.assignments.get((job, worker)) for job in ("charge", "dispatch"))
    return [assignment.duty for assignment in found if assignment and terms.hours == ALWAYS]


def _whereabouts(
    day: Day, scenario: Scenario, terms: Terms, stop: Stop, has_moves: bool
) -> Whereabouts:
    last = day.people[terms.id].place
    if has_moves or last is None:
        return Whereabouts(stop.place, stop.time)
    return called_back(scenario, Whereabouts(last.place, last.time), terms.end.place, stop.time)


def _free_stretch(
    opens: float, closes: float, others: Sequence[Busy], own: Sequence[MoveEstimate], now: float
) -> tuple[float, float, Stop | None]:
    """A route is one stretch: that of their present moves, or else the longest."""
    stretches: list[tuple[float, float, Stop | None]] = []
    after = None
    for busy in others:
        stretches.append((opens, min(closes, busy.start), after))
        opens, after = max(opens, busy.end), busy.left_at if busy.end >= opens else after
    stretches.append((opens, closes, after))
    first = own[0].tracked.move.first_stop.time if own else math.nan
    return max(
        stretches, key=lambda s: (s[0] <= first < s[1], min(s[1], DAY_MINUTES) - max(s[0], now, 0))
    )


def _site(scenario: Scenario, which: str, place: Place) -> dict[str, Any]:
    station = scenario.stations.get(place.key)
    if place.key == DEPOT or (station and station.place == place):
        return {f"{which}_station": place.key, f"{which}_lat": None, f"{which}_lon": None}
    return {f"{which}_station": None, f"{which}_lat": place.lat, f"{which}_lon": place.lon}


def _with_break(day: Day, row: Rostered, terms: Terms, now: float) -> Rostered:
    """Unless it is taken, or the hours that are left no longer hold it."""
    pause = terms.pause
    person = day.people.get(row.id)
    assignment = day.assignments.get(("relocate", row.id))
    rest = assignment.duty.rest if assignment else None
    if pause is None or (person and person.rested_until) or (rest and rest[0] < now):
        return _without_break(row)
    first = max(math.ceil(pause.earliest), row.earliest or 0)
    last = min(math.floor(pause.latest), (row.latest or math.inf) - pause.minutes)
    if first > last:
        return _without_break(row)
    return replace(row, break_earliest=float(first), break_latest=float(math.floor(pause.latest)))


def _without_break(row: Rostered) -> Rostered:
    return replace(row, break_minutes=None, break_earliest=None, break_latest=None)


def _already_paid(row: Rostered, terms: Terms) -> Rostered:
    """Their wage is spent. What is left of it still sets the price of overtime."""
    rates = terms.rates
    if rates.hour_cost and not rates.paid_anyway:
        return replace(row, worker_cost=0.0)
    share = ((row.latest or 0) - (row.earliest or 0)) / terms.shift
    return replace(row, worker_cost=round(share * rates.worker_cost, 2), paid_anyway=True)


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
    for worker, route in routes.items():
        moves = tuple(
            move.model_copy(update={"pickup_time": max(move.pickup_time, now)})
            for move in route.moves
            if {move.pickup, move.delivery} <= scenario.requests.keys()
        )
        is_known = worker in scenario.roster if uses_roster(scenario) else worker.isdecimal()
        if moves and is_known and worker not in day.absent:
            depart = max(route.depart, now, terms_of(scenario, worker).hours[0])
            rest = route.break_time if (route.break_time or -1) >= now else None
            yield Route(worker=worker, depart=depart, moves=moves, break_time=rest)
