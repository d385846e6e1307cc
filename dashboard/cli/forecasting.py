"""`evrelo plan` and `evrelo backtest`."""

import datetime
from pathlib import Path

from core.api.folder import check_folder, save_day
from core.backtest.planner import backtest_of
from core.common.errors import refusal
from core.schedule.requests.planner import date_from, plan_date
from core.search.background import Background
from core.search.run import Run
from dashboard.cli.loading import open_scenario
from dashboard.cli.progress import wait_with_progress
from dashboard.cli.saving import check_out, save_result
from dashboard.cli.solving import Options
from dashboard.cli.summaries import summary
from dashboard.cli.terminal import say, warn


def plan(options: Options, date: str | None, out: Path) -> None:
    day = datetime.date.today() if date is None else date_from(date, "--date")
    scenario = open_scenario(options.scenario, options.changes or ())
    check_folder(out)
    run = Run(options.seconds, options.iterations, options.seed)
    made = wait_with_progress(Background(lambda run: plan_date(scenario, day, run), run))
    for warning in made.warnings:
        warn(f"Warning: {warning}")
    try:
        save_day(made, out)
    finally:
        say(summary(made.scenario, made.plan))
    say(f"The day and its plan.json are in {out}. Seed {run.seed}, {run.elapsed:.1f} s.")


def backtest(options: Options, days: int, job: str, every: float | None) -> None:
    scenario = open_scenario(options.scenario, options.changes or ())
    if every is not None:
        if job != "schedule":
            raise refusal("--every", "needs --job schedule, since a plan is made once a day")
        scenario = scenario.with_sections({"schedule": {"replan_minutes": every}}, "--every")
    check_out(options.out, options.scenario)
    run = Run(options.seconds, options.iterations, options.seed)
    record = wait_with_progress(
        Background(lambda run: backtest_of(scenario, days, run, job=job), run)
    )
    for warning in record.warnings:
        warn(f"Warning: {warning}")
    try:
        save_result(record, options.out, run.stopped)
    finally:
        say(summary(scenario, record))
    say(f"Seed {run.seed}, {run.elapsed:.1f} s.")
