"""A dispatch as the arrays that every method works on. Times count from the period's start.

Low cars are numbered before charged ones, and stations before the zones that are short. A ride
begins at a destination or, numbered after those, where a worker stands.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats, Numbers
from core.common.errors import refusal
from core.common.words import parse_clock
from core.crew.worker import Worker
from core.dispatch.balance import balance_of, is_low
from core.dispatch.on_duty import on_duty
from core.fleet.batteries import batteries_of, range_of
from core.scenario.rows import Car, Located
from core.scenario.scenario import Scenario
from core.travel.matrices import travel_between

NONE = -1
NEVER = 1e9
"""The minutes of a move that is not allowed."""
SLACK = 1e-7
MOST_PAIRS = 30_000_000
Route = Sequence[tuple[int, int]]
"""(car, destination) in the order of work."""
_CARS_AT_ONCE = 500


class DispatchData(NamedTuple):
    """All that kernels need."""

    ride: Floats
    """From where a ride begins (rows) to each car."""
    handling: Floats
    """From each car (rows) to each destination, parking or plugging in included."""
    car_ready: Floats
    worker_ready: Floats
    car_reward: Floats
    destination_reward: Floats
    source: Numbers
    """What a car's move draws on: its zone, or for a low car a source without a limit."""
    room: Numbers
    """The cars that each destination can take, and after those, that each source can give."""
    low_cars: int
    stations: int
    period: float
    limit: float
    early_reward: float
    drive_cost: float
    time_cost: float
    overtime_cost: float


class DispatchProblem(NamedTuple):
    cars: tuple[Car, ...]
    destinations: tuple[Located, ...]
    data: DispatchData
    whole: bool
    """No possible move was left out for its length."""
    start: Sequence[Route] = ()
    """What each worker was told before."""
    redirect_cost: float = 0.0

    @property
    def workers(self) -> int:
        return len(self.data.worker_ready)

    @property
    def most_moves(self) -> int:
        """No route that is done in time has more."""
        data = self.data
        least = data.handling.min(axis=1, initial=NEVER) + data.ride.min(axis=0, initial=NEVER)
        return int(np.searchsorted(np.sort(least).cumsum(), data.limit + SLACK, side="right"))


class Priorities(NamedTuple):
    """Rewards on top of the settings', for moving a car and for bringing one to a zone."""

    cars: Mapping[str, float] = {}
    zones: Mapping[str, float] = {}


class DispatchOutcome(NamedTuple):
    routes: Sequence[Route] = ()
    """One for each worker, or none at all."""
    bound: float | None = None
    optimal: bool = False


def problem_of(scenario: Scenario, priorities: Priorities = Priorities()) -> DispatchProblem:  # noqa: B008
    rules = scenario.settings.dispatch
    balance = balance_of(scenario)
    stations = [station for station in scenario.stations.values() if station.free_plugs]
    zones = [zone for key, zone in scenario.zones.items() if balance.spare(key) < 0]
    sources = [key for key in scenario.zones if balance.spare(key) > 0]
    ends: list[Located] = [*stations, *zones]
    source_of: dict[str | None, int] = {key: len(ends) + at for at, key in enumerate(sources)}
    fleet = scenario.cars.values()
    low = [car for car in fleet if stations and is_low(car, scenario)]
    spare = [car for car in fleet if zones and car.zone in source_of and not is_low(car, scenario)]
    cars = [*low, *spare]
    start = parse_clock(rules.start)
    workers = list(on_duty(scenario).values())
    ride, handling = _minutes(scenario, cars, ends, workers)
    handling[: len(low)] += rules.plug_minutes
    handling[len(low) :] += rules.park_minutes
    handling[: len(low), len(stations) :] = handling[len(low) :, : len(stations)] = NEVER
    limit = rules.period_minutes + rules.overtime_minutes
    handling[handling > limit + SLACK] = NEVER
    too_long = (handling > (rules.longest_move_minutes or NEVER) + SLACK) & (handling < NEVER)
    handling[too_long] = NEVER
    room = [station.free_plugs or 0 for station in stations]
    room += [abs(balance.spare(key)) for key in (*(zone.id for zone in zones), *sources)]
    rewards = [rules.charge_reward] * len(low) + [rules.park_reward] * len(spare)
    data = DispatchData(
        ride=ride,
        handling=handling,
        car_ready=np.array([max(0, (car.ready or 0) - start) for car in cars], float),
        worker_ready=np.array([max(0, worker.hours[0] - start) for worker in workers], float),
        car_reward=np.array(rewards, float) + [priorities.cars.get(car.id, 0) for car in cars],
        destination_reward=np.array(
            [0] * len(stations) + [priorities.zones.get(zone.id, 0) for zone in zones], float
        ),
        source=np.array([len(room)] * len(low) + [source_of[c.zone] for c in spare], np.int32),
        room=np.minimum([*room, len(low)], len(cars)).astype(np.int32),
        low_cars=len(low),
        stations=len(stations),
        period=rules.period_minutes,
        limit=limit,
        early_reward=rules.early_charge_reward,
        drive_cost=rules.drive_cost,
        time_cost=rules.time_cost,
        overtime_cost=rules.overtime_cost,
    )
    return DispatchProblem(
        tuple(cars), tuple(ends), data, not too_long.any(), (), rules.redirect_cost
    )


