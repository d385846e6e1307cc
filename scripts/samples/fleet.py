"""Simulated stations, cars and workers, as they stand when the day begins."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.intake.replay.requests import Batteries
from core.scenario.rows import Car, Station, StreetWorker, Zone
from core.scenario.zoning import zones_of
from scripts.samples.city import DECIMALS, Site

PLACES_A_STATION = 6
LEAST_PLACES = 3
FILLED = 0.53
"""The share of places that hold a car, at which pickups and deliveries come out about even."""
LOW_CARS = 24
LOW_BATTERY = (8, 38)
WORKERS = 5
STREET_DEGREES = 0.003
"""How far from a station a low car or a worker typically is: some 300 m."""


def stations_at(
    sites: list[Site], zones: list[Zone], departures: Floats, rng: np.random.Generator
) -> list[Station]:
    """Cars stand where chance left them, and the targets put the fleet where customers leave."""
    sizes = np.array([site.size for site in sites])
    spare_places = (PLACES_A_STATION - LEAST_PLACES) * len(sites)
    capacity = LEAST_PLACES + share_out(spare_places, sizes)
    cars = rng.multivariate_hypergeometric(capacity, round(FILLED * int(capacity.sum())))
    targets = share_out(int(cars.sum()) + LOW_CARS, departures, capacity)
    zone_ids = zones_of([(site.lat, site.lon) for site in sites], zones)
    return [
        Station(
            id=f"S{k + 1}",
            name=site.name,
            lat=site.lat,
            lon=site.lon,
            zone=zone_ids[k],
            capacity=int(capacity[k]),
            plugs=int(capacity[k] - cars[k]),
            free_plugs=int(capacity[k] - cars[k]),
            cars=int(cars[k]),
            target=int(targets[k]),
        )
        for k, site in enumerate(sites)
    ]


def cars_of(
    stations: list[Station], batteries: Batteries, zones: list[Zone], rng: np.random.Generator
) -> list[Car]:
    """The charged cars at their stations, then the low ones in the streets."""
    cars = [(s.lat, s.lon, s.zone, battery) for s in stations for battery in batteries[s.id]]
    for lat, lon, zone in _in_the_streets(LOW_CARS, stations, zones, rng):
        cars.append((lat, lon, zone, int(rng.integers(*LOW_BATTERY, endpoint=True))))
    return [
        Car(id=f"C{number}", lat=lat, lon=lon, zone=zone, battery=battery)
        for number, (lat, lon, zone, battery) in enumerate(cars, start=1)
    ]


def workers_of(
    stations: list[Station], zones: list[Zone], rng: np.random.Generator
) -> list[StreetWorker]:
    places = _in_the_streets(WORKERS, stations, zones, rng)
    return [
        StreetWorker(id=f"W{number}", lat=lat, lon=lon, zone=zone)
        for number, (lat, lon, zone) in enumerate(places, start=1)
    ]


def share_out(
    total: int, weights: Floats, most: NDArray[np.int64] | float = math.inf
) -> NDArray[np.int64]:
    """Whole shares in proportion to the weights, by the Sainte-Laguë method."""
    shares = np.zeros(len(weights), np.int64)
    for _ in range(total):
        # Rounded, so that a tie falls the same way on any machine.
        claims = (weights / (2 * shares + 1)).round(9)
        shares[np.where(shares < most, claims, -1).argmax()] += 1
    return shares


def _in_the_streets(
    number: int, stations: list[Station], zones: list[Zone], rng: np.random.Generator
) -> list[tuple[float, float, str]]:
    """Points near stations and inside a zone, each with its zone."""
    points: list[tuple[float, float, str]] = []
    while len(points) < number:
        station = stations[rng.integers(len(stations))]
        lat, lon = rng.normal((station.lat, station.lon), STREET_DEGREES).round(DECIMALS).tolist()
        spot = shapely.Point(lon, lat)
        points += [(lat, lon, zone.id) for zone in zones if spot.within(zone.polygon)][:1]
    return points
