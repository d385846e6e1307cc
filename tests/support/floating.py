"""Simulated trips that give only coordinates: an array of trips, ends, and latitude and longitude."""

import datetime

import numpy as np

from core.travel.matrices import great_circle_km

MIDDLE = (48.14, 11.56)
DEGREES_A_KM = np.array([1 / 111.2, 1 / 74.2])


def scattered(trips, seed=0, km=1.0):
    return (MIDDLE + np.random.default_rng(seed).normal(0, km, (trips, 2, 2)) * DEGREES_A_KM).round(
        6
    )


def at_points(trips, points, error_metres=0):
    """Rows of six points, 600 m apart."""
    rng = np.random.default_rng(0)
    km = 0.6 * np.stack(np.divmod(rng.integers(points, size=(trips, 2)), 6), axis=-1)
    return (MIDDLE + (km + rng.normal(0, error_metres / 1000, km.shape)) * DEGREES_A_KM).round(6)


def trips_csv(ends, month=5, stations=False):
    """A trip every four minutes. With `stations`, each point has an id."""
    lines = ["start_time,end_time,start_lat,start_lon,end_lat,end_lon"]
    if stations:
        lines[0] += ",start_station,end_station"
    for number, (origin, destination) in enumerate(ends.tolist()):
        start = datetime.datetime(2024, month, 13) + datetime.timedelta(minutes=4 * number)
        cells = [start, start + datetime.timedelta(minutes=15), *origin, *destination]
        if stations:
            cells += [
                f"P{round(1e3 * lat)}x{round(1e3 * lon)}" for lat, lon in (origin, destination)
            ]
        lines.append(",".join(map(str, cells)))
    return "\n".join(lines) + "\n"


def km_moved(city, ends):
    """From where each trip really began and ended to its station."""
    trips = city.trips.between(city.stations)
    points = np.array([(station.lat, station.lon) for station in city.stations.values()])
    placed = points[np.column_stack([trips.origin, trips.destination])]
    return great_circle_km(ends[..., 0], ends[..., 1], placed[..., 0], placed[..., 1])
