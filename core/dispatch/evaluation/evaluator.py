"""The judge of dispatches. It shares no code with the methods."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from core.common.words import parse_clock
from core.dispatch.balance import Balance, balance_of, is_low, require_dispatch_tables
from core.dispatch.evaluation.rules import broken_rules
from core.dispatch.evaluation.timetable import DispatchDuty, TimedMove, duties_of
from core.dispatch.plan import DispatchPlan
from core.planning.plans import Evaluation, false_claims
from core.scenario.scenario import Scenario


class Parts(NamedTuple):
    """Of the value. Costs are negative."""

    charging: float
    early_charging: float
    moving: float
    driving: float
    time: float
    overtime: float


@dataclass(frozen=True, kw_only=True)
class DispatchEvaluation(Evaluation):
    """A dispatch's timed moves, the parts of its value, and the zones' balance before and after."""

    duties: tuple[DispatchDuty, ...]
    parts: Parts
    low_cars: int
    before: Balance
    after: Balance

    @property
    def value(self) -> float:
        return sum(self.parts)

    @property
    def tasks(self) -> list[TimedMove]:
        return [task for duty in self.duties for task in duty.tasks]

    @property
    def charged(self) -> int:
        return sum(task.charges for task in self.tasks)

    @property
    def relocated(self) -> int:
        return len(self.tasks) - self.charged


def evaluate_dispatch(scenario: Scenario, plan: DispatchPlan) -> DispatchEvaluation:
    require_dispatch_tables(scenario)
    scenario = plan.applied_to(scenario)
    rules = scenario.settings.dispatch
    before = balance_of(scenario)
    duties = duties_of(scenario, plan.routes)
    start = parse_clock(rules.start)
    end = start + rules.period_minutes
    tasks = [task for duty in duties for task in duty.tasks]
    charges = [t for t in tasks if t.charges]
    moves = [t for t in tasks if not t.charges]
    parts = Parts(
        charging=rules.charge_reward * len(charges),
        early_charging=rules.early_charge_reward * sum(max(0, end - t.ends) for t in charges),
        moving=rules.park_reward * len(moves),
        driving=-rules.drive_cost * sum(task.ends - task.starts for task in tasks),
        time=-rules.time_cost * sum(duty.done_at - start for duty in duties),
        overtime=-rules.overtime_cost * sum(max(0, duty.done_at - end) for duty in duties),
    )
    stock = before.stock + Counter(task.destination.id for task in moves)
    stock.subtract(task.car.zone or "" for task in moves)
    violations = tuple(broken_rules(scenario, plan.routes, duties, before))
    return DispatchEvaluation(
        violations=violations
        or tuple(false_claims(plan.objective, plan.bound, sum(parts), "value")),
        duties=duties,
        parts=parts,
        low_cars=sum(is_low(car, scenario) for car in scenario.cars.values()),
        before=before,
        after=Balance(stock, before.targets),
    )
