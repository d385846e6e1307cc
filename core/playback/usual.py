"""The rule of thumb that a schedule is measured against.

Whoever is free first takes the nearest low car to the nearest plug that can be had.
"""

from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats, Numbers
from core.fleet.state import NO_CAR, usable_plugs
from core.playback.events import NONE, after_break, give_task
from core.playback.state import CHARGE, MOST_TASKS, Playback
from core.playback.streets import PlaybackTravel, task_minutes
from core.search.kernels import inlined, kernel, outlined


class Notepad(NamedTuple):
    """What a rule keeps count of while it hands out tasks."""

    low: Numbers
    """By station: low cars that no task has been given for."""
    plugs: Numbers
    room: Numbers
    with_low: Numbers
    """The stations that had any low car, and then NONE."""
    with_plugs: Numbers
    free_at: Floats
    """By worker. Infinite for one who gets no more tasks."""
    place: Numbers


def notepad_for(state: Playback) -> Notepad:
    stations = len(state.fleet.lots)
    workers = len(state.workers)
    return Notepad(
        low=np.zeros(stations, np.int32),
        plugs=np.zeros(stations, np.int32),
        room=np.zeros(stations, np.int32),
        with_low=np.zeros(stations + 1, np.int32),
        with_plugs=np.zeros(stations + 1, np.int32),
        free_at=np.zeros(workers),
        place=np.zeros(workers, np.int32),
    )


@kernel
def give_usual_tasks(streets: PlaybackTravel, state: Playback, pad: Notepad, now: float) -> None:
    take_stock(state, pad, now)
    while first_free(pad) != NONE:
        number = first_free(pad)
        origin = _nearest_low_car(streets, pad, pad.place[number])
        if origin == NONE:
            return
        to = origin if pad.plugs[origin] > 0 else _nearest_plug(streets, pad, origin)
        worker = state.workers[number]
        ride = streets.ride[pad.place[number], origin]
        leaves = pad.free_at[number]
        minutes = task_minutes(streets, origin, to, True, leaves + ride)
        start = after_break(worker, leaves, ride + minutes) + ride
        end = start + task_minutes(streets, origin, to, True, start)
        if end + streets.ride[to, worker.home] > worker.closes or worker.tasks == MOST_TASKS:
            pad.free_at[number] = np.inf
            continue
        give_task(state, number, CHARGE, origin, to)
        pad.low[origin] -= 1
        pad.plugs[to] -= 1
        pad.room[origin] += 1
        pad.room[to] -= 1
        pad.free_at[number] = end
        pad.place[number] = to


@outlined
def take_stock(state: Playback, pad: Notepad, now: float) -> None:
    """A car that a worker is driving already has its place, and its plug."""
    fleet = state.fleet
    chargers = 0
    for station in range(len(fleet.lots)):
        pad.low[station] = 0
        pad.plugs[station] = 0
        pad.room[station] = fleet.lots[station].capacity - fleet.lots[station].stock
        if fleet.lots[station].plugs:
            pad.plugs[station] = usable_plugs(fleet, station, now)
            pad.with_plugs[chargers] = station
            chargers += 1
    pad.with_plugs[chargers] = NONE
    for number in range(len(fleet.cars)):
        car = fleet.cars[number]
        if car.is_parked and not car.is_plugged and car.battery < fleet.batteries.low:
            pad.low[car.station] += 1
    listed = 0
    for station in range(len(fleet.lots)):
        if pad.low[station]:
            pad.with_low[listed] = station
            listed += 1
    pad.with_low[listed] = NONE
    for number in range(len(state.workers)):
        worker = state.workers[number]
        pad.free_at[number] = max(worker.free_at, now) if worker.is_asked else np.inf
        pad.place[number] = worker.place
        if worker.is_asked and worker.car != NO_CAR:
            pad.plugs[worker.place] -= worker.kind == CHARGE
            pad.room[worker.place] -= 1


@inlined
def first_free(pad: Notepad) -> int:
    best = NONE
    earliest = np.inf
    for number in range(len(pad.free_at)):
        if pad.free_at[number] < earliest:
            best = number
            earliest = pad.free_at[number]
    return best


@inlined
def _nearest_low_car(streets: PlaybackTravel, pad: Notepad, place: int) -> int:
    """Where no plug has room beside it, only a car that stands at one will do."""
    any_room = _nearest_plug(streets, pad, place) != NONE
    best = NONE
    for at in range(len(pad.with_low)):
        station = pad.with_low[at]
        if station == NONE:
            break
        is_possible = pad.low[station] > 0 and (any_room or pad.plugs[station] > 0)
        if is_possible and (
            best == NONE or streets.ride[place, station] < streets.ride[place, best]
        ):
            best = station
    return best


@inlined
def _nearest_plug(streets: PlaybackTravel, pad: Notepad, origin: int) -> int:
    best = NONE
    for at in range(len(pad.with_plugs)):
        station = pad.with_plugs[at]
        if station == NONE:
            break
        is_possible = pad.plugs[station] > 0 and pad.room[station] > 0
        if is_possible and (best == NONE or streets.km[origin, station] < streets.km[origin, best]):
            best = station
    return best
