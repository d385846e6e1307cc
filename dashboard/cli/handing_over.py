"""`evrelo report` and `evrelo export`."""

import datetime
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from core.backtest.briefing import BacktestBriefing
from core.common.errors import refusal
from core.common.whole_files import write_whole
from core.decide.briefing import DecisionBriefing
from core.forecast.demand.calendar import calendar_of
from core.forecast.demand.history import all_trips
from core.period.period import PastPeriod, Results, period_before
from core.relocate.briefing import RelocateBriefing
from core.results.answers import Answers
from core.results.briefing import AnyBriefing, checked_briefing
from core.results.inputs import changes_between, inputs_of, inputs_stated, job_of
from core.results.plan_files import load_plan
from core.scenario.scenario import Scenario
from core.scenario.trips import date_of
from core.search.background import Background
from core.search.run import Run
from core.study.staffing_options import has_options, staffing_options
from dashboard.cli.loading import open_scenario
from dashboard.cli.progress import wait_with_progress
from dashboard.cli.saving import check_out
from dashboard.cli.terminal import say
from dashboard.export import city_report
from dashboard.export.geodata import as_geojson
from dashboard.export.pages import Extra, advice_of, as_report, as_sheets, record_among
from dashboard.export.spreadsheets import as_csv, as_workbook

WRITERS = {".xlsx": as_workbook, ".csv": as_csv, ".geojson": as_geojson, ".html": as_sheets}


def report(source: str, plan: Path, extras: Sequence[Path], out: Path) -> None:
    scenario = open_scenario(source)
    check_out(out, source, plan, *extras)
    briefing = _brief(scenario, plan)
    added = [_brief(scenario, path) for path in extras]
    if isinstance(briefing, DecisionBriefing):
        _report_on_options(scenario, briefing, added, out)
        return
    for path, extra in zip(extras, added, strict=True):
        if extra.plan.kind not in ("front", "study", "backtest"):
            raise refusal(
                path.name,
                f"is a {extra.plan.kind} plan, but --with adds fronts, studies and backtests",
            )
    marked = [Extra(extra, _changes(scenario, briefing, extra)) for extra in added]
    for path, each in zip(extras, marked, strict=True):
        if each.changes:
            say(f"{path.name}: {each.warning}")
    staffing = None
    if isinstance(briefing, RelocateBriefing) and has_options(briefing):
        staffing = wait_with_progress(Background(partial(staffing_options, briefing), Run()))
    write_whole(out, as_report(briefing, marked, staffing))
    advice = f"{advice_of(staffing, record_among(marked))}\n" if staffing else ""
    say(f"{briefing.headline()}\n{advice}The report is in {out}.")


def _report_on_options(
    scenario: Scenario, decision: DecisionBriefing, added: Sequence[AnyBriefing], out: Path
) -> None:
    """With the history's last week."""
    records = [x for x in added if isinstance(x, BacktestBriefing) and x.is_of_schedules]
    if len(records) < len(added) or len(added) > 1:
        raise refusal("--with", "adds one backtest of schedules to a comparison of options")
    then = inputs_stated(decision.plan, scenario)
    answers = Answers(decision, changes_between(then, inputs_of(decision.scenario, "decide")))
    if records:
        changes = _changes(scenario, decision, records[0])
        answers = answers._replace(record=records[0], record_changes=changes)
    city = decision.scenario
    history = all_trips(city, calendar_of(city), datetime.date.today()) if city.trips else None
    results = None
    if history:
        week = date_of(history.days.stop - 7), date_of(history.days.stop - 1)
        results = Results(*(PastPeriod(city, *x, history) for x in (week, period_before(*week))))
    write_city_report(city, results, answers, out)


def write_city_report(city: Scenario, results: Results | None, answers: Answers, out: Path) -> None:
    writer = city_report.WRITERS.get(out.suffix.lower(), city_report.as_city_report)
    write_whole(out, writer(city, results, answers))
    say(f"{answers.recommendation()}\nThe report is in {out}.")


def export(source: str, plan: Path, out: Path) -> None:
    if (writer := WRITERS.get(out.suffix.lower())) is None:
        raise refusal(str(out), f"must end in {', '.join(WRITERS)}")
    scenario = open_scenario(source)
    check_out(out, source, plan)
    write_whole(out, writer(_brief(scenario, plan)))
    say(f"The plan is in {out}.")


def _changes(scenario: Scenario, plan: AnyBriefing, extra: AnyBriefing) -> list[str]:
    """Where the extra was made from other tables than these, or other settings than the plan's."""
    then = inputs_stated(extra.plan, scenario)
    # The plan says nothing of another job's settings, so the extra's own stand.
    now = inputs_of(plan.plan.applied_to(extra.scenario), extra.plan.kind, job_of(extra.plan))
    return changes_between(then, now)


def _brief(scenario: Scenario, path: Path) -> AnyBriefing:
    return checked_briefing(scenario, load_plan(path).as_it_holds_for(scenario), path.name)
