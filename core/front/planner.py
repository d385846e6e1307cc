"""From a scenario, through a method and the evaluator, to a front."""

from collections.abc import Sequence
from dataclasses import replace

from core.front.evaluation.evaluator import FrontEvaluation, evaluate_front
from core.front.methods import METHODS
from core.front.plan import Front, Point
from core.front.problem import MOST_LATE, Candidate, FrontOutcome, FrontProblem, undominated
from core.planner import Planner
from core.relocate.evaluation.evaluator import TABLES
from core.relocate.plan import SECTIONS, RelocationPlan, by_departure
from core.relocate.planner import routes_for, why_no_move
from core.relocate.problem import DEPOT, Problem, problem_of
from core.relocate.roster import without_roster
from core.scenario.scenario import Scenario
from core.search.method import method_named
from core.search.run import Run

_TIMING = {"waiting_price": 0.003, "days": 256}
"""A front also wants short routes, and has thousands of them."""


def find_front(
    scenario: Scenario, method: str, run: Run, start: RelocationPlan | None = None
) -> Front:
    solver = method_named(method, METHODS)
    scenario.require(TABLES, "finding the trade-offs")
    scenario = without_roster(scenario)
    day = _day_of(scenario, start)
    problem = FrontProblem(day, counts_waiting=scenario.settings.relocate.workload == "elapsed")

    def draft(outcome: FrontOutcome) -> Front:
        points = _points(problem, outcome.candidates, for_traffic=method == "auto")
        return Front(
            optimal=outcome.optimal,
            note="" if points else why_no_move(day) or _why_none_found(outcome),
            points=points,
        )

    def search() -> FrontOutcome:
        return FrontOutcome([], optimal=True) if why_no_move(day) else solver(problem, run)

    planner = Planner(SECTIONS, evaluate_front, figures=_in_traffic)
    return planner.solve(scenario, method, run, search, draft)


def _day_of(scenario: Scenario, start: RelocationPlan | None) -> Problem:
    day = problem_of(
        scenario.with_settings({"relocate.goal": "served"}), start.routes if start else ()
    )
    if not day.traffic:
        return day
    holds = start and start.in_traffic and start.in_traffic.on_time >= 1 - MOST_LATE
    # A late request would still count as served, so it must cost more than it brings.
    traffic = day.traffic._replace(late_cost=day.traffic.late_cost + 1)
    return replace(day, traffic=traffic, start=day.start if holds else ())


def _points(
    problem: FrontProblem, candidates: Sequence[Candidate], for_traffic: bool
) -> tuple[Point, ...]:
    day = problem.day if for_traffic else replace(problem.day, traffic=None)
    kept = _undominated(candidates)
    tours = list(dict.fromkeys(tour for candidate in kept for tour in candidate.tours))
    route_of = dict(zip(tours, routes_for(day, tours, **_TIMING), strict=True))
    if day.traffic and problem.counts_waiting:
        # Leaving early, and the rush hours, lengthen a route.
        lengths = {
            tour: route.moves[-1].delivery_time
            + day.ride[day.places[tour[-1]], DEPOT]
            - route.depart
            for tour, route in route_of.items()
        }
        kept = _undominated([Candidate.of(c.tours, max(lengths[t] for t in c.tours)) for c in kept])
    return tuple(
        Point(
            workers=candidate.workers,
            served=candidate.served,
            longest=round(float(candidate.longest), 8),
            routes=by_departure(route_of[tour] for tour in candidate.tours),
        )
        for candidate in kept
    )


def _undominated(candidates: Sequence[Candidate]) -> list[Candidate]:
    return [candidates[at] for at in undominated([candidate[:3] for candidate in candidates])]


def _in_traffic(_: Scenario, front: Front, found: FrontEvaluation) -> dict[str, object]:
    pairs = zip(front.points, found.points, strict=True)
    return {"points": tuple(p.model_copy(update={"in_traffic": f.in_traffic}) for p, f in pairs)}


def _why_none_found(outcome: FrontOutcome) -> str:
    if outcome.optimal:
        return "No route fits in a shift."
    return "The search ended without finding a route that fits in a shift."