def _minutes(
    scenario: Scenario, cars: list[Car], ends: list[Located], workers: list[Worker]
) -> tuple[Floats, Floats]:
    """Rides to the cars, and their drives within range."""
    origins = [end.place for end in ends] + [worker.start.place for worker in workers]
    if len(origins) * len(cars) > MOST_PAIRS:
        sizes = f"has {len(cars):,} cars to move and {len(origins):,} workers and destinations"
        cause = f"{sizes}; their product may be up to {MOST_PAIRS:,}, so plan the city in parts"
        raise refusal(scenario.name, cause)
    ride = np.zeros((len(origins), len(cars)))
    drive = np.zeros((len(cars), len(ends)))
    batteries = batteries_of(scenario.settings)
    reach = np.array([range_of(batteries, car.battery) for car in cars])
    car_factor = scenario.car_factor(parse_clock(scenario.settings.dispatch.start))
    for first in range(0, len(cars), _CARS_AT_ONCE):
        some = slice(first, first + _CARS_AT_ONCE)
        places = [car.place for car in cars[some]]
        ride[:, some] = travel_between(scenario, origins, places, transit=True).bike_minutes
        km, minutes, _ = travel_between(scenario, places, origins[: len(ends)]).slowed(car_factor)
        drive[some] = np.where(km <= reach[some, None] + SLACK, minutes, NEVER)
    return ride, drive


def end_of_move(data: DispatchData, origin: int, clock: float, car: int, to: int) -> float:
    there = max(clock + data.ride[origin, car], data.car_ready[car])
    return float(there + data.handling[car, to])


def value_of(data: DispatchData, routes: Sequence[Route]) -> float:
    value = 0.0
    destinations = data.handling.shape[1]
    for worker, ready in enumerate(data.worker_ready.tolist()):
        clock = ready
        origin = destinations + worker
        for car, to in routes[worker] if routes else ():
            clock = end_of_move(data, origin, clock, car, to)
            origin = to
            value += data.car_reward[car] + data.destination_reward[to]
            value -= data.drive_cost * data.handling[car, to]
            value += data.early_reward * max(0, data.period - clock) * (to < data.stations)
        value -= data.time_cost * clock + data.overtime_cost * max(0, clock - data.period)
    return float(value)


def what_holds(data: DispatchData, routes: Sequence[Route]) -> list[Route]:
    """The routes without each move that would break a rule."""
    room = data.room.copy()
    moved = set()
    kept: list[Route] = []
    for worker, route in enumerate(routes):
        origin = data.handling.shape[1] + worker
        clock = data.worker_ready[worker]
        moves = []
        for car, to in route:
            ends = end_of_move(data, origin, clock, car, to)
            drawn = [to, data.source[car]]
            if car not in moved and ends <= data.limit + SLACK and room[drawn].min() > 0:
                room[drawn] -= 1
                moved.add(car)
                moves.append((car, to))
                origin = to
                clock = ends
        kept.append(moves)
    return kept
