"""The compiled loop that plays customers and a crew against a fleet, one event at a time.

Every expected and backtested figure of a schedule comes from here. At one moment workers park,
customers park, a schedule is asked for, workers set out, workers take cars, and customers do.
"""

import numpy as np

from core.fleet.batteries import may_rent, use_of
from core.fleet.state import (
    NO_CAR,
    car_to_charge,
    car_to_move,
    customer_plugs_in,
    drive_off,
    fullest_two,
    has_room,
    next_with_room,
    park,
    worker_plugs_in,
)
from core.forecast.sampling import SampledTrip
from core.playback.state import (
    ASK,
    CHARGE,
    NO_TRIP,
    PARK,
    RENT,
    RETURN,
    SET_OUT,
    TAKE,
    LoggedEvent,
    Playback,
    PlaybackTask,
    PlaybackWorker,
    drop_first_arrival,
    expect,
    is_earlier,
    next_order,
)
from core.playback.streets import PlaybackTravel, task_minutes
from core.search.kernels import inlined, kernel, outlined
from core.search.records import Records

NONE = -1
MINUTE_SLACK = 1e-3
_WAITING_SLACK = 1e-6


@kernel
def play_until(
    streets: PlaybackTravel, state: Playback, trips: Records[SampledTrip], until: float
) -> None:
    """Up to the moment at which a schedule would be asked for. Trips are in order of start."""
    progress = state.progress[0]
    worker = _next_worker(state)
    while True:
        time = until
        event = ASK
        if progress.trip < progress.trips and trips[progress.trip].start < time:
            time = trips[progress.trip].start
            event = RENT
        first = state.arrivals[0]
        arrives = progress.arrivals > 0 and first.time <= time
        if arrives:
            time = first.time
            event = first.event
        if worker != NONE and _comes_before(state.workers[worker], time, event):
            _work(streets, state, worker)
            worker = _next_worker(state)
        elif arrives:
            _arrive(streets, state)
        elif event == RENT:
            _rent(streets, state, trips[progress.trip], progress.trip)
            progress.trip += 1
        else:
            return


@kernel
def begin_asking(state: Playback, first: int, last: int, now: float) -> None:
    """Of the workers from `first` to before `last`, those with time left lose their tasks."""
    for number in range(len(state.workers)):
        worker = state.workers[number]
        worker.is_asked = first <= number < last and max(worker.free_at, now) < worker.closes
        if worker.is_asked:
            worker.done = 0
            worker.tasks = 0


@kernel
def end_asking(state: Playback, now: float) -> None:
    """Sets the workers going on their new tasks. One who is riding first arrives."""
    for number in range(len(state.workers)):
        worker = state.workers[number]
        if worker.is_asked and worker.car == NO_CAR:
            _plan_event(state, worker, max(worker.free_at, now), SET_OUT)


@inlined
def give_task(state: Playback, worker: int, kind: int, origin: int, destination: int) -> None:
    task = state.tasks[worker, state.workers[worker].tasks]
    task.kind = kind
    task.origin = origin
    task.destination = destination
    task.earliest = -np.inf
    task.minutes = 0.0
    state.workers[worker].tasks += 1


@inlined
def after_break(worker: PlaybackWorker, leaves: float, minutes: float) -> float:
    """When work of so many minutes can begin, since none may reach into the break."""
    if leaves < worker.rest_end and leaves + minutes > worker.rest_start + MINUTE_SLACK:
        return float(worker.rest_end)
    return leaves


@inlined
def _comes_before(worker: PlaybackWorker, time: float, event: int) -> bool:
    return bool(worker.due < time or (worker.due == time and worker.event <= event))


@outlined
def _next_worker(state: Playback) -> int:
    best = NONE
    for number in range(len(state.workers)):
        worker = state.workers[number]
        if worker.due == np.inf:
            continue
        if best == NONE or is_earlier(
            worker.due, worker.event, worker.order, state.workers[best], state.workers[best].due
        ):
            best = number
    return best


@inlined
def _plan_event(state: Playback, worker: PlaybackWorker, time: float, event: int) -> None:
    worker.due = time
    worker.event = event
    worker.order = next_order(state)


@inlined
def _rent(streets: PlaybackTravel, state: Playback, trip: SampledTrip, number: int) -> None:
    """The customer takes the fullest car of the nearest station where that has the range."""
    fleet = state.fleet
    tally = state.tally[0]
    reach = streets.reach[trip.origin]
    saw_a_car = False
    for rank in range(reach):
        station = streets.by_distance[trip.origin, rank]
        car, battery, second = fullest_two(fleet, station, trip.start)
        if car != NO_CAR and may_rent(fleet.batteries, battery, trip.km):
            had_room = has_room(fleet, station)
            drive_off(fleet, car, trip.km, trip.start)
            tally.served += 1
            tally.fares += trip.fare
            expect(state, trip.end, RETURN, car, trip.destination, number, False)
            if len(state.log):
                entry = _log(state, RENT, trip.start, number, car, trip.origin, rank)
                entry.battery = battery
                entry.spare = rank
                if not may_rent(fleet.batteries, second, trip.km):
                    entry.spare = _next_with_car(streets, state, trip, rank + 1)
                _log_change(state, entry, station, had_room)
            return
        saw_a_car |= car != NO_CAR
    tally.lost += 1
    tally.lost_to_battery += saw_a_car
    if len(state.log):
        _log(state, RENT, trip.start, number, NO_CAR, trip.origin, reach)
        expect(state, trip.end, RETURN, NO_CAR, trip.destination, number, False)


@inlined
def _next_with_car(streets: PlaybackTravel, state: Playback, trip: SampledTrip, first: int) -> int:
    for rank in range(first, streets.reach[trip.origin]):
        battery = fullest_two(state.fleet, streets.by_distance[trip.origin, rank], trip.start)[1]
        if may_rent(state.fleet.batteries, battery, trip.km):
            return rank
    return NONE


