"""The judge of relocation plans. It shares no code with the methods."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from core.planning.plans import Evaluation, false_claims
from core.relocate.evaluation.rules import broken_rules
from core.relocate.evaluation.timetable import TimedRoute, revenue_of, shifts_of
from core.relocate.evaluation.traffic import TrafficOutcome, carried_out, expects_traffic
from core.relocate.plan import SECTIONS, InTraffic, RelocationPlan, Route
from core.scenario.scenario import Scenario

TABLES = ("stations", "requests")


@dataclass(frozen=True, kw_only=True)
class RelocateEvaluation(Evaluation):
    """A relocation plan's timetable and money, at mean travel times unless said otherwise."""

    shifts: tuple[TimedRoute, ...]
    served: frozenset[str]
    """The ids of the served requests, pickups and deliveries alike."""
    revenue: float
    staff_cost: float
    """Wages and hours, without the pay of those who are paid whether or not they go out."""
    driving_cost: float
    longest: float
    """Minutes of the longest route, counted as the `workload` setting says."""
    in_traffic: TrafficOutcome | None = None
    """Where the plan allows for traffic. After a re-plan, what was done by then is certain."""

    @property
    def costs(self) -> float:
        return self.staff_cost + self.driving_cost

    @property
    def profit(self) -> float:
        """At mean travel times."""
        return self.revenue - self.costs

    @property
    def likely_profit(self) -> float:
        """In traffic, where the plan allows for it."""
        return self.in_traffic.profit if self.in_traffic else self.profit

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
    scenario = plan.applied_to(scenario)
    found = evaluate_routes(scenario, plan.routes)
    expects = expects_traffic(scenario)
    return replace(
        found,
        in_traffic=carried_out(scenario, found.shifts, plan.replanned_at) if expects else None,
        violations=(
            *found.violations,
            *false_claims(
                plan.objective, plan.bound if found.feasible else None, found.profit, "profit"
            ),
        ),
    )


def stated_in_traffic(
    scenario: Scenario, plan: RelocationPlan, found: RelocateEvaluation
) -> InTraffic | None:
    """For the plan's file: of the whole day, as if none of it had happened yet."""
    if found.in_traffic is None or plan.replanned_at is None:
        return found.in_traffic.stated if found.in_traffic else None
    whole_day = carried_out(scenario, found.shifts).stated
    return whole_day.model_copy(update={"after_replan": found.in_traffic.stated})


def with_its_figures(scenario: Scenario, plan: RelocationPlan) -> RelocationPlan:
    """Under the scenario's settings, and stating what it earns under them."""
    plan = plan.model_copy(update={"settings": scenario.settings.sections(SECTIONS)})
    found = evaluate_relocations(scenario, plan)
    in_traffic = stated_in_traffic(scenario, plan, found)
    return plan.model_copy(update={"objective": round(found.profit, 6), "in_traffic": in_traffic})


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
        staff_cost=sum((shift.pay for shift in shifts), 0.0),
        driving_cost=rules.km_cost * sum(shift.car_km for shift in shifts),
        longest=max(lengths, default=0.0),
    )
