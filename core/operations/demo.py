"""The demo's simulated customers, and its crew: mostly on time, with three things that go wrong."""

import random
from collections.abc import Iterator
from dataclasses import replace

from core.common.words import DAY_MINUTES
from core.fleet.batteries import after_drive, may_rent
from core.forecast.demand.calendar import calendar_of
from core.forecast.demand.history import all_trips
from core.operations.day import Day
from core.operations.estimates import estimates_of
from core.operations.events import Done, Failed, Late, Out, Reason, Refreshed, Started, WorkerReport
from core.operations.tracked import Status
from core.scenario.trips import day_number
from core.travel.matrices import travel_legs

FAILS_AFTER = 2
LATE_AFTER = 6
OUT_AFTER = 10
"""Moves done."""
LATE_MINUTES = 20


def simulated_reports(day: Day, since: float, until: float) -> Iterator[tuple[float, WorkerReport]]:
    """Each worker's next report, if it falls due by then, with its time."""
    done = sum(tracked.status == Status.DONE for tracked in day.moves.values())
    kinds = {type(entry.event) for entry in day.log}
    working = {k: own for k, own in estimates_of(day, since).items() if k not in day.absent}
    for worker, (estimate, *later) in working.items():
        move = estimate.tracked.move
        is_driving = estimate.tracked.status == Status.STARTED
        time = estimate.parked if is_driving else estimate.taken
        if time > until:
            continue
        event: WorkerReport = (Done if is_driving else Started)(worker=worker, move=move.id)
        if not is_driving and not day.has_a_car_for(estimate.tracked):
            event = Failed(worker=worker, move=move.id, reason=Reason.RENTED)
        elif not is_driving and done >= FAILS_AFTER and Failed not in kinds:
            reason = random.Random(move.id).choice([Reason.NO_CAR, Reason.NO_START])
            event = Failed(worker=worker, move=move.id, reason=reason)
        elif not is_driving and done >= LATE_AFTER and Late not in kinds:
            event = Late(worker=worker, minutes=LATE_MINUTES)
        elif not is_driving and done >= OUT_AFTER and later and Out not in kinds:
            event = Out(worker=worker, name=day.people[worker].name)
        kinds.add(type(event))
        yield time, event


def simulated_fleet(day: Day, since: float, until: float) -> Refreshed | None:
    """After the trips of a week ago that began in that time. Each takes no time."""
    city = day.morning
    fleet = day.fleet
    if not (city.trips and fleet.cars):
        return None
    past = day_number(day.date) - 7
    trips = all_trips(city, calendar_of(city), day.date).on_days(past, past + 1)
    minutes = trips.start / 60 - past * DAY_MINUTES
    trips = trips.only((since <= minutes) & (minutes < until))
    stations = list(city.stations.values())
    cars = dict(fleet.laid_over(city, until).cars)
    standing = fleet.by_station({t.car for t in day.open_moves() if t.status == Status.STARTED})
    for origin, destination in zip(trips.origin.tolist(), trips.destination.tolist(), strict=True):
        there = standing[stations[origin].id]
        goal = stations[destination]
        km = float(travel_legs(city, [(stations[origin].place, goal.place)])[0][0])
        car = max((cars[key] for key in there), key=lambda car: car.battery, default=None)
        if car and may_rent(fleet.batteries, car.battery, km):
            there.remove(car.id)
            left = round(after_drive(fleet.batteries, car.battery, km), 1)
            cars[car.id] = replace(
                car,
                lat=goal.lat,
                lon=goal.lon,
                zone=goal.zone,
                at_centre=False,
                battery=left,
                plugged=False,
            )
    return Refreshed(source="simulated customers", cars=tuple(cars.values()))
