"""The Track record page: what the plans would have gained on the operator's own past days."""

from functools import partial

import streamlit as st

from core.backtest.briefing import BacktestBriefing
from core.backtest.plan import MOST_DAYS, USUAL_DAYS
from core.backtest.planner import backtest_of
from core.common.words import count, duration, parse_clock
from core.crew.crew import crew_of
from core.fleet.seen import seen_fleet
from core.schedule.briefing import USUAL_RULE
from core.schedule.requests.planner import default_seconds
from dashboard.components import layout
from dashboard.components.binding import bound
from dashboard.components.controls import (
    COST_SETTINGS,
    SCHEDULE_SETTINGS,
    crew_and_revenues,
    sidebar_controls,
)
from dashboard.components.messages import headline
from dashboard.components.progress import collect, status
from dashboard.components.scenario_choice import chosen_workspace
from dashboard.figures import key_figures
from dashboard.figures.backtest.charts import backtest_charts, day_table
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.common.text import as_entities
from dashboard.session.visitors import the_state
from dashboard.session.workspace import Workspace

TABLES = ("stations", "trips")
MONEY = ("relocate.worker_cost", "relocate.fixed_revenue", "relocate.revenue_per_minute")
ADVANCED = ("forecast.start", "forecast.end", "forecast.country", "forecast.unrecorded")
BUTTON = "Play the past days"
JOBS = {"schedule": "Schedules", "plan": "Relocations"}
SECONDS_A_SCHEDULE = 1.0
SECONDS_AROUND_IT = 0.4
"""Roughly, for the estimate on the button: a re-plan's search, and its forecast."""


def page() -> None:
    if (workspace := chosen_workspace(TABLES)) is None:
        return
    task = workspace.backtest
    job = _chosen_job(workspace)
    usual = task.details or (len(task.result.plan.days) if task.result else 0)
    days = st.sidebar.number_input(
        "Past days",
        1,
        MOST_DAYS,
        st.session_state.get("past-days", usual or USUAL_DAYS),
        key="past-days",
    )
    if _controls(workspace, job):
        _start(workspace, days, job)
    collect(task)
    briefing: BacktestBriefing | None = task.result
    with st.container():
        changes = workspace.changes(task)
        if briefing and job != (briefing.plan.job or "plan"):
            changes = ["job"]
        status(task, "Planning each past day, and playing its trips.", BUTTON, changes)
    if briefing is None or not briefing.plan.days:
        _invite(workspace, days, job)
        return
    layout.summary(workspace, briefing)
    if briefing.plan.warnings:
        st.warning(as_entities(" ".join(briefing.plan.warnings)))
    layout.figure_row(key_figures.of_backtest(briefing))
    charts = list(backtest_charts(briefing).items())
    for pair in (charts[:2], charts[2:]):
        for column, (title, figure) in zip(st.columns(2), pair, strict=True):
            with column, st.container(gap="xxsmall"):
                st.markdown(f"**{title}**")
                st.plotly_chart(figure, config=CHART_CONFIG, key=title)
    st.caption(as_entities(briefing.assumptions()))
    with st.expander("Day by day"):
        st.dataframe(day_table(briefing), hide_index=True)


def _chosen_job(workspace: Workspace) -> str:
    def draw(key: str, job: str) -> str:
        return st.sidebar.segmented_control(
            "Track record of",
            list(JOBS),
            default=job,
            required=True,
            format_func=JOBS.__getitem__,
            key=key,
            help="Schedules charge and move cars. Relocations assume that parked cars charge.",
            width="stretch",
        )

    workspace.backtest_job = workspace.backtest_job or _usual_job(workspace)
    choose = partial(setattr, workspace, "backtest_job")
    bound(f"backtest-job-{workspace.number}", lambda: workspace.backtest_job, draw, choose)
    return workspace.backtest_job


def _usual_job(workspace: Workspace) -> str:
    if briefing := workspace.backtest.result:
        return briefing.plan.job or "plan"
    scenario = workspace.scenario
    can_charge = scenario.stations and scenario.cars and seen_fleet(scenario, 0).can_charge
    return "schedule" if can_charge else "plan"


def _controls(workspace: Workspace, job: str) -> bool:
    task = workspace.backtest
    if job == "schedule":
        at_hand = crew_and_revenues(workspace.scenario)
        budget = "Time for each schedule (s)"
        return sidebar_controls(workspace, task, BUTTON, {}, at_hand, SCHEDULE_SETTINGS, budget)
    crew = (
        ()
        if crew_of(workspace.scenario).is_rostered
        else ("relocate.workers", "relocate.shift_minutes")
    )
    at_hand = ["relocate.traffic", *crew, *MONEY]
    folded = {"More costs": COST_SETTINGS[:2], "Advanced": ADVANCED}
    return sidebar_controls(workspace, task, BUTTON, {}, at_hand, folded, "Time for each day (s)")


def _seconds_a_day(workspace: Workspace, job: str) -> float:
    scenario = workspace.scenario
    seconds = workspace.backtest.effort.seconds
    if job != "schedule":
        return seconds or default_seconds(scenario)
    settings = scenario.settings
    staffed = parse_clock(settings.forecast.end) - parse_clock(settings.forecast.start)
    schedules = staffed / settings.schedule.replan_minutes
    return schedules * ((seconds or SECONDS_A_SCHEDULE) + SECONDS_AROUND_IT)


def _invite(workspace: Workspace, days: int, job: str) -> None:
    seconds = days * _seconds_a_day(workspace, job)
    if job == "schedule":
        every = workspace.scenario.settings.schedule.replan_minutes
        headline(
            "What would these schedules have gained on your own past days?",
            f"The trips of the last {count(days, 'day')} are played with a new schedule every "
            f"{every:g} minutes, with the usual rule, and with nobody working. {USUAL_RULE}",
        )
    else:
        headline(
            "What would these plans have gained on your own past days?",
            f"Each of the last {count(days, 'day')} is planned as on its morning, and its trips "
            "are played against that plan, against the overnight rule, and against doing nothing.",
        )
    if not workspace.backtest.work:
        label = f"Start: about {duration(max(1, seconds / 60))}"
        st.button(label, type="primary", on_click=_start, args=(workspace, days, job))


def _start(workspace: Workspace, days: int, job: str) -> None:
    scenario = workspace.scenario
    date = the_state().today()
    workspace.backtest.clear()
    workspace.backtest.start(
        lambda run: backtest_of(scenario, days, run, date, job),
        workspace.copy.made_from("backtest", job),
        lambda record: BacktestBriefing(record.applied_to(scenario), record),
        details=days,
    )
