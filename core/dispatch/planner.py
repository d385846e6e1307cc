"""From a scenario, through a method and the evaluator, to a dispatch."""

from collections.abc import Callable

from core.crew.crew import crew_in_the_streets, crew_of
from core.dispatch.balance import balance_of, is_low, require_dispatch_tables
from core.dispatch.evaluation.evaluator import evaluate_dispatch
from core.dispatch.methods import METHODS
from core.dispatch.on_duty import on_duty
from core.dispatch.plan import SECTIONS, DispatchMove, DispatchPlan, WorkerRoute
from core.dispatch.problem import (
    NEVER,
    DispatchOutcome,
    DispatchProblem,
    Route,
    problem_of,
    what_holds,
)
from core.planning.planner import Objective, Planner
from core.scenario.scenario import Scenario
from core.search.method import method_named
from core.search.run import Run

_PLANNER = Planner(SECTIONS, evaluate_dispatch, Objective(lambda found: found.value))


def plan_dispatch(
    scenario: Scenario, method: str, run: Run, start: DispatchPlan | None = None
) -> DispatchPlan:
    solver = method_named(method, METHODS)
    require_dispatch_tables(scenario)
    return dispatch_by(solver.__call__, method, scenario, problem_of(scenario), run, start)


def what_still_holds(scenario: Scenario, plan: DispatchPlan) -> DispatchPlan:
    """The plan without each move that would now break a rule."""

    def keep(problem: DispatchProblem, _: Run) -> DispatchOutcome:
        return DispatchOutcome(problem.start)

    return dispatch_by(keep, "auto", scenario, problem_of(scenario), Run(), plan)


def dispatch_by(
    solver: Callable[[DispatchProblem, Run], DispatchOutcome],
    method: str,
    scenario: Scenario,
    problem: DispatchProblem,
    run: Run,
    start: DispatchPlan | None,
) -> DispatchPlan:
    def draft(outcome: DispatchOutcome) -> DispatchPlan:
        routes = tuple(
            WorkerRoute(worker=key, moves=tuple(_move(problem, *move) for move in route))
            for key, route in zip(on_duty(scenario), outcome.routes, strict=False)
            if route
        )
        return DispatchPlan(
            follows_roster=crew_of(scenario).is_rostered or None,
            optimal=outcome.optimal and problem.whole,
            note="" if routes else _why_no_move(scenario, problem),
            routes=routes,
        ).model_copy(update={"bound": outcome.bound if problem.whole else None})

    def search() -> DispatchOutcome:
        if not (problem.workers and problem.most_moves):
            return DispatchOutcome(optimal=True)
        if start:
            return solver(problem._replace(start=_routes_of(start, scenario, problem)), run)
        return solver(problem, run)

    return _PLANNER.solve(scenario, method, run, search, draft, DispatchOutcome())


def _move(problem: DispatchProblem, car: int, to: int) -> DispatchMove:
    return DispatchMove(car=problem.cars[car].id, to=problem.destinations[to].id)


def _routes_of(plan: DispatchPlan, scenario: Scenario, problem: DispatchProblem) -> list[Route]:
    """As much of an earlier plan as still holds."""
    data = problem.data
    moves_of = {route.worker: route.moves for route in plan.routes}
    cars = {car.id: at for at, car in enumerate(problem.cars)}
    ends = {(at < data.stations, end.id): at for at, end in enumerate(problem.destinations)}
    routes = [
        [
            (cars[move.car], ends[end])
            for move in moves_of.get(worker, ())
            if move.car in cars and (end := (cars[move.car] < data.low_cars, move.to)) in ends
        ]
        for worker in on_duty(scenario)
    ]
    return what_holds(data, routes)


def _why_no_move(scenario: Scenario, problem: DispatchProblem) -> str:
    if not crew_in_the_streets(scenario):
        return "There are no workers."
    if not problem.workers:
        return "Nobody is on duty and free until the period ends."
    if not problem.cars:
        any_low = any(is_low(car, scenario) for car in scenario.cars.values())
        short = "no zone has a car to spare" if balance_of(scenario).short else "no zone is short"
        return f"{'No station has a free plug' if any_low else 'No car is low'}, and {short}."
    if problem.data.handling.min() >= NEVER:
        return "Every move is beyond its car's range, or too long."
    return "No move was found that fits in the period and is worth its cost."
