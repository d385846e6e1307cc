"""Small electric fleets on the simulated town's trips, and the judge of a working day."""

import runpy
from types import SimpleNamespace

import numpy as np

import core
from core.backtest.working_day import WorkingDays
from core.fleet.network import places_of
from core.fleet.seen import seen_fleet
from core.playback.real_days import customers_of
from core.playback.state import playback_of
from core.playback.streets import streets_of
from core.schedule.shifts import schedule_terms
from tests.support.days import SHARED
from tests.support.histories import STATIONS, Town, date, drawn_trips

DATE = date(21)
"""A Monday, the day after the town's history."""
POSITIONS = {
    key: (round(45.46 + 0.004 * (at % 3), 4), round(9.19 + 0.019 * (at // 3), 4))
    for at, key in enumerate(STATIONS)
}
DAY_SHIFT = "id,earliest,latest,paid_anyway\nAnn,06:00,14:00,yes\n"
USUAL_CARS = {f"{key}{n}": (key, level) for key in STATIONS for n, level in enumerate((90, 55, 15))}
_TRIPS = drawn_trips(21)


def cars_csv(cars):
    """Each car is (station, battery), and perhaps whether it is plugged and when it is ready."""
    rows = [
        ",".join(map(str, (key, *POSITIONS[at], battery, *(*more, "", "")[:2])))
        for key, (at, battery, *more) in cars.items()
    ]
    return "\n".join(["id,lat,lon,battery,plugged,ready", *rows, ""])


def electric_town(
    cars=None, plugs=None, roster=DAY_SHIFT, capacity=8, trips=_TRIPS, settings="", **tables
):
    plugs = {"A": 2, "E": 2} if plugs is None else plugs
    rows = [
        f"{key},{lat},{lon},{capacity},{plugs.get(key, 0)}" for key, (lat, lon) in POSITIONS.items()
    ]
    if roster:
        tables["roster"] = roster
    town = Town(trips, settings=settings, **tables)
    town.tables["stations"] = "\n".join(["id,lat,lon,capacity,plugs", *rows, ""])
    town.tables["cars"] = cars_csv(USUAL_CARS if cars is None else cars)
    return town


def at_moment(town, now="00:00", day=DATE, **settings):
    """Settings are named as in `relocate__workers`."""
    scenario = town if isinstance(town, core.Scenario) else town.scenario()
    changes = {name.replace("__", "."): value for name, value in settings.items()}
    return scenario.with_settings({"schedule.date": str(day), "schedule.now": now, **changes})


def schedule(scenario, iterations=60, **options):
    plan = core.solve(scenario, "schedule", iterations=iterations, **options)
    assert core.evaluate(scenario, plan).violations == ()
    return plan


def tasks_of(plan, kind=None):
    tasks = [(route.worker, task) for route in plan.routes for task in route.tasks]
    return [task for _, task in tasks if kind in (None, task.kind)]


def random_town(seed, days=6):
    """Crowded, short of plugs and quick to run flat, with every setting that the judge knows."""
    rng = np.random.default_rng(seed)
    cars = {
        f"C{n}": (STATIONS[n % 6], int(rng.integers(0, 101)), "")
        for n in range(rng.integers(8, 19))
    }
    plugs = {key: int(rng.integers(1, 3)) for key in rng.choice(STATIONS, 2, replace=False)}
    cars["Plugged"] = (next(iter(plugs)), 30, "yes")
    settings = (
        f"[fleet]\nrange_km = {rng.integers(15, 40)}\nwalk_metres = {rng.choice([0, 500, 950])}\n"
        f"customers_plug_below = {rng.choice([0, 50])}\nmin_battery = 10\n"
        f"full_charge_minutes = {rng.choice([90, 400])}\n[relocate]\nkm_cost = 0.2\n"
    )
    roster = "id,earliest,latest\nAnn,06:00,13:30\nBob,06:00,14:00\nCy,15:20,22:00\n"
    traffic = "hour,car_factor\n8,1.6\n17,2\n"
    return electric_town(
        cars,
        plugs,
        roster,
        int(rng.integers(4, 7)),
        drawn_trips(days, seed),
        settings,
        traffic=traffic,
    )


def working_days(scenario, days):
    trips = scenario.trips.between(scenario.stations)
    first, crew, places = trips.days.stop - days, schedule_terms(scenario), places_of(scenario)
    streets = streets_of(scenario, places)
    customers = customers_of(trips.on_days(first, first + days), first, streets, scenario.settings)
    state = playback_of(scenario, seen_fleet(scenario, 0), 0, 2 * len(crew))
    state.progress["trips"] = len(customers)
    return WorkingDays(scenario, crew, places, streets, customers, state)


def the_operator():
    return SimpleNamespace(**runpy.run_path(str(SHARED / "bin" / "operate")))
