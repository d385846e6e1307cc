"""The rules of a relocation plan, one function each."""

from collections import Counter
from collections.abc import Iterator, Sequence

from core.common.errors import quoted
from core.common.words import count, exact_clock
from core.crew.crew import crew_of
from core.planning.plans import MINUTE_SLACK, Violation
from core.relocate.evaluation.timetable import TimedRelocation, TimedRoute
from core.relocate.plan import Route
from core.scenario.scenario import Scenario

PERCENT_SLACK = 1e-3
Violations = Iterator[Violation]


def broken_rules(
    scenario: Scenario, routes: Sequence[Route], shifts: Sequence[TimedRoute]
) -> Violations:
    for plan_rule in (enough_workers, known_workers, no_empty_route, known_requests, served_once):
        yield from plan_rule(scenario, routes)
    for shift in shifts:
        yield from broken_on_shift(shift)


def broken_on_shift(shift: TimedRoute) -> Violations:
    for trip in shift.trips:
        for trip_rule in (within_windows, time_to_ride, time_to_drive, range_to_arrive, charged):
            yield from trip_rule(shift.name, trip)
    for shift_rule in (within_shift, within_hours, takes_the_break):
        yield from shift_rule(shift)


def enough_workers(scenario: Scenario, routes: Sequence[Route]) -> Violations:
    """Each route takes a worker of its own."""
    available = len(crew_of(scenario))
    if len(routes) > available:
        yield Violation(
            "workers",
            f"The plan has {count(len(routes), 'route')} for {count(available, 'worker')}.",
            numbers={"routes": len(routes), "workers": available},
        )


def known_workers(scenario: Scenario, routes: Sequence[Route]) -> Violations:
    """Where workers differ, every route names one of them. Nobody has two routes."""
    crew = crew_of(scenario)
    for number, route in enumerate(routes, start=1):
        if not crew.is_uniform and route.worker not in crew:
            listed_in = "roster" if crew.is_rostered else "crew"
            sentence = f"Route {number} names no worker of the {listed_in}."
            yield Violation("roster", sentence, numbers={"route": number})
    for worker, times in Counter(route.worker for route in routes).items():
        if worker is not None and times > 1:
            yield Violation("roster", f"{quoted(worker)} has {times} routes.", (worker,))


def no_empty_route(_: Scenario, routes: Sequence[Route]) -> Violations:
    """A worker who moves nothing should stay at home."""
    for worker, route in enumerate(routes, start=1):
        if not route.moves:
            yield Violation("empty", f"Worker {worker} has no moves.", numbers={"worker": worker})


def known_requests(scenario: Scenario, routes: Sequence[Route]) -> Violations:
    """A move takes a car from one of the day's pickups to one of its deliveries."""
    for worker, route in enumerate(routes, start=1):
        for move in route.moves:
            for kind, key in (("pickup", move.pickup), ("delivery", move.delivery)):
                if key not in scenario.requests or scenario.requests[key].kind != kind:
                    sentence = f"Worker {worker}: {quoted(key)} is no {kind} of this scenario."
                    yield Violation("request", sentence, (key,))


def served_once(_: Scenario, routes: Sequence[Route]) -> Violations:
    """A car can be taken once, and a customer needs only one."""
    moves = [move for route in routes for move in route.moves]
    for key, times in Counter(k for move in moves for k in (move.pickup, move.delivery)).items():
        if times > 1:
            sentence = f"{quoted(key)} is served {times} times."
            yield Violation("repeat", sentence, (key,), {"times": times})


def within_windows(who: str, trip: TimedRelocation) -> Violations:
    """Loading starts, and the car is parked, inside the request's window."""
    for request, time in ((trip.pickup, trip.pickup_time), (trip.delivery, trip.delivery_time)):
        if not request.earliest - MINUTE_SLACK <= time <= request.latest + MINUTE_SLACK:
            yield Violation(
                "window",
                f"{who} serves {quoted(request.id)} at {exact_clock(time)}, outside its window "
                f"of {exact_clock(request.earliest)} to {exact_clock(request.latest)}.",
                (request.id,),
                {"time": time, "earliest": request.earliest, "latest": request.latest},
            )


