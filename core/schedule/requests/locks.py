"""What a new forecast of a date takes over from the plan before it: locks and drops."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from core.common.errors import InputError
from core.common.words import clock
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.timetable import TimedRelocation, shifts_of
from core.relocate.plan import DroppedMove, Move, RelocationPlan, Route
from core.relocate.replanning.crew import CrewDay
from core.scenario.rows import FORECAST, Request
from core.scenario.scenario import Scenario, Table
from core.schedule.requests.move_ends import free_ids

PINNED_MINUTES = 5e-4
"""The width of a pinned window: room for rounding, and less than the evaluator's slack."""
LOCKED = "You locked this move."
LEADS_ON = "This move brings its worker to one that you locked."


class HeldMoves(NamedTuple):
    """The moves that stay as they are, and those that stay out."""

    requests: Sequence[Request] = ()
    """The held moves' ends that are no bookings. The new forecast says what they earn."""
    routes: Sequence[Route] = ()
    """The locked moves, and any others without which their worker would come too late."""
    dropped: tuple[DroppedMove, ...] | None = None
    warnings: tuple[str, ...] = ()

    @property
    def moves(self) -> dict[str, Move]:
        """By pickup."""
        return {move.pickup: move for route in self.routes for move in route.moves}

    def start_from(self, routes: Sequence[Route]) -> RelocationPlan:
        """From which a search of the `pinned` day changes none of these."""
        locked = {key: m.model_copy(update={"locked": True}) for key, m in self.moves.items()}
        return RelocationPlan(routes=_with_moves(routes, locked), dropped=self.dropped)

    def restored(self, routes: Sequence[Route]) -> tuple[Route, ...]:
        """With each held move exactly as it was, lock and all."""
        return _with_moves(routes, self.moves)

    def pinned(self, day: Scenario) -> Scenario:
        """With the held moves' windows closed in on their times, and the same batteries needed."""
        requests = dict(day.requests.items())
        for trip in (trip for shift in shifts_of(day, self.routes) for trip in shift.trips):
            charged_later = trip.battery_when_due - trip.battery_at_delivery
            needed = max(0.0, trip.delivery.battery - charged_later)
            requests[trip.pickup.id] = _at(trip.pickup, trip.pickup_time, trip.battery_at_pickup)
            requests[trip.delivery.id] = _at(trip.delivery, trip.delivery_time, needed)
        return replace(day, requests=Table.of(list(requests.values())))


NOTHING_HELD = HeldMoves()


def held_moves(scenario: Scenario, start: RelocateBriefing) -> HeldMoves:
    """A lock whose station, booking or worker is gone is let go, with a warning."""
    bookings = {key: row for key, row in scenario.requests.items() if row.is_certain}
    held = HeldMoves(dropped=_carried_drops(start, bookings))
    for shift in start.evaluation.shifts:
        locked = [trip for trip in shift.trips if trip.locked]
        if not locked:
            continue
        possible = [trip for trip in shift.trips if _still_exists(scenario, bookings, trip)]
        wanted = [trip for trip in possible if trip.locked]
        kept = _most_that_fit(scenario, held, shift.terms.id, wanted, possible)
        warnings = [
            f"The locked move from {trip.origin.label} to {trip.destination.label} at "
            f"{clock(trip.pickup_time)} no longer fits into the day of {shift.name}, and is let go."
            for trip in locked
            if trip not in kept
        ]
        held = _with_route(scenario, held, shift.terms.id, kept)
        held = held._replace(warnings=(*held.warnings, *warnings))
    return held


def _carried_drops(
    start: RelocateBriefing, bookings: dict[str, Request]
) -> tuple[DroppedMove, ...] | None:
    """Only a booking has the same id in the next forecast."""
    drops = []
    for drop in start.plan.dropped or ():
        pickup = start.scenario.requests.get(drop.pickup or "")
        is_booked = pickup and pickup.is_certain and pickup.id in bookings
        drops.append(drop if is_booked else drop.model_copy(update={"pickup": None}))
    return tuple(drops) or None


def _still_exists(scenario: Scenario, bookings: dict[str, Request], trip: TimedRelocation) -> bool:
    def exists(end: Request, time: float) -> bool:
        if not end.is_certain:
            return end.station in scenario.stations
        now = bookings.get(end.id)
        is_same = now is not None and (now.kind, now.station) == (end.kind, end.station)
        return bool(
            now and is_same and now.earliest <= time + PINNED_MINUTES and time <= now.latest
        )

    return exists(trip.pickup, trip.pickup_time) and exists(trip.delivery, trip.delivery_time)


def _most_that_fit(
    scenario: Scenario,
    held: HeldMoves,
    worker: str,
    locked: Sequence[TimedRelocation],
    route: Sequence[TimedRelocation],
) -> Sequence[TimedRelocation]:
    """A car is quicker than a bike, so locked moves may need the moves between them."""

    def fits(trips: Sequence[TimedRelocation]) -> bool:
        tried = _with_route(scenario, held, worker, trips)
        bookings = [row for row in scenario.requests.values() if row.is_certain]
        day = replace(scenario, requests=Table.of([*bookings, *tried.requests]))
        try:
            CrewDay(tried.pinned(day), tried.start_from(tried.routes)).mended()
        except InputError:
            return False
        return True

    def choices() -> Iterator[Sequence[TimedRelocation]]:
        yield locked
        yield route[route.index(locked[0]) : route.index(locked[-1]) + 1]
        yield route

    if locked and (whole := next(filter(fits, choices()), None)):
        return whole
    kept: list[TimedRelocation] = []
    for trip in locked:
        if fits([*kept, trip]):
            kept.append(trip)
    return kept


def _with_route(
    scenario: Scenario, held: HeldMoves, worker: str, trips: Sequence[TimedRelocation]
) -> HeldMoves:
    if not trips:
        return held
    requests = list(held.requests)
    taken = {row.id for row in scenario.requests.values() if row.is_certain}
    taken |= {row.id for row in requests}

    def id_of(end: Request, trip: TimedRelocation) -> str:
        if end.is_certain:
            return end.id
        key = next(free_ids(end.kind, taken)) if end.id in taken else end.id
        reason = LOCKED if trip.locked else LEADS_ON
        requests.append(replace(end, id=key, revenue=0.0, basis=FORECAST, reason=reason))
        taken.add(key)
        return key

    moves = tuple(
        Move(
            pickup=id_of(trip.pickup, trip),
            delivery=id_of(trip.delivery, trip),
            pickup_time=trip.pickup_time,
            delivery_time=trip.delivery_time,
            locked=trip.locked or None,
        )
        for trip in trips
    )
    # Whoever plans the route times the ride to the first car.
    route = Route(worker=worker, depart=moves[0].pickup_time, moves=moves)
    return held._replace(requests=requests, routes=[*held.routes, route])


def _at(request: Request, time: float, battery: float) -> Request:
    return replace(request, earliest=time, latest=time + PINNED_MINUTES, battery=battery)


def _with_moves(routes: Sequence[Route], by_pickup: dict[str, Move]) -> tuple[Route, ...]:
    return tuple(
        route.model_copy(update={"moves": tuple(by_pickup.get(m.pickup, m) for m in route.moves)})
        for route in routes
    )
