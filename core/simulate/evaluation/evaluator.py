"""The judge of simulations: their books must add up, and their customers be the seed's."""

from collections.abc import Iterator
from dataclasses import dataclass

from core.common.estimates import Estimate, estimate
from core.planning.plans import Evaluation, Violation
from core.scenario.scenario import Scenario
from core.simulate.customers import draw_customers, require_customers
from core.simulate.plan import SimulatedDay, Simulation


@dataclass(frozen=True, kw_only=True)
class SimulationEvaluation(Evaluation):
    """Means over the days."""

    served_percent: Estimate
    requested: Estimate
    served: Estimate
    charged: Estimate
    relocated: Estimate
    busy_percent: Estimate


def served_percent(day: SimulatedDay) -> float:
    return 100 * day.served / day.requested if day.requested else 100.0


def busy_percent(day: SimulatedDay) -> float:
    return 100 * (day.driving_minutes + day.riding_minutes) / (day.staff_minutes or 1)


def evaluate_simulation(scenario: Scenario, plan: Simulation) -> SimulationEvaluation:
    scenario = plan.applied_to(scenario)
    require_customers(scenario)
    days = plan.days
    return SimulationEvaluation(
        violations=tuple(_faults(scenario, plan)),
        served_percent=estimate([served_percent(day) for day in days]),
        requested=estimate([day.requested for day in days]),
        served=estimate([day.served for day in days]),
        charged=estimate([day.charged for day in days]),
        relocated=estimate([day.relocated for day in days]),
        busy_percent=estimate([busy_percent(day) for day in days]),
    )


def _faults(scenario: Scenario, plan: Simulation) -> Iterator[Violation]:
    for number, day in enumerate(plan.days, start=1):
        numbers = {"day": number, "requested": day.requested, "served": day.served}
        lost = sum(part.no_car + part.low_battery for part in day.lost_by_hour.values())
        if day.served > day.requested or (lost and day.served + lost != day.requested):
            sentence = (
                f"Day {number} serves {day.served} and loses {lost} of {day.requested} customers."
            )
            yield Violation("served", sentence, numbers=numbers)
        if plan.seed is not None and plan.seed >= 0 and day.until is None:
            drawn = len(draw_customers(scenario, plan.seed, number - 1))
            if drawn != day.requested:
                sentence = (
                    f"Day {number} has {day.requested} customers, but its seed gives {drawn}."
                )
                yield Violation("customers", sentence, numbers=numbers)
