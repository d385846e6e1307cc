"""The parked cars as arrays, and how kernels park them, choose them, plug them in and drive off.

Batteries and plugs follow `batteries.py`. A station's cars form a doubly linked list.
"""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.typing import ArrayLike, NDArray

from core.common.arrays import Floats
from core.fleet.batteries import (
    FULL,
    Batteries,
    after_charging,
    after_drive,
    battery_at,
    is_charging,
    may_rent,
    use_of,
    wants_charge,
)
from core.fleet.papers import may_start_trip
from core.search.kernels import inlined, kernel, outlined
from core.search.records import Record, Records

NO_CAR = -1
_GOLDEN_RATIO = 0.6180339887
"""Its multiples spread evenly between 0 and 1."""
NO_ROOM = -1

# Kernels then compile the very functions that Python calls.
for _rule in (
    use_of, after_drive, after_charging, battery_at, is_charging, wants_charge, may_rent,
    may_start_trip,
):  # fmt: skip
    register_jitable(_nrt=False, error_model="numpy", forceinline=True)(_rule)


class FleetCar(Record):
    battery: float
    """In percent. Of a plugged car, when it was plugged in."""
    since: float
    """The minute at which it was plugged in."""
    station: int
    """Where it is parked, or was last."""
    next: int
    """The car that was parked there before it."""
    previous: int
    is_parked: bool
    is_plugged: bool


class Lot(Record):
    capacity: int
    plugs: int
    stock: int
    """Parked cars."""
    last_car: int
    """The one that was parked last."""


class FleetState(NamedTuple):
    batteries: Batteries
    cars: Records[FleetCar]
    lots: Records[Lot]
    """By station."""


def empty_lots(capacity: ArrayLike, plugs: ArrayLike) -> Records[Lot]:
    lots = Lot.zeros(np.size(capacity))
    lots["capacity"] = capacity
    lots["plugs"] = plugs
    lots["last_car"] = NO_CAR
    return lots


def batteries_at(fleet: FleetState, now: float) -> Floats:
    """By car."""
    levels = np.zeros(len(fleet.cars))
    _read_batteries(fleet, float(now), levels)
    return levels


@kernel
def _read_batteries(fleet: FleetState, now: float, levels: Floats) -> None:
    for number in range(len(levels)):
        levels[number] = battery_at(fleet.batteries, fleet.cars[number], now)


@inlined
def has_room(fleet: FleetState, station: int) -> bool:
    return bool(fleet.lots[station].stock < fleet.lots[station].capacity)


@inlined
def next_with_room(
    fleet: FleetState, by_distance: NDArray[np.integer], wanted: int, first: int
) -> int:
    """Among the stations by distance from the one wanted: the rank, from `first` on, or NO_ROOM."""
    for rank in range(first, len(fleet.lots)):
        if has_room(fleet, by_distance[wanted, rank]):
            return rank
    return NO_ROOM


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
def park_and_charge(fleet: FleetState, number: int, station: int, now: float) -> None:
    """As in the relocation papers, where every place has a plug."""
    park(fleet, number, station)
    _plug_in(fleet.cars[number], now)


@inlined
def drive_off(fleet: FleetState, number: int, km: float, now: float) -> None:
    """Takes the car from its station, with the battery that it will have at the journey's end."""
    car = fleet.cars[number]
    lot = fleet.lots[car.station]
    car.battery = after_drive(fleet.batteries, battery_at(fleet.batteries, car, now), km)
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
def fullest_car(fleet: FleetState, station: int, now: float) -> tuple[int, float]:
    """And its battery, or -1 with no car. Of equal cars any will do, which saves time."""
    best = NO_CAR
    highest = -1.0
    number = fleet.lots[station].last_car
    while number != NO_CAR and highest < FULL:
        battery = battery_at(fleet.batteries, fleet.cars[number], now)
        if battery > highest:
            best = number
            highest = battery
        number = fleet.cars[number].next
    return best, highest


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
        if wants_charge(fleet.batteries, car) and least <= car.battery <= lowest:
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
    _plug_in(fleet.cars[number], now)
    return True


@inlined
def customer_plugs_in(fleet: FleetState, number: int, now: float) -> None:
    """Who is willing goes by the second at which the trip ends, so it is the same in every run."""
    car = fleet.cars[number]
    plugs = fleet.lots[car.station].plugs
    is_asked = plugs > 0 and car.battery < fleet.batteries.customers_plug_below
    is_willing = (60 * now * _GOLDEN_RATIO) % 1.0 < fleet.batteries.customers_plug_share
    if is_asked and is_willing and plugs_in_use(fleet, car.station, now)[0] < plugs:
        _plug_in(car, now)


@inlined
def _plug_in(car: FleetCar, now: float) -> None:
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
