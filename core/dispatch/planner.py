"""From a scenario, through a method and the evaluator, to a dispatch."""

from collections.abc import Callable

from core.dispatch.balance import balance_of, is_low, require_streets
from core.dispatch.evaluator import evaluate_dispatch
from core.dispatch.methods import METHODS
from core.dispatch.plan import SECTIONS, CarMove, DispatchPlan, WorkerRoute
from core.dispatch.problem import NEVER, Outcome, Problem, Route, problem_of, what_holds
from core.scenario.scenario import Scenario
from core.search.method import method_named
from core.search.run import Run


def plan_dispatch(
    scenario: Scenario, method: str, run: Run, start: DispatchPlan | None = None
) -> DispatchPlan:
    solver = method_named(method, METHODS)
    require_streets(scenario)
    return dispatch_by(solver.__call__, method, scenario, problem_of(scenario), run, start)


def dispatch_by(
    solver: Callable[[Problem, Run], Outcome],
    method: str,
    scenario: Scenario,
    problem: Problem,
    run: Run,
    start: DispatchPlan | None,
) -> DispatchPlan:
    def finish(outcome: Outcome) -> DispatchPlan:
        routes = tuple(
            WorkerRoute(worker=key, moves=tuple(_move(problem, *move) for move in route))
            for key, route in zip(scenario.workers, outcome.routes, strict=False)
            if route
        )
        plan = DispatchPlan(
            scenario=scenario.name,
            method=method,
            seed=run.seed,
            settings=scenario.settings.sections(SECTIONS),
            optimal=outcome.optimal and problem.whole,
            note="" if routes else _why_no_move(scenario, problem),
            routes=routes,
        )
        found = evaluate_dispatch(scenario, plan)
        found.insist(method)
        value = round(found.value, 6) + 0.0
        known = outcome.bound is not None and problem.whole
        bound = max(value, round(outcome.bound or 0, 6)) if known else None
        return plan.model_copy(
            update={"objective": value, "bound": value if plan.optimal else bound}
        )

    run.finish = finish
    if not (problem.workers and problem.most_moves):
        return finish(Outcome(optimal=True))
    if start:
        problem = problem._replace(start=_routes_of(start, scenario, problem))
    return finish(solver(problem, run))


def _move(problem: Problem, car: int, to: int) -> CarMove:
    return CarMove(car=problem.cars[car].id, to=problem.destinations[to].id)


def _routes_of(plan: DispatchPlan, scenario: Scenario, problem: Problem) -> list[Route]:
    """As much of an earlier plan as still holds."""
    streets, moves_of = problem.streets, {route.worker: route.moves for route in plan.routes}
    cars = {car.id: at for at, car in enumerate(problem.cars)}
    ends = {(at < streets.stations, end.id): at for at, end in enumerate(problem.destinations)}
    routes = [
        [
            (cars[move.car], ends[end])
            for move in moves_of.get(worker, ())
            if move.car in cars and (end := (cars[move.car] < streets.low_cars, move.to)) in ends
        ]
        for worker in scenario.workers
    ]
    return what_holds(streets, routes)


def _why_no_move(scenario: Scenario, problem: Problem) -> str:
    if not scenario.workers:
        return "There are no workers."
    if not problem.cars:
        any_low = any(is_low(car, scenario) for car in scenario.cars.values())
        short = "no zone has a car to spare" if balance_of(scenario).short else "no zone is short"
        return f"{'No station has a free plug' if any_low else 'No car is low'}, and {short}."
    if problem.streets.handling.min() >= NEVER:
        return "Every move is beyond its car's range, or too long."
    return "No move was found that fits in the period and is worth its cost."
