"""Simulated cities of any size, written as scenarios."""

import math
import random
from collections.abc import Iterable
from pathlib import Path

from core.common.words import clock

_DEPOT = "depot = { lat = 45.46, lon = 9.19 }\n"


def write_tables(folder: Path, settings: str, **tables: Iterable[str]) -> Path:
    folder.mkdir()
    (folder / "settings.toml").write_text(settings)
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines))
    return folder


def write_grid(folder: Path, zones: int, seed: int = 0) -> Path:
    """In the proportions of the largest city of Hellem et al. (2021). Cells are 500 by 300 m."""
    rng = random.Random(seed)
    across = math.ceil(math.sqrt(zones * 0.6))
    centres = [(59.9 + 0.0027 * (n // across), 10.7 + 0.009 * (n % across)) for n in range(zones)]

    def spot() -> str:
        zone = rng.randrange(zones)
        lat, lon = centres[zone]
        lat = lat + rng.uniform(-0.0013, 0.0013)
        lon = lon + rng.uniform(-0.004, 0.004)
        return f"{lat:.5f},{lon:.5f},Z{zone}"

    rush = [rng.choice([(4, 0.3), (1, 1), (0.3, 4)]) for _ in centres]
    return write_tables(
        folder,
        "[travel]\ncar_kmh = 20\n[fleet]\nrange_km = 40\nfull_charge_minutes = 210\n",
        zones=["id,lat,lon,target"]
        + [
            f"Z{n},{lat:.5f},{lon:.5f},{round(rush[n][0] + 0.3)}"
            for n, (lat, lon) in enumerate(centres)
        ],
        cars=["id,lat,lon,zone,battery"]
        + [f"C{n},{spot()},{rng.randint(10, 100)}" for n in range(zones * 19 // 6)],
        workers=["id,lat,lon,zone"] + [f"W{n},{spot()}" for n in range(zones // 5)],
        stations=["id,lat,lon,zone,free_plugs"] + [f"S{n},{spot()},6" for n in range(zones // 10)],
        demand=["zone,hour,departures,arrivals"]
        + [
            f"Z{n},{6 + hour},{early + shift:.2f},{late - shift:.2f}"
            for n, (early, late) in enumerate(rush)
            for hour in range(12)
            for shift in [(late - early) * hour / 11]
        ],
    )


def _spot(rng: random.Random) -> str:
    return f"{rng.gauss(45.46, 0.025):.5f},{rng.gauss(9.19, 0.036):.5f}"


def write_round(folder: Path, cars: int, seed: int = 0) -> Path:
    """Low cars and stations scattered over a city, in the thesis's proportions."""
    rng = random.Random(seed)
    return write_tables(
        folder,
        f"{_DEPOT}[charge]\nvans = {2 + cars // 10}\nworkers = {4 + cars * 2 // 5}\n",
        cars=["id,lat,lon,battery"]
        + [f"C{n},{_spot(rng)},{rng.randint(2, 30)}" for n in range(cars)],
        stations=["id,lat,lon,free_plugs,cars,target"]
        + [
            f"S{n},{_spot(rng)},{rng.randint(1, 8)},{rng.randint(0, 8)},{rng.randint(3, 10)}"
            for n in range(2 + cars * 4 // 15)
        ],
    )


def write_day(
    folder: Path,
    requests: int,
    seed: int = 0,
    opening_hours: int = 12,
    window_minutes: tuple[int, int] = (20, 180),
) -> Path:
    """Requests whose windows open from 07:00 on, at one station in eight."""
    rng = random.Random(seed)
    stations = 5 + requests // 8

    def request(number: int) -> str:
        kind = ("pickup", "delivery")[number % 2]
        opens = 7 * 60 + rng.randint(0, opening_hours * 60)
        window = f"{clock(opens)},{clock(opens + rng.randint(*window_minutes))}"
        battery = rng.randint(20, 60 if number % 2 else 100)
        return (
            f"R{number},{kind},S{rng.randrange(stations)},{window},{battery},{rng.randint(5, 15)}"
        )

    return write_tables(
        folder,
        f"{_DEPOT}[relocate]\nworkers = {4 + requests // 12}\n",
        stations=["id,lat,lon"] + [f"S{n},{_spot(rng)}" for n in range(stations)],
        requests=[
            "id,kind,station,earliest,latest,battery,rent_minutes",
            *map(request, range(requests)),
        ],
    )
