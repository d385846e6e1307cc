"""What a route's times mean for its worker and its cars."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from core.crew.crew import crew_of
from core.crew.worker import Worker
from core.fleet.batteries import after_charging, batteries_of, use_of
from core.planning.plans import MINUTE_SLACK
from core.relocate.plan import Move, Route
from core.scenario.rows import Place, Request, Station
from core.scenario.scenario import Scenario
from core.travel.matrices import travel_legs


class Leg(NamedTuple):
    km: float
    minutes: float


class TimedRelocation(NamedTuple):
    """A ride to a car, and the drive that delivers it. Batteries are percent."""

    pickup: Request
    delivery: Request
    origin: Station
    destination: Station
    ride: Leg
    drive: Leg
    """Loading and parking included."""
    sets_out: float
    pickup_time: float
    delivery_time: float
    battery_at_pickup: float
    battery_at_delivery: float
    battery_when_due: float
    """At the end of the delivery's window."""
    revenue: float
    locked: bool

    @property
    def reaches_car(self) -> float:
        return self.sets_out + self.ride.minutes

    @property
    def could_park(self) -> float:
        return self.pickup_time + self.drive.minutes


class Rest(NamedTuple):
    """A break as it is taken."""

    start: float
    end: float
    after_moves: int


@dataclass(frozen=True)
class TimedRoute:
    """One worker's day. Workers are numbered from 1, in the plan's order."""

    worker: int
    depart: float
    trips: tuple[TimedRelocation, ...]
    ride_home: Leg
    terms: Worker
    rest: Rest | None
    cut_short: bool

    @property
    def colour(self) -> int:
        return self.terms.number

    @property
    def name(self) -> str:
        return self.terms.label

    @property
    def heads_home(self) -> float:
        done = self.trips[-1].delivery_time if self.trips else self.depart
        return max(done, self.rest.end) if self.rest else done

    @property
    def back(self) -> float:
        return self.heads_home + self.ride_home.minutes if self.trips else self.depart

    @property
    def elapsed(self) -> float:
        return self.back - self.depart

    @property
    def pay(self) -> float:
        return self.terms.rates.wage + self.terms.rates.minute_cost * self.elapsed

    @property
    def riding(self) -> float:
        return sum(trip.ride.minutes for trip in self.trips) + self.ride_home.minutes

    @property
    def driving(self) -> float:
        return sum(trip.drive.minutes for trip in self.trips)

    @property
    def active(self) -> float:
        return self.riding + self.driving

    def length(self, workload: str) -> float:
        return self.active if workload == "active" else self.elapsed

    @property
    def waiting(self) -> float:
        resting = self.rest.end - self.rest.start if self.rest else 0
        return max(0.0, self.elapsed - self.active - resting)

    @property
    def bike_km(self) -> float:
        return sum(trip.ride.km for trip in self.trips) + self.ride_home.km

    @property
    def car_km(self) -> float:
        return sum(trip.drive.km for trip in self.trips)


def revenue_of(request: Request, scenario: Scenario) -> float:
    if request.revenue is not None:
        return request.revenue
    rules = scenario.settings.relocate
    return rules.fixed_revenue + rules.revenue_per_minute * (request.rent_minutes or 0)


