"""Small dispatches whose every time is written out, and their optimum by trying everything."""

import functools
import itertools
import random

from core.dispatch.plan import DispatchPlan
from tests.support.days import Files, clock

START = 360
RULES = {
    "period_minutes": 60, "overtime_minutes": 10, "park_minutes": 4, "plug_minutes": 5,
    "park_reward": 10, "charge_reward": 30, "early_charge_reward": 0.1, "drive_cost": 0.2,
    "time_cost": 0.01, "overtime_cost": 0.5,
}  # fmt: skip


class Streets(Files):
    """Everything stands at a zone's centre, and a battery's percent is its range in km.

    zones {id: target}, stations {id: (zone, plugs)}, cars {id: (zone, battery, ready)},
    workers {id: (zone, ready)}, travel {(from, to): (km, car, bike, transit)}. Ready counts from 06:00.
    """

    def __init__(self, zones, stations, cars, workers, travel=None, demand=(), **rules):
        self.zones, self.stations, self.cars, self.workers = zones, stations, cars, workers
        pairs = itertools.product(zones, repeat=2)
        self.travel = {(a, b): (0, 0, 0, "") if a == b else (5, 10, 20, "") for a, b in pairs} | (
            travel or {}
        )
        self.demand, self.rules = demand, RULES | rules

    def files(self):
        tables = {
            "zones.csv": [("id,lat,lon,target",), *((z, 45 + n / 100, 9 + n % 2 / 100, t) for n, (z, t) in enumerate(self.zones.items()))],
            "stations.csv": [("id,zone,free_plugs",), *((key, *row) for key, row in self.stations.items())],
            "cars.csv": [("id,zone,battery,ready",), *((key, z, b, clock(START + r)) for key, (z, b, r) in self.cars.items())],
            "workers.csv": [("id,zone,ready",), *((key, z, clock(START + r)) for key, (z, r) in self.workers.items())],
            "travel.csv": [("from,to,car_km,car_minutes,bike_minutes,transit_minutes",), *(leg + x for leg, x in self.travel.items())],
            "settings.toml": [("[fleet]\nrange_km = 100\nfull_charge_minutes = 100\n[dispatch]",), *((f"{k} = {v!r}",) for k, v in self.rules.items())],
        }  # fmt: skip
        if self.demand:
            tables["demand.csv"] = [("zone,hour,departures,arrivals",), *self.demand]
        return {
            name: "\n".join(",".join(map(str, row)) for row in rows).encode()
            for name, rows in tables.items()
        }

    def optimum(self):
        rules, workers = self.rules, list(self.workers.values())
        spare = {
            z: sum(c[0] == z and c[1] >= 40 for c in self.cars.values()) - t
            for z, t in self.zones.items()
        }

        def options(car, done):
            zone, battery, _ = self.cars[car]
            if battery < 40:
                return [
                    (s, z)
                    for s, (z, plugs) in self.stations.items()
                    if sum(to == s for _, to in done) < plugs
                ]
            gone = sum(self.cars[c][0] == zone and self.cars[c][1] >= 40 for c, _ in done)
            return [
                (z, z)
                for z in self.zones
                if gone < spare[zone] and sum(to == z for _, to in done) < -spare[z]
            ]

        @functools.cache
        def best(worker, place, time, done):
            value = -rules["time_cost"] * time - rules["overtime_cost"] * max(
                0, time - rules["period_minutes"]
            )
            value += (
                best(worker + 1, *workers[worker + 1], done) if worker + 1 < len(workers) else 0
            )
            for car in self.cars.keys() - {c for c, _ in done}:
                zone, battery, ready = self.cars[car]
                ride = min(x for x in self.travel[place, zone][2:] if x != "")
                for to, there in options(car, done):
                    minutes = (
                        self.travel[zone, there][1]
                        + rules["plug_minutes" if battery < 40 else "park_minutes"]
                    )
                    ends = max(time + ride, ready) + minutes
                    if (
                        self.travel[zone, there][0] <= battery
                        and ends <= rules["period_minutes"] + rules["overtime_minutes"]
                    ):
                        early = rules["early_charge_reward"] * max(
                            0, rules["period_minutes"] - ends
                        )
                        gain = (
                            rules["charge_reward"] + early if battery < 40 else rules["park_reward"]
                        ) - rules["drive_cost"] * minutes
                        value = max(value, gain + best(worker, there, ends, done | {(car, to)}))
            return value

        return best(0, *workers[0], frozenset())


def random_streets(seed):
    """Range, plugs, targets and ready times bind, and times break the triangle rule."""
    rng, zones = random.Random(seed), "ABCD"
    travel = {
        leg: (
            rng.randint(0, 25),
            rng.choice([0, 4, 9, 20]),
            rng.choice([0, 5, 12, 45]),
            rng.choice(["", "", 8]),
        )
        for leg in itertools.permutations(zones, 2)
    }
    return Streets(
        {"A": 0, "B": rng.randint(0, 1), "C": rng.randint(1, 2), "D": rng.randint(0, 2)},
        {f"S{n}": (rng.choice(zones), rng.randint(0, 2)) for n in range(2)},
        {
            f"C{n}": (
                rng.choice("AABC"),
                rng.choice([5, 15, 39, 40, 90, 90]),
                rng.choice([0, 0, 25]),
            )
            for n in range(6)
        },
        {
            f"W{n}": (rng.choice(zones), rng.choice([0, 0, 12, 80]))
            for n in range(rng.randint(1, 3))
        },
        travel,
        period_minutes=rng.choice([25, 40, 60]),
        overtime_minutes=rng.choice([0, 10]),
        early_charge_reward=rng.choice([0, 0.1, 1]),
    )


def plan_of(objective=None, **routes):
    """Routes as W="C1>S1 C2>B"."""
    rows = [
        {
            "worker": worker,
            "moves": [
                dict(zip(("car", "to"), move.split(">"), strict=True)) for move in moves.split()
            ],
        }
        for worker, moves in routes.items()
    ]
    return DispatchPlan(routes=rows, objective=objective)


TOWN = Streets(
    {"A": 1, "B": 1, "C": 0, "D": 1},
    {"S": ("B", 1), "Far": ("C", 1)},
    {
        "Low": ("A", 30, 0),
        "Flat": ("A", 6, 0),
        "X": ("A", 80, 45),
        "Y": ("A", 40, 0),
        "Z": ("C", 90, 0),
    },
    {"W": ("B", 0), "V": ("C", 30)},
    {("B", "A"): (5, 10, 20, 12), ("A", "C"): (7, 10, 20, ""), ("C", "A"): (7, 10, 30, 31)},
)
