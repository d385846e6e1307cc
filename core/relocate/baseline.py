"""The rule of thumb that a plan is set against: nearest first, with the same crew."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from core.crew.crew import crew_of
from core.relocate.evaluation.evaluator import evaluate_relocations, with_its_figures
from core.relocate.evaluation.traffic import profit_of
from core.relocate.heuristics.greedy import nearest_tours
from core.relocate.methods import RULE_OF_THUMB
from core.relocate.plan import RelocationPlan
from core.relocate.planner import plan_relocations
from core.relocate.problem import DEPOT, CrewMember, RelocateProblem, Tour
from core.relocate.replanning.crew import CrewDay
from core.relocate.replanning.schedule import schedule
from core.scenario.scenario import Scenario
from core.search.run import Run

_TRIES = 20
_known: WeakKeyDictionary[Scenario, RelocationPlan] = WeakKeyDictionary()


def nearest_first(scenario: Scenario) -> RelocationPlan:
    """With its best number of workers: a route that loses money, in traffic too, stays at home."""
    if scenario not in _known:
        differ = not crew_of(scenario).is_uniform
        plan = _one_by_one(scenario) if differ else plan_relocations(scenario, RULE_OF_THUMB, Run())
        profits = route_profits(scenario, plan)
        if differ or min(profits, default=1) <= 0:
            routes = tuple(route for route, x in zip(plan.routes, profits, strict=True) if x > 0)
            plan = with_its_figures(scenario, plan.model_copy(update={"routes": routes}))
        _known[scenario] = plan
    return _known[scenario]


def route_profits(scenario: Scenario, plan: RelocationPlan) -> list[float]:
    """In traffic, where the plan allows for it."""
    found = evaluate_relocations(scenario, plan)
    km_cost = scenario.settings.relocate.km_cost
    if traffic := found.in_traffic:
        return [
            profit_of(scenario, *pair) for pair in zip(found.shifts, traffic.shifts, strict=True)
        ]
    return [sum(t.revenue for t in s.trips) - s.pay - km_cost * s.car_km for s in found.shifts]


def _one_by_one(scenario: Scenario) -> RelocationPlan:
    """The paper's rule knows only equal workers, so it is run for one worker at a time."""
    crew = CrewDay(
        scenario.with_settings({"relocate.traffic": "ignore"}), RelocationPlan(routes=())
    )
    problem = crew.problem
    tours = list[Tour]()
    for member in problem.crew:
        tours.append(_first_that_pays(problem, member, [stop for tour in tours for stop in tour]))
    return RelocationPlan(
        scenario=scenario.name, method=RULE_OF_THUMB, routes=tuple(crew.routes(tours))
    )


def _first_that_pays(problem: RelocateProblem, member: CrewMember, taken: list[int]) -> Tour:
    """As among equal workers, the requests of a route that does not pay are passed over."""
    for _ in range(_TRIES):
        alone = _alone(problem, member, taken)
        if not (found := nearest_tours(alone, Run())):
            break
        whole = found[0]
        kept = Tour()
        for at in range(0, len(whole), 2):  # the break may cost some of the moves
            longer = (*kept, *whole[at : at + 2])
            kept = longer if schedule(problem, member, longer).fits else kept
        if kept and alone.paying([kept]):
            return kept
        taken = [*taken, *whole]
    return ()


def _alone(problem: RelocateProblem, member: CrewMember, taken: list[int]) -> RelocateProblem:
    ride = problem.ride.copy()
    requests = problem.requests.copy()
    ride[DEPOT] = problem.ride[member.origin]
    ride[:, DEPOT] = problem.ride[:, member.destination]
    earliest = member.opens + ride[DEPOT, requests["place"]]
    requests["earliest"] = np.maximum(requests["earliest"], earliest)
    requests["latest"] = np.minimum(
        requests["latest"], member.closes - ride[requests["place"], DEPOT]
    )
    requests["latest"][taken] = requests["earliest"][taken] - 1
    return replace(
        problem,
        ride=ride,
        requests=requests,
        workers=1,
        shift=member.shift,
        pay=member.pay,
        crew=(),
        start=(),
    )
