"""What one car more or fewer would have changed on a sampled day (perturbation analysis).

One car more stands at its station until an event turns on it: a customer who was lost or walked
on takes it, or an arriving car finds the last place taken. From there the difference travels on as
one car more at another station. So one pass backwards through the day's log prices every station
at every time, with walking, full stations and the trips that follow (Ho and Cao 1991):

    a customer is lost, passing s       more[s]  = fare + more[destination, on arrival]
    one passes s for the station q      more[s]  = more[q]
    one takes the last car at s         fewer[s] = fewer[next with a car], or the trip is lost
    an arrival fills s                  more[s]  = more[next with room] - any penalty
    one passes the full s for q         fewer[s] = fewer[q] + any penalty saved

`clear` is likewise the worth of taking away a flat car, and `revive` of making it rentable.
Money is weighted by when it is earned, since a later crew can still mend what is far off.
"""

from typing import Any, NamedTuple

import numpy as np

from core.common.arrays import Floats, Numbers
from core.fleet.batteries import use_of
from core.fleet.state import NO_CAR, has_room
from core.forecast.sampling import DemandModel, Draw, SampledTrip, draw_customers
from core.forecast.slots import SLOT_MINUTES
from core.playback.events import NONE, begin_log, play_until
from core.playback.sampled import begin_future
from core.playback.state import NO_TRIP, RENT, RETURN, TAKE, Playback
from core.playback.streets import PlaybackTravel
from core.schedule.search.data import LEVEL_STEP
from core.search.kernels import inlined, kernel, outlined
from core.search.records import Record, Records, RecordTable


class MarginalWorth(Record):
    """What a change at a station would earn, from the moment that the pass has reached."""

    more: float
    fewer: float
    """One rentable car more, or fewer."""
    clear: float
    revive: float
    """Taking a flat car away, or making it rentable."""
    has_car: bool
    has_room: bool


class WorthChange(Record):
    """A station in a column of time, summed over the days.

    The first six are differences. Added up backwards in time, they give the figure itself.
    """

    parked: float
    """In `more`, where there is room."""
    take: float
    """In `fewer`, where there is a car."""
    clear: float
    revive: float
    has_car: float
    has_room: float
    tries: float
    """Customers who come to look for a car."""
    arrivals: float


class StationOutcomes(Record):
    """What happened at a station, summed over the days."""

    emptied: float
    """Customers who found no car there, or took the last."""
    lost: float
    """Those of them who had no other."""
    overflowed: float
    """Cars that found it full."""
    turned_away: float
    """Those of them that then parked beyond a walk."""
    flat_cars: float
    """When the window opens."""


class Frame(NamedTuple):
    """The time that is priced. Slots count from the date's midnight."""

    opens: float
    until: float
    columns: Numbers
    """By slot: its column in the sums."""
    weights: Floats
    """By slot: what money earned then counts for."""
    penalty: float
    """For a customer turned away."""
    km_price: float
    """Of the energy that a trip uses, and that another then cannot."""
    hub_of: Numbers
    stands_at: Numbers
    """By listed car: where it should be when the window opens, or NONE if it is sure to be."""


class Sums(NamedTuple):
    """Over the sampled days."""

    changes: RecordTable[WorthChange]
    """By column and station."""
    outcomes: Records[StationOutcomes]
    stocks: Floats
    """By station and number of rentable cars, when the window opens."""
    rented: Floats
    """By column and listed car: the days on which it is gone from then on."""
    takers: Floats
    """By slot, hub and battery level: customers who would take a car from that level up."""
    fares: Floats
    """Of the served and of the lost customers."""


class Pass(NamedTuple):
    """Working space."""

    worth: Records[MarginalWorth]
    """By station, at the moment that the pass has reached."""
    on_arrival: Floats
    """By trip: the worth of its car not arriving, or if it was lost, of arriving."""
    rented_in: Numbers
    """By listed car: the column in which it was first rented, or NONE if it was never there."""


