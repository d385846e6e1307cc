"""The streets after some of a plan's moves are done."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from core.dispatch.evaluation.timetable import Duty
from core.scenario.rows import MeasuredTravel
from core.scenario.scenario import Scenario, Table


class Done(NamedTuple):
    """A move that a worker has made."""

    worker: str
    car: str
    to: str
    charges: bool
    km: float
    ends: float


def done_up_to(duties: Sequence[Duty], cars: set[str]) -> list[Done]:
    """The moves of these cars, and every move that comes before one of them."""
    done: list[Done] = []
    for duty in duties:
        last = max((n for n, task in enumerate(duty.tasks, 1) if task.car.id in cars), default=0)
        done += [
            Done(duty.worker.id, task.car.id, task.destination.id, task.charges, task.km, task.ends)
            for task in duty.tasks[:last]
        ]
    return done


def first_free(done: Sequence[Done]) -> float:
    """When the first of these workers needs new orders."""
    return min({move.worker: move.ends for move in done}.values())


def after(scenario: Scenario, done: Sequence[Done]) -> Scenario:
    """A charging car leaves the fleet and takes a plug. Others stand where they were left."""
    if not done:
        return scenario
    cars, workers, stations = dict(scenario.cars), dict(scenario.workers), dict(scenario.stations)
    travel = scenario.travel
    for move in done:
        car, there = cars[move.car], _standing_at(scenario, move)
        workers[move.worker] = replace(workers[move.worker], **there)
        if move.charges:
            del cars[car.id]
            plugs = (stations[move.to].free_plugs or 0) - 1
            stations[move.to] = replace(stations[move.to], free_plugs=plugs)
        else:
            used = 100 * move.km / scenario.settings.fleet.range_km
            cars[car.id] = replace(car, battery=max(0, car.battery - used), **there)
        if travel is not None:
            station = None if there["at_centre"] else move.to
            travel = _setting_out_as(travel, move.worker, station, car.id)
    return replace(
        scenario, cars=Table(cars), workers=Table(workers), stations=Table(stations), travel=travel
    )


def _standing_at(scenario: Scenario, move: Done) -> dict[str, Any]:
    end = scenario.stations[move.to] if move.charges else scenario.zones[move.to]
    zone, at_centre = (end.zone, end.at_centre) if move.charges else (end.id, True)
    return {
        "lat": end.lat,
        "lon": end.lon,
        "zone": zone,
        "at_centre": at_centre,
        "ready": move.ends,
    }


def _setting_out_as(
    travel: MeasuredTravel, worker: str, station: str | None, car: str
) -> MeasuredTravel:
    """The worker's and the car's own rows no longer hold. A station lends the worker its own."""
    keys = tuple(dict.fromkeys([*travel.keys, worker]))
    number = {key: at for at, key in enumerate(keys)}
    gone = [number[key] for key in (worker, car) if key in number]
    kept = ~np.isin(travel.origins, gone) & ~np.isin(travel.destinations, gone)
    copied = kept & (travel.origins == number.get(station or "", -1))
    return MeasuredTravel(
        keys,
        np.concatenate([travel.origins[kept], np.full(copied.sum(), number[worker], np.intp)]),
        np.concatenate([travel.destinations[kept], travel.destinations[copied]]),
        np.concatenate([travel.figures[kept], travel.figures[copied]]),
    )
