"""The Track record page: what the plans would have gained on the operator's own past days."""

import streamlit as st

from core.backtest.briefing import BacktestBriefing
from core.backtest.plan import MOST_DAYS, USUAL_DAYS
from core.backtest.planner import backtest_inputs, backtest_of
from core.common.words import count, duration, parse_clock
from core.crew.roster import uses_roster
from core.fleet.seen import seen_fleet
from core.scenario.scenario import Scenario
from core.schedule.briefing import USUAL_RULE
from core.schedule.requests.planner import default_seconds
from dashboard.components import layout
from dashboard.components.controls import (
    COST_SETTINGS,
    SCHEDULE_SETTINGS,
    crew_and_revenues,
    sidebar_controls,
)
from dashboard.components.messages import headline
from dashboard.components.planning_ahead import today
from dashboard.components.progress import collect, status
from dashboard.components.scenario_choice import chosen_workspace
from dashboard.figures import key_figures
from dashboard.figures.backtest.charts import backtest_charts, day_table
from dashboard.figures.common.setting_scope import for_schedules, for_the_papers
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.common.text import as_entities
from dashboard.session.state import Workspace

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
    usual = task.inputs or (len(task.result.plan.days) if task.result else 0)
    days = st.sidebar.number_input(
        "Past days",
        1,
        MOST_DAYS,
        st.session_state.get("past-days", usual or USUAL_DAYS),
        key="past-days",
    )
    if _controls(workspace, job):
        _start(workspace, days, job)
    collect(task, lambda record: BacktestBriefing(record.applied_to(workspace.scenario), record))
    briefing: BacktestBriefing | None = task.result
    with st.container():
        stale = briefing is not None and _is_stale(briefing, workspace.scenario, job)
        status(task, "Planning each past day, and playing its trips.", BUTTON, stale)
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
    usual = workspace.backtest_job or _usual_job(workspace)
    job = st.sidebar.segmented_control(
        "Track record of",
        list(JOBS),
        default=usual,
        required=True,
        format_func=JOBS.__getitem__,
        key=f"backtest-job-{workspace.number}",
        help="Schedules charge and move cars. Relocations assume that every parked car charges.",
        width="stretch",
    )
    workspace.backtest_job = job
    return job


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
    crew = () if uses_roster(workspace.scenario) else ("relocate.workers", "relocate.shift_minutes")
    at_hand = ["relocate.traffic", *crew, *MONEY]
    folded = {"More costs": COST_SETTINGS[:2], "Advanced": ADVANCED}
    return sidebar_controls(workspace, task, BUTTON, {}, at_hand, folded, "Time for each day (s)")


def _is_stale(briefing: BacktestBriefing, scenario: Scenario, job: str) -> bool:
    if job != (briefing.plan.job or "plan"):
        return True
    as_read = for_schedules if job == "schedule" else for_the_papers
    return backtest_inputs(as_read(briefing.scenario), job) != backtest_inputs(
        as_read(scenario), job
    )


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
    date = today()
    workspace.backtest.result = None
    workspace.backtest.start(lambda run: backtest_of(scenario, days, run, date, job), days)
