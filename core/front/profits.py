"""What each of a front's points earns, under any prices."""

from collections.abc import Sequence

import numpy as np

from core.common.arrays import Floats
from core.crew.crew import crew_of
from core.front.evaluation.evaluator import judge_routes
from core.front.plan import Point
from core.relocate.evaluation.timetable import revenue_of
from core.scenario.scenario import Scenario


class PointProfits:
    """Points share routes. Each is carried out once, and its profit is then linear in prices."""

    def __init__(self, scenario: Scenario, points: Sequence[Point]) -> None:
        self.points = points
        routes = [route for point in points for route in point.routes]
        judged = judge_routes(scenario, routes)
        firsts = {id(judged[id(route)]): route for route in routes}
        number = {key: at for at, key in enumerate(firsts)}
        verdicts = [judged[id(route)] for route in firsts.values()]
        self._route_of = np.array([number[id(judged[id(route)])] for route in routes], np.intp)
        self._point_of = np.repeat(np.arange(len(points)), [len(point.routes) for point in points])
        column = {key: at for at, key in enumerate(scenario.requests)}
        stops = [
            (at, column[key], chance)
            for at, verdict in enumerate(verdicts)
            for key, chance in verdict.outcome.on_time.items()
        ]
        self._stops = np.array(stops, [("route", "i8"), ("request", "i8"), ("chance", "f8")])
        spent = [(v.car_km, v.outcome.minutes, v.outcome.overtime) for v in verdicts]
        self._km, self._minutes, self._overtime = np.reshape(spent, (-1, 3)).T
        self._workers, self._worker_of = np.unique(
            [r.worker or "" for r in firsts.values()], return_inverse=True
        )

    def under(self, scenario: Scenario) -> Floats:
        revenues = np.array(
            [revenue_of(request, scenario) for request in scenario.requests.values()]
        )
        earned = revenues[self._stops["request"]] * self._stops["chance"]
        crew = map(crew_of(scenario).worker, self._workers.tolist())
        pay = [(t.rates.wage, t.rates.minute_cost, t.rates.overtime_cost(t.shift)) for t in crew]
        wage, minute, overtime = np.reshape(pay, (-1, 3))[self._worker_of].T
        costs = wage + minute * self._minutes + overtime * self._overtime
        costs += scenario.settings.relocate.km_cost * self._km
        profits = np.bincount(self._stops["route"], earned, len(costs)) - costs
        return np.asarray(
            np.bincount(self._point_of, profits[self._route_of], len(self.points)), float
        )
