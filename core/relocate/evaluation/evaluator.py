"""The judge of relocation plans. It shares no code with the methods."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from core.plans import Evaluation, false_claims
from core.relocate.evaluation.rules import broken_rules
from core.relocate.evaluation.timetable import Shift, revenue_of, shifts_of
from core.relocate.plan import RelocationPlan, Route
from core.scenario.scenario import Scenario

TABLES = ("stations", "requests")


@dataclass(frozen=True, kw_only=True)
class RelocateEvaluation(Evaluation):
    shifts: tuple[Shift, ...]
    served: frozenset[str]
    """The ids of the served requests, pickups and deliveries alike."""
    revenue: float
    staff_cost: float
    longest: float
    """Minutes of the longest route, counted as the `workload` setting says."""

    @property
    def profit(self) -> float:
        return self.revenue - self.staff_cost

    @property
    def workers(self) -> int:
        return len(self.shifts)

    @property
    def car_km(self) -> float:
        return sum(shift.car_km for shift in self.shifts)

    @property
    def bike_km(self) -> float:
        return sum(shift.bike_km for shift in self.shifts)


def evaluate_relocations(scenario: Scenario, plan: RelocationPlan) -> RelocateEvaluation:
    scenario.require(TABLES, "a relocation plan")
    found = evaluate_routes(plan.applied_to(scenario), plan.routes)
    return replace(
        found,
        violations=(
            *found.violations,
            *false_claims(
                plan.objective, plan.bound if found.feasible else None, found.profit, "profit"
            ),
        ),
    )


def evaluate_routes(scenario: Scenario, routes: Sequence[Route]) -> RelocateEvaluation:
    rules = scenario.settings.relocate
    shifts = shifts_of(scenario, routes)
    trips = [trip for shift in shifts for trip in shift.trips]
    served = {request.id: request for trip in trips for request in (trip.pickup, trip.delivery)}
    lengths = [shift.length(rules.workload) for shift in shifts]
    return RelocateEvaluation(
        violations=tuple(broken_rules(scenario, routes, shifts)),
        shifts=shifts,
        served=frozenset(served),
        revenue=sum((revenue_of(request, scenario) for request in served.values()), 0.0),
        staff_cost=rules.worker_cost * len(shifts),
        longest=max(lengths, default=0.0),
    )
