"""A quick rule that stands in for the schedules still to be made on a sampled day.

The search takes a second, and a forecast of its gain needs it hundreds of times. So on sampled
days whoever is free first gets the task that gains most a minute, by a newsvendor's prices. Within
a walk of each station the next hours' departures less arrivals are normal, and

    one more car gains   fare * P(they exceed the cars) - penalty * P(they fill the places)

A charge also gains what the battery is worth. The rule knows the sampled days' true rates, which
about makes up for what the search does better.
"""

import math
from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats
from core.fleet.batteries import battery_at, is_charging
from core.fleet.state import NO_CAR
from core.forecast.demand.traced_stock import MOST_CARS
from core.forecast.sampling import SampledTrip
from core.playback.events import NONE, after_break, give_task
from core.playback.state import CHARGE, MOST_TASKS, RELOCATE, Playback
from core.playback.streets import PlaybackTravel, task_minutes
from core.playback.usual import Notepad, first_free, take_stock
from core.search.kernels import inlined, outlined
from core.search.records import Record, Records

LEAST_VARIANCE = 0.3
MOST_REACH = 12
GONE_SHARE = 0.5
AHEAD_MINUTES = 20.0
"""Tasks are given for so long past the next schedule, in case some fail."""


class StandInStock(Record):
    traced: float
    """Cars that the trips so far have left there."""
    emptiest: float
    """The battery of the emptiest car that could be charged, in percent."""
    leave: float
    """The money that one more car gains."""
    take: float
    """And one fewer."""
    rentable: int
    movable: int
    coming: int
    """Cars that the tasks given so far bring, less those that they take."""


class Guide(NamedTuple):
    """By hour and station, for the hours that follow it and the stations within a walk."""

    drift: Floats
    """Mean departures less arrivals of the customers who come wherever the cars are."""
    variance: Floats
    following: Floats
    """The chance that a traced car's next customer comes."""
    battery_worth: Floats
    """For each whole percent: what charging from there gains."""
    fit_battery: float
    fare: float
    penalty: float
    km_cost: float
    task_minutes: float
    """Of a typical ride and drive."""


@outlined
def follow_trips(
    stocks: Records[StandInStock],
    trips: Records[SampledTrip],
    under_way: int,
    count: int,
    since: float,
    now: float,
) -> None:
    """Brings the traced stocks up to now. As for a real schedule, a trip is known once it ends."""
    for number in range(count):
        trip = trips[number]
        if since <= trip.end < now:
            stocks[trip.origin].traced -= number >= under_way
            stocks[trip.destination].traced += 1
    for station in range(len(stocks)):
        stocks[station].traced = min(MOST_CARS, max(0.0, stocks[station].traced))


