"""From a scenario, through a method and the evaluator, to a charging round."""

from core.charge.crew import free_for_round, limits_of, named
from core.charge.evaluation.evaluator import evaluate_charging
from core.charge.fleet import require_fleet
from core.charge.methods import METHODS
from core.charge.plan import SECTIONS, ChargePlan
from core.charge.problem import POSTPONED, ChargeOutcome, ChargeProblem, problem_of
from core.charge.stops import moves_of, vans_of
from core.common.words import parse_clock
from core.crew.crew import crew_of
from core.planning.planner import Objective, Planner
from core.scenario.scenario import Scenario
from core.search.method import method_named
from core.search.run import Run

_PLANNER = Planner(SECTIONS, evaluate_charging, Objective(lambda found: found.cost, min))


def plan_charging(scenario: Scenario, method: str, run: Run, _start: None = None) -> ChargePlan:
    solver = method_named(method, METHODS)
    require_fleet(scenario)
    problem = problem_of(scenario)
    crew = crew_of(scenario)

    def draft(outcome: ChargeOutcome) -> ChargePlan:
        plan = ChargePlan(
            follows_roster=crew.is_rostered or None,
            optimal=outcome.optimal,
            note=""
            if outcome.tours
            else _why_no_move(scenario, problem) or _why_none_found(outcome, run),
            moves=moves_of(problem, outcome),
            vans=vans_of(problem, outcome, parse_clock(scenario.settings.charge.start)),
        ).model_copy(update={"bound": outcome.bound})
        return plan if crew.is_uniform else named(plan, scenario, free_for_round(scenario))

    def search() -> ChargeOutcome:
        return (
            ChargeOutcome(optimal=True) if _why_no_move(scenario, problem) else solver(problem, run)
        )

    return _PLANNER.solve(scenario, method, run, search, draft, ChargeOutcome())


def idle_plan(scenario: Scenario) -> ChargePlan:
    """Postponing every car."""
    return ChargePlan(
        settings=scenario.settings.sections(SECTIONS),
        follows_roster=crew_of(scenario).is_rostered or None,
        moves=(),
        vans=(),
    )


def _why_no_move(scenario: Scenario, problem: ChargeProblem) -> str:
    rules = scenario.settings.charge
    if not problem.cars:
        return f"No car is below {scenario.settings.fleet.low_battery:g}%."
    if not problem.data.plugs.any():
        return "No station has a free plug."
    for number, noun in ((rules.vans, "vans"), (rules.workers, "workers"), (rules.seats, "seats")):
        if not number:
            return f"There are no {noun}."
    if not limits_of(scenario).vans:
        return "A van takes a driver and a worker, and the roster has no two free for the period."
    if (problem.data.options == POSTPONED).all():
        return "No low car has the range to reach a free plug."
    return ""


def _why_none_found(outcome: ChargeOutcome, run: Run) -> str:
    what = "round that fits in the period and costs less than postponing"
    if outcome.optimal:
        return f"There is no {what}."
    return f"The search {'was stopped before it found a' if run.stopped else 'found no'} {what}."
