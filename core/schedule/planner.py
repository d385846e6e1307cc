"""From a scenario, through a method and the evaluator, to a schedule."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from core.common.errors import refusal
from core.crew.crew import crew_of
from core.planning.planner import Planner
from core.scenario.scenario import Scenario
from core.scenario.trips import Trips
from core.schedule.edits import in_force
from core.schedule.evaluation.evaluator import evaluate_schedule, require_places
from core.schedule.methods import METHODS, RULE_OF_THUMB
from core.schedule.plan import SECTIONS, ExpectedGain, Schedule
from core.search.method import method_named
from core.search.run import Run
from core.search.warm_up import load_kernels

if TYPE_CHECKING:
    from core.schedule.problem import ScheduleProblem, Steps

KERNELS = "core.schedule.search.warm_up", "core.schedule.warm_up"
STAFFING_SHARE = 0.12
EXPECTATION_SHARE = 0.15
HALVINGS = 3
HALVING_SHARE = 0.06
LEAST_SEARCH = 0.5
"""The share of the budget that is left to the search, however long a first forecast takes."""
PLANNER: Planner[Schedule] = Planner(SECTIONS, evaluate_schedule)


class ScheduleOutcome(NamedTuple):
    problem: "ScheduleProblem"
    """With the shifts that were chosen."""
    routes: "Steps"
    is_short_of_workers: bool = False
    expected: ExpectedGain | None = None


def default_seconds(scenario: Scenario) -> int:
    """2 s for 35 stations, and 7 s from 1,000."""
    return min(7, round(2 + len(scenario.stations) / 200))


def plan_schedule(
    scenario: Scenario, method: str, run: Run, start: Schedule | None = None
) -> Schedule:
    return scheduled(scenario, method, run, start)[0]


def scheduled(
    scenario: Scenario,
    method: str,
    run: Run,
    start: Schedule | None = None,
    trips: Trips | None = None,
    foretells: bool = True,
    replaced_at: float = math.inf,
) -> tuple[Schedule, "ScheduleProblem"]:
    """`trips` stand in for the scenario's. The problem has the shifts that were chosen."""
    solver = method_named(method, METHODS)
    require_places(scenario)
    scenario.require(("trips",), "a schedule")
    run.default_to(default_seconds(scenario))
    if not load_kernels(KERNELS, run):
        raise refusal("The search", "was stopped while it compiled, and has not run")
    from core.schedule.drafting import draft_of
    from core.schedule.expectation import expected_gain
    from core.schedule.problem import moment_of, problem_of
    from core.schedule.staffing import has_choices, staffed, without_losses

    scenario = _on_its_date(scenario)
    if start and start.date == moment_of(scenario)[0]:
        start = in_force(start, scenario)
    if trips is None:
        _read_inputs(scenario, run)
    problem = replace(problem_of(scenario, start, trips), replaced_at=replaced_at)
    outcomes = [ScheduleOutcome(problem, [[] for _ in problem.shifts])]

    def search() -> ScheduleOutcome:
        if not any(shift.opens < shift.closes for shift in problem.shifts):
            return outcomes[0]
        seconds = run.seconds and max(run.seconds_left, LEAST_SEARCH * run.seconds)
        whole = run.part(seconds, run.iterations)
        chosen = problem
        is_short = False
        if has_choices(problem):
            chosen, is_short = staffed(problem, whole.share(STAFFING_SHARE))
        if not problem.fleet.cars:
            outcomes.append(outcomes[0]._replace(problem=chosen))
            return outcomes[-1]
        foretells_too = foretells and method != RULE_OF_THUMB
        # With charging, the usual rule costs the same wages, so the gain need not cover them.
        checks_wages = foretells_too and has_choices(problem) and not problem.fleet.can_charge
        reserve = EXPECTATION_SHARE * foretells_too + HALVINGS * HALVING_SHARE * checks_wages
        routes = solver(chosen, whole.share(1 - reserve - STAFFING_SHARE * checks_wages, 1.0))
        if method != RULE_OF_THUMB:
            chosen, routes = without_losses(chosen, routes)
            routes = finished(chosen, routes)
        expected = (
            expected_gain(chosen, routes, whole.share(EXPECTATION_SHARE)) if foretells_too else None
        )
        outcome = ScheduleOutcome(chosen, routes, is_short and all(routes), expected)
        outcomes.append(_paying_its_wages(outcome, whole) if checks_wages else outcome)
        return outcomes[-1]

    def draft(outcome: ScheduleOutcome) -> Schedule:
        is_short = None if crew_of(scenario).is_rostered else outcome.is_short_of_workers
        plan = draft_of(outcome.problem, outcome.routes, run.stopped, method == RULE_OF_THUMB)
        return plan.model_copy(
            update={"expected": outcome.expected, "is_short_of_workers": is_short}
        )

    return PLANNER.solve(scenario, method, run, search, draft, outcomes[0]), outcomes[-1].problem


def by_the_usual_rule(scenario: Scenario) -> Schedule:
    """To show while the search compiles. Choosing shifts needs that, so each begins at once."""
    from core.schedule.drafting import draft_of
    from core.schedule.problem import problem_of
    from core.schedule.usual import usual

    require_places(scenario)
    scenario = _on_its_date(scenario)
    problem = problem_of(scenario, None, None)
    shifts = [each.beginning_at(each.opens) if each.has_choice else each for each in problem.shifts]
    problem = problem.with_shifts(shifts)
    run = Run()
    draft = draft_of(problem, usual(problem, run), was_stopped=False, is_by_rule=True)
    return PLANNER.checked(scenario, RULE_OF_THUMB, run, draft)


def _on_its_date(scenario: Scenario) -> Scenario:
    """A plan records its settings, so they must name the date even where it was left open."""
    from core.schedule.problem import moment_of

    scenario = scenario.with_settings({"schedule.date": str(moment_of(scenario)[0])})
    scenario.require_shifts()
    return scenario


def _paying_its_wages(outcome: ScheduleOutcome, run: Run) -> ScheduleOutcome:
    """A large crew's routes are priced too well one by one. Whole days say whether it pays."""
    from core.schedule.expectation import expected_gain
    from core.schedule.staffing import halved, wages_of

    def after_wages(each: ScheduleOutcome) -> float:
        return (each.expected.gain if each.expected else 0.0) - wages_of(each.problem, each.routes)

    tried = [outcome._replace(is_short_of_workers=False)]
    for _ in range(HALVINGS):
        fewer = halved(tried[-1].problem, tried[-1].routes)
        if after_wages(tried[-1]) >= 0 or fewer is None or run.stopped:
            break
        problem = fewer[0]
        routes = finished(*fewer)
        expected = expected_gain(problem, routes, run.share(HALVING_SHARE, EXPECTATION_SHARE))
        tried.append(ScheduleOutcome(problem, routes, False, expected))
    return outcome if after_wages(outcome) >= 0 else max(tried, key=after_wages)


def finished(problem: "ScheduleProblem", routes: "Steps") -> "Steps":
    """A search's routes, shared out evenly and with exact times and cars."""
    from core.schedule.settling import settled, with_joint_services
    from core.schedule.sharing import shared_evenly

    routes = settled(problem, shared_evenly(problem, settled(problem, routes)))
    return with_joint_services(problem, routes)


def _read_inputs(scenario: Scenario, run: Run) -> None:
    """The trips and the calendar, which like any input are read off the clock."""
    from core.forecast.demand.calendar import calendar_of

    run.clock.pause()
    try:
        calendar_of(scenario)
        assert scenario.trips
        scenario.trips.between(scenario.stations)
    finally:
        run.clock.resume()