@outlined
def give_stand_in_tasks(
    streets: PlaybackTravel,
    state: Playback,
    guide: Guide,
    pad: Notepad,
    stocks: Records[StandInStock],
    now: float,
    until: float,
) -> None:
    take_stock(state, pad, now)
    _count_cars(state, guide, stocks, now)
    hour = int(now // 60)
    for station in range(len(stocks)):
        _price(streets, state, guide, stocks, hour, station)
    while first_free(pad) != NONE:
        number = first_free(pad)
        worker = state.workers[number]
        kind, origin, to = _best_task(streets, guide, pad, stocks, pad.place[number])
        if (
            origin == NONE
            or pad.free_at[number] > until + AHEAD_MINUTES
            or worker.tasks == MOST_TASKS
        ):
            pad.free_at[number] = np.inf
            continue
        minutes = streets.ride[pad.place[number], origin]
        minutes += task_minutes(streets, origin, to, kind == CHARGE, pad.free_at[number])
        pad.free_at[number] = after_break(worker, pad.free_at[number], minutes) + minutes
        if pad.free_at[number] + streets.ride[to, worker.home] > worker.closes:
            pad.free_at[number] = np.inf
            continue
        give_task(state, number, kind, origin, to)
        pad.place[number] = to
        _enter(guide, pad, stocks, kind, origin, to)
        for end in (origin, to):
            for rank in range(min(MOST_REACH, streets.reach[end])):
                _price(streets, state, guide, stocks, hour, streets.by_distance[end, rank])


@inlined
def _count_cars(state: Playback, guide: Guide, stocks: Records[StandInStock], now: float) -> None:
    fleet = state.fleet
    for station in range(len(stocks)):
        stock = stocks[station]
        stock.rentable = stock.movable = stock.coming = 0
        stock.emptiest = np.inf
    for number in range(len(fleet.cars)):
        car = fleet.cars[number]
        if not car.is_parked:
            continue
        stock = stocks[car.station]
        is_fit = battery_at(fleet.batteries, car, now) >= guide.fit_battery
        stock.rentable += is_fit or car.is_plugged
        stock.movable += is_fit and not is_charging(fleet.batteries, car, now)
        if not car.is_plugged and car.battery < fleet.batteries.charged:
            stock.emptiest = min(stock.emptiest, car.battery)
    for number in range(len(state.workers)):
        if state.workers[number].car != NO_CAR:
            stocks[state.workers[number].place].rentable += 1
            stocks[state.workers[number].place].coming += 1


@outlined
def _price(
    streets: PlaybackTravel,
    state: Playback,
    guide: Guide,
    stocks: Records[StandInStock],
    hour: int,
    station: int,
) -> None:
    cars = places = traced = 0.0
    for rank in range(min(MOST_REACH, streets.reach[station])):
        near = streets.by_distance[station, rank]
        lot = state.fleet.lots[near]
        cars += stocks[near].rentable
        places += lot.capacity - lot.stock - stocks[near].coming
        # Of the traced cars that the fleet lacks, many have left with a customer.
        lacking = max(0.0, stocks[near].traced - stocks[near].rentable)
        traced += stocks[near].traced - GONE_SHARE * lacking
    following = guide.following[hour, station]
    drift = guide.drift[hour, station]
    variance = LEAST_VARIANCE + guide.variance[hour, station] + traced * following * (1 - following)
    spread = math.sqrt(variance)
    short = drift + traced * following - cars
    over = -drift - places
    stock = stocks[station]
    stock.leave = guide.fare * _above(short - 0.5, spread) - guide.penalty * _above(
        over + 0.5, spread
    )
    stock.take = guide.penalty * _above(over - 0.5, spread) - guide.fare * _above(
        short + 0.5, spread
    )


@inlined
def _above(mean: float, spread: float) -> float:
    """The chance that a normal number is above 0, by the logistic curve that is closest."""
    return 1 / (1 + math.exp(min(30.0, -1.702 * mean / spread)))


@outlined
def _best_task(
    streets: PlaybackTravel, guide: Guide, pad: Notepad, stocks: Records[StandInStock], place: int
) -> tuple[int, int, int]:
    """Its kind, origin and destination. Only the most promising car of each kind is tried."""
    wanted = 0.0
    for station in range(len(stocks)):
        wanted = max(wanted, stocks[station].leave)
    to_move = to_charge = NONE
    move_rate = charge_rate = 0.0
    for station in range(len(stocks)):
        stock = stocks[station]
        minutes = streets.ride[place, station] + guide.task_minutes
        if stock.movable > 0 and stock.take + wanted > move_rate * minutes:
            to_move = station
            move_rate = (stock.take + wanted) / minutes
        if (
            stock.emptiest < np.inf
            and _charge_gain(guide, stocks, station) + wanted > charge_rate * minutes
        ):
            to_charge = station
            charge_rate = (_charge_gain(guide, stocks, station) + wanted) / minutes
    best = (RELOCATE, NONE, NONE)
    best_rate = 0.0
    for to in range(len(stocks)):
        if to_move != NONE and to != to_move and pad.room[to] > 0:
            gain = stocks[to_move].take + stocks[to].leave
            rate = _rate(streets, guide, place, to_move, to, False, gain)
            if rate > best_rate:
                best = (RELOCATE, to_move, to)
                best_rate = rate
        if to_charge != NONE and pad.plugs[to] > 0 and (pad.room[to] > 0 or to == to_charge):
            gain = _charge_gain(guide, stocks, to_charge) + stocks[to].leave
            rate = _rate(streets, guide, place, to_charge, to, True, gain)
            if rate > best_rate:
                best = (CHARGE, to_charge, to)
                best_rate = rate
    return best


@inlined
def _charge_gain(guide: Guide, stocks: Records[StandInStock], station: int) -> float:
    stock = stocks[station]
    take = stock.take if stock.emptiest >= guide.fit_battery else max(0.0, stock.take)
    return float(take + guide.battery_worth[int(stock.emptiest)])


@inlined
def _rate(
    streets: PlaybackTravel,
    guide: Guide,
    place: int,
    origin: int,
    to: int,
    plugs_in: bool,
    gain: float,
) -> float:
    minutes = streets.ride[place, origin] + task_minutes(streets, origin, to, plugs_in, 0.0)
    return float((gain - guide.km_cost * streets.km[origin, to]) / max(minutes, 1.0))


@inlined
def _enter(
    guide: Guide, pad: Notepad, stocks: Records[StandInStock], kind: int, origin: int, to: int
) -> None:
    was_rentable = kind == RELOCATE or stocks[origin].emptiest >= guide.fit_battery
    stocks[origin].rentable -= was_rentable
    stocks[origin].movable -= was_rentable
    stocks[origin].coming -= 1
    stocks[to].rentable += 1
    stocks[to].coming += 1
    pad.room[origin] += 1
    pad.room[to] -= 1
    if kind == CHARGE:
        stocks[origin].emptiest = np.inf  # its other cars wait for the next schedule
        pad.plugs[to] -= 1
