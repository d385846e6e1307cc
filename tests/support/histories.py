"""Simulated trip histories whose true rates are known."""

import datetime
import heapq
import runpy
from types import SimpleNamespace

import numpy as np

from core.forecast.demand.forecast import forecast_for
from tests.support.days import SHARED, Files

MONDAY = datetime.date(2024, 3, 4)
"""Neither it nor the weeks that follow hold a public holiday, with `country = "none"`."""
STATIONS = ("A", "B", "C", "D", "E", "F")
HOMES, OFFICES = STATIONS[:3], STATIONS[3:]
COMMUTERS, ERRANDS = 2.0, 0.04
"""Mean trips an hour between two stations: in a workday's two rush hours, and from 09:00 to 21:00."""


def date(days):
    return MONDAY + datetime.timedelta(days)


def true_rate(weekday, hour, origin, destination):
    rush = {8: (HOMES, OFFICES), 17: (OFFICES, HOMES)}.get(hour, ((), ()))
    commutes = weekday < 5 and origin in rush[0] and destination in rush[1]
    return COMMUTERS * commutes + ERRANDS * (9 <= hour < 21 and origin != destination)


def drawn_trips(days, seed=0, rate=true_rate, first=MONDAY):
    """As (start, end, from, to), in order of their start."""
    rng, trips = np.random.default_rng(seed), []
    for day in range(days):
        midnight = datetime.datetime.combine(first + datetime.timedelta(day), datetime.time())
        for hour in range(24):
            for a, b in ((a, b) for a in STATIONS for b in STATIONS):
                for _ in range(rng.poisson(rate(midnight.weekday(), hour, a, b))):
                    start = midnight + datetime.timedelta(
                        hours=hour, seconds=int(rng.integers(3600))
                    )
                    trips.append(
                        (start, start + datetime.timedelta(minutes=int(rng.integers(5, 15))), a, b)
                    )
    return sorted(trips)


def as_recorded(trips, cars):
    """Only those that find one of so many cars a station, each with its vehicle."""
    parked = {key: [f"{key}{n}" for n in range(cars)] for key in STATIONS}
    moving, recorded = [], []
    for start, end, origin, destination in trips:
        while moving and moving[0][0] <= start:
            _, there, vehicle = heapq.heappop(moving)
            parked[there].append(vehicle)
        if parked[origin]:
            vehicle = parked[origin].pop(0)
            heapq.heappush(moving, (end, destination, vehicle))
            recorded.append((start, end, origin, destination, vehicle))
    return recorded


def trips_csv(trips):
    header = "start,end,from,to" + ",vehicle" * any(len(trip) > 4 for trip in trips)
    return "\n".join([header, *(",".join(map(str, trip)) for trip in trips), ""]).encode()


class Town(Files):
    """Three stations among homes and three among offices, 1.5 km apart."""

    def __init__(self, trips=None, cars=3, capacity=6, settings="", stations=STATIONS, **tables):
        self.trips = drawn_trips(21) if trips is None else trips
        self.cars, self.capacity, self.stations = cars, capacity, stations
        self.settings, self.tables = settings, tables

    def files(self):
        def each(value):
            return value if isinstance(value, list) else [value] * len(self.stations)

        rows = [
            f"{key},{45.46 + 0.004 * (at % 3):.4f},{9.19 + 0.019 * (at // 3 % 2) + 0.002 * (at // 6):.4f},{cars},{places}"
            for at, (key, cars, places) in enumerate(
                zip(self.stations, each(self.cars), each(self.capacity), strict=True)
            )
        ]
        settings = 'format = 1\nname = "Town"\ndepot = { lat = 45.464, lon = 9.2 }\n'
        settings += (
            self.settings
            if "[forecast]" in self.settings
            else f'{self.settings}\n[forecast]\ncountry = "none"\n'
        )
        return {
            "settings.toml": settings.encode(),
            "stations.csv": "\n".join(["id,lat,lon,cars,capacity", *rows]).encode(),
            "trips.csv": trips_csv(self.trips),
            **{f"{name}.csv": text.encode() for name, text in self.tables.items()},
        }

    def forecast(self, days, **settings):
        changes = {f"forecast.{key}": value for key, value in settings.items()}
        return forecast_for(self.scenario().with_settings(changes), date(days))


def the_judge():
    return SimpleNamespace(**runpy.run_path(str(SHARED / "bin" / "playback")))
