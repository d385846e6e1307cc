"""From a scenario, through a method and the evaluator, to a front."""

import math
from dataclasses import replace
from typing import NamedTuple

from core.common.errors import refusal
from core.crew.crew import crew_of, with_equal_workers
from core.front.evaluation.evaluator import FrontEvaluation, evaluate_front
from core.front.methods import METHODS
from core.front.plan import Front, Limits, Point
from core.front.points import candidates_of, points_of
from core.front.problem import MOST_LATE, FrontOutcome, FrontProblem
from core.planning.planner import Planner
from core.relocate.auto.method import default_seconds
from core.relocate.evaluation.evaluator import TABLES, evaluate_routes
from core.relocate.plan import SECTIONS, RelocationPlan, decisive_settings
from core.relocate.planner import plan_relocations, why_no_move
from core.relocate.problem import RelocateProblem, problem_of
from core.relocate.replanning.crew import CrewDay
from core.scenario.scenario import Scenario
from core.search.method import method_named
from core.search.run import Run

PROFIT_SHARE = 0.15
"""Of the budget, for the most profitable plan, unless the start is that already."""
CUT_SHORT = (
    "The search was cut short, so this front is coarse, and a longer one finds better plans."
)


class Refinement(NamedTuple):
    """An earlier front of the same day, and the part of it to search on."""

    front: Front
    limits: Limits


def find_front(
    scenario: Scenario,
    method: str,
    run: Run,
    start: RelocationPlan | None = None,
    refinement: Refinement | None = None,
) -> Front:
    solver = method_named(method, METHODS)
    scenario.require(TABLES, "finding the trade-offs")
    remark = ""
    if method != "auto" and scenario.crew_so_far:
        raise refusal(f"The method {method}", "knows no day that has begun; use auto")
    if method != "auto" and crew_of(scenario).is_rostered:
        scenario = with_equal_workers(scenario)
        remark = "This method leaves the roster out."
    day, workers = _day_of(scenario, for_traffic=method == "auto")
    problem = FrontProblem(day, counts_waiting=scenario.settings.relocate.workload == "elapsed")
    richest = None
    if refinement:
        earlier, limits = refinement
        known = list(candidates_of(day, earlier.points, workers))
        richest = earlier.most_profit
        problem = problem._replace(known=known, most_workers=limits.workers, longest=limits.longest)
    elif method == "auto" and not why_no_move(day) and _has_time_for_profit(day, run):
        richest = _most_profitable(scenario, run, start)
    holds = richest and (not richest.in_traffic or richest.in_traffic.on_time >= 1 - MOST_LATE)
    if richest and holds:
        problem = problem._replace(start=list(candidates_of(day, [richest], workers)))

    def draft(outcome: FrontOutcome) -> Front:
        points = points_of(problem, outcome.candidates, workers)
        cut_short = refinement.front.cut_short if refinement else outcome.cut_short
        note = f"{CUT_SHORT * bool(cut_short)} {remark}".strip()
        return Front(
            optimal=outcome.optimal,
            note=note if points else why_no_move(day) or _why_none_found(outcome),
            cut_short=cut_short or None,
            most_served=2 * day.most_pairs if points else None,
            most_profit=richest if points else None,
            points=points,
        )

    def search() -> FrontOutcome:
        return FrontOutcome([], optimal=True) if why_no_move(day) else solver(problem, run)

    planner = Planner(SECTIONS, evaluate_front, figures=_in_traffic)
    return planner.solve(
        scenario,
        method,
        run,
        search,
        draft,
        FrontOutcome(problem.known or problem.start, cut_short=True),
    )


def _day_of(scenario: Scenario, for_traffic: bool) -> tuple[RelocateProblem, list[str]]:
    """With the ids of its crew."""
    counting = scenario.with_settings({"relocate.goal": "served"})
    is_uniform = crew_of(scenario).is_uniform
    crew = None if is_uniform else CrewDay(counting, RelocationPlan(routes=()))
    day = crew.problem if crew else problem_of(counting)
    # A late request would still count as served, so it must cost more than it brings.
    traffic = day.traffic and day.traffic._replace(late_cost=day.traffic.late_cost + 1)
    ids = [standing.terms.id for standing in crew.available] if crew else []
    return replace(day, traffic=traffic if for_traffic else None), ids


def _has_time_for_profit(day: RelocateProblem, run: Run) -> bool:
    """Merely preparing that search takes seconds on the largest days."""
    return (run.seconds or math.inf) * PROFIT_SHARE >= (len(day.ids) / 5_000) ** 2


def _most_profitable(scenario: Scenario, run: Run, start: RelocationPlan | None) -> Point | None:
    """The front counts requests, and so would miss the plan that chooses the best-paying ones."""
    scenario = scenario.with_settings({"relocate.goal": "profit"})
    plan = None if start is None or start.is_committed else start
    is_current = (
        plan
        and plan.method == "auto"
        and decisive_settings(plan.applied_to(scenario).settings)
        == decisive_settings(scenario.settings)
        and evaluate_routes(scenario, plan.routes).feasible
    )
    if plan is None or not is_current:
        usual = None if run.iterations else default_seconds(len(scenario.requests)) / 3
        part = run.part(
            PROFIT_SHARE * run.seconds if run.seconds else usual,
            run.iterations and 1 + int(PROFIT_SHARE * run.iterations),
        )
        part.wants_proof = False
        plan = plan_relocations(scenario, "auto", part, plan)
    if not plan.routes:
        return None
    found = evaluate_routes(scenario, plan.routes)
    figures = {"workers": found.workers, "served": len(found.served), "longest": found.longest}
    return Point.model_validate({**figures, "in_traffic": plan.in_traffic, "routes": plan.routes})


def _in_traffic(_: Scenario, front: Front, found: FrontEvaluation) -> dict[str, object]:
    pairs = zip(front.points, found.points, strict=True)
    return {"points": tuple(p.model_copy(update={"in_traffic": f.in_traffic}) for p, f in pairs)}


def _why_none_found(outcome: FrontOutcome) -> str:
    if outcome.optimal:
        return "No route fits in a shift."
    return "The search ended without finding a route that fits in a shift."