@kernel
def sample_days(
    travel: PlaybackTravel,
    demand: DemandModel,
    own_share: float,
    frame: Frame,
    seen: Playback,
    listed: int,
    state: Playback,
    draw: Draw,
    sums: Sums,
    work: Pass,
    days: int,
) -> None:
    """Draws, plays and adds up so many days. The first `listed` cars are those that were seen."""
    for _ in range(days):
        draw_customers(demand, draw, len(seen.fleet.cars) - listed, frame.until)
        begin_future(state, seen, draw, listed, own_share)
        play_until(travel, state, draw.trips, frame.opens)
        begin_log(state, frame.opens)
        _count_cars(state, frame, sums, work)
        play_until(travel, state, draw.trips, frame.until)
        _add_day(travel, state, draw.trips, frame, sums, work)


@inlined
def _count_cars(state: Playback, frame: Frame, sums: Sums, work: Pass) -> None:
    fleet = state.fleet
    for number in range(len(frame.stands_at)):
        car = fleet.cars[number]
        is_there = car.is_parked and car.station == frame.stands_at[number]
        is_sure = frame.stands_at[number] == NONE
        work.rented_in[number] = len(sums.changes) if is_there or is_sure else NONE
    for station in range(len(fleet.lots)):
        flat = 0
        number = fleet.lots[station].last_car
        while number >= 0:
            car = fleet.cars[number]
            flat += car.battery < state.fit_battery and not car.is_plugged
            number = car.next
        sums.outcomes[station].flat_cars += flat
        sums.stocks[station, min(sums.stocks.shape[1] - 1, fleet.lots[station].stock - flat)] += 1


@outlined
def _add_day(
    travel: PlaybackTravel,
    state: Playback,
    trips: Records[SampledTrip],
    frame: Frame,
    sums: Sums,
    work: Pass,
) -> None:
    """`state` has played the day, and logged it since the window opened."""
    last = len(sums.changes) - 1
    for station in range(len(work.worth)):
        worth = work.worth[station]
        worth.more = worth.fewer = worth.clear = worth.revive = 0.0
        worth.has_car = worth.has_room = False
        change = sums.changes[last, station]
        _set_flags(worth, change, state.has_car[station], has_room(state.fleet, station))
    for number in range(state.progress[0].trips):
        work.on_arrival[number] = 0.0
    for at in range(state.progress[0].logged - 1, -1, -1):
        entry = state.log[at]
        slot = min(len(frame.columns) - 1, int(entry.time / SLOT_MINUTES))
        if entry.event == RENT:
            trip = trips[entry.trip]
            needs = state.fleet.batteries.least + use_of(state.fleet.batteries, trip.km)
            _undo_rental(travel, frame, sums, work, entry, trip, slot, needs)
        elif entry.event != TAKE:
            _undo_arrival(travel, frame, sums, work, entry, slot)
        if entry.car != NO_CAR:
            station = travel.by_distance[entry.wanted, entry.rank]
            station = entry.wanted if entry.event == TAKE else station
            change = sums.changes[frame.columns[slot], station]
            _set_flags(work.worth[station], change, entry.had_car, entry.had_room)
    for car in range(len(work.rented_in)):
        if work.rented_in[car] < last:
            sums.rented[work.rented_in[car] + 1, car] += 1


