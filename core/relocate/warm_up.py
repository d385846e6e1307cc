"""The smallest day, on which kernels are compiled."""

from core.relocate.problem import RelocateProblem, problem_of
from core.scenario.rows import DEPOT, Place, Request, Station
from core.scenario.scenario import Scenario, Table


def tiny_problem() -> RelocateProblem:
    requests = [
        Request(id="P", kind="pickup", station="S", earliest=0, latest=60, battery=100),
        Request(id="D", kind="delivery", station="S", earliest=0, latest=60, battery=0),
    ]
    stations = Table.of([Station(id="S", lat=0, lon=0)])
    depot = Place(DEPOT, 0, 0)
    day = Scenario(name="", depot=depot, stations=stations, requests=Table.of(requests))
    return problem_of(day.expecting_traffic())
