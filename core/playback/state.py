"""All that changes while days are played: the fleet, the cars on their way, and the crew."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.fleet.network import NEVER_FULL
from core.fleet.seen import SeenFleet
from core.fleet.state import NO_CAR, FleetCar, FleetState, empty_lots, park
from core.scenario.scenario import Scenario
from core.search.kernels import inlined, kernel, outlined
from core.search.records import Record, Records, RecordTable

PARK, RETURN, ASK, SET_OUT, TAKE, RENT = range(6)
"""The events, in their order where they share a moment."""
RELOCATE, CHARGE, SERVICE = range(3)
"""The kinds of task."""
NO_TRIP = -1
MOST_TASKS = 300
"""Of one worker in one schedule."""


class PlaybackTask(Record):
    earliest: float
    """The worker does not start it before this minute."""
    minutes: float
    """Of a service task's own work."""
    kind: int
    origin: int
    destination: int


class PlaybackWorker(Record):
    closes: float
    """The minute by which they must be home."""
    rest_start: float
    rest_end: float
    free_at: float
    """When they reach `place`."""
    due: float
    """The minute of their next event, or infinity."""
    event: int
    order: int
    """Of making that event, which settles ties."""
    home: int
    place: int
    car: int
    """That they are driving."""
    kind: int
    """Of the task that they are on."""
    done: int
    """How many of their tasks they have set out for, or dropped."""
    tasks: int
    is_asked: bool
    """Whether the schedule now being made is for them."""


class CarArrival(Record):
    time: float
    event: int
    """RETURN of a customer, or PARK for a worker who is not among the playback's own."""
    order: int
    car: int
    """NO_CAR for a lost customer's trip, which only a log follows."""
    station: int
    trip: int
    plugs_in: bool


class PlaybackProgress(Record):
    trip: int
    """The next to start."""
    trips: int
    arrivals: int
    order: int
    logged: int


class PlaybackTally(Record):
    fares: float
    staff_km: float
    served: int
    lost: int
    lost_to_battery: int
    """Lost with a car in reach."""
    turned_away: int
    moves: int
    """Cars that workers took, for whatever task."""
    charged: int
    moves_without_a_car: int
    moves_without_a_plug: int


class LoggedEvent(Record):
    time: float
    battery: float
    """In percent, of the car that a customer took."""
    event: int
    trip: int
    car: int
    wanted: int
    """The station asked for."""
    rank: int
    """Of the station used, among those nearest to `wanted`; its reach if none was."""
    spare: int
    """The rank that would have served with one car, or one place, fewer; else -1."""
    had_car: bool
    """Before the event, the station used had a car that is fit to move."""
    had_room: bool


class Playback(NamedTuple):
    fleet: FleetState
    arrivals: Records[CarArrival]
    """A binary heap of the cars that are on their way, and one spare entry at its end."""
    workers: Records[PlaybackWorker]
    tasks: RecordTable[PlaybackTask]
    """By worker, in order."""
    progress: Records[PlaybackProgress]
    tally: Records[PlaybackTally]
    log: Records[LoggedEvent]
    """Of each event that changed a station. With no room in it, nothing is logged."""
    has_car: NDArray[np.bool_]
    """By station, while there is a log: whether it has a car that is fit to move."""
    fit_battery: float
    """What such a car has at least."""

    def copy(self) -> "Playback":
        fleet = self.fleet._replace(cars=self.fleet.cars.copy(), lots=self.fleet.lots.copy())
        arrays = {name: x.copy() for name, x in self._asdict().items() if isinstance(x, np.ndarray)}
        return self._replace(fleet=fleet, **arrays)  # type: ignore[arg-type]

    def with_log(self, trips: int, fit_battery: float) -> "Playback":
        """A copy that can log so many trips."""
        arrivals = CarArrival.zeros(len(self.arrivals) + trips)
        arrivals[: len(self.arrivals)] = self.arrivals
        log = LoggedEvent.zeros(2 * (trips + self.tasks.size) + len(self.fleet.cars))
        return self.copy()._replace(arrivals=arrivals, log=log, fit_battery=fit_battery)