@inlined
def _undo_rental(
    travel: PlaybackTravel,
    frame: Frame,
    sums: Sums,
    work: Pass,
    entry: Any,
    trip: SampledTrip,
    slot: int,
    needs: float,
) -> None:
    column = frame.columns[slot]
    near = travel.by_distance[entry.wanted]
    is_lost = entry.car == NO_CAR
    fare = frame.weights[slot] * (trip.fare - frame.km_price * trip.km)
    sums.fares[int(is_lost)] += trip.fare
    more = fare + work.on_arrival[entry.trip] if is_lost else work.worth[near[entry.rank]].more
    for rank in range(entry.rank):
        station = near[rank]
        worth = work.worth[station]
        change = sums.changes[column, station]
        _set_more(worth, change, more)
        _set_revive(worth, change, more + worth.clear)
        change.tries += 1
        sums.outcomes[station].emptied += 1
        sums.outcomes[station].lost += is_lost
        _count_taker(frame, sums, station, slot, needs)
    if is_lost:
        return
    station = near[entry.rank]
    change = sums.changes[column, station]
    change.tries += 1
    _count_taker(frame, sums, station, slot, entry.battery)
    if entry.car < len(work.rented_in) and work.rented_in[entry.car] != NONE:
        work.rented_in[entry.car] = column
    if entry.spare == NONE:
        _set_fewer(work.worth[station], change, work.on_arrival[entry.trip] - fare)
    else:
        _set_fewer(work.worth[station], change, work.worth[near[entry.spare]].fewer)
    sums.outcomes[station].emptied += entry.spare != entry.rank
    sums.outcomes[station].lost += entry.spare == NONE


@inlined
def _undo_arrival(
    travel: PlaybackTravel, frame: Frame, sums: Sums, work: Pass, entry: Any, slot: int
) -> None:
    column = frame.columns[slot]
    near = travel.by_distance[entry.wanted]
    reach = travel.reach[entry.wanted]
    penalty = frame.weights[slot] * frame.penalty if entry.event == RETURN else 0.0
    paid = penalty if entry.rank >= reach else 0.0
    station = near[entry.rank]
    parked = work.worth[station]
    if entry.car == NO_CAR:
        work.on_arrival[entry.trip] = parked.more - paid
        return
    if entry.trip != NO_TRIP:
        work.on_arrival[entry.trip] = parked.fewer + paid
    for rank in range(entry.rank):
        worth = work.worth[near[rank]]
        change = sums.changes[column, near[rank]]
        saved = parked.fewer + paid - (penalty if rank >= reach else 0.0)
        _set_fewer(worth, change, saved)
        _set_clear(worth, change, saved + worth.revive)
        change.arrivals += 1
        sums.outcomes[near[rank]].overflowed += 1
        sums.outcomes[near[rank]].turned_away += rank < reach <= entry.rank
    change = sums.changes[column, station]
    change.arrivals += 1
    if entry.spare > entry.rank:
        further = work.worth[near[entry.spare]].more - (penalty if entry.spare >= reach else 0.0)
        _set_more(parked, change, further + paid)


@inlined
def _count_taker(frame: Frame, sums: Sums, station: int, slot: int, battery: float) -> None:
    if frame.hub_of[station] >= 0:
        level = min(sums.takers.shape[2] - 1, int(np.ceil(battery / LEVEL_STEP)))
        sums.takers[slot, frame.hub_of[station], level] += 1


@inlined
def _set_more(worth: MarginalWorth, change: WorthChange, more: float) -> None:
    change.parked += (more - worth.more) * worth.has_room
    worth.more = more


@inlined
def _set_fewer(worth: MarginalWorth, change: WorthChange, fewer: float) -> None:
    change.take += (fewer - worth.fewer) * worth.has_car
    worth.fewer = fewer


@inlined
def _set_clear(worth: MarginalWorth, change: WorthChange, clear: float) -> None:
    change.clear += clear - worth.clear
    worth.clear = clear


@inlined
def _set_revive(worth: MarginalWorth, change: WorthChange, revive: float) -> None:
    change.revive += revive - worth.revive
    worth.revive = revive


@inlined
def _set_flags(worth: MarginalWorth, change: WorthChange, has_car: bool, has_place: bool) -> None:
    cars = int(has_car) - int(worth.has_car)
    places = int(has_place) - int(worth.has_room)
    change.has_car += cars
    change.take += cars * worth.fewer
    change.has_room += places
    change.parked += places * worth.more
    worth.has_car = has_car
    worth.has_room = has_place