@inlined
def _arrive(streets: PlaybackTravel, state: Playback) -> None:
    first = state.arrivals[0]
    time = first.time
    event = first.event
    car = first.car
    wanted = first.station
    plugs_in = first.plugs_in
    rank = _park_near(streets, state, event, time, first.trip, car, wanted)
    drop_first_arrival(state)
    if event == RETURN and car != NO_CAR:
        state.tally[0].turned_away += rank >= streets.reach[wanted]
        customer_plugs_in(state.fleet, car, time)
    elif plugs_in:
        worker_plugs_in(state.fleet, car, time)
    if len(state.log) and car != NO_CAR:
        _note_cars(state, streets.by_distance[wanted, rank], time)


@inlined
def _park_near(
    streets: PlaybackTravel,
    state: Playback,
    event: int,
    time: float,
    trip: int,
    car: int,
    wanted: int,
) -> int:
    """At the nearest station with room, whose rank it returns."""
    rank = max(0, next_with_room(state.fleet, streets.by_distance, wanted, 0))
    station = streets.by_distance[wanted, rank]
    had_room = has_room(state.fleet, station)
    if car != NO_CAR:
        park(state.fleet, car, station)
    if len(state.log):
        entry = _log(state, event, time, trip, car, wanted, rank)
        entry.spare = next_with_room(state.fleet, streets.by_distance, wanted, rank)
        entry.had_car = state.has_car[station]
        entry.had_room = had_room
    return rank


@outlined
def _work(streets: PlaybackTravel, state: Playback, number: int) -> None:
    worker = state.workers[number]
    now = worker.due
    if worker.event == TAKE and _take(streets, state, number):
        return
    if worker.event == PARK:
        rank = _park_near(streets, state, PARK, now, NO_TRIP, worker.car, worker.place)
        worker.place = streets.by_distance[worker.place, rank]
        if worker.kind == CHARGE:
            is_plugged = worker_plugs_in(state.fleet, worker.car, now)
            state.tally[0].charged += is_plugged
            state.tally[0].moves_without_a_plug += not is_plugged
        if len(state.log):
            _note_cars(state, worker.place, now)
        worker.car = NO_CAR
    _set_out(streets, state, number, now)


@inlined
def _set_out(streets: PlaybackTravel, state: Playback, number: int, now: float) -> None:
    """For the next task, when it is time to. One that would end too late is dropped."""
    worker = state.workers[number]
    worker.due = np.inf
    while worker.done < worker.tasks:
        task = state.tasks[number, worker.done]
        ride = streets.ride[worker.place, task.origin]
        leaves = max(now, task.earliest - ride)
        minutes = _minutes_of(streets, task, leaves + ride)
        leaves = after_break(worker, leaves, ride + minutes)
        if leaves > now + _WAITING_SLACK:
            _plan_event(state, worker, leaves, SET_OUT)
            return
        worker.done += 1
        back = leaves + ride + minutes + streets.ride[task.destination, worker.home]
        if back <= worker.closes + MINUTE_SLACK:
            worker.place = task.origin
            worker.free_at = leaves + ride
            _plan_event(state, worker, worker.free_at, TAKE)
            return


@inlined
def _minutes_of(streets: PlaybackTravel, task: PlaybackTask, start: float) -> float:
    if task.kind != CHARGE and task.origin == task.destination and task.minutes > 0:
        return float(task.minutes)
    driving = task_minutes(streets, task.origin, task.destination, task.kind == CHARGE, start)
    return float(driving + task.minutes)


@inlined
def _take(streets: PlaybackTravel, state: Playback, number: int) -> bool:
    """False if the ride was in vain. A service task is played with any car that could be moved."""
    fleet = state.fleet
    worker = state.workers[number]
    task = state.tasks[number, worker.done - 1]
    now = worker.due
    km = streets.km[task.origin, task.destination]
    if task.kind == CHARGE:
        car = car_to_charge(fleet, task.origin, use_of(fleet.batteries, km))
    else:
        car = car_to_move(fleet, task.origin, use_of(fleet.batteries, km), now)
    if car == NO_CAR:
        state.tally[0].moves_without_a_car += 1
        return False
    had_room = has_room(fleet, task.origin)
    drive_off(fleet, car, km, now)
    if len(state.log):
        _log_change(
            state, _log(state, TAKE, now, NO_TRIP, car, task.origin, 0), task.origin, had_room
        )
    state.tally[0].moves += 1
    state.tally[0].staff_km += km
    worker.car = car
    worker.kind = task.kind
    worker.place = task.destination
    worker.free_at = now + _minutes_of(streets, task, now)
    _plan_event(state, worker, worker.free_at, PARK)
    return True


@inlined
def _log(
    state: Playback, event: int, time: float, trip: int, car: int, wanted: int, rank: int
) -> LoggedEvent:
    entry = state.log[state.progress[0].logged]
    state.progress[0].logged += 1
    entry.event = event
    entry.time = time
    entry.trip = trip
    entry.car = car
    entry.wanted = wanted
    entry.rank = rank
    return entry


@inlined
def _log_change(state: Playback, entry: LoggedEvent, station: int, had_room: bool) -> None:
    entry.had_car = state.has_car[station]
    entry.had_room = had_room
    _note_cars(state, station, entry.time)


@inlined
def _note_cars(state: Playback, station: int, now: float) -> None:
    state.has_car[station] = car_to_move(state.fleet, station, state.fit_battery, now) != NO_CAR


@outlined
def begin_log(state: Playback, now: float) -> None:
    state.progress[0].logged = 0
    for station in range(len(state.has_car)):
        _note_cars(state, station, now)
