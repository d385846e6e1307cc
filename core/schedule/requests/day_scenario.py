"""The forecast day as a scenario, for every other job."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from core.common.words import parse_clock
from core.forecast.slots import SLOT_MINUTES, SLOTS
from core.scenario.rows import Demand, Request
from core.scenario.scenario import Scenario, Table
from core.schedule.requests.problem import ForecastProblem


def day_scenario(problem: ForecastProblem, requests: Sequence[Request]) -> Scenario:
    """With these requests, and the date's demand and targets."""
    scenario = problem.scenario
    stations = list(problem.scenario.stations.values())
    is_charged = problem.fleet.battery >= scenario.settings.fleet.low_battery
    stock = np.bincount(problem.fleet.station[is_charged], minlength=len(stations)).tolist()
    targets = _best_stocks(problem, len(is_charged)).tolist()
    in_zones: Counter[str | None] = Counter()
    for station, cars in zip(stations, _best_stocks(problem, sum(stock)).tolist(), strict=True):
        in_zones[station.zone] += cars
    return replace(
        scenario,
        date=problem.forecast.date,
        requests=Table.of(list(requests)),
        other_bookings=(),
        stations=Table.of([
            replace(station, cars=cars if station.cars is None else station.cars, target=target)
            for station, cars, target in zip(stations, stock, targets, strict=True)
        ]),
        zones=Table.of([replace(z, target=in_zones[z.id]) for z in scenario.zones.values()]),
        demand=_demand(problem),
        tables=scenario.tables | {"requests"} | ({"demand"} if scenario.zones else set()),
    )  # fmt: skip


def _best_stocks(problem: ForecastProblem, cars: int) -> NDArray[np.intp]:
    """Each car goes where one more is worth most when the charging round starts."""
    chains = problem.chains
    start = parse_clock(problem.scenario.settings.charge.start)
    worth = chains.worth[int(start // SLOT_MINUTES) % SLOTS]
    rooms = np.where(problem.data.is_open, chains.stations["room"], 0)
    gains = [
        np.minimum.accumulate(np.diff(worth[first : first + room + 1]))
        for first, room in zip(chains.stations["first"], rooms, strict=True)
    ]
    best = np.argsort(-np.concatenate(gains), kind="stable")[:cars]
    return np.bincount(np.arange(len(rooms)).repeat(rooms)[best], minlength=len(rooms))


def _demand(problem: ForecastProblem) -> tuple[Demand, ...]:
    scenario = problem.scenario
    forecast = problem.forecast
    if not scenario.zones:
        return ()
    zones = {key: at for at, key in enumerate(scenario.zones)}
    trips = np.zeros((len(zones), 24, 2))
    both = np.stack([forecast.departures, forecast.arrivals], axis=-1)
    within = [zones[str(station.zone)] for station in scenario.stations.values()]
    np.add.at(trips, within, both.reshape(len(both), 24, -1, 2).sum(axis=2))
    return tuple(
        Demand(zone=zone, hour=hour, departures=departures, arrivals=arrivals)
        for zone, hours in zip(zones, trips.round(3).tolist(), strict=True)
        for hour, (departures, arrivals) in enumerate(hours)
        if departures or arrivals
    )
