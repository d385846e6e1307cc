"""A first schedule and a re-plan of two simulated cities, one ten times the other.

Each size runs in a process of its own, for its peak memory. The fixed part has next to no search.
"""

import math
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import core
from benchmarks.measure import print_table

CELLS = (500, 5_000)
"""A city has as many cars, a worker for every 50, and 200 trips for each."""
DAYS = 40
CELL_DEGREES = 0.0036
FIRST = pd.Timestamp("2024-04-01")
HEADER = (
    "Cells and cars",
    "Workers",
    "Trips",
    "First schedule",
    "Re-plan",
    "Its fixed part",
    "Memory",
)


def write_city(folder: Path, cells: int) -> None:
    rng = np.random.default_rng(0)
    side = math.ceil(math.sqrt(cells))
    rows, columns = np.divmod(np.arange(cells), side)
    lat = 48 + CELL_DEGREES * rows
    lon = 11 + 1.5 * CELL_DEGREES * columns
    keys = np.array([f"c{cell}" for cell in range(cells)])
    plugs = 2 * (rng.random(cells) < 1 / 12)
    pull = np.exp(-((rows / side - 0.5) ** 2 + (columns / side - 0.5) ** 2) * 6)
    trips = 200 * cells
    origin = rng.choice(cells, trips, p=pull / pull.sum())
    steps = np.rint(rng.normal(0, 5, (2, trips))).astype(int)
    row, column = (
        np.clip(x[origin] + step, 0, side - 1)
        for x, step in zip((rows, columns), steps, strict=True)
    )
    minutes = np.sort(1440 * rng.integers(0, DAYS, trips) + rng.normal(840, 270, trips) % 1440)
    start = FIRST + pd.to_timedelta(np.rint(60 * minutes), "s")
    at = rng.choice(cells, cells, p=pull / pull.sum())
    shifts = [("06:00", "14:00"), ("14:00", "22:00")] * (cells // 100)
    tables: dict[str, dict[str, object]] = {
        "stations": {"id": keys, "lat": lat, "lon": lon, "plugs": plugs},
        "cars": {
            "id": np.char.add("v", keys),
            "lat": lat[at],
            "lon": lon[at],
            "battery": rng.integers(10, 100, cells),
        },
        "roster": {
            "id": [f"w{n}" for n in range(len(shifts))],
            "earliest": [opens for opens, _ in shifts],
            "latest": [closes for _, closes in shifts],
            "paid_anyway": "yes",
        },
        "trips": {
            "start": start,
            "end": start + pd.to_timedelta(rng.integers(8, 60, trips), "m"),
            "from": keys[origin],
            "to": keys[np.minimum(row * side + column, cells - 1)],
            "km": rng.gamma(3, 2.5, trips).round(1),
        },
    }
    for name, table in tables.items():
        pd.DataFrame(table).to_csv(folder / f"{name}.csv", index=False)
    (folder / "settings.toml").write_text("[fleet]\nwalk_metres = 600\nmin_battery = 10\n")


def measure(folder: str) -> None:
    core.solve(core.load_scenario("milan"), "schedule", iterations=1)
    city = core.load_scenario(folder)
    city = city.with_settings({"schedule.date": str((FIRST + pd.Timedelta(DAYS - 1, "D")).date())})
    plan = None
    for now, seconds in (("06:00", None), ("07:00", None), ("08:00", 0.01)):
        began = time.perf_counter()
        plan = core.solve(
            city.with_settings({"schedule.now": now}), "schedule", seconds=seconds, start=plan
        )
        print(f"{time.perf_counter() - began:.1f} s")
    print(f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024:,} MB")


def row_for(cells: int) -> list[object]:
    with tempfile.TemporaryDirectory() as folder:
        write_city(Path(folder), cells)
        output = subprocess.check_output([sys.executable, "-m", __spec__.name, folder], text=True)
    return [f"{cells:,}", cells // 50, f"{200 * cells:,}", *output.splitlines()]


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(sys.argv[1])
    else:
        print_table(HEADER, map(row_for, CELLS))
