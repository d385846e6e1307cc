"""From a scenario, through a method and the evaluator, to a plan."""

from core.relocate.evaluator import TABLES, evaluate_routes
from core.relocate.methods import METHODS
from core.relocate.plan import SECTIONS, RelocationPlan, by_departure
from core.relocate.problem import Outcome, Problem, problem_of
from core.scenario.scenario import Scenario
from core.search.method import method_named
from core.search.run import Run


def plan_relocations(
    scenario: Scenario, method: str, run: Run, start: RelocationPlan | None = None
) -> RelocationPlan:
    solver = method_named(method, METHODS)
    scenario.require(TABLES, "planning relocations")
    problem = problem_of(scenario, start.routes if start else ())

    def finish(outcome: Outcome) -> RelocationPlan:
        routes = by_departure(problem.timed(outcome.tours))
        found = evaluate_routes(scenario, routes)
        found.insist(method)
        profit = round(found.profit, 6)
        bound = None
        if outcome.bound is not None and scenario.settings.relocate.goal == "profit":
            bound = profit if outcome.optimal else max(profit, round(outcome.bound, 6))
        return RelocationPlan(
            scenario=scenario.name,
            method=method,
            seed=run.seed,
            settings=scenario.settings.sections(SECTIONS),
            objective=profit,
            bound=bound,
            optimal=outcome.optimal,
            note="" if routes else why_no_move(problem) or _why_none_found(outcome, run, method),
            routes=routes,
        )

    run.finish = finish
    return finish(Outcome([], 0.0, optimal=True) if why_no_move(problem) else solver(problem, run))


def why_no_move(problem: Problem) -> str:
    """Why no plan can move a car, if that is plain."""
    if not problem.ids:
        return "There are no requests."
    if problem.pickup_count == len(problem.ids):
        return "There are only pickups, so there is nowhere to take a car."
    if not problem.pickup_count:
        return "There are only deliveries, so there is no car to bring."
    if not problem.workers:
        return "There are no workers."
    if not problem.most_moves:
        return "No car can reach any delivery in time, with enough charge, within a shift."
    return ""


def _why_none_found(outcome: Outcome, run: Run, method: str) -> str:
    if outcome.optimal:
        return "No route both fits in a shift and earns more than its worker costs."
    if run.stopped or (method == "milp" and run.over):
        return "The search ended before it found a route that earns more than its worker costs."
    return "This method found no route that fits in a shift and earns more than its worker costs."
