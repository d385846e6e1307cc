"""What every solving command does: load, solve with progress and Ctrl-C, save, summarise."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from core.common.errors import quoted, refusal
from core.common.words import parse_clock
from core.jobs import job_named
from core.planning.plans import Plan
from core.relocate.plan import RelocationPlan
from core.relocate.replanning.replan import resumed
from core.results.plan_files import load_plan
from core.scenario.scenario import Scenario
from core.schedule.plan import Schedule
from core.search.background import Background
from core.search.run import Run
from dashboard.cli.leaving import leave_now
from dashboard.cli.loading import open_scenario
from dashboard.cli.progress import wait_with_progress
from dashboard.cli.saving import check_out, save_result
from dashboard.cli.summaries import summary, what_changed
from dashboard.cli.terminal import say, warn


class Options(NamedTuple):
    scenario: str
    method: str
    seconds: float | None
    iterations: int | None
    seed: int
    changes: Sequence[str] | None
    out: Path | None
    start: Path | None = None
    against: Path | None = None
    now: str | None = None
    dropouts: Sequence[str] = ()
    failed: Sequence[str] = ()

    @property
    def is_replan(self) -> bool:
        return bool(self.now is not None or self.dropouts or self.failed)


def solve_job(kind: str, options: Options) -> None:
    job = job_named(kind)
    earlier = load_plan(options.start) if options.start else None
    goes_on = isinstance(earlier, RelocationPlan) and (options.is_replan or earlier.is_committed)
    goes_on |= isinstance(earlier, Schedule) and kind == "schedule"
    scenario = open_scenario(options.scenario, options.changes or (), earlier if goes_on else None)
    start = _start(options, scenario, earlier)
    rivals = [_rival(options.against, kind, scenario)] if options.against else []
    check_out(options.out, options.scenario, options.start, options.against)
    run = Run(options.seconds, options.iterations, options.seed)
    work = Background(lambda run: job.plan_for(scenario, options.method, run, start), run)
    plan = wait_with_progress(work)
    for warning in plan.warnings if isinstance(plan, Schedule) else ():
        warn(f"Warning: {warning}")
    try:
        save_result(plan, options.out, run.stopped)  # first, since printing fails if nobody reads
    finally:
        say(summary(scenario, plan, rivals))
    if goes_on and isinstance(earlier, RelocationPlan) and isinstance(plan, RelocationPlan):
        say(what_changed(scenario, earlier, plan))
    say(f"Method {options.method}, seed {run.seed}, {run.elapsed:.1f} s.")
    if work.abandoned:
        leave_now(0)  # an orderly exit would crash the solver that is still running


def _start(options: Options, scenario: Scenario, start: Plan | None) -> Plan | None:
    if not options.is_replan:
        return start
    if not isinstance(start, RelocationPlan):
        raise refusal(
            "--start", "must name the relocation plan that --from, --without or --failed changes"
        )
    try:
        now = None if options.now is None else parse_clock(options.now)
    except ValueError as error:
        raise refusal("--from", f"is {quoted(options.now)}, but {error}") from None
    return resumed(scenario, start, now, options.dropouts, options.failed)


def _rival(path: Path, kind: str, scenario: Scenario) -> Plan:
    plan = load_plan(path).as_it_holds_for(scenario)
    if plan.kind != kind:
        raise refusal(path.name, f"is a {plan.kind} plan, but must be a {kind}")
    if violations := job_named(kind).evaluate(scenario, plan).violations:
        raise refusal(path.name, f"does not hold for this scenario: {violations[0]}")
    return plan
