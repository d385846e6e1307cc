"""The judge of charging rounds. It shares no code with the methods."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from core.charge.evaluation.rules import broken_rules
from core.charge.evaluation.timetable import Timetable, timetable_of
from core.charge.fleet import (
    imbalance,
    imbalance_cost,
    low_cars,
    postpone_cost,
    require_fleet,
    shortfalls,
)
from core.charge.plan import ChargePlan
from core.planning.plans import MONEY_SLACK, Evaluation, Violation
from core.scenario.scenario import Scenario


class Costs(NamedTuple):
    driving: float
    vans: float
    workers: float
    postponed: float
    imbalance: float


@dataclass(frozen=True, kw_only=True)
class ChargeEvaluation(Evaluation):
    """A charging round's timetable and costs, and the ids of its charged and postponed cars."""

    timetable: Timetable
    costs: Costs
    charged: tuple[str, ...]
    postponed: tuple[str, ...]
    imbalance_before: int | None
    imbalance_after: int | None
    """Cars by which the stations miss their targets; None if they have none."""

    @property
    def cost(self) -> float:
        return sum(self.costs)

    @property
    def vans(self) -> int:
        return len(self.timetable.vans)

    @property
    def workers(self) -> int:
        return len(self.timetable.rides)


def evaluate_charging(scenario: Scenario, plan: ChargePlan) -> ChargeEvaluation:
    require_fleet(scenario)
    scenario = plan.applied_to(scenario)
    rules = scenario.settings.charge
    table = timetable_of(scenario, plan.vans)
    station_of = {move.car: move.station for move in plan.moves}
    low = low_cars(scenario)
    shortfall = shortfalls(scenario)
    postponed = tuple(key for key in low if key not in station_of)
    arrivals = Counter(station_of.values())
    costs = Costs(
        driving=rules.van_minute_cost * sum(call.minutes for calls in table.vans for call in calls),
        vans=rules.van_cost * len(table.vans),
        workers=rules.worker_cost * len(table.rides),
        postponed=sum((postpone_cost(low[key], scenario) for key in postponed), 0.0),
        imbalance=imbalance_cost(scenario, shortfall, arrivals),
    )
    violations = tuple(broken_rules(scenario, plan, table))
    return ChargeEvaluation(
        violations=violations or tuple(_false_claims(plan, sum(costs))),
        timetable=table,
        costs=costs,
        charged=tuple(key for key in low if key in station_of),
        postponed=postponed,
        imbalance_before=imbalance(shortfall, Counter()) if shortfall else None,
        imbalance_after=imbalance(shortfall, arrivals) if shortfall else None,
    )


def _false_claims(plan: ChargePlan, cost: float) -> Iterator[Violation]:
    if plan.objective is not None and abs(plan.objective - cost) > MONEY_SLACK:
        sentence = f"The plan states a cost of {plan.objective:.2f}, but it costs {cost:.2f}."
        yield Violation("objective", sentence, numbers={"stated": plan.objective, "cost": cost})
    if plan.bound is not None and plan.bound > cost + MONEY_SLACK:
        sentence = (
            f"The plan states that none costs under {plan.bound:.2f}, but it costs {cost:.2f}."
        )
        yield Violation("bound", sentence, numbers={"stated": plan.bound, "cost": cost})
