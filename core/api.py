"""Solving and judging, for any job."""

from typing import Any

from core.errors import refusal
from core.jobs import job_named
from core.plans import Plan
from core.scenario.scenario import Scenario
from core.search.run import Run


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


def evaluate(scenario: Scenario, plan: Plan) -> Any:
    """The plan's timetable, money and broken rules, under the settings that it was made with."""
    if plan.kind == "study":
        raise refusal("The study", "holds only figures, and no plan to check")
    return job_named(plan.kind).evaluate(scenario, plan)
