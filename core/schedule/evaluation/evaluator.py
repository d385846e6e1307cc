"""A schedule's timetable, costs and broken rules."""

from collections.abc import Mapping
from dataclasses import dataclass

from core.common.errors import refusal
from core.fleet.seen import SeenFleet, seen_fleet
from core.planning.plans import Evaluation
from core.scenario.scenario import Scenario
from core.schedule.evaluation.cars import follow_cars
from core.schedule.evaluation.rules import broken_rules
from core.schedule.evaluation.timetable import TimedTask, Workday, workdays_of
from core.schedule.plan import Schedule


@dataclass(frozen=True, kw_only=True)
class ScheduleEvaluation(Evaluation):
    """What follows from the tables alone. What customers make of it is the plan's `expected`."""

    workdays: tuple[Workday, ...]
    fleet: SeenFleet
    """Before any task."""
    batteries: Mapping[tuple[str, float], float]
    """By a task's worker and start: its car's battery then, if no customer comes."""
    driving_cost: float
    service_value: float

    @property
    def tasks(self) -> list[TimedTask]:
        """Without the breaks."""
        return [timed for day in self.workdays for timed in day.work]

    @property
    def moves(self) -> int:
        return sum(timed.task.kind == "move" for timed in self.tasks)

    @property
    def charges(self) -> int:
        return sum(timed.task.kind == "charge" for timed in self.tasks)

    @property
    def services(self) -> int:
        return sum(timed.task.kind == "service" for timed in self.tasks)

    @property
    def workers(self) -> int:
        return sum(bool(day.work) for day in self.workdays)

    @property
    def car_km(self) -> float:
        return sum(timed.drive.km for timed in self.tasks)

    @property
    def wages(self) -> float:
        """Of those who are not paid anyway."""
        return sum(day.wages for day in self.workdays)


def evaluate_schedule(scenario: Scenario, plan: Schedule) -> ScheduleEvaluation:
    require_places(scenario)
    scenario = plan.applied_to(scenario)
    fleet = seen_fleet(scenario, plan.now)
    workdays = workdays_of(scenario, plan)
    cars = follow_cars(scenario, fleet, workdays)
    work = [timed for day in workdays for timed in day.work]
    usual_value = scenario.settings.schedule.task_value
    values = (timed.service.value for timed in work if timed.service)
    return ScheduleEvaluation(
        violations=(*broken_rules(scenario, plan, workdays), *cars.violations),
        workdays=workdays,
        fleet=fleet,
        batteries=cars.batteries,
        driving_cost=scenario.settings.relocate.km_cost * sum(timed.drive.km for timed in work),
        service_value=sum(usual_value if value is None else value for value in values),
    )


def require_places(scenario: Scenario) -> None:
    scenario.require(("stations",), "a schedule")
    if not scenario.stations:
        raise refusal("stations", "has no rows, and a schedule needs places for the cars")
