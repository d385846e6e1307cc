"""Solving and judging, for any job."""

import datetime
from typing import TYPE_CHECKING, Literal, TypedDict, Unpack, overload

from core.backtest.plan import USUAL_DAYS, Backtest
from core.charge.evaluation.evaluator import ChargeEvaluation
from core.charge.plan import ChargePlan
from core.common.errors import refusal
from core.dispatch.evaluation.evaluator import DispatchEvaluation
from core.dispatch.plan import DispatchPlan
from core.front.evaluation.evaluator import FrontEvaluation
from core.front.plan import Front
from core.jobs import job_named
from core.planning.plans import Evaluation, Plan
from core.relocate.evaluation.evaluator import RelocateEvaluation
from core.relocate.plan import RelocationPlan
from core.scenario.scenario import Scenario
from core.schedule.evaluation.evaluator import ScheduleEvaluation
from core.schedule.plan import Schedule
from core.search.run import Run
from core.simulate.evaluation.evaluator import SimulationEvaluation
from core.simulate.plan import Simulation

if TYPE_CHECKING:
    from core.schedule.requests.planner import DayPlan


class _Options(TypedDict, total=False):
    method: str
    seconds: float | None
    iterations: int | None
    seed: int
    start: Plan | None


@overload
def solve(
    scenario: Scenario, job: Literal["relocate"] = ..., **options: Unpack[_Options]
) -> RelocationPlan: ...
@overload
def solve(scenario: Scenario, job: Literal["front"], **options: Unpack[_Options]) -> Front: ...
@overload
def solve(
    scenario: Scenario, job: Literal["charge"], **options: Unpack[_Options]
) -> ChargePlan: ...
@overload
def solve(
    scenario: Scenario, job: Literal["dispatch"], **options: Unpack[_Options]
) -> DispatchPlan: ...
@overload
def solve(
    scenario: Scenario, job: Literal["simulate"], **options: Unpack[_Options]
) -> Simulation: ...
@overload
def solve(
    scenario: Scenario, job: Literal["schedule"], **options: Unpack[_Options]
) -> Schedule: ...
@overload
def solve(scenario: Scenario, job: str, **options: Unpack[_Options]) -> Plan: ...
def solve(
    scenario: Scenario,
    job: str = "relocate",
    *,
    method: str = "auto",
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    start: Plan | None = None,
) -> Plan:
    """The job's plan, with the fields of its plan file as attributes. It keeps every rule.

    The jobs are `relocate`, `front`, `charge`, `dispatch`, `simulate` and `schedule`. Each has the
    method `auto`, and docs/methods.md lists those of the papers.

    `seconds` bounds the search, but not first-time compiling; for `simulate` it bounds each
    re-plan. With `iterations` alone the same seed gives the same plan. With neither, the method
    picks its own budget. `auto` begins from as much of `start` as still holds.

    Raises `InputError` for an unknown job or method, or a scenario that lacks a table it needs.
    """
    return job_named(job).plan_for(scenario, method, Run(seconds, iterations, seed), start)


def plan_day(
    scenario: Scenario,
    date: datetime.date | str | None = None,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
) -> "DayPlan":
    """Forecast a date, by default today, from the trips before it, and plan its relocations.

    It assumes that every parked car charges. The job `schedule` knows the plugs.

    `date` may be written as YYYY-MM-DD, and `seconds` bounds the forecast and the search together.
    The result holds the plan, and the scenario of forecast requests that `evaluate` needs for it.
    """
    from core.schedule.requests.planner import date_from, plan_date

    day = date_from(str(date or datetime.date.today())[:10], "date")
    return plan_date(scenario, day, Run(seconds, iterations, seed))


def run_backtest(
    scenario: Scenario,
    days: int = USUAL_DAYS,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    job: Literal["plan", "schedule"] = "plan",
) -> Backtest:
    """Plan the history's last days, and play their real trips. The budget is that of each plan.

    With `job="schedule"`, a schedule is asked for every `schedule.replan_minutes`.

    Each of the `days` is planned only from the trips before it, and each policy's cars stay
    overnight where its day left them. Raises `InputError` if the scenario has no trips.
    """
    from core.backtest.planner import backtest_of

    return backtest_of(scenario, days, Run(seconds, iterations, seed), job=job)


@overload
def evaluate(scenario: Scenario, plan: RelocationPlan) -> RelocateEvaluation: ...
@overload
def evaluate(scenario: Scenario, plan: Front) -> FrontEvaluation: ...
@overload
def evaluate(scenario: Scenario, plan: ChargePlan) -> ChargeEvaluation: ...
@overload
def evaluate(scenario: Scenario, plan: DispatchPlan) -> DispatchEvaluation: ...
@overload
def evaluate(scenario: Scenario, plan: Simulation) -> SimulationEvaluation: ...
@overload
def evaluate(scenario: Scenario, plan: Schedule) -> ScheduleEvaluation: ...
@overload
def evaluate(scenario: Scenario, plan: Plan) -> Evaluation: ...
def evaluate(scenario: Scenario, plan: Plan) -> Evaluation:
    """The plan's timetable, money and broken rules, under the settings that it was made with.

    A broken rule raises nothing: it is among the result's `violations`. A study or a backtest holds
    no plan to check, and raises `InputError`.
    """
    if plan.kind in ("study", "backtest", "decide"):
        raise refusal(f"The {plan.kind}", "holds only figures, and no plan to check")
    return job_named(plan.kind).evaluate(scenario, plan)
