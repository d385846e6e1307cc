"""Simulated days by several methods, with what a manager asks about them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial

from core.common.estimates import Estimate, paired
from core.common.words import clock, count
from core.dispatch.outliers import cars_outside
from core.scenario.plugs import note_on_assumed_plugs
from core.scenario.scenario import Scenario
from core.search.run import Run
from core.simulate.city import SimulatedCity
from core.simulate.crew import simulated_crew
from core.simulate.customers import opening_hours
from core.simulate.evaluation.evaluator import (
    SimulationEvaluation,
    evaluate_simulation,
    served_percent,
)
from core.simulate.plan import Simulation
from core.simulate.planner import simulate_days

SHARES = {"none": 0.02, "greedy": 0.12, "auto": 0.43, "alns": 0.43}
"""The methods in the order that they are run, and their shares of the time."""
_BASELINES = {"none": "with nobody working", "greedy": "by the best next move"}


@dataclass(frozen=True, eq=False)
class SimulationBriefing:
    scenario: Scenario
    """Under the plan's settings."""
    plan: Simulation
    first_days: Mapping[str, SimulatedCity] = field(default_factory=dict)
    """By method, for a replay. A plan file does not hold them."""

    @cached_property
    def simulations(self) -> dict[str, Simulation]:
        return {simulation.method: simulation for simulation in (self.plan, *self.plan.rivals)}

    @cached_property
    def evaluations(self) -> dict[str, SimulationEvaluation]:
        return {m: evaluate_simulation(self.scenario, s) for m, s in self.simulations.items()}

    @property
    def evaluation(self) -> SimulationEvaluation:
        return self.evaluations[self.plan.method]

    def points_over(self, method: str, other: str) -> Estimate:
        days = (map(served_percent, self.simulations[name].days) for name in (method, other))
        return paired(*map(list, days))

    def headline(self) -> str:
        found = self.evaluation
        days = self.plan.days
        workers = 0 if self.plan.method == "none" else len(simulated_crew(self.scenario))
        start, end = opening_hours(self.scenario)
        until = days[0].until if days and days[0].until is not None else end
        return (
            f"With {count(workers, 'worker')}, {found.served_percent.written(unit='%')} of "
            f"{found.requested.mean:,.0f} simulated customers from {clock(start)} to "
            f"{clock(until)} get a car."
        )

    def against(self) -> str:
        shares = [
            f"{self.evaluations[method].served_percent.mean:.1f}% {words}"
            for method, words in _BASELINES.items()
            if method in self.simulations and method != self.plan.method
        ]
        return f"That compares with {' and '.join(shares)}." if shares else ""

    def certainty(self) -> str:
        if len(self.plan.days) < 2:
            return "One day gives no confidence interval."
        return f"Means of {len(self.plan.days)} days, with 95% confidence intervals."

    def assumptions(self) -> str:
        notes = self.plan.note, note_on_assumed_plugs(self.scenario), cars_outside(self.scenario)
        return " ".join(filter(None, notes))


def compare_policies(scenario: Scenario, run: Run) -> SimulationBriefing:
    """Every method on the same customers. The run's budget is that of one re-plan."""
    budget = run.hand_over_budget()
    done = 0.0
    simulations: dict[str, Simulation] = {}
    first_days: dict[str, SimulatedCity] = {}
    for method, share in SHARES.items():
        run.work_done = done
        stage = run.part(*budget, share=share)
        keep = partial(first_days.__setitem__, method)
        found = simulate_days(scenario, method, stage, on_first_day=keep)
        if run.stopped and simulations:
            break
        simulations[method] = found
        done = done + share
        lead = simulations.get("auto", found)
        rivals = tuple(other for other in simulations.values() if other is not lead)
        plan = lead.model_copy(update={"rivals": rivals})
        briefing = SimulationBriefing(scenario, plan, dict(first_days))
        run.offer(briefing)
    return briefing
