"""Solving and judging, for any job."""

import datetime
from typing import TYPE_CHECKING, Any

from core.backtest.plan import USUAL_DAYS, Backtest
from core.errors import refusal
from core.jobs import job_named
from core.plans import Plan
from core.scenario.scenario import Scenario
from core.search.run import Run

if TYPE_CHECKING:
    from core.forecast.planner import DayPlan


def solve(
    scenario: Scenario,
    job: str = "relocate",
    *,
    method: str = "auto",
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    start: Plan | None = None,
) -> Any:
    """The job's plan, with the fields of its plan file as attributes.

    With `iterations` alone the same seed gives the same plan. With neither that nor `seconds`,
    the method picks its own budget. `auto` begins from as much of `start` as still holds.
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
    """Forecast a date, by default today, from the trips before it, and plan its relocations."""
    from core.forecast.planner import date_from, plan_date

    day = date_from(str(date or datetime.date.today())[:10], "date")
    return plan_date(scenario, day, Run(seconds, iterations, seed))


def run_backtest(
    scenario: Scenario,
    days: int = USUAL_DAYS,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
) -> Backtest:
    """Plan the history's last days, each on this budget, and play their real trips."""
    from core.backtest.planner import backtest_of

    return backtest_of(scenario, days, Run(seconds, iterations, seed))


def evaluate(scenario: Scenario, plan: Plan) -> Any:
    """The plan's timetable, money and broken rules, under the settings that it was made with."""
    if plan.kind in ("study", "backtest"):
        raise refusal(f"The {plan.kind}", "holds only figures, and no plan to check")
    return job_named(plan.kind).evaluate(scenario, plan)
