"""The streets after some of a plan's moves are done, and while others are under way."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from core.crew.so_far import with_crew_so_far
from core.dispatch.evaluation.timetable import DispatchDuty, TimedMove
from core.dispatch.on_duty import on_duty
from core.fleet.batteries import after_drive, batteries_of
from core.scenario.rows import Place, WorkerState
from core.scenario.scenario import Scenario, Table
from core.travel.moved import with_places


class MadeMove(NamedTuple):
    """A move that a worker has made, or is driving."""

    worker: str
    car: str
    to: str
    charges: bool
    km: float
    ends: float


class RideToCar(NamedTuple):
    """A worker on the way to a car, which they can be counted as having reached."""

    worker: str
    car: str
    arrives: float


def done_up_to(duties: Sequence[DispatchDuty], cars: set[str]) -> list[MadeMove]:
    """The moves of these cars, and every move that comes before one of them."""
    done: list[MadeMove] = []
    for duty in duties:
        last = max((n for n, task in enumerate(duty.tasks, 1) if task.car.id in cars), default=0)
        done += [_done(duty, task) for task in duty.tasks[:last]]
    return done


def under_way(
    duties: Sequence[DispatchDuty], done: Sequence[MadeMove], now: float
) -> tuple[list[MadeMove], list[RideToCar]]:
    """The drives and rides that are not over by then. Each is a worker's first that is not done."""
    drives = []
    rides = []
    made = {(move.worker, move.car) for move in done}
    for duty in (duty for duty in duties if now < duty.done_at):
        task = next((t for t in duty.tasks if (duty.worker.row_id, t.car.id) not in made), None)
        if task and task.starts < now:
            drives.append(_done(duty, task)._replace(ends=max(now, task.ends)))
        elif task and task.sets_out < now:
            rides.append(RideToCar(duty.worker.row_id, task.car.id, task.reaches_car))
    return drives, rides


def first_free(done: Sequence[MadeMove]) -> float:
    """When the first of these workers needs new orders."""
    return min({move.worker: move.ends for move in done}.values())


def after(
    scenario: Scenario, done: Sequence[MadeMove], rides: Sequence[RideToCar] = ()
) -> Scenario:
    """A charging car leaves the fleet and takes a plug. Others stand where they were left."""
    cars = dict(scenario.cars)
    stations = dict(scenario.stations)
    workers = on_duty(scenario)
    states = dict(scenario.crew_so_far)

    def arrive(key: str, place: Place, time: float) -> None:
        if worker := workers.get(key):
            states[worker.id] = WorkerState(id=worker.id, place=place, free_from=time)

    for move in done:
        end = (stations if move.charges else scenario.zones).get(move.to)
        if end is None or (car := cars.get(move.car)) is None:
            continue
        arrive(move.worker, end.place, move.ends)
        if move.charges:
            del cars[car.id]
            plugs = max(0, (stations[move.to].free_plugs or 0) - 1)
            stations[move.to] = replace(stations[move.to], free_plugs=plugs)
        else:
            left = after_drive(batteries_of(scenario.settings), car.battery, move.km)
            parked = replace(car, lat=end.lat, lon=end.lon, zone=end.id, at_centre=True)
            cars[car.id] = replace(parked, battery=left, ready=move.ends)
    for ride in rides:
        if ride.car in cars:
            arrive(ride.worker, cars[ride.car].place, ride.arrives)
    moved = with_places(scenario, cars=Table(cars), stations=Table(stations))
    return with_crew_so_far(moved, states.values())


def _done(duty: DispatchDuty, task: TimedMove) -> MadeMove:
    return MadeMove(
        duty.worker.row_id, task.car.id, task.destination.id, task.charges, task.km, task.ends
    )
