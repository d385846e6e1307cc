"""From a scenario, through days of re-planning and the evaluator, to a simulation."""

from collections.abc import Callable

from core.crew.crew import crew_of
from core.dispatch.plan import DispatchPlan
from core.fleet.papers import plugs_to_use
from core.planning.planner import Planner
from core.scenario.scenario import Scenario
from core.search.method import method_named
from core.search.run import Run
from core.search.threads import in_threads
from core.simulate.city import SimulatedCity
from core.simulate.crew import simulated_crew
from core.simulate.customers import draw_customers, require_customers
from core.simulate.evaluation.evaluator import evaluate_simulation
from core.simulate.horizon import Horizon
from core.simulate.methods import METHODS
from core.simulate.observation import Observation
from core.simulate.plan import SECTIONS, SimulatedDay, Simulation


def simulate_days(
    scenario: Scenario,
    method: str,
    run: Run,
    _start: None = None,
    on_first_day: Callable[[SimulatedCity], None] = lambda _: None,
) -> Simulation:
    """The run's seconds or iterations are those of one re-plan."""
    policy = method_named(method, METHODS)
    require_customers(scenario)
    (seconds, iterations) = run.hand_over_budget()
    days = scenario.settings.simulate.days
    played = [0.0] * days

    def replan(observation: Observation) -> DispatchPlan:
        plan: DispatchPlan = policy(observation, run.part(seconds, iterations))
        return plan

    def play(number: int) -> SimulatedDay | None:
        if run.stopped and number:
            return None
        horizon = Horizon(scenario, draw_customers(scenario, run.seed, number))
        for _ in horizon.play(replan):
            run.work_done += (horizon.share_played - played[number]) / days
            played[number] = horizon.share_played
            if run.stopped:
                break
        if not number:
            on_first_day(horizon.city)
        return horizon.record()

    whole: list[SimulatedDay] = []
    for record in in_threads(play, range(days)):
        if record is None or (record.until is not None and whole):
            break
        whole.append(record)
        if record.until is not None:
            break
    draft = Simulation(
        follows_roster=crew_of(scenario).is_rostered or None,
        note=_what_is_lacking(scenario),
        days=tuple(whole),
    )
    return Planner(SECTIONS, evaluate_simulation).checked(scenario, method, run, draft)


def _what_is_lacking(scenario: Scenario) -> str:
    if not scenario.cars:
        return "There are no cars."
    if not simulated_crew(scenario):
        return "There are no workers, so no car is moved or charged."
    if not any(map(plugs_to_use, scenario.stations.values())):
        return "No station has a free plug, so no car is charged."
    return ""
