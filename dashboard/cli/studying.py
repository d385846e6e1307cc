"""`evrelo study` and `evrelo decide`."""

from collections.abc import Sequence
from dataclasses import replace

from core.common.errors import quoted, refusal
from core.decide.changes import read_option
from core.decide.runner import decide
from core.scenario.scenario import Scenario
from core.scenario.usual_crew import with_the_usual_crew
from core.search.background import Background
from core.search.run import Run
from core.study.briefing import StudyBriefing
from core.study.design import Design, job_studied, values_from
from core.study.factors import FACTORS, factors_of
from core.study.questions import QUESTIONS, design_for
from core.study.runner import run_study
from dashboard.cli.loading import open_scenario
from dashboard.cli.progress import wait_with_progress
from dashboard.cli.saving import check_out, save_result
from dashboard.cli.solving import Options
from dashboard.cli.summaries import summary
from dashboard.cli.terminal import say, table

_JOBS_BY_LIKELIHOOD = ("relocate", "simulate", "charge")


def study(
    options: Options,
    question: str | None,
    job: str | None,
    varied: Sequence[str],
    repeats: int | None,
    cluster: str,
) -> None:
    scenario = open_scenario(options.scenario, options.changes or ())
    design = replace(
        _design(scenario, question, job, varied), repeats=repeats, method=options.method
    )
    design.check(scenario)
    check_out(options.out, options.scenario)
    run = Run(options.seconds, options.iterations, options.seed)
    found = wait_with_progress(
        Background(lambda run: run_study(scenario, design, run, cluster), run)
    )
    try:
        save_result(found, options.out, run.stopped)
    finally:
        say(_summary(StudyBriefing(scenario, found)))


def compare_options(options: Options, days: int, typed: Sequence[str], cluster: str) -> None:
    scenario = open_scenario(options.scenario, options.changes or ())
    own = [read_option(with_the_usual_crew(scenario), text) for text in typed]
    check_out(options.out, options.scenario)
    run = Run(options.seconds, options.iterations, options.seed)
    found = wait_with_progress(
        Background(lambda run: decide(scenario, days, run, own, cluster=cluster), run)
    )
    try:
        save_result(found, options.out, run.stopped)
    finally:
        say(summary(scenario, found))


def _design(
    scenario: Scenario, question: str | None, job: str | None, varied: Sequence[str]
) -> Design:
    if question is not None:
        ready = design_for(question, scenario)
        if job not in (None, ready.job):
            raise refusal("--job", f"is {job}, but the study {question} is about {ready.job}")
    elif varied:
        names = {option.partition("=")[0].strip() for option in varied}
        fitting = (name for name in _JOBS_BY_LIKELIHOOD if names <= set(factors_of(name)))
        ready = Design(job_studied(job or next(fitting, "relocate")), {})
    else:
        raise refusal("The study", f"needs --vary, or one of these names: {', '.join(QUESTIONS)}")
    given = {}
    for option in varied:
        name, equals, values = (part.strip() for part in option.partition("="))
        if not equals:
            raise refusal("--vary", f"{quoted(option)} must look like relocate.workers=2,4,8")
        given[name] = values_from(ready.job, name, values)
    return replace(ready, varied={**ready.varied, **given})


def _summary(briefing: StudyBriefing) -> str:
    found = briefing.plan
    currency = briefing.scenario.currency
    measures = {key: m for key, m in found.measures.items() if m.is_charted}
    header = [
        *(FACTORS[name].title(currency) for name in found.factors),
        *(measure.title(currency) for measure in measures.values()),
    ]
    rows = [(*cell.values, *(cell.of(key).written() for key in measures)) for cell in found.cells]
    notes = f"{briefing.certainty()} {briefing.assumptions()}".strip()
    return "\n".join([f"{found.scenario}: {briefing.headline()}", table(header, rows), notes])