def time_to_ride(who: str, trip: TimedRelocation) -> Violations:
    """The worker must have cycled to the car."""
    if trip.reaches_car > trip.pickup_time + MINUTE_SLACK:
        yield Violation(
            "ride",
            f"{who} cannot reach {quoted(trip.pickup.id)} before {exact_clock(trip.reaches_car)}, "
            f"but picks it up at {exact_clock(trip.pickup_time)}.",
            (trip.pickup.id,),
            {"time": trip.pickup_time, "possible": trip.reaches_car},
        )


def time_to_drive(who: str, trip: TimedRelocation) -> Violations:
    """Loading, driving and parking lie between pickup and delivery."""
    if trip.could_park > trip.delivery_time + MINUTE_SLACK:
        yield Violation(
            "drive",
            f"{who} cannot park at {quoted(trip.delivery.id)} before "
            f"{exact_clock(trip.could_park)}, but delivers at {exact_clock(trip.delivery_time)}.",
            (trip.pickup.id, trip.delivery.id),
            {"time": trip.delivery_time, "possible": trip.could_park},
        )


def range_to_arrive(who: str, trip: TimedRelocation) -> Violations:
    """The car must not run flat on the way."""
    if trip.battery_at_delivery < -PERCENT_SLACK:
        needed = trip.battery_at_pickup - trip.battery_at_delivery
        yield Violation(
            "range",
            f"{who}: the car of {quoted(trip.pickup.id)} runs flat. It has "
            f"{trip.battery_at_pickup:.1f}%, and the drive takes {needed:.1f}%.",
            (trip.pickup.id, trip.delivery.id),
            {"battery": trip.battery_at_pickup, "needed": needed},
        )


def charged(who: str, trip: TimedRelocation) -> Violations:
    """By the end of the delivery's window the car has the battery that was asked for."""
    if trip.battery_when_due < trip.delivery.battery - PERCENT_SLACK:
        yield Violation(
            "battery",
            f"{who}: {quoted(trip.delivery.id)} needs {trip.delivery.battery:g}% by "
            f"{exact_clock(trip.delivery.latest)}, and the car of {quoted(trip.pickup.id)} "
            f"reaches {trip.battery_when_due:.1f}%.",
            (trip.pickup.id, trip.delivery.id),
            {"battery": trip.battery_when_due, "needed": trip.delivery.battery},
        )


def within_shift(shift: TimedRoute) -> Violations:
    """A worker is back within the shift, waiting included."""
    minutes = _finish(shift) - shift.depart
    allowed = shift.terms.shift
    if minutes > allowed + MINUTE_SLACK:
        yield Violation(
            "shift",
            f"{shift.name} is out for {minutes:.1f} minutes, and a shift is {allowed:g}.",
            numbers={"worker": shift.worker, "minutes": minutes, "allowed": allowed},
        )


def within_hours(shift: TimedRoute) -> Violations:
    """A rostered worker leaves and is back within their own hours."""
    opens, closes = shift.terms.hours
    for broken, verb, time, side, limit in (
        (shift.depart < opens - MINUTE_SLACK, "leaves", shift.depart, "begin", opens),
        (_finish(shift) > closes + MINUTE_SLACK, "is back", _finish(shift), "end", closes),
    ):
        if broken:
            yield Violation(
                "hours",
                f"{shift.name} {verb} at {exact_clock(time)}, "
                f"but their hours {side} at {exact_clock(limit)}.",
                (shift.terms.id,),
                {"time": time, "limit": limit},
            )


def takes_the_break(shift: TimedRoute) -> Violations:
    """It starts in its window and between moves, unless there is time for it off duty."""
    due = shift.terms.pause
    rest = shift.rest
    if due is None:
        return
    if rest is None:
        kept = (
            _finish(shift) <= due.latest + MINUTE_SLACK
            or shift.depart >= due.earliest + due.minutes - MINUTE_SLACK
        )
    else:
        free = shift.trips[rest.after_moves - 1].delivery_time if rest.after_moves else shift.depart
        kept = max(free, due.earliest) - MINUTE_SLACK <= rest.start <= due.latest + MINUTE_SLACK
    if not kept:
        yield Violation(
            "break",
            f"{shift.name} gets no break of {due.minutes:g} minutes that starts between moves, "
            f"from {exact_clock(due.earliest)} to {exact_clock(due.latest)}.",
            (shift.terms.id,),
            due._asdict(),
        )


def _finish(shift: TimedRoute) -> float:
    return shift.heads_home if shift.cut_short else shift.back
