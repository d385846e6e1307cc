"""The compiled loop that plays days against timed moves, in the papers' fleet.

At one moment a worker parks, then a customer does, then a worker takes a car, then a customer.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.common.words import DAY_MINUTES
from core.fleet.batteries import FULL, use_of
from core.fleet.network import StationNetwork
from core.fleet.papers import may_start_trip
from core.fleet.state import (
    FleetState,
    drive_off,
    fullest_car,
    has_room,
    next_with_room,
    park_and_charge,
)
from core.forecast.days import CustomerDays
from core.forecast.slots import SLOT_MINUTES, SLOTS, SLOTS_AN_HOUR
from core.forecast.trip import DayTrip
from core.playback.state import (
    NO_TRIP,
    PARK,
    RETURN,
    Playback,
    drop_first_arrival,
    expect,
    restore,
)
from core.search.kernels import inlined, kernel
from core.search.records import Record, Records


class DayTally(Record):
    served: int
    lost: int
    """Customers who found no car."""
    turned_away: int
    """Customers who found their destination full."""
    moves: int
    moves_without_a_car: int
    rented_minutes: float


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
    morning: Playback,
    days: CustomerDays,
    moves: Records[DayTrip],
    state: Playback,
    tallies: Records[DayTally],
    evening_stock: NDArray[np.int32],
    traces: Traces,
) -> None:
    """Each day starts from the same morning. `moves` are trips too, in order of their start."""
    for day in range(len(tallies)):
        restore(state, morning)
        tally = tallies[day]
        trip = days.first[day]
        last = days.first[day + 1]
        move = 0
        slot = 0 if len(traces.stock) else SLOTS + 1
        while True:
            rents = days.trips[trip].start if trip < last else np.inf
            takes = moves[move].start if move < len(moves) else np.inf
            parks = state.arrivals[0].time if state.progress[0].arrivals else np.inf
            now = min(parks, takes, rents)
            while slot <= SLOTS and slot * SLOT_MINUTES <= now:
                _trace(state.fleet, traces, day, slot)
                slot += 1
            if now == np.inf:
                break
            if parks == now:
                _arrive(network, state, tally, traces, day)
            elif takes == now:
                found = _depart(state, moves[move], PARK)
                tally.moves += found
                tally.moves_without_a_car += not found
                move += 1
            else:
                _rent(state, days.trips[trip], tally, traces, day)
                trip += 1
        for station in range(len(state.fleet.lots)):
            evening_stock[day, station] = state.fleet.lots[station].stock


@inlined
def _rent(state: Playback, trip: DayTrip, tally: DayTally, traces: Traces, day: int) -> None:
    if _depart(state, trip, RETURN):
        tally.served += 1
        tally.rented_minutes += trip.end - trip.start
    else:
        tally.lost += 1
        if len(traces.stock):
            traces.lost[day, _hour(trip.start), trip.origin] += 1


@inlined
def _depart(state: Playback, trip: DayTrip, arrival: int) -> bool:
    """Takes the fullest car, if it has the range and, for a customer, may be rented."""
    batteries = state.fleet.batteries
    car, battery = fullest_car(state.fleet, trip.origin, trip.start)
    use = min(FULL, use_of(batteries, trip.km))  # a longer trip charges on its way
    is_fit = may_start_trip(batteries, battery, use) if arrival == RETURN else battery >= use
    if is_fit:
        drive_off(state.fleet, car, trip.km, trip.start)
        expect(state, trip.end, arrival, car, trip.destination, NO_TRIP, False)
    return is_fit


@inlined
def _arrive(
    network: StationNetwork, state: Playback, tally: DayTally, traces: Traces, day: int
) -> None:
    first = state.arrivals[0]
    station = wanted = first.station
    if not has_room(state.fleet, wanted):
        is_customer = first.event == RETURN
        tally.turned_away += is_customer
        if len(traces.stock):
            traces.turned_away[day, _hour(first.time), wanted] += is_customer
        rank = next_with_room(state.fleet, network.by_distance, wanted, 0)
        station = network.by_distance[wanted, max(0, rank)]
    park_and_charge(state.fleet, first.car, station, first.time)
    drop_first_arrival(state)


@inlined
def _hour(time: float) -> int:
    return int(min(time, DAY_MINUTES - 1) // (SLOT_MINUTES * SLOTS_AN_HOUR))


@inlined
def _trace(fleet: FleetState, traces: Traces, day: int, slot: int) -> None:
    for station in range(len(fleet.lots)):
        traces.stock[day, slot, station] = fleet.lots[station].stock
        fullest = fullest_car(fleet, station, float(slot * SLOT_MINUTES))[1]
        traces.battery[slot, station] += max(0.0, fullest)
