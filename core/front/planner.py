"""From a scenario, through a method and the evaluator, to a front."""

from core.front.evaluation.evaluator import evaluate_front
from core.front.methods import METHODS
from core.front.plan import Front, Point
from core.front.problem import FrontOutcome, FrontProblem, undominated
from core.planner import Planner
from core.relocate.evaluation.evaluator import TABLES
from core.relocate.plan import SECTIONS, RelocationPlan, by_departure
from core.relocate.planner import why_no_move
from core.relocate.problem import problem_of
from core.relocate.roster import without_roster
from core.scenario.scenario import Scenario
from core.search.method import method_named
from core.search.run import Run


def find_front(
    scenario: Scenario, method: str, run: Run, start: RelocationPlan | None = None
) -> Front:
    solver = method_named(method, METHODS)
    scenario.require(TABLES, "finding the trade-offs")
    scenario = without_roster(scenario)
    day = problem_of(
        scenario.with_settings({"relocate.goal": "served"}), start.routes if start else ()
    )
    problem = FrontProblem(day, counts_waiting=scenario.settings.relocate.workload == "elapsed")

    def draft(outcome: FrontOutcome) -> Front:
        figures = [candidate[:3] for candidate in outcome.candidates]
        kept = [outcome.candidates[at] for at in undominated(figures)]
        tours = list(dict.fromkeys(tour for candidate in kept for tour in candidate.tours))
        route_of = dict(zip(tours, day.timed(tours), strict=True))
        points = tuple(
            Point(
                workers=candidate.workers,
                served=candidate.served,
                longest=round(candidate.longest, 8),
                routes=by_departure(route_of[tour] for tour in candidate.tours),
            )
            for candidate in kept
        )
        return Front(
            optimal=outcome.optimal,
            note="" if points else why_no_move(day) or _why_none_found(outcome),
            points=points,
        )

    def search() -> FrontOutcome:
        return FrontOutcome([], optimal=True) if why_no_move(day) else solver(problem, run)

    return Planner(SECTIONS, evaluate_front).solve(scenario, method, run, search, draft)


def _why_none_found(outcome: FrontOutcome) -> str:
    if outcome.optimal:
        return "No route fits in a shift."
    return "The search ended without finding a route that fits in a shift."
