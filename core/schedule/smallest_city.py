"""The smallest city, on which the schedule's kernels are compiled."""

from dataclasses import replace

import numpy as np

from core.scenario.rows import DEPOT, Car, Place, Station
from core.scenario.scenario import Scenario, Table
from core.scenario.trips import DAY_SECONDS, Trips
from core.schedule.problem import ScheduleProblem, problem_of
from core.schedule.values.sampled import Window

WINDOW = Window(480, 540)


def smallest_problem() -> ScheduleProblem:
    stations = [Station(id=str(at), lat=0, lon=at / 100, plugs=1) for at in range(2)]
    cars = [Car(id=f"car {at}", lat=0, lon=0, battery=15 + 70 * at) for at in range(2)]
    scenario = Scenario(name="", depot=Place(DEPOT, 0, 0), stations=Table.of(stations))
    scenario = replace(scenario, cars=Table.of(cars), tables=frozenset({"stations", "cars"}))
    scenario = scenario.with_settings({
        "forecast.country": "none",
        "forecast.start": "08:00",
        "forecast.end": "09:00",
        "relocate.workers": 1,
        "schedule.date": "1970-01-03",
    })  # fmt: skip
    start = 40_000 + DAY_SECONDS / 2 * np.arange(4)
    zeros = np.zeros(4, np.int32)
    trips = Trips(start, start + 60, zeros, zeros + 1, zeros - 1, *np.ones((2, 4), np.float32))
    return problem_of(scenario, None, trips)
