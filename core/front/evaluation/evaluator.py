"""The judge of fronts. Points share routes, and each distinct route is judged once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from core.front.plan import Front, Point
from core.plans import Evaluation, Violation
from core.relocate.evaluation.evaluator import TABLES, evaluate_routes
from core.relocate.evaluation.rules import broken_rules
from core.relocate.evaluation.timetable import shifts_of
from core.relocate.plan import Route
from core.scenario.scenario import Scenario

MINUTE_SLACK = 0.011
DOMINANCE_SLACK = 1e-5
_ROUTES_AT_ONCE = 1_000


class Figures(NamedTuple):
    workers: int
    served: int
    longest: float
    profit: float


@dataclass(frozen=True, kw_only=True)
class FrontEvaluation(Evaluation):
    points: tuple[Figures, ...]


class _Judged(NamedTuple):
    sound: bool
    requests: tuple[str, ...]
    length: float
    revenue: float


def evaluate_front(scenario: Scenario, front: Front) -> FrontEvaluation:
    scenario.require(TABLES, "a front")
    scenario = front.applied_to(scenario)
    judged = _judge_routes(scenario, [route for point in front.points for route in point.routes])
    violations: list[Violation] = []
    points = []
    for number, point in enumerate(front.points, start=1):
        figures, broken = _judge_point(scenario, point, [judged[id(r)] for r in point.routes])
        points.append(figures)
        violations += [
            replace(violation, sentence=f"Point {number}: {violation.sentence}")
            for violation in (*broken, *_misstated(point, figures))
        ]
    return FrontEvaluation(violations=(*violations, *_dominated(points)), points=tuple(points))


def _judge_routes(scenario: Scenario, routes: Sequence[Route]) -> dict[int, _Judged]:
    """By the routes' `id`."""
    objects = {id(route): route for route in routes}
    keys = {
        identity: (
            r.depart,
            *((m.pickup, m.delivery, m.pickup_time, m.delivery_time) for m in r.moves),
        )
        for identity, r in objects.items()
    }
    distinct = list({key: objects[identity] for identity, key in keys.items()}.items())
    workload, verdicts = scenario.settings.relocate.workload, {}
    for first in range(0, len(distinct), _ROUTES_AT_ONCE):
        some = distinct[first : first + _ROUTES_AT_ONCE]
        for (key, route), shift in zip(
            some, shifts_of(scenario, [r for _, r in some]), strict=True
        ):
            verdicts[key] = _Judged(
                sound=not any(broken_rules(scenario, [route], [shift])),
                requests=tuple(key for move in route.moves for key in (move.pickup, move.delivery)),
                length=shift.length(workload),
                revenue=sum(trip.revenue for trip in shift.trips),
            )
    return {identity: verdicts[key] for identity, key in keys.items()}


def _judge_point(
    scenario: Scenario, point: Point, routes: Sequence[_Judged]
) -> tuple[Figures, Sequence[Violation]]:
    rules = scenario.settings.relocate
    requests = [key for route in routes for key in route.requests]
    disjoint = len(set(requests)) == len(requests)
    if not routes:
        return Figures(0, 0, 0, 0), [Violation("empty", "A front has no empty plan.")]
    if disjoint and len(routes) <= rules.workers and all(route.sound for route in routes):
        profit = sum(route.revenue - rules.worker_cost for route in routes)
        return Figures(
            len(routes), len(requests), max(route.length for route in routes), profit
        ), ()
    found = evaluate_routes(scenario, point.routes)
    return Figures(found.workers, len(found.served), found.longest, found.profit), found.violations


def _misstated(point: Point, figures: Figures) -> Iterator[Violation]:
    for name in ("workers", "served", "longest"):
        stated, true = getattr(point, name), getattr(figures, name)
        if abs(stated - true) > MINUTE_SLACK:
            sentence = f"It gives {name} as {stated:g}, but its routes make that {true:g}."
            yield Violation("figure", sentence, numbers={"stated": stated, name: true})


def _dominated(points: Sequence[Figures]) -> Iterator[Violation]:
    workers, served, longest, _ = np.array(points).reshape(-1, 4).T
    for at, point in enumerate(points):
        no_worse = (workers <= point.workers) & (served >= point.served)
        no_worse &= longest <= point.longest + DOMINANCE_SLACK
        no_worse[at] = False
        if no_worse.any():
            rival = int(no_worse.argmax()) + 1
            sentence = f"Point {at + 1} is in no way better than point {rival}."
            yield Violation("dominated", sentence, numbers={"point": at + 1, "rival": rival})
