"""The smallest history, on which the forecast's kernels are compiled."""

import numpy as np

from core.fleet.morning import morning_fleet
from core.fleet.network import network_of
from core.forecast.demand.forecast import forecast_for
from core.scenario.rows import DEPOT, Place, Station
from core.scenario.scenario import Scenario, Table
from core.scenario.trips import Trips, date_of
from core.schedule.requests.offer import requests_for
from core.schedule.requests.problem import ForecastProblem
from core.schedule.requests.solution import DaySolution


def warm_up() -> None:
    stations = [Station(id=str(at), lat=0, lon=at / 100, cars=3 * at) for at in range(2)]
    scenario = Scenario(name="", depot=Place(DEPOT, 0, 0), stations=Table.of(stations))
    scenario = scenario.with_settings({"forecast.country": "none", "relocate.workers": 1})
    start = np.array([40_000.0, 40_600.0, 41_200.0])
    zeros = np.zeros(3, np.int32)
    trips = Trips(start, start + 60, zeros, zeros + 1, zeros - 1, *np.ones((2, 3), np.float32))
    forecast = forecast_for(scenario, date_of(1), trips)
    network = network_of(scenario)
    solution = DaySolution(
        ForecastProblem(scenario, forecast, network, morning_fleet(scenario, network))
    )
    solution.send_out(0, 400.0)
    solution.anneal(1, 1.0, 1.0)
    solution.update()
    solution.gain_of_route(0)
    requests_for(solution)
