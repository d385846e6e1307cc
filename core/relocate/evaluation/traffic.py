"""What becomes of a plan on days of uncertain traffic.

A worker leaves as planned, makes every move, and does each step as soon as its window and the
battery allow. A late request earns nothing, and hours are paid as they are worked.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats
from core.fleet.batteries import batteries_of, minutes_to_charge, use_of
from core.planning.plans import MINUTE_SLACK
from core.relocate.evaluation.timetable import TimedRelocation, TimedRoute, revenue_of
from core.relocate.plan import InTraffic
from core.scenario.scenario import Scenario
from core.travel.noise import leg_factors

DAYS = 1_024
WELL_OVER = 10
"""Minutes past the shift."""
_LEGS = 127
_SHIFTS_AT_ONCE = 24
_STREAM = 2**32
"""No search draws these days."""


class ShiftOutcome(NamedTuple):
    """Means over the days."""

    on_time: Mapping[str, float]
    """The chance of each of its requests."""
    minutes: float
    overtime: float
    well_over: float
    """The chance of being back more than `WELL_OVER` minutes late."""


@dataclass(frozen=True)
class TrafficOutcome:
    shifts: Sequence[ShiftOutcome]
    chances: Mapping[str, float]
    """For each served request: that of being on time."""
    profit: float

    @property
    def late_requests(self) -> float:
        return len(self.chances) - sum(self.chances.values())

    @property
    def on_time(self) -> float:
        return 1 - self.late_requests / max(1, len(self.chances))

    @property
    def stated(self) -> InTraffic:
        return InTraffic.of(self.profit, self.on_time)


class _Step(NamedTuple):
    """A ride and a move, or a break."""

    ride: float
    opens: float
    closes: float
    drive: float
    handling: float
    first_parking: float
    last_parking: float


def expects_traffic(scenario: Scenario) -> bool:
    return scenario.settings.relocate.traffic == "expect"


def carried_out(
    scenario: Scenario, shifts: Sequence[TimedRoute], now: float | None = None
) -> TrafficOutcome:
    """Whatever was begun before `now` went as planned."""
    outcomes = shift_outcomes(scenario, shifts, now)
    chances = {key: chance for outcome in outcomes for key, chance in outcome.on_time.items()}
    profit = sum((profit_of(scenario, *pair) for pair in zip(shifts, outcomes, strict=True)), 0.0)
    return TrafficOutcome(outcomes, chances, profit)


def profit_of(scenario: Scenario, shift: TimedRoute, outcome: ShiftOutcome) -> float:
    rates = shift.terms.rates
    requests = scenario.requests
    revenue = sum(revenue_of(requests[key], scenario) * p for key, p in outcome.on_time.items())
    pay = rates.wage + rates.minute_cost * outcome.minutes
    pay += rates.overtime_cost(shift.terms.shift) * outcome.overtime
    return revenue - pay - scenario.settings.relocate.km_cost * shift.car_km


def shift_outcomes(
    scenario: Scenario, shifts: Sequence[TimedRoute], now: float | None = None
) -> list[ShiftOutcome]:
    travel = scenario.settings.travel
    factors = leg_factors(travel.day_spread, travel.leg_spread, _LEGS, DAYS, _STREAM)
    order = sorted(range(len(shifts)), key=lambda at: -len(shifts[at].trips))
    found: dict[int, ShiftOutcome] = {}
    for first in range(0, len(order), _SHIFTS_AT_ONCE):
        some = order[first : first + _SHIFTS_AT_ONCE]
        played = _play(
            scenario, [shifts[at] for at in some], -np.inf if now is None else now, factors
        )
        found.update(zip(some, played, strict=True))
    return [found[at] for at in range(len(shifts))]


def _play(
    scenario: Scenario, shifts: Sequence[TimedRoute], now: float, factors: Floats
) -> Iterator[ShiftOutcome]:
    """All shifts and days at once, step by step."""
    steps = [list(_steps(scenario, shift, now)) for shift in shifts]
    standing = _Step(0, -np.inf, np.inf, 0, 0, -np.inf, np.inf)
    longest = max(map(len, steps))
    table = np.array(
        [[step for step, _ in own] + [standing] * (longest - len(own)) for own in steps]
    )
    table = table.reshape(len(shifts), longest, len(standing))
    clock = np.array([[shift.depart] for shift in shifts]).repeat(factors.shape[1], axis=1)
    kept = np.ones((len(shifts), longest, 2))
    by_hour = np.array(scenario.car_factors)
    for at in range(longest):
        step = _Step(*table[:, at].T[:, :, None])
        taken = np.maximum(step.opens, clock + step.ride * factors[(2 * at + 1) % _LEGS])
        drive = step.drive * factors[(2 * at + 2) % _LEGS]
        if scenario.traffic:
            drive *= by_hour.take(np.floor(taken / 60).astype(np.intp), mode="wrap")
        clock = np.maximum(step.first_parking, taken + step.handling + drive)
        kept[:, at, 0] = (taken <= step.closes + MINUTE_SLACK).mean(axis=1)
        kept[:, at, 1] = (clock <= step.last_parking + MINUTE_SLACK).mean(axis=1)
    for shift, own, chances, free in zip(shifts, steps, kept.tolist(), clock, strict=True):
        is_open = any(trip.sets_out >= now or trip.delivery_time >= now for trip in shift.trips)
        back = free + shift.ride_home.minutes * (factors[0] if is_open else 1.0)
        over = (back - min(shift.depart + shift.terms.shift, shift.terms.hours[1])).clip(min=0)
        on_time = {
            request.id: chance
            for (_, trip), both in zip(own, chances, strict=False)
            if trip
            for request, chance in zip((trip.pickup, trip.delivery), both, strict=True)
        }
        minutes = float(back.mean()) - shift.depart
        yield ShiftOutcome(on_time, minutes, float(over.mean()), float((over > WELL_OVER).mean()))


def _steps(
    scenario: Scenario, shift: TimedRoute, now: float
) -> Iterator[tuple[_Step, TimedRelocation | None]]:
    rules = scenario.settings.relocate
    rest = shift.rest
    pause = shift.terms.pause
    handling = rules.load_minutes + rules.park_minutes
    for at, trip in enumerate((*shift.trips, None)):
        if rest and pause and rest.after_moves == at:
            opens = rest.start if rest.start < now else pause.earliest
            yield _Step(0, opens, np.inf, 0, pause.minutes, -np.inf, np.inf), None
        if trip is None:
            return
        if trip.pickup_time - trip.ride.minutes < now - MINUTE_SLACK:
            yield _Step(0, -np.inf, np.inf, 0, 0, trip.delivery_time, np.inf), trip
            continue
        if trip.sets_out < now:
            yield _Step(0, now, np.inf, 0, 0, -np.inf, np.inf), None
        pickup = trip.pickup
        delivery = trip.delivery
        drive = trip.drive.minutes - handling
        windows = (
            (_first_loading(scenario, trip), pickup.latest),
            (delivery.earliest, delivery.latest),
        )
        yield _Step(trip.ride.minutes, *windows[0], drive, handling, *windows[1]), trip


def _first_loading(scenario: Scenario, trip: TimedRelocation) -> float:
    """The car needs the charge for the way, and for the delivery however soon it is parked."""
    batteries = batteries_of(scenario.settings)
    pickup = trip.pickup
    delivery = trip.delivery
    left = pickup.battery - use_of(batteries, trip.drive.km)
    to_arrive = minutes_to_charge(batteries, left, 0.0)
    to_deliver = minutes_to_charge(batteries, left, delivery.battery)
    return pickup.earliest + max(to_arrive, to_deliver - (delivery.latest - delivery.earliest))
