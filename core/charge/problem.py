"""A round as the arrays that every method works on.

Places are numbered: the low cars, then the stations with a free plug, then the depot. A van's
errands are numbers too: `2 * car` drops a worker at the car, and `2 * car + 1` collects them.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from core.charge.crew import limits_of
from core.charge.fleet import (
    car_factor,
    deviation_cost,
    imbalance_cost,
    low_cars,
    postpone_cost,
    reach_km,
    shortfalls,
)
from core.common.arrays import Floats, Numbers
from core.common.errors import refusal
from core.scenario.scenario import Scenario
from core.search.threads import in_threads
from core.travel.matrices import travel_between

MOST_PLACES = 5_000
POSTPONED = -1
"""The station of a car that is not moved."""
SLACK = 1e-8
_ROWS_AT_ONCE = 250


class ChargeData(NamedTuple):
    """All that kernels need."""

    minutes: Floats
    options: Numbers
    """For each car, the stations that it may go to, the nearest first, ended by POSTPONED."""
    plugs: Numbers
    shortfall: Numbers
    deviation_cost: Floats
    """These three go by place. A station without a target has no deviation cost."""
    depot: int
    period: float
    vans: int
    seats: int
    workers: int
    van_cost: float
    worker_cost: float
    minute_cost: float
    postpone_cost: Floats
    """By car."""
    handling: float
    """The minutes that a worker needs for a car on top of its drive. A van may have to wait."""


class ChargeProblem(NamedTuple):
    ids: tuple[str, ...]
    data: ChargeData
    idle_cost: float
    """Of doing nothing."""
    estimated: bool
    """No travel is measured, so no detour is quicker than the direct way."""

    @property
    def cars(self) -> int:
        return len(self.data.options)


class Tour(NamedTuple):
    crew: int
    """The workers aboard when the van sets out."""
    errands: tuple[int, ...]


class ChargeOutcome(NamedTuple):
    tours: Sequence[Tour] = ()
    station_of: Mapping[int, int] = {}
    bound: float | None = None
    optimal: bool = False


def problem_of(scenario: Scenario) -> ChargeProblem:
    rules = scenario.settings.charge
    limits = limits_of(scenario)
    cars = list(low_cars(scenario).values())
    stations = [station for station in scenario.stations.values() if station.free_plugs]
    if len(cars) + len(stations) > MOST_PLACES:
        sizes = f"has {len(cars):,} low cars and {len(stations):,} stations with a free plug"
        raise refusal(scenario.name, f"{sizes}; a round takes up to {MOST_PLACES:,} together")
    places = [*(row.place for row in (*cars, *stations)), scenario.depot]
    minutes = np.zeros((len(places), len(places)))
    km = np.zeros((len(places), len(stations)))

    def fill(first: int) -> None:
        some = slice(first, first + _ROWS_AT_ONCE)
        travel = travel_between(scenario, places[some], places).slowed(car_factor(scenario))
        minutes[some] = travel.car_minutes
        km[some] = travel.km[:, len(cars) : -1]

    in_threads(fill, range(0, len(places), _ROWS_AT_ONCE))
    reach = np.array([reach_km(car, scenario) for car in cars])
    shortfall = shortfalls(scenario)
    at_cars = [0] * len(cars)
    postponing = np.array([postpone_cost(car, scenario) for car in cars], float)
    return ChargeProblem(
        ids=tuple(row.id for row in (*cars, *stations)),
        data=ChargeData(
            minutes=minutes,
            options=_options(km[: len(cars)], reach, rules.destination == "nearest"),
            plugs=np.array(at_cars + [s.free_plugs for s in stations], np.int32),
            shortfall=np.array(at_cars + [shortfall.get(s.id, 0) for s in stations], np.int32),
            deviation_cost=np.array(
                at_cars + [deviation_cost(s, scenario) * (s.id in shortfall) for s in stations],
                float,
            ),
            depot=len(places) - 1,
            period=rules.period_minutes,
            vans=min(limits.vans, len(cars)),
            seats=rules.seats,
            workers=limits.workers,
            van_cost=rules.van_cost,
            worker_cost=rules.worker_cost,
            minute_cost=rules.van_minute_cost,
            postpone_cost=postponing,
            handling=float(rules.handling_minutes),
        ),
        idle_cost=float(postponing.sum()) + imbalance_cost(scenario, shortfall, Counter()),
        estimated=scenario.travel is None,
    )


def _options(km: Floats, reach: Floats, only_nearest: bool) -> Numbers:
    order = np.argsort(km, axis=1, kind="stable")[:, : 1 if only_nearest else None]
    in_range = np.take_along_axis(km, order, axis=1) <= reach[:, None]
    options = np.where(in_range, order + len(km), POSTPONED)
    return np.pad(options, ((0, 0), (0, 1)), constant_values=POSTPONED).astype(np.int32)


def typical_saving(data: ChargeData) -> float:
    """Of a move to the station that is dearest to leave short."""
    return float(data.postpone_cost.mean() + data.deviation_cost.max())


def crew_for(errands: Sequence[int]) -> int:
    """The fewest workers that a van with these errands can set out with."""
    return int(np.cumsum([1 - 2 * (errand % 2) for errand in errands]).max(initial=0))


def place_of(errand: int, station_of: Mapping[int, int]) -> int:
    return station_of[errand // 2] if errand % 2 else errand // 2


def driving_minutes(problem: ChargeProblem, plan: ChargeOutcome, tour: Tour) -> float:
    depot = problem.data.depot
    stops = [depot, *(place_of(errand, plan.station_of) for errand in tour.errands), depot]
    return float(problem.data.minutes[stops[:-1], stops[1:]].sum())


def cost_of(problem: ChargeProblem, outcome: ChargeOutcome) -> float:
    rules = problem.data
    cost = problem.idle_cost
    for tour in outcome.tours:
        cost += rules.minute_cost * driving_minutes(problem, outcome, tour)
        cost += rules.van_cost + rules.worker_cost * tour.crew
    arrivals = np.bincount(
        np.array(list(outcome.station_of.values()), np.intp), minlength=len(rules.plugs)
    )
    cost += rules.deviation_cost @ (np.abs(rules.shortfall - arrivals) - np.abs(rules.shortfall))
    return float(cost - rules.postpone_cost[list(outcome.station_of)].sum())
