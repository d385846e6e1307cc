"""The Decisions page: hire, add cars or build chargers?"""

import os

import streamlit as st

from core.common.words import count
from core.decide.briefing import DecisionBriefing
from core.decide.plan import LEAST_DAYS, MOST_DAYS, USUAL_DAYS
from core.decide.runner import decide
from core.results.answers import Answers
from core.results.plan_files import plan_text
from core.scenario.rates import INVESTMENTS
from core.schedule.job import JOB
from dashboard.components import layout
from dashboard.components.city_report import report_button
from dashboard.components.controls import settings_widgets
from dashboard.components.messages import headline
from dashboard.components.own_options import option_form, own_options
from dashboard.components.progress import collect, status
from dashboard.components.scenario_choice import chosen_workspace, say_what_is_missing
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.common.text import as_entities
from dashboard.figures.decide.options import option_chart, option_table, plug_layer
from dashboard.presenters.decide import presentation
from dashboard.server import hosting
from dashboard.session import kept
from dashboard.session.visitors import the_service
from dashboard.session.workspace import Workspace

BUTTON = "Compare the options"


def page() -> None:
    if (workspace := chosen_workspace(())) is None:
        return
    task = kept.task_for(the_service(), workspace, "decide")
    if missing := JOB.lacks(workspace.scenario):
        say_what_is_missing(missing)
        return
    days = _sidebar(workspace)
    collect(task)
    answers = kept.answers(the_service(), workspace)
    with st.container(key="decision-notices"):
        doing = "Playing each day with every option, and a new schedule every hour."
        status(task, doing, BUTTON, answers.decision_changes)
    if answers.decision:
        _answer(workspace, answers, answers.decision)
    else:
        headline(
            "Hire, add cars or build chargers?",
            f"evrelo plays up to {count(days, 'past day')} with each option, and the same "
            "customers. It takes a few minutes.",
        )
        if not task.work:
            st.button(BUTTON, "invited", on_click=_start, args=(workspace, days), type="primary")
    _own_options(workspace, answers.decision, days)


def _sidebar(workspace: Workspace) -> int:
    shown = workspace.kept["decide"].result
    usual = shown.plan.days_asked if shown else USUAL_DAYS
    with st.sidebar:
        days = st.number_input("Past days", LEAST_DAYS, MOST_DAYS, usual, key=f"deciding-{usual}")
        if shown and st.button(BUTTON, type="primary", width="stretch"):
            _start(workspace, days)
        with st.expander("Try other prices"):
            st.caption("They apply at once. The city's own are under Data.")
            settings_widgets(workspace, INVESTMENTS)
    return days


def _start(workspace: Workspace, days: int) -> None:
    scenario = workspace.scenario
    own = own_options(workspace)
    today = workspace.copy.stored.city.today()
    cluster = os.environ.get(hosting.CLUSTER, "")
    kept.start(
        the_service(),
        workspace,
        "decide",
        lambda run: decide(scenario, days, run, own, today, cluster),
    )


def _answer(workspace: Workspace, answers: Answers, briefing: DecisionBriefing) -> None:
    is_running = workspace.kept["decide"].work is not None
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="summary"):
        headline(briefing.headline())
        report_button(the_service(), workspace, answers)
    layout.figure_row(presentation(briefing).figures)
    with st.container(border=True, gap="xsmall", key="recommendation"):
        headline(answers.recommendation(), answers.terms())
        said = (
            f"**{question}.** {as_entities(x)}"
            for question, x in answers.to_the_questions().items()
        )
        st.markdown("  \n".join(said))
    chart = option_chart(briefing)
    left, right = st.columns([3, 2])
    left.plotly_chart(chart, config=CHART_CONFIG, key="options")
    with right:
        layout.map_with(briefing.scenario, (), plug_layer(briefing), chart.layout.height, "options")
    st.html(option_table(briefing).to_html(index=False, border=0, classes="option-table"))
    plan = briefing.plan
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(as_entities(briefing.certainty()), width="content")
        more = min(max(2 * len(plan.dates), plan.days_asked), plan.days_in_history, MOST_DAYS)
        if more > len(plan.dates) and any(each.pays is None for each in briefing.ranked):
            st.button(
                f"Play {more} days", on_click=_start, args=(workspace, more), disabled=is_running
            )
    st.caption(as_entities(f"{briefing.on_unrecorded()} {briefing.assumptions()}"))
    st.download_button(
        "The days played (JSON)",
        lambda: plan_text(plan),
        "decisions.json",
        on_click="ignore",
        type="tertiary",
    )


def _own_options(workspace: Workspace, briefing: DecisionBriefing | None, days: int) -> None:
    with st.expander("Options of your own"):
        option_form(workspace)
        played = [option.changes for option in briefing.plan.options] if briefing else []
        if briefing and any(changes not in played for changes in own_options(workspace)):
            st.button("Compare with these", on_click=_start, args=(workspace, days), type="primary")
