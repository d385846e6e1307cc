"""A round with all that a planner asks about it, each worked out once and on demand."""

from dataclasses import dataclass
from functools import cached_property

from core.charge.auto.budget import default_seconds
from core.charge.crew import crew_of_round
from core.charge.evaluation.evaluator import ChargeEvaluation, evaluate_charging
from core.charge.evaluation.explain import PostponedReason, why_postponed
from core.charge.fleet import low_cars, shortfalls
from core.charge.plan import ChargePlan
from core.charge.planner import idle_plan, plan_charging
from core.common.words import count, money
from core.crew.crew import Crew
from core.scenario.plugs import note_on_assumed_plugs
from core.scenario.scenario import Scenario
from core.search.run import Run

BASELINE_SHARE = 0.4


@dataclass(frozen=True, eq=False)
class ChargeBriefing:
    scenario: Scenario
    """Under the plan's settings."""
    plan: ChargePlan

    @property
    def baseline(self) -> ChargePlan | None:
        return self.plan.baseline

    @cached_property
    def evaluation(self) -> ChargeEvaluation:
        return evaluate_charging(self.scenario, self.plan)

    @cached_property
    def reasons(self) -> dict[str, PostponedReason]:
        return why_postponed(self.scenario, self.evaluation)

    @cached_property
    def shortfalls(self) -> dict[str, int]:
        return shortfalls(self.scenario)

    @property
    def repositioning_saves(self) -> float | None:
        return (self.baseline.objective or 0) - self.evaluation.cost if self.baseline else None

    def name(self, worker: str) -> str:
        return worker if self.plan.crew else f"Worker {worker}"

    def driver(self, van: int) -> str:
        return self.plan.vans[van - 1].driver or f"Driver of van {van}"

    def colour(self, worker: str) -> int:
        """Their number in the crew, or else that of their first van."""
        van = self.evaluation.timetable.rides[worker][0].boards.van
        return self._number_of(worker, van)

    def van_colour(self, van: int) -> int:
        driver = self.plan.vans[van - 1].driver or ""
        return self._number_of(driver, van)

    def _number_of(self, name: str, otherwise: int) -> int:
        return self._crew.worker((self.plan.crew or {}).get(name, ""), otherwise).number

    @cached_property
    def _crew(self) -> Crew:
        return crew_of_round(self.scenario)

    def headline(self) -> str:
        found = self.evaluation
        cost = money(self.evaluation.cost, self.scenario.currency)
        low = count(len(found.charged) + len(found.postponed), "low car")
        if not found.vans:
            return f"No van goes out, at a cost of {cost}. {self.plan.note}".strip()
        staff = f"{count(found.vans, 'van')} and {count(found.workers, 'worker')}"
        return f"{staff} charge {len(found.charged):,} of {low}, at a total cost of {cost}."

    def against(self) -> str:
        """What the round saves over doing nothing and over the nearest charger."""
        if not self.plan.vans:
            return ""
        idle = evaluate_charging(self.scenario, idle_plan(self.scenario)).cost
        sentence = f"Postponing them all costs {money(idle, self.scenario.currency)}"
        if self.baseline:
            cost = money(self.baseline.objective or 0, self.scenario.currency)
            sentence += f"; using only each car's nearest charger costs {cost}"
            sentence += f" and charges {len(self.baseline.moves):,}"
        return f"{sentence}."

    def source_of_saving(self) -> str:
        """Where nearest chargers fill up, part of the saving is not about balance at all."""
        if not self.baseline:
            return ""
        theirs = evaluate_charging(self.scenario, self.baseline).costs.postponed
        if (less := theirs - self.evaluation.costs.postponed) <= 0:
            return ""
        amount = money(less, self.scenario.currency, 0)
        return f"Against the nearest chargers, {amount} less goes on postponing."

    def certainty(self) -> str:
        """What is proven about the plan, if anything."""
        plan = self.plan
        if plan.optimal or plan.bound is None:
            return "No plan costs less." if plan.optimal and plan.vans else ""
        gap = 1 - plan.bound / self.evaluation.cost if self.evaluation.cost else 0
        bound = money(plan.bound, self.scenario.currency)
        return f"Not proven best: no plan costs less than {bound}, a gap of {gap:.1%}."

    def assumptions(self) -> str:
        stations = self.scenario.stations.values()
        notes = [note_on_assumed_plugs(self.scenario)]
        if not self.shortfalls:
            notes.append("The stations have no targets, so imbalance is left out.")
        elif without := len(stations) - len(self.shortfalls):
            notes.append(f"Imbalance leaves out {count(without, 'station')} with no target.")
        if any(station.cars is None for station in stations if station.target is not None):
            notes.append(
                "Where a station gives no cars, the charged cars nearest to it are counted."
            )
        return " ".join(filter(None, notes))


def plan_with_baseline(scenario: Scenario, method: str, run: Run) -> ChargePlan:
    """Plan the round, and then the baseline that shows what repositioning saves."""
    compared = scenario.settings.charge.destination != "nearest"
    seconds = run.seconds or default_seconds(len(low_cars(scenario)))
    plan = plan_charging(scenario, method, run)
    if run.stopped or not compared or not plan.vans:
        return plan
    nearest = scenario.with_settings({"charge.destination": "nearest"})
    baseline = plan_charging(nearest, "auto", run.part(BASELINE_SHARE * seconds))
    return plan if run.stopped else plan.model_copy(update={"baseline": baseline})
