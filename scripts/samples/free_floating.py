"""An electric fleet that parks in the streets and charges at a few plugs, simulated on cells."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.intake.assumed_settings import assumed_settings
from core.intake.derive.shares import (
    batteries_at,
    charged,
    nearest,
    points_of,
    with_column,
    with_table,
)
from core.intake.replay.requests import replay_trips
from core.intake.replay.spare_cars import spare_cars
from core.intake.replay.trips import Period, draw_trips
from core.scenario.plugs import with_free_plugs
from core.scenario.rows import REPLAY, Car, Request, Rostered, Station
from core.scenario.scenario import Scenario
from core.scenario.zoning import zones_of
from scripts.samples.city import DECIMALS, City
from scripts.samples.demand import DAILY_TRIPS, hourly_demand, zone_demand
from scripts.samples.fleet import share_out, workers_of
from scripts.samples.history import simulated_history
from scripts.samples.service import MORNING_ENDS, with_targets
from scripts.samples.turin import Charger

CARS = 180
TRIPS_A_CAR = 4.5
WEEKS = 4
DAYS_A_BATTERY = 4
BATTERY = (15, 100)
PLUGGED = 0.4
"""The share of the plugs that hold a car when the day begins."""
SHIFTS = {(6, 14): ("Giulia", "Marco", "Amina"), (14, 22): ("Luca", "Elena")}
"""Model-written names."""
BREAK_MINUTES = 30
DELIVERIES = 75
_IN_A_CELL_DEGREES = 0.0012


def simulate_free_floating(
    city: City, cell_metres: float, chargers: Sequence[Charger], seed: int
) -> Scenario:
    rng = np.random.default_rng(seed)
    volume = CARS * TRIPS_A_CAR / DAILY_TRIPS
    periods = hourly_demand(city, volume, volume)
    stations = _cells(city, cell_metres, chargers)
    cars = _cars(city, stations, rng)
    scenario = Scenario(name=city.name, currency=city.currency, about=city.about, depot=city.depot)
    scenario = with_table(scenario, "stations", with_free_plugs(stations, cars))
    scenario = with_table(scenario, "cars", cars)
    scenario = scenario.with_settings(assumed_settings(scenario))
    batteries = batteries_at(scenario)
    stock = [charged(scenario, levels) for levels in batteries]
    morning = [period.mean_trips for period in periods if period.start < 60 * MORNING_ENDS]
    targets = share_out(len(cars), np.sum(morning, axis=(0, 2)))
    scenario = with_column(scenario, "stations", "cars", stock)
    scenario = with_column(scenario, "stations", "target", targets)
    demand = zone_demand(periods, stations)
    scenario = with_table(scenario, "demand", demand)
    scenario = with_table(scenario, "zones", with_targets(city.zones, demand, sum(stock)))
    scenario = with_table(scenario, "workers", workers_of(stations, city.zones, rng))
    scenario = with_table(scenario, "roster", _roster())
    scenario = with_table(scenario, "requests", _requests(scenario, periods, batteries, seed))
    daily_km = CARS * scenario.settings.fleet.range_km / DAYS_A_BATTERY
    return replace(scenario, trips=simulated_history(city, scenario, seed, WEEKS, volume, daily_km))


def _cells(city: City, metres: float, chargers: Sequence[Charger]) -> list[Station]:
    zones = zones_of([(site.lat, site.lon) for site in city.sites], city.zones)
    cells = [
        Station(
            id=f"S{k + 1}",
            name=site.name,
            lat=site.lat,
            lon=site.lon,
            zone=zones[k],
            plugs=0,
            cell_metres=metres,
        )
        for k, site in enumerate(city.sites)
    ]
    hosts = nearest(np.array([(charger.lat, charger.lon) for charger in chargers]), cells)
    for charger, host in zip(chargers, hosts, strict=True):
        cells[host] = replace(cells[host], name=charger.name, plugs=charger.plugs)
    return cells


def _cars(city: City, cells: list[Station], rng: np.random.Generator) -> list[Car]:
    """Some stand at a plug, and the others wherever a busy evening left them."""
    plugs = np.repeat(np.arange(len(cells)), [cell.plugs or 0 for cell in cells])
    at_plugs = rng.choice(plugs, round(PLUGGED * len(plugs)), replace=False)
    sizes = np.array([site.size for site in city.sites])
    in_streets = rng.choice(len(cells), CARS - len(at_plugs), p=sizes / sizes.sum())
    shifts = rng.uniform(-_IN_A_CELL_DEGREES, _IN_A_CELL_DEGREES, (CARS, 2))
    hosts = np.concatenate([in_streets, at_plugs])
    points = (points_of(cells)[hosts] + shifts).round(DECIMALS).tolist()
    batteries = rng.integers(*BATTERY, CARS, endpoint=True).tolist()
    return [
        Car(
            id=f"EV-{101 + k}",
            lat=lat,
            lon=lon,
            zone=cells[hosts[k]].zone,
            battery=batteries[k],
            plugged=k >= len(in_streets),
        )
        for k, (lat, lon) in enumerate(points)
    ]


def _roster() -> list[Rostered]:
    crew = [(name, hours) for hours, names in SHIFTS.items() for name in names]
    return [
        Rostered(
            id=f"R{number}",
            name=name,
            earliest=60 * first,
            latest=60 * last,
            break_minutes=BREAK_MINUTES,
            paid_anyway=True,
        )
        for number, (name, (first, last)) in enumerate(crew, start=1)
    ]


def _requests(
    scenario: Scenario, periods: list[Period], batteries: list[list[float]], seed: int
) -> list[Request]:
    parked = dict(zip(scenario.stations, batteries, strict=True))
    start = periods[0].start
    end = periods[-1].end
    day = replay_trips(scenario, draw_trips(scenario, periods, seed), parked, start=start, end=end)
    # The replay's customers do not walk, so it asks for far more cars than a crew could bring.
    longest = sorted(day.requests, key=lambda request: request.earliest - request.latest)
    kept = {request.id for request in longest[:DELIVERIES]}
    day = replace(day, requests=tuple(request for request in day.requests if request.id in kept))
    pickups = spare_cars(scenario, day, parked, start)
    return [replace(request, basis=REPLAY) for request in (*pickups, *day.requests)]
