"""From a scenario, through a method and the evaluator, to a plan."""

import math
from collections.abc import Sequence

from core.common.errors import refusal
from core.crew.crew import crew_of
from core.planning.planner import Objective, Planner
from core.relocate.evaluation.evaluator import (
    TABLES,
    RelocateEvaluation,
    evaluate_relocations,
    evaluate_routes,
    stated_in_traffic,
)
from core.relocate.methods import METHODS
from core.relocate.plan import SECTIONS, RelocationPlan, Route, by_departure
from core.relocate.problem import RelocateOutcome, RelocateProblem, Tour, problem_of
from core.relocate.replanning.crew import CrewDay
from core.scenario.scenario import Scenario
from core.search.method import method_named
from core.search.run import Run

_HISTORY = ("replanned_at", "absent", "failed", "dropped")


def plan_relocations(
    scenario: Scenario, method: str, run: Run, start: RelocationPlan | None = None
) -> RelocationPlan:
    solver = method_named(method, METHODS)
    scenario.require(TABLES, "planning relocations")
    if not crew_of(scenario).is_uniform or (start and start.is_committed):
        return _plan_for_crew(scenario, method, run, start or RelocationPlan(routes=()))
    problem = problem_of(scenario, start.routes if start else ())

    def search() -> RelocateOutcome:
        outcome: RelocateOutcome = (
            RelocateOutcome([], 0.0, True) if why_no_move(problem) else solver(problem, run)
        )
        return outcome

    def draft(outcome: RelocateOutcome) -> RelocationPlan:
        # The papers' methods know no traffic, and their plans keep their own times.
        timed = _routes_for if method == "auto" else RelocateProblem.timed
        routes = by_departure(timed(problem, outcome.tours))
        return _draft(scenario, method, run, problem, outcome, routes)

    return planner_for(scenario).solve(
        scenario, method, run, search, draft, RelocateOutcome(problem.paying(problem.start))
    )


def _routes_for(problem: RelocateProblem, tours: Sequence[Tour]) -> list[Route]:
    """Timed for the problem's traffic, if it has any."""
    if not problem.traffic:
        return problem.timed(tours)
    from core.relocate.traffic.timing import TimedTour, timed_in_traffic

    itineraries = [TimedTour(problem.equal_worker, tour) for tour in tours]
    timings = zip(tours, timed_in_traffic(problem, itineraries), strict=True)
    return [problem.route(tour, timing.depart, timing.times) for tour, timing in timings]


def planner_for(scenario: Scenario) -> Planner[RelocationPlan]:
    for_profit = scenario.settings.relocate.goal == "profit"
    profit = Objective(lambda found: found.profit, is_the_goal=for_profit)
    return Planner(SECTIONS, evaluate_relocations, profit, _in_traffic)


def _in_traffic(
    scenario: Scenario, plan: RelocationPlan, found: RelocateEvaluation
) -> dict[str, object]:
    return {"in_traffic": stated_in_traffic(scenario, plan, found)}


def _plan_for_crew(
    scenario: Scenario, method: str, run: Run, start: RelocationPlan
) -> RelocationPlan:
    if method != "auto":
        cause = (
            "plans for equal workers at one depot, as its paper does, and cannot follow the "
            "roster; use auto, or set relocate.roster to ignore"
            if crew_of(scenario).is_rostered
            else "plans a whole day afresh, as its paper does, and cannot keep what is locked, "
            "dropped or done; use auto, or leave the start out"
        )
        if scenario.crew_so_far:
            cause = "plans afresh, as its paper does, and knows no day that has begun; use auto"
        raise refusal(f"The method {method}", cause)
    from core.relocate.auto.method import auto_for_crew

    crew = CrewDay(scenario, start)
    problem = crew.mended()
    whole_day = crew.relaxed()

    def draft(outcome: RelocateOutcome) -> RelocationPlan:
        plan = _draft(scenario, method, run, whole_day, outcome, crew.routes(outcome.tours))
        carried = {key: getattr(start, key) for key in _HISTORY}
        if start.dropped and not plan.routes and not why_no_move(whole_day):
            carried["note"] = "Without the dropped moves, the search found no route that pays."
        return plan.model_copy(update=carried)

    def worth(tours: Sequence[Tour]) -> float:
        found = evaluate_routes(scenario, crew.routes(tours))
        if scenario.settings.relocate.goal == "profit":
            return found.profit
        return len(found.served) - whole_day.pay.wage * found.workers

    return planner_for(scenario).solve(
        scenario,
        method,
        run,
        lambda: auto_for_crew(problem, whole_day, worth, run),
        draft,
        RelocateOutcome(problem.start),
    )


def _draft(
    scenario: Scenario,
    method: str,
    run: Run,
    problem: RelocateProblem,
    outcome: RelocateOutcome,
    routes: Sequence[Route],
) -> RelocationPlan:
    most_served = None
    if outcome.bound is not None and scenario.settings.relocate.goal != "profit":
        served = 2 * sum(len(route.moves) for route in routes)
        # Requests are served in pairs, and all wages together are worth less than one of them.
        most = outcome.bound + problem.pay.wage * len(crew_of(scenario))
        most_served = max(served, 2 * math.floor(most / 2 + 1e-9))
    return RelocationPlan(
        most_served=most_served,
        optimal=outcome.optimal,
        note="" if routes else why_no_move(problem) or _why_none_found(outcome, run, method),
        date=scenario.date,
        routes=tuple(routes),
    ).model_copy(update={"bound": outcome.bound})


def why_no_move(problem: RelocateProblem) -> str:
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


def _why_none_found(outcome: RelocateOutcome, run: Run, method: str) -> str:
    if outcome.optimal:
        return "No route both fits in a shift and earns more than its worker costs."
    if run.stopped or (method == "milp" and run.over):
        return "The search ended before it found a route that earns more than its worker costs."
    return "This method found no route that fits in a shift and earns more than its worker costs."