def shifts_of(scenario: Scenario, routes: Sequence[Route]) -> tuple[TimedRoute, ...]:
    """Moves that name an unknown request cannot be timed, and are left out."""
    known = [
        [move for move in route.moves if {move.pickup, move.delivery} <= scenario.requests.keys()]
        for route in routes
    ]
    place_of = {key: station.place for key, station in scenario.stations.items()}
    legs: list[tuple[Place, Place]] = []
    named = crew_of(scenario).worker
    crew = [named(route.worker or str(at), at) for at, route in enumerate(routes, start=1)]
    for moves, terms in zip(known, crew, strict=True):
        keys = [key for move in moves for key in (move.pickup, move.delivery)]
        stops = [place_of[scenario.requests[key].station] for key in keys]
        legs += zip([terms.start.place, *stops], [*stops, terms.end.place], strict=True)
    travel = zip(*(figures.tolist() for figures in travel_legs(scenario, legs)), strict=True)
    rules = scenario.settings.relocate
    shifts = []
    for worker, (route, moves, terms) in enumerate(zip(routes, known, crew, strict=True), start=1):
        trips: list[TimedRelocation] = []
        rest = _rest(route.break_time, moves, terms)
        for move in moves:
            (bike_km, _, ride) = next(travel)
            (car_km, drive, _) = next(travel)
            drive += rules.load_minutes + rules.park_minutes
            sets_out = trips[-1].delivery_time if trips else route.depart
            if rest and rest.after_moves == len(trips):
                sets_out = max(sets_out, rest.end)
            trips.append(_trip(scenario, move, sets_out, Leg(bike_km, ride), Leg(car_km, drive)))
        bike_km, _, ride = next(travel)
        home = Leg(bike_km, ride)
        cut_short = bool(route.cut_short)
        shifts.append(TimedRoute(worker, route.depart, tuple(trips), home, terms, rest, cut_short))
    return tuple(shifts)


def in_rush_hours(scenario: Scenario, shift: TimedRoute) -> TimedRoute:
    """With times that its worker can keep: the plan's own, or later where drives are slow."""
    if max(scenario.car_factors) <= 1:
        return shift
    rules = scenario.settings.relocate
    clock = shift.depart
    rest = shift.rest
    handling = rules.load_minutes + rules.park_minutes
    trips = list[TimedRelocation]()
    for trip in (*shift.trips, None):
        if rest and rest.after_moves == len(trips):
            start = max(rest.start, clock)
            rest = rest._replace(start=start, end=(clock := start + rest.end - rest.start))
        if trip:
            taken = max(trip.pickup_time, clock + trip.ride.minutes)
            factor = max(1.0, scenario.car_factor(taken))
            drive = trip.drive._replace(minutes=handling + factor * (trip.drive.minutes - handling))
            move = Move(
                pickup=trip.pickup.id,
                delivery=trip.delivery.id,
                pickup_time=taken,
                delivery_time=max(trip.delivery_time, taken + drive.minutes),
                locked=trip.locked,
            )
            trips.append(_trip(scenario, move, clock, trip.ride, drive))
            clock = move.delivery_time
    return replace(shift, trips=tuple(trips), rest=rest)


def _rest(start: float | None, moves: Sequence[Move], terms: Worker) -> Rest | None:
    if start is None or terms.pause is None:
        return None
    before = sum(move.pickup_time <= start + MINUTE_SLACK for move in moves)
    return Rest(start, start + terms.pause.minutes, before)


def _trip(
    scenario: Scenario, move: Move, sets_out: float, ride: Leg, drive: Leg
) -> TimedRelocation:
    pickup = scenario.requests[move.pickup]
    delivery = scenario.requests[move.delivery]
    batteries = batteries_of(scenario.settings)
    # Every parked car charges. One that cannot arrive is given a battery below zero.
    at_pickup = after_charging(batteries, pickup.battery, move.pickup_time - pickup.earliest)
    at_delivery = at_pickup - use_of(batteries, drive.km)
    when_due = after_charging(batteries, at_delivery, delivery.latest - move.delivery_time)
    return TimedRelocation(
        pickup=pickup,
        delivery=delivery,
        origin=scenario.stations[pickup.station],
        destination=scenario.stations[delivery.station],
        ride=ride,
        drive=drive,
        sets_out=sets_out,
        pickup_time=move.pickup_time,
        delivery_time=move.delivery_time,
        battery_at_pickup=at_pickup,
        battery_at_delivery=at_delivery,
        battery_when_due=when_due,
        revenue=revenue_of(pickup, scenario) + revenue_of(delivery, scenario),
        locked=bool(move.locked),
    )
