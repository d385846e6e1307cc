"""A day of carsharing, simulated on a city's geography."""

from dataclasses import replace

import numpy as np

from core.intake.replay.requests import draw_batteries, replay_trips
from core.intake.replay.trips import draw_trips
from core.scenario.rows import REPLAY, Demand, Zone
from core.scenario.scenario import Scenario, Table
from scripts.samples.city import City
from scripts.samples.demand import hourly_demand, zone_demand
from scripts.samples.fleet import cars_of, share_out, stations_at, workers_of
from scripts.samples.history import simulated_history

MORNING_ENDS = 10
"""Targets follow the departures expected before this hour."""


def simulate_service(city: City, seed: int) -> Scenario:
    rng = np.random.default_rng(seed)
    battery_seed, trip_seed = rng.integers(2**32, size=2).tolist()
    periods = hourly_demand(city)
    morning = [period.mean_trips for period in periods if period.start < 60 * MORNING_ENDS]
    stations = stations_at(city.sites, city.zones, np.sum(morning, axis=(0, 2)), rng)
    scenario = Scenario(
        name=city.name,
        currency=city.currency,
        about=city.about,
        depot=city.depot,
        stations=Table.of(stations),
    )
    batteries = draw_batteries(scenario, battery_seed)
    trips = draw_trips(scenario, periods, trip_seed)
    day = replay_trips(scenario, trips, batteries, start=periods[0].start, end=periods[-1].end)
    demand = zone_demand(periods, stations)
    return replace(
        scenario,
        requests=Table.of([replace(request, basis=REPLAY) for request in day.requests]),
        zones=Table.of(with_targets(city.zones, demand, sum(map(len, batteries.values())))),
        cars=Table.of(cars_of(stations, batteries, city.zones, rng)),
        workers=Table.of(workers_of(stations, city.zones, rng)),
        demand=demand,
        trips=simulated_history(city, scenario, seed),
    )


def with_targets(zones: list[Zone], demand: tuple[Demand, ...], charged_cars: int) -> list[Zone]:
    morning = [row for row in demand if row.hour < MORNING_ENDS]
    departures = [sum(row.departures for row in morning if row.zone == zone.id) for zone in zones]
    targets = share_out(charged_cars, np.array(departures)).tolist()
    return [replace(zone, target=target) for zone, target in zip(zones, targets, strict=True)]
