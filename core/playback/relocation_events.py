"""The compiled loop that plays days, one event at a time.

At one moment a worker parks, then a customer does, then a worker takes a car, then a customer.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.common.words import DAY_MINUTES
from core.fleet.morning import MorningFleet
from core.fleet.network import StationNetwork
from core.forecast.days import CustomerDays
from core.forecast.slots import SLOT_MINUTES, SLOTS, SLOTS_AN_HOUR
from core.search.kernels import Record, Records, inlined, inner, kernel, record_of

NO_CAR = -1
CAR = record_of("station next", "battery since")
"""A parked car has had its battery since that time. `next` is another car of its station."""
ARRIVAL = record_of("car is_customer order", "time")
TALLY = record_of("served lost turned_away moves moves_without_a_car", "rented_minutes")
PROGRESS = record_of("moving departures")


class ChargeRates(NamedTuple):
    """In percent. Where cars are only counted, nothing drains."""

    drain_a_km: float
    charge_a_minute: float
    least: float


class DayState(NamedTuple):
    """The state of one day as it is played."""

    cars: Records
    stock: NDArray[np.int32]
    first_car: NDArray[np.int32]
    arrivals: Records
    """A binary heap of the cars that are on their way."""
    progress: Records


class Traces(NamedTuple):
    """What happened at each station. With no days in them, nothing is traced."""

    stock: NDArray[np.int16]
    """By day, slot and station."""
    lost: NDArray[np.int16]
    """By day, hour and station."""
    turned_away: NDArray[np.int16]
    battery: Floats
    """By slot and station: of the fullest car, summed over the days that have one."""


@kernel
def play_days(
    network: StationNetwork,
    batteries: ChargeRates,
    fleet: MorningFleet,
    days: CustomerDays,
    moves: Records,
    state: DayState,
    tallies: Records,
    evening_stock: NDArray[np.int32],
    traces: Traces,
) -> None:
    """Each day starts from the same fleet. `moves` are trips too, in order of their start."""
    for day in range(len(tallies)):
        _start_day(fleet, state)
        tally = tallies[day]
        progress = state.progress[0]
        trip = days.first[day]
        last = days.first[day + 1]
        move = 0
        slot = 0 if len(traces.stock) else SLOTS + 1
        while True:
            rents = days.trips[trip].start if trip < last else np.inf
            takes = moves[move].start if move < len(moves) else np.inf
            parks = state.arrivals[0].time if progress.moving else np.inf
            now = min(parks, takes, rents)
            while slot <= SLOTS and slot * SLOT_MINUTES <= now:
                _trace(batteries, state, traces, day, slot)
                slot += 1
            if now == np.inf:
                break
            if parks == now:
                _arrive(network, state, tally, traces, day)
            elif takes == now:
                found = _depart(batteries, state, moves[move], 0)
                tally.moves += found
                tally.moves_without_a_car += not found
                move += 1
            else:
                _rent(batteries, state, days.trips[trip], tally, traces, day)
                trip += 1
        for station in range(len(state.stock)):
            evening_stock[day, station] = state.stock[station]


@inlined
def _start_day(fleet: MorningFleet, state: DayState) -> None:
    for station in range(len(state.stock)):
        state.stock[station] = 0
        state.first_car[station] = NO_CAR
    for car in range(len(state.cars)):
        state.cars[car].battery = fleet.battery[car]
        _park(state, car, fleet.station[car], 0.0)
    state.progress[0].moving = state.progress[0].departures = 0


@inlined
def _rent(
    batteries: ChargeRates, state: DayState, trip: Record, tally: Record, traces: Traces, day: int
) -> None:
    if _depart(batteries, state, trip, 1):
        tally.served += 1
        tally.rented_minutes += trip.end - trip.start
    else:
        tally.lost += 1
        if len(traces.stock):
            traces.lost[day, _hour(trip.start), trip.origin] += 1


@inner
def _depart(batteries: ChargeRates, state: DayState, trip: Record, is_customer: int) -> bool:
    """Takes the fullest car, if it has the range and, for a customer, may be rented."""
    before, battery = _fullest(batteries, state, trip.origin, trip.start)
    drain = min(trip.km * batteries.drain_a_km, 100.0)
    if battery < max(drain, batteries.least * is_customer):
        return False
    if before == NO_CAR:
        number = state.first_car[trip.origin]
        state.first_car[trip.origin] = state.cars[number].next
    else:
        number = state.cars[before].next
        state.cars[before].next = state.cars[number].next
    state.stock[trip.origin] -= 1
    state.cars[number].battery = battery - drain
    state.cars[number].station = trip.destination
    _push(state, number, is_customer, trip.end)
    return True


@inner
def _fullest(
    batteries: ChargeRates, state: DayState, station: int, now: float
) -> tuple[int, float]:
    """The car that comes before it in the station's list, and its battery, or -1 with no car."""
    best = -1.0
    best_before = NO_CAR
    before = NO_CAR
    number = state.first_car[station]
    while number != NO_CAR and best < 100:
        car = state.cars[number]
        battery = min(100.0, car.battery + (now - car.since) * batteries.charge_a_minute)
        if battery > best:
            best = battery
            best_before = before
        before = number
        number = car.next
    return best_before, best


