"""The Track record page: what the plans would have gained on the operator's own past days."""

import streamlit as st

from core.backtest.briefing import BacktestBriefing
from core.backtest.plan import MOST_DAYS, USUAL_DAYS
from core.backtest.planner import backtest_inputs, backtest_of
from core.relocate.roster import uses_roster
from core.schedule.requests.planner import default_seconds
from core.words import count, duration
from dashboard.components import layout
from dashboard.components.controls import COST_SETTINGS, sidebar_controls
from dashboard.components.messages import headline
from dashboard.components.planning_ahead import today
from dashboard.components.progress import collect, status
from dashboard.components.scenario_choice import chosen_workspace
from dashboard.figures import key_figures
from dashboard.figures.backtest.charts import backtest_charts, day_table
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.common.text import as_entities
from dashboard.session.state import Workspace

TABLES = ("stations", "trips")
MONEY = ("relocate.worker_cost", "relocate.fixed_revenue", "relocate.revenue_per_minute")
ADVANCED = ("forecast.start", "forecast.end", "forecast.country", "forecast.unrecorded")
BUTTON = "Play the past days"


def page() -> None:
    if (workspace := chosen_workspace(TABLES)) is None:
        return
    task = workspace.backtest
    usual = task.inputs or (len(task.result.plan.days) if task.result else 0)
    days = st.sidebar.number_input(
        "Past days",
        1,
        MOST_DAYS,
        st.session_state.get("past-days", usual or USUAL_DAYS),
        key="past-days",
    )
    crew = () if uses_roster(workspace.scenario) else ("relocate.workers", "relocate.shift_minutes")
    if sidebar_controls(
        workspace,
        task,
        BUTTON,
        {},
        ("relocate.traffic", *crew, *MONEY),
        {"More costs": COST_SETTINGS[:2], "Advanced": ADVANCED},
        "Time for each day (s)",
    ):
        _start(workspace, days)
    collect(task, lambda record: BacktestBriefing(record.applied_to(workspace.scenario), record))
    briefing: BacktestBriefing | None = task.result
    with st.container():
        stale = briefing is not None and backtest_inputs(briefing.scenario) != backtest_inputs(
            workspace.scenario
        )
        status(task, "Planning each past day, and playing its trips.", BUTTON, stale)
    if briefing is None or not briefing.plan.days:
        _invite(workspace, days)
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


def _invite(workspace: Workspace, days: int) -> None:
    seconds = days * (workspace.backtest.effort.seconds or default_seconds(workspace.scenario))
    headline(
        "What would these plans have gained on your own past days?",
        f"Each of the last {count(days, 'day')} is planned as on its morning, and its trips are "
        "played against that plan, against the overnight rule, and against doing nothing.",
    )
    if not workspace.backtest.work:
        label = f"Start: about {duration(max(1, seconds / 60))}"
        st.button(label, type="primary", on_click=_start, args=(workspace, days))


def _start(workspace: Workspace, days: int) -> None:
    scenario, date = workspace.scenario, today()
    workspace.backtest.result = None
    workspace.backtest.start(lambda run: backtest_of(scenario, days, run, date), days)
