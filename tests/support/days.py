"""Small days whose every distance and time is written out."""

import itertools
import random
from pathlib import Path

import pytest

from core.intake.load import load_uploads

SHARED = Path(__file__).parents[3] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is missing")


def clock(minutes):
    return f"{minutes // 60:02}:{minutes % 60:02}"


class Files:
    """A scenario that a subclass gives as `files()`."""

    def scenario(self):
        return load_uploads(self.files())

    def write(self, folder):
        folder.mkdir(exist_ok=True)
        for name, content in self.files().items():
            (folder / name).write_bytes(content)
        return folder


class Day(Files):
    """Requests are (id, station, earliest, latest, battery, revenue); pickups' ids start with P.

    `travel` maps (from, to) to (km, car minutes, bike minutes); other legs take `usual`.
    """

    def __init__(self, requests, travel=None, usual=(5, 10, 20), **settings):
        self.requests = {row[0]: row for row in requests}
        self.stations = sorted({row[1] for row in requests}) or ["A"]
        self.travel = {
            (a, b): (0, 0, 0) if a == b else usual
            for a, b in itertools.product(["depot", *self.stations], repeat=2)
        } | (travel or {})
        self.fleet = {"range_km": 100, "full_charge_minutes": 200}
        self.rules = {
            "workers": 2,
            "shift_minutes": 300,
            "worker_cost": 10,
            "load_minutes": 1,
            "park_minutes": 1,
        }
        self.rush_hours = settings.pop("rush_hours", None)
        self.spreads = {key: settings.pop(key) for key in list(settings) if key.endswith("_spread")}
        for key, value in settings.items():
            (self.fleet if key in self.fleet else self.rules)[key] = value

    def files(self):
        requests = [
            f"{key},{'pickup' if key[0] == 'P' else 'delivery'},{station},"
            f"{clock(earliest)},{clock(latest)},{battery},{revenue}"
            for key, station, earliest, latest, battery, revenue in self.requests.values()
        ]
        tables = {
            "stations.csv": [
                "id,lat,lon",
                *(f"{key},45.{46 + at},9.{19 + at % 2}" for at, key in enumerate(self.stations)),
            ],
            "requests.csv": ["id,kind,station,earliest,latest,battery,revenue", *requests],
            "travel.csv": [
                "from,to,car_km,car_minutes,bike_minutes",
                *(",".join(map(str, leg + figures)) for leg, figures in self.travel.items()),
            ],
            "settings.toml": [
                "depot = { lat = 45.45, lon = 9.18 }",
                "[travel]",
                *(f"{key} = {value!r}" for key, value in self.spreads.items()),
                "[fleet]",
                *(f"{key} = {value!r}" for key, value in self.fleet.items()),
                "[relocate]",
                *(f"{key} = {value!r}" for key, value in self.rules.items()),
            ],
        }
        if self.rush_hours:
            rows = (f"{hour},{factor}" for hour, factor in self.rush_hours.items())
            tables["traffic.csv"] = ["hour,car_factor", *rows]
        return {name: "\n".join(lines).encode() for name, lines in tables.items()}


def random_day(seed, most_each=4, **settings):
    """Batteries bind, and times are asymmetric, sometimes zero, and break the triangle rule."""
    rng = random.Random(seed)
    requests = []
    for kind in "PD":
        for number in range(rng.randint(most_each - 1, most_each)):
            earliest = 480 + rng.randint(0, 120) + 20 * (kind == "D")
            window = earliest, earliest + rng.choice([0, 15, 60, 120, 200])
            battery = rng.choice([5, 30, 60, 90, 100])
            requests.append(
                (f"{kind}{number}", rng.choice("ABCD"), *window, battery, rng.randint(4, 30))
            )
    places = ["depot", *sorted({row[1] for row in requests})]
    travel = {
        leg: (rng.randint(0, 30), rng.choice([0, 3, 8, 15, 25]), rng.choice([0, 5, 10, 20, 60]))
        for leg in itertools.permutations(places, 2)
    }
    handling = rng.choice([0, 1, 3])
    drawn = {
        "workers": rng.randint(1, 3),
        "shift_minutes": rng.choice([60, 100, 180]),
        "worker_cost": rng.choice([0, 15, 40]),
        "load_minutes": handling,
        "park_minutes": handling,
    }
    return Day(requests, travel, **(drawn | settings))


def three_cars(**settings):
    """Every ride takes 20 minutes, and every move 12. One worker can make all three."""
    times = list(enumerate((480, 540, 600), 1))
    pickups = [(f"P{n}", "A", at, at + 10, 90, 20 + n) for n, at in times]
    return Day([*pickups, *((f"D{n}", "B", at, at + 30, 0, 20) for n, at in times)], **settings)
