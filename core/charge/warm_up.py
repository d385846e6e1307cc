"""The smallest round, on which kernels are compiled."""

from core.charge.problem import ChargeProblem, problem_of
from core.scenario.rows import DEPOT, Car, Place, Station
from core.scenario.scenario import Scenario, Table


def tiny_problem() -> ChargeProblem:
    cars = Table.of([Car(id=key, lat=0, lon=0, battery=1) for key in "AB"])
    stations = Table.of([Station(id="S", lat=0, lon=0, free_plugs=2)])
    return problem_of(Scenario(name="", depot=Place(DEPOT, 0, 0), stations=stations, cars=cars))
