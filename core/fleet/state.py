"""The parked cars, their batteries and their plugs, and the rules by which these change.

Only a plugged car charges, and linearly: battery(t) = min(100, battery + 100 (t - since) / full).
A car that is charged stays on its plug, but gives it up to a worker who brings another.
The arithmetic is done in the order of the contract's judge, so that ties fall the same way.
"""

from typing import NamedTuple

import numpy as np

from core.search.kernels import Record, Records, inlined, outlined, record

NO_CAR = -1
CAR = record(
    battery=float,  # percent; of a plugged car, when it was plugged in
    since=float,  # the minute at which it was plugged in
    station=int,  # where it is parked, or is being driven to
    next=int,  # the car that was parked there before it
    previous=int,
    is_parked=bool,
    is_plugged=bool,
)
LOT = record(
    capacity=int,
    plugs=int,
    stock=int,  # parked cars
    last_car=int,  # the one that was parked last
)


class Batteries(NamedTuple):
    """Levels are in percent. Where cars are only counted, the range is infinite."""

    range_km: float
    full_charge_minutes: float
    least: float
    """What a customer must leave in it."""
    low: float
    charged: float
    customers_plug_below: float


class FleetState(NamedTuple):
    batteries: Batteries
    cars: Records
    lots: Records
    """By station."""


@inlined
def use_of(batteries: Batteries, km: float) -> float:
    return 100 * km / batteries.range_km


@inlined
def battery_at(batteries: Batteries, car: Record, now: float) -> float:
    if not car.is_plugged:
        return float(car.battery)
    return float(min(100.0, car.battery + 100 * (now - car.since) / batteries.full_charge_minutes))


@inlined
def is_charging(batteries: Batteries, car: Record, now: float) -> bool:
    """Plugged, and not yet so full that it would give its plug up."""
    return bool(car.is_plugged and battery_at(batteries, car, now) < batteries.charged)


@inlined
def has_room(fleet: FleetState, station: int) -> bool:
    return bool(fleet.lots[station].stock < fleet.lots[station].capacity)


@inlined
def park(fleet: FleetState, number: int, station: int) -> None:
    car = fleet.cars[number]
    lot = fleet.lots[station]
    car.station = station
    car.is_parked = True
    car.next = lot.last_car
    car.previous = NO_CAR
    if car.next != NO_CAR:
        fleet.cars[car.next].previous = number
    lot.last_car = number
    lot.stock += 1


@inlined
def drive_off(fleet: FleetState, number: int, km: float, now: float) -> None:
    """Takes the car from its station, with the battery that it will have at the journey's end."""
    car = fleet.cars[number]
    lot = fleet.lots[car.station]
    car.battery = battery_at(fleet.batteries, car, now) - use_of(fleet.batteries, km)
    car.is_plugged = False
    car.is_parked = False
    if car.previous == NO_CAR:
        lot.last_car = car.next
    else:
        fleet.cars[car.previous].next = car.next
    if car.next != NO_CAR:
        fleet.cars[car.next].previous = car.previous
    lot.stock -= 1


@inlined
def fullest_two(fleet: FleetState, station: int, now: float) -> tuple[int, float, float]:
    """The fullest car, its battery, and that of the next fullest, or -1 for a missing one.

    Here and below, of equal cars the one that was parked first is chosen.
    """
    best = NO_CAR
    highest = second = -1.0
    number = fleet.lots[station].last_car
    while number != NO_CAR:
        battery = battery_at(fleet.batteries, fleet.cars[number], now)
        if battery >= highest:
            best = number
            second = highest
            highest = battery
        else:
            second = max(second, battery)
        number = fleet.cars[number].next
    return best, highest, second


@inlined
def car_to_move(fleet: FleetState, station: int, least: float, now: float) -> int:
    """The fullest that has so much battery and is not still charging."""
    best = NO_CAR
    number = fleet.lots[station].last_car
    while number != NO_CAR:
        car = fleet.cars[number]
        battery = battery_at(fleet.batteries, car, now)
        if battery >= least and not is_charging(fleet.batteries, car, now):
            best = number
            least = battery
        number = car.next
    return best


@outlined
def car_to_charge(fleet: FleetState, station: int, least: float) -> int:
    """The emptiest that has so much battery and is neither plugged nor charged."""
    best = NO_CAR
    lowest = np.inf
    number = fleet.lots[station].last_car
    while number != NO_CAR:
        car = fleet.cars[number]
        is_wanting = not car.is_plugged and car.battery < fleet.batteries.charged
        if is_wanting and least <= car.battery <= lowest:
            best = number
            lowest = car.battery
        number = car.next
    return best


@outlined
def plugs_in_use(fleet: FleetState, station: int, now: float) -> tuple[int, int]:
    """The plugged cars, and those of them that are still charging."""
    plugged = charging = 0
    number = fleet.lots[station].last_car
    while number != NO_CAR:
        car = fleet.cars[number]
        plugged += car.is_plugged
        charging += is_charging(fleet.batteries, car, now)
        number = car.next
    return plugged, charging


@inlined
def usable_plugs(fleet: FleetState, station: int, now: float) -> int:
    """Free, or held by a car that may give it up."""
    return int(fleet.lots[station].plugs - plugs_in_use(fleet, station, now)[1])


@outlined
def worker_plugs_in(fleet: FleetState, number: int, now: float) -> bool:
    """False if no plug can be had. The fullest car on a plug makes way, if one must."""
    station = fleet.cars[number].station
    plugged, charging = plugs_in_use(fleet, station, now)
    if charging >= fleet.lots[station].plugs:
        return False
    if plugged >= fleet.lots[station].plugs:
        _unplug_fullest(fleet, station, now)
    fleet.cars[number].is_plugged = True
    fleet.cars[number].since = now
    return True


@inlined
def customer_plugs_in(fleet: FleetState, number: int, now: float) -> None:
    car = fleet.cars[number]
    plugs = fleet.lots[car.station].plugs
    is_asked = plugs > 0 and car.battery < fleet.batteries.customers_plug_below
    if is_asked and plugs_in_use(fleet, car.station, now)[0] < plugs:
        car.is_plugged = True
        car.since = now


@inlined
def _unplug_fullest(fleet: FleetState, station: int, now: float) -> None:
    fullest = NO_CAR
    highest = -1.0
    number = fleet.lots[station].last_car
    while number != NO_CAR:
        battery = battery_at(fleet.batteries, fleet.cars[number], now)
        if fleet.cars[number].is_plugged and battery >= highest:
            fullest = number
            highest = battery
        number = fleet.cars[number].next
    fleet.cars[fullest].battery = highest
    fleet.cars[fullest].is_plugged = False
