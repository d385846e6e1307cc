"""Time and memory to import a simulated history of a million trips, or as many as are given."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import print_table, timed

HEADER = ("History", "Trips", "File", "Time", "Memory")
STATIONS = 1_000
VEHICLES = 5_000
DAYS = 30
_TRIPS_BY_HOUR = (2, 1, 1, 1, 1, 2, 5, 9, 11, 7, 6, 6, 7, 7, 7, 8, 10, 12, 11, 8, 6, 5, 4, 3)


def simulated_trips(number: int, at_stations: bool) -> pd.DataFrame:
    """Between stations and stamped in UTC, or free-floating with vehicles and local dates."""
    rng = np.random.default_rng(0)
    hours = rng.choice(24, number, p=np.divide(_TRIPS_BY_HOUR, sum(_TRIPS_BY_HOUR)))
    seconds = np.sort(86_400 * rng.integers(0, DAYS, number) + 3600 * (hours + rng.random(number)))
    start = np.datetime64("2024-05-01") + (1000 * seconds).astype("timedelta64[ms]")
    end = start + (1000 * rng.gamma(3, 400, number)).astype("timedelta64[ms]")
    sites = rng.normal((45.47, 9.19), (0.025, 0.035), (STATIONS, 2)).round(6)
    pull = rng.gamma(2, size=STATIONS)
    columns = {} if at_stations else {"vehicle_id": rng.integers(0, VEHICLES, number).astype(str)}
    for side, times in (("start", start), ("end", end)):
        station = rng.choice(STATIONS, number, p=pull / pull.sum())
        points = sites[station]
        if at_stations:
            columns[f"{side}_time"] = np.strings.add(times.astype(str), "+00:00")
            columns[f"{side}_station_id"] = station
            columns[f"{side}_station_name"] = np.strings.add("Piazza numero ", station.astype(str))
        else:
            columns[f"{side}_time"] = pd.DatetimeIndex(times).strftime("%d/%m/%Y %H:%M").to_numpy()
            points = (points + rng.normal(0, 0.003, points.shape)).round(6)
        columns[f"{side}_lat"], columns[f"{side}_lon"] = points.T
    return pd.DataFrame(columns)


def rows(number: int) -> Iterator[tuple[str, ...]]:
    for label, at_stations in (("Stations, UTC", True), ("Free-floating, day first", False)):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "trips.csv")
            simulated_trips(number, at_stations).to_csv(file, index=False)
            seconds, megabytes = timed("import", "--trips", file, "--out", Path(folder, "city"))
            size = f"{file.stat().st_size / 1e6:,.0f} MB"
            yield label, f"{number:,}", size, f"{seconds:.1f} s", f"{megabytes:,.0f} MB"


if __name__ == "__main__":
    print_table(HEADER, rows(int(sys.argv[1]) if sys.argv[1:] else 1_000_000))