@inlined
def _arrive(
    network: StationNetwork, state: DayState, tally: Record, traces: Traces, day: int
) -> None:
    first = state.arrivals[0]
    number = first.car
    time = first.time
    is_customer = first.is_customer
    _pop(state)
    station = wanted = state.cars[number].station
    if state.stock[wanted] >= network.capacity[wanted]:
        tally.turned_away += is_customer
        if len(traces.stock):
            traces.turned_away[day, _hour(time), wanted] += is_customer
        for rank in range(len(state.stock)):
            station = network.by_distance[wanted, rank]
            if state.stock[station] < network.capacity[station]:
                break
    _park(state, number, station, time)


@inlined
def _park(state: DayState, number: int, station: int, time: float) -> None:
    car = state.cars[number]
    car.station = station
    car.since = time
    car.next = state.first_car[station]
    state.first_car[station] = number
    state.stock[station] += 1


@inlined
def _hour(time: float) -> int:
    return int(min(time, DAY_MINUTES - 1) // (SLOT_MINUTES * SLOTS_AN_HOUR))


@inner
def _trace(batteries: ChargeRates, state: DayState, traces: Traces, day: int, slot: int) -> None:
    for station in range(len(state.stock)):
        traces.stock[day, slot, station] = state.stock[station]
        fullest = _fullest(batteries, state, station, float(slot * SLOT_MINUTES))[1]
        traces.battery[slot, station] += max(0.0, fullest)


@inlined
def _is_earlier(one: Record, other: Record) -> bool:
    if one.time != other.time:
        return bool(one.time < other.time)
    if one.is_customer != other.is_customer:
        return bool(one.is_customer < other.is_customer)
    return bool(one.order < other.order)


@inlined
def _push(state: DayState, car: int, is_customer: int, time: float) -> None:
    heap = state.arrivals
    progress = state.progress[0]
    at = progress.moving
    new = heap[len(heap) - 1]
    new.car = car
    new.is_customer = is_customer
    new.order = progress.departures
    new.time = time
    while at and _is_earlier(new, heap[(at - 1) // 2]):
        heap[at] = heap[(at - 1) // 2]
        at = (at - 1) // 2
    heap[at] = new
    progress.moving += 1
    progress.departures += 1


@inlined
def _pop(state: DayState) -> None:
    heap = state.arrivals
    progress = state.progress[0]
    progress.moving -= 1
    at = 0
    last = heap[progress.moving]
    while 2 * at + 1 < progress.moving:
        child = 2 * at + 1
        child += child + 1 < progress.moving and _is_earlier(heap[child + 1], heap[child])
        if not _is_earlier(heap[child], last):
            break
        heap[at] = heap[child]
        at = child
    heap[at] = last