def playback_of(
    scenario: Scenario, seen: SeenFleet, now: float, workers: int, rented: int = 0
) -> Playback:
    """With room for so many workers, who are off duty, and for cars that are `rented` out."""
    capacity = [
        NEVER_FULL if station.capacity is None else station.capacity
        for station in scenario.stations.values()
    ]
    cars = FleetCar.zeros(len(seen.cars) + rented)
    listed = cars[: len(seen.cars)]
    listed["station"] = [car.station for car in seen.cars]
    listed["battery"] = [car.battery for car in seen.cars]
    listed["is_plugged"] = [car.is_plugged for car in seen.cars]
    listed["since"] = [car.ready for car in seen.cars]
    fleet = FleetState(seen.batteries, cars, empty_lots(capacity, seen.plugs))
    return playback_with(fleet, len(seen.cars), now, workers)


def playback_with(fleet: FleetState, listed: int, now: float, workers: int) -> Playback:
    """The lots are empty. Each of the first `listed` cars is parked at its `since`, or now."""
    crew = PlaybackWorker.zeros(workers)
    crew["due"] = math.inf
    crew["car"] = NO_CAR
    state = Playback(
        fleet=fleet,
        arrivals=CarArrival.zeros(len(fleet.cars) + 1),
        workers=crew,
        tasks=PlaybackTask.table(workers, MOST_TASKS),
        progress=PlaybackProgress.zeros(1),
        tally=PlaybackTally.zeros(1),
        log=LoggedEvent.zeros(0),
        has_car=np.zeros(len(fleet.lots), bool),
        fit_battery=0.0,
    )
    _place_cars(state, listed, float(now))
    return state


@kernel
def _place_cars(state: Playback, cars: int, now: float) -> None:
    for number in range(cars):
        car = state.fleet.cars[number]
        if car.since <= now:
            park(state.fleet, number, car.station)
        else:
            expect(state, car.since, PARK, number, car.station, NO_TRIP, car.is_plugged)
            car.is_plugged = False


@outlined
def restore(state: Playback, saved: Playback) -> None:
    """Makes the state what the other is, which has the same cars and workers."""
    for car in range(len(saved.fleet.cars)):
        state.fleet.cars[car] = saved.fleet.cars[car]
    for station in range(len(saved.fleet.lots)):
        state.fleet.lots[station] = saved.fleet.lots[station]
    for at in range(saved.progress[0].arrivals):
        state.arrivals[at] = saved.arrivals[at]
    for worker in range(len(saved.workers)):
        state.workers[worker] = saved.workers[worker]
        for at in range(saved.workers[worker].tasks):
            state.tasks[worker, at] = saved.tasks[worker, at]
    state.progress[0] = saved.progress[0]
    state.tally[0] = saved.tally[0]


@inlined
def next_order(state: Playback) -> int:
    state.progress[0].order += 1
    return int(state.progress[0].order)


@inlined
def is_earlier(
    time: float, event: int, order: int, other: CarArrival | PlaybackWorker, other_time: float
) -> bool:
    if time != other_time:
        return time < other_time
    if event != other.event:
        return bool(event < other.event)
    return bool(order < other.order)


@inlined
def _arrives_earlier(one: CarArrival, other: CarArrival) -> bool:
    return is_earlier(one.time, one.event, one.order, other, other.time)


@inlined
def expect(
    state: Playback, time: float, event: int, car: int, station: int, trip: int, plugs_in: bool
) -> None:
    """Adds an arrival to the heap."""
    heap = state.arrivals
    new = heap[len(heap) - 1]
    new.time = time
    new.event = event
    new.order = next_order(state)
    new.car = car
    new.station = station
    new.trip = trip
    new.plugs_in = plugs_in
    at = state.progress[0].arrivals
    while at and _arrives_earlier(new, heap[(at - 1) // 2]):
        heap[at] = heap[(at - 1) // 2]
        at = (at - 1) // 2
    heap[at] = new
    state.progress[0].arrivals += 1


@inlined
def drop_first_arrival(state: Playback) -> None:
    heap = state.arrivals
    state.progress[0].arrivals -= 1
    size = state.progress[0].arrivals
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and _arrives_earlier(heap[child + 1], heap[child]):
            child += 1
        if not _arrives_earlier(heap[child], heap[size]):
            break
        heap[at] = heap[child]
        at = child
    heap[at] = heap[size]
