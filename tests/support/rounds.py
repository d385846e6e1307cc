"""Small charging rounds on a straight road, where a kilometre takes a minute."""

import itertools
import math
import random

from tests.support.days import Files


class Round(Files):
    """Cars are {id: (position, battery)}, stations {id: (position, free plugs, cars, target)}.

    A position is a number or an (x, y). The depot is at 0, and a percent of battery goes 1 km.
    """

    def __init__(self, cars, stations, travel=None, **settings):
        self.cars, self.stations, self.own_costs = cars, stations, {}
        spots = {"depot": 0} | {key: row[0] for key, row in (cars | stations).items()}
        points = {key: at if isinstance(at, tuple) else (at, 0) for key, at in spots.items()}
        self.travel = {
            (a, b): math.dist(points[a], points[b]) for a, b in itertools.product(points, repeat=2)
        } | (travel or {})
        self.rules = {"period_minutes": 100, "vans": 2, "seats": 2, "workers": 4} | settings

    def files(self):
        own = self.own_costs.get
        tables = {
            "cars.csv": [
                "id,lat,lon,battery,postpone_cost",
                *(
                    f"{key},45.4{at},9.17,{row[1]},{own(key, '')}"
                    for at, (key, row) in enumerate(self.cars.items())
                ),
            ],
            "stations.csv": [
                "id,lat,lon,free_plugs,cars,target,deviation_cost",
                *(
                    f"{key},45.4{at},9.21,{','.join(map(str, row[1:]))},{own(key, '')}"
                    for at, (key, row) in enumerate(self.stations.items())
                ),
            ],
            "travel.csv": [
                "from,to,car_km,car_minutes",
                *(f"{a},{b},{far},{far}" for (a, b), far in self.travel.items()),
            ],
            "settings.toml": [
                "depot = { lat = 45.45, lon = 9.18 }",
                "[fleet]\nrange_km = 100\n[charge]",
                *(f"{key} = {value!r}" for key, value in self.rules.items()),
            ],
        }
        return {name: "\n".join(lines).encode() for name, lines in tables.items()}


def random_round(seed, cars=3, stations=2, crooked=False, **settings):
    """With `crooked`, times are asymmetric, sometimes zero, and break the triangle rule."""
    rng = random.Random(seed)

    def spot():
        return rng.randint(-12, 12), rng.randint(-12, 12)

    low = {f"C{n}": (spot(), rng.choice([8, 15, 30, 39])) for n in range(cars)}
    plugs = {
        f"S{n}": (
            spot(),
            rng.randint(1, 1 + cars // stations),
            rng.randint(0, 3),
            rng.randint(0, 4),
        )
        for n in range(stations)
    }
    legs = itertools.permutations(["depot", *low, *plugs], 2)
    drawn = {
        "period_minutes": rng.choice([45, 60, 90]),
        "vans": rng.randint(1, 2),
        "seats": rng.randint(1, 3),
        "workers": rng.randint(2, 3),
        "van_cost": rng.choice([2, 20]),
        "worker_cost": rng.choice([2, 20]),
        "van_minute_cost": rng.choice([0.1, 0.5]),
    }
    travel = {leg: rng.choice([0, 2, 5, 9, 25]) for leg in legs} if crooked else None
    return Round(low, plugs, travel, **(drawn | settings))


def least_cost(day):
    """By trying every station for every car, and every order of all stops in up to two vans."""
    rules = {"van_cost": 20, "worker_cost": 20, "van_minute_cost": 0.1} | day.rules
    choices = [
        [None, *(s for s in day.stations if day.travel[c, s] <= day.cars[c][1])] for c in day.cars
    ]
    least = math.inf
    for chosen in itertools.product(*choices):
        if any(chosen.count(key) > row[1] for key, row in day.stations.items()):
            continue
        own = day.own_costs.get
        fixed = sum(own(car, 50) for car, to in zip(day.cars, chosen, strict=True) if not to)
        fixed += sum(
            own(key, 10) * abs(row[2] + chosen.count(key) - row[3])
            for key, row in day.stations.items()
        )
        stops = [
            (car, at) for car, to in zip(day.cars, chosen, strict=True) if to for at in (car, to)
        ]
        for order in itertools.permutations(stops) if fixed < least else ():
            for cut in range(len(order) // 2 + 1 if rules["vans"] > 1 else 1):
                vans = [van for van in (order[:cut], order[cut:]) if van]
                least = min(least, fixed + _running_cost(day, rules, vans))
    return least


def _running_cost(day, rules, vans):
    cost = workers = 0
    for van in vans:
        aboard = list(itertools.accumulate((-1 if car == at else 1 for car, at in van), initial=0))
        places = ["depot", *(at for _, at in van), "depot"]
        driving = sum(day.travel[leg] for leg in itertools.pairwise(places))
        workers -= min(aboard)
        if max(aboard) - min(aboard) > rules["seats"] or driving > rules["period_minutes"]:
            return math.inf
        cost += (
            rules["van_cost"]
            - rules["worker_cost"] * min(aboard)
            + rules["van_minute_cost"] * driving
        )
    left, back = {}, 0
    for _ in range(1 + sum(map(len, vans))):
        back = 0
        for van in vans:
            clock, here = 0, "depot"
            for car, at in van:
                clock, here = clock + day.travel[here, at], at
                if car == at:
                    left[car] = clock
                else:
                    drive = day.travel[car, at] + rules.get("handling_minutes", 0)
                    clock = max(clock, left.get(car, math.inf) + drive)
            back = max(back, clock + day.travel[here, "depot"])
    return cost if workers <= rules["workers"] and back <= rules["period_minutes"] else math.inf
