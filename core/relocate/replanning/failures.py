"""Taking a move that failed out of a plan."""

from core.common.errors import quoted, refusal, suggestion
from core.crew.worker import ALWAYS
from core.relocate.evaluation.rules import broken_on_shift
from core.relocate.evaluation.timetable import shifts_of
from core.relocate.plan import Failure, Move, RelocationPlan, Route
from core.scenario.scenario import Scenario
from core.travel.matrices import travel_legs


def without_failed(scenario: Scenario, plan: RelocationPlan, pickup: str) -> RelocationPlan:
    """Its car stays where it is, and a worker who had set out for it goes on from there."""
    if pickup in plan.failed_pickups:
        return plan
    routes = {key: r.model_copy(update={"worker": key}) for key, r in plan.by_worker.items()}
    where = {m.pickup: (key, at) for key, r in routes.items() for at, m in enumerate(r.moves)}
    if pickup not in where or pickup not in scenario.requests:
        advice = suggestion(pickup, list(where)[:20])
        raise refusal("The failed move", f"{quoted(pickup)} is no pickup of this plan; {advice}")
    (worker, at) = where[pickup]
    now = ALWAYS[0] if plan.replanned_at is None else plan.replanned_at
    route = routes[worker]
    trips = shifts_of(scenario, [route])[0].trips
    trip = next(trip for trip in trips if trip.pickup.id == pickup)
    moves = route.moves[:at]
    later = route.moves[at + 1 :]
    failure = Failure(pickup=pickup)
    if trip.sets_out < now:
        has_gone_on = any(move.pickup_time < now for move in later)
        time = trip.pickup_time if has_gone_on else max(now, trip.reaches_car)
        failure = Failure(pickup=pickup, worker=worker, depart=route.depart, time=time)
        before = route.model_copy(update={"moves": moves})
        moves, later = _retimed(scenario, before, failure, later, now)
        if len(moves) == at:
            failure = failure.model_copy(update={"time": max(now, time)})
    routes[worker] = route.model_copy(update={"moves": (*moves, *later)})
    kept = tuple(route for route in routes.values() if route.moves)
    return plan.model_copy(update={"routes": kept, "failed": (*(plan.failed or ()), failure)})


def _retimed(
    scenario: Scenario, before: Route, failure: Failure, later: tuple[Move, ...], now: float
) -> tuple[tuple[Move, ...], tuple[Move, ...]]:
    """The moves that are made or begun by now, and the others.

    With no car the way on was slower, and a move that it made too late counts as not made.
    """
    moves = before.moves
    here = failure.pickup
    clock = failure.time or 0.0

    def with_move(move: Move) -> Route:
        return before.model_copy(update={"moves": (*moves, move), "cut_short": True})

    for at, move in enumerate(later):
        has_set_out = moves != before.moves and clock < now
        if move.pickup_time >= now and not has_set_out:
            return moves, later[at:]
        if not {move.pickup, move.delivery} <= scenario.requests.keys():
            continue
        trip = shifts_of(scenario, [with_move(move)])[0].trips[-1]
        leg = scenario.stations[scenario.requests[here].station].place, trip.origin.place
        there = clock + float(travel_legs(scenario, [leg]).bike_minutes[0])
        taken = max(move.pickup_time, there, trip.reaches_car)
        parked = max(move.delivery_time, taken + trip.drive.minutes)
        timed = move.model_copy(update={"pickup_time": taken, "delivery_time": parked})
        if not any(broken_on_shift(shifts_of(scenario, [with_move(timed)])[0])):
            moves = (*moves, timed)
            here = move.delivery
            clock = parked
    return moves, ()
