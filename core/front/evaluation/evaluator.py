"""The judge of fronts. Points share routes, and each distinct route is judged once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from core.crew.crew import crew_of
from core.front.plan import Front, Point
from core.planning.plans import Evaluation, Violation
from core.relocate.evaluation.evaluator import TABLES, evaluate_routes
from core.relocate.evaluation.rules import broken_rules
from core.relocate.evaluation.timetable import TimedRoute, shifts_of
from core.relocate.evaluation.traffic import (
    ShiftOutcome,
    expects_traffic,
    profit_of,
    shift_outcomes,
)
from core.relocate.plan import InTraffic, Route
from core.scenario.scenario import Scenario

MINUTE_SLACK = 0.011
DOMINANCE_SLACK = 1e-5
_ROUTES_AT_ONCE = 1_000


class Figures(NamedTuple):
    workers: int
    served: int
    longest: float
    profit: float
    in_traffic: InTraffic | None = None


@dataclass(frozen=True, kw_only=True)
class FrontEvaluation(Evaluation):
    """The true figures of each of a front's points."""

    points: tuple[Figures, ...]


class JudgedRoute(NamedTuple):
    sound: bool
    requests: tuple[str, ...]
    length: float
    profit: float
    car_km: float
    outcome: ShiftOutcome
    """In traffic if the front allows for it, and else at mean travel times."""
    likely_profit: float


def evaluate_front(scenario: Scenario, front: Front) -> FrontEvaluation:
    scenario.require(TABLES, "a front")
    scenario = front.applied_to(scenario)
    judged = judge_routes(scenario, [route for point in front.points for route in point.routes])
    violations: list[Violation] = []
    points = []
    for number, point in enumerate(front.points, start=1):
        figures, broken = _judge_point(scenario, point, [judged[id(r)] for r in point.routes])
        points.append(figures)
        violations += [
            replace(violation, sentence=f"Point {number}: {violation.sentence}")
            for violation in (*broken, *_misstated(point, figures))
        ]
    if front.most_profit:
        broken = evaluate_routes(scenario, front.most_profit.routes).violations
        violations += [replace(v, sentence=f"The most profitable plan: {v}") for v in broken]
    return FrontEvaluation(violations=(*violations, *_dominated(points)), points=tuple(points))


def judge_routes(scenario: Scenario, routes: Sequence[Route]) -> dict[int, JudgedRoute]:
    """By the routes' `id`."""
    objects = {id(route): route for route in routes}
    keys = {
        identity: (
            *(r.worker, r.depart, r.break_time, r.cut_short),
            *((m.pickup, m.delivery, m.pickup_time, m.delivery_time) for m in r.moves),
        )
        for identity, r in objects.items()
    }
    distinct = list({key: objects[identity] for identity, key in keys.items()}.items())
    workload = scenario.settings.relocate.workload
    verdicts = {}
    for first in range(0, len(distinct), _ROUTES_AT_ONCE):
        some = distinct[first : first + _ROUTES_AT_ONCE]
        shifts = shifts_of(scenario, [route for _, route in some])
        expects = expects_traffic(scenario)
        outcomes = shift_outcomes(scenario, shifts) if expects else map(_as_planned, shifts)
        for (key, route), shift, outcome in zip(some, shifts, outcomes, strict=True):
            profit = sum(trip.revenue for trip in shift.trips) - shift.pay
            profit -= scenario.settings.relocate.km_cost * (car_km := shift.car_km)
            verdicts[key] = JudgedRoute(
                sound=not any(broken_rules(scenario, [route], [shift])),
                requests=tuple(key for move in route.moves for key in (move.pickup, move.delivery)),
                length=shift.length(workload),
                profit=profit,
                car_km=car_km,
                outcome=outcome,
                likely_profit=profit_of(scenario, shift, outcome) if expects else profit,
            )
    return {identity: verdicts[key] for identity, key in keys.items()}


def _as_planned(shift: TimedRoute) -> ShiftOutcome:
    on_time = {end.id: 1.0 for trip in shift.trips for end in (trip.pickup, trip.delivery)}
    return ShiftOutcome(on_time, shift.elapsed, 0.0, 0.0)


def _judge_point(
    scenario: Scenario, point: Point, routes: Sequence[JudgedRoute]
) -> tuple[Figures, Sequence[Violation]]:
    workers = [route.worker for route in point.routes if route.worker is not None]
    requests = [key for route in routes for key in route.requests]
    disjoint = len(set(requests)) == len(requests) and len(set(workers)) == len(workers)
    if not routes:
        return Figures(0, 0, 0, 0), [Violation("empty", "A front has no empty plan.")]
    if disjoint and len(routes) <= len(crew_of(scenario)) and all(route.sound for route in routes):
        profit = sum(route.profit for route in routes)
        in_traffic = None
        if expects_traffic(scenario):
            on_time = sum(sum(route.outcome.on_time.values()) for route in routes) / len(requests)
            in_traffic = InTraffic.of(sum(route.likely_profit for route in routes), on_time)
        longest = max(route.length for route in routes)
        return Figures(len(routes), len(requests), longest, profit, in_traffic), ()
    found = evaluate_routes(scenario, point.routes)
    return Figures(found.workers, len(found.served), found.longest, found.profit), found.violations


def _misstated(point: Point, figures: Figures) -> Iterator[Violation]:
    for name in ("workers", "served", "longest"):
        stated = getattr(point, name)
        true = getattr(figures, name)
        if abs(stated - true) > MINUTE_SLACK:
            sentence = f"It gives {name} as {stated:g}, but its routes make that {true:g}."
            yield Violation("figure", sentence, numbers={"stated": stated, name: true})


def _dominated(points: Sequence[Figures]) -> Iterator[Violation]:
    workers, served, longest = np.array([point[:3] for point in points]).reshape(-1, 3).T
    for at, point in enumerate(points):
        no_worse = (workers <= point.workers) & (served >= point.served)
        no_worse &= longest <= point.longest + DOMINANCE_SLACK
        no_worse[at] = False
        if no_worse.any():
            rival = int(no_worse.argmax()) + 1
            sentence = f"Point {at + 1} is in no way better than point {rival}."
            yield Violation("dominated", sentence, numbers={"point": at + 1, "rival": rival})
