"""The smallest dispatch, on which kernels are compiled."""

from core.dispatch.problem import DispatchProblem, problem_of
from core.scenario.rows import DEPOT, Car, Place, Station, StreetWorker
from core.scenario.scenario import Scenario, Table


def tiny_problem() -> DispatchProblem:
    scenario = Scenario(
        name="",
        depot=Place(DEPOT, 0, 0),
        stations=Table.of([Station(id="S", lat=0, lon=0, free_plugs=2)]),
        cars=Table.of([Car(id=key, lat=0, lon=0, battery=1) for key in "AB"]),
        workers=Table.of([StreetWorker(id="W", lat=0, lon=0)]),
    )
    return problem_of(scenario)
