"""The What if page: the papers' managerial studies, on the visitor's own data."""

import os
from dataclasses import replace
from functools import partial

import streamlit as st

from core.common.errors import InputError, refusal
from core.common.words import count
from core.results.briefing import briefing_of
from core.scenario.scenario import Scenario
from core.search.run import Run
from core.study.briefing import StudyBriefing
from core.study.design import MOST_RUNS, Design, require_tables, values_from
from core.study.factors import FACTORS, Value, factors_of
from core.study.measures import MEASURES
from core.study.questions import QUESTIONS, design_for
from core.study.runner import run_study
from dashboard.components import layout
from dashboard.components.binding import bound
from dashboard.components.controls import settings_widgets
from dashboard.components.messages import refusal_box
from dashboard.components.progress import collect, invitation, status
from dashboard.components.scenario_choice import chosen_workspace, offer_the_sample
from dashboard.components.window import tall
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.common.text import as_entities
from dashboard.figures.study.charts import study_charts, study_table
from dashboard.server import hosting
from dashboard.session.workspace import OWN_STUDY, Workspace
from dashboard.titles import NAMES, TITLES

BUTTON = "Run the study"
PRICES = ("simulate.revenue_per_minute", "simulate.worker_hour_cost")


def page() -> None:
    if (workspace := chosen_workspace(())) is None:
        return
    question = _question(workspace)
    task = workspace.studies[question]
    try:
        design = _design(workspace, question)
    except InputError as error:
        refusal_box("This study cannot run.", str(error))
        if question in QUESTIONS and not _suits(workspace.scenario, QUESTIONS[question].job):
            offer_the_sample()
        return
    asked = st.sidebar.button(BUTTON, type="primary", width="stretch")
    st.sidebar.caption(
        f"{count(design.runs, 'run')}, under the settings of the {TITLES[design.job]} page."
    )
    if asked:
        _start(workspace, question, design)
    collect(task)
    briefing: StudyBriefing | None = task.result
    with st.container():
        changes = workspace.changes(task)
        if briefing and task.details not in (None, design):
            changes.append("values to try")
        status(task, "Solving each case.", BUTTON, changes)
    if briefing is None or not briefing.plan.cells:
        title = (
            QUESTIONS[question].title if question in QUESTIONS else "What if things were otherwise?"
        )
        aside = f"It is solved again for each value in the sidebar: {count(design.runs, 'run')}."
        if not task.work and invitation(title, aside, None):
            _start(workspace, question, design)
            st.rerun()
        return
    layout.summary(workspace, briefing)
    _results(briefing)


def _question(workspace: Workspace) -> str:
    titles = {key: f"{NAMES[q.job]}: {q.title}" for key, q in QUESTIONS.items()}
    titles[OWN_STUDY] = "Your own: vary any one or two settings"
    possible = (
        key for key, question in QUESTIONS.items() if _suits(workspace.scenario, question.job)
    )
    usual = next(possible, OWN_STUDY)

    def draw(key: str, shown: str) -> str:
        return st.selectbox(
            "Question", list(titles), list(titles).index(shown), titles.__getitem__, key,
            label_visibility="collapsed", width=560,
        )  # fmt: skip

    choose = partial(setattr, workspace, "question")
    bound(f"question-{workspace.number}", lambda: workspace.question or usual, draw, choose)
    return workspace.question or usual


def _suits(scenario: Scenario, job: str) -> bool:
    try:
        require_tables(scenario, job)
    except InputError:
        return False
    return True


def _design(workspace: Workspace, question: str) -> Design:
    scenario = workspace.scenario
    key = f"{question}-{workspace.number}"
    shown = workspace.studies[question].result
    with st.sidebar, st.container(gap="xsmall"):
        design = (
            _own(scenario, shown, key) if question == OWN_STUDY else design_for(question, scenario)
        )
        require_tables(scenario, design.job)
        # What the study on view ran outlives the fields, which a visit to another page empties.
        ran = _values_of(shown) if shown and shown.plan.job == design.job else {}
        usual = len(shown.plan.cells[0].runs) if ran else len(design.seeds)
        # One that is running, or was stopped, has not reached all that was asked.
        if (asked := workspace.studies[question].details) and asked.job == design.job:
            ran = asked.varied
            usual = len(asked.seeds)
        texts = {
            name: st.text_input(
                as_entities(FACTORS[name].title(scenario.currency)),
                ", ".join(map(str, ran.get(name) or values)),
                key=f"values-{name}-{key}",
                help="The values to try, with commas between them.",
            )
            for name, values in design.varied.items()
        }
        is_simulated = design.job == "simulate"
        label = "Days for each case" if is_simulated else "Searches for each case"
        repeats = st.number_input(label, 1, 100, min(usual, 100), key=f"repeats-{design.job}-{key}")
        settings_widgets(workspace, PRICES if is_simulated else ())
    varied = {name: values_from(design.job, name, text) for name, text in texts.items()}
    design = replace(design, varied=varied, repeats=repeats)
    most = hosting.MOST_SHARED_RUNS if hosting.is_shared() else MOST_RUNS
    if design.runs > most:
        raise refusal("A study", f"takes up to {most:,} runs here, not {design.runs:,}")
    return design


def _values_of(briefing: StudyBriefing) -> dict[str, list[Value]]:
    study = briefing.plan
    columns = zip(*(cell.values for cell in study.cells), strict=True)
    return {name: list(dict.fromkeys(x)) for name, x in zip(study.factors, columns, strict=False)}


def _own(scenario: Scenario, shown: StudyBriefing | None, key: str) -> Design:
    jobs = list(MEASURES)
    first = jobs.index(shown.plan.job) if shown else 0
    job = st.selectbox("Job", jobs, first, lambda job: NAMES[job], f"job-{key}")
    known = factors_of(job)
    names = st.multiselect(
        "Vary",
        known,
        shown.plan.factors if shown and shown.plan.job == job else known[:1],
        lambda name: FACTORS[name].label,
        f"vary-{job}-{key}",
        max_selections=2,
    )
    return Design(job, {name: FACTORS[name].around_today(scenario) for name in names})


def _start(workspace: Workspace, question: str, design: Design) -> None:
    scenario = workspace.scenario
    task = workspace.studies[question]
    cluster = os.environ.get(hosting.CLUSTER, "")
    task.clear()
    task.start(
        lambda run: run_study(scenario, design, run, cluster),
        workspace.copy.made_from("study", design.job),
        partial(briefing_of, scenario),
        Run(),
        design,
    )


def _results(briefing: StudyBriefing) -> None:
    (title, main), *others = study_charts(briefing, 210).items()
    left, right = st.columns([3, 2], gap="medium")
    left.subheader(as_entities(title), anchor=False)
    left.plotly_chart(main.update_layout(height=tall(480)), config=CHART_CONFIG)
    for title, figure in others:
        right.subheader(as_entities(title), anchor=False)
        right.plotly_chart(figure.update_layout(showlegend=False, margin_t=20), config=CHART_CONFIG)
    st.dataframe(study_table(briefing), hide_index=True)
    st.caption(as_entities(briefing.assumptions()))
