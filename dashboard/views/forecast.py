"""The Forecast page: where and when cars will run short on the date."""

import streamlit as st

from core.common.words import count, long_date
from core.schedule.requests.briefing import (
    ForecastBriefing,
    StationDays,
    brief_forecast,
    forecast_inputs,
)
from dashboard.components import layout, planning_ahead
from dashboard.components.busier import busier_here
from dashboard.components.controls import settings_widgets
from dashboard.components.messages import headline, refusal_box
from dashboard.components.progress import collect, progress_bar
from dashboard.components.scenario_choice import chosen_workspace
from dashboard.components.window import tall
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.common.text import as_entities
from dashboard.figures.forecast import charts as forecast_charts
from dashboard.figures.forecast.map_layers import shortage_layer
from dashboard.pages import page_for
from dashboard.session.workspace import Workspace

TABLES = ("stations", "trips")
AT_HAND = ("forecast.treat_as", "forecast.busier", "relocate.traffic")
ADVANCED = ("forecast.country", "forecast.unrecorded", "forecast.start", "forecast.end")
MAP_HEIGHT = 440


def page() -> None:
    if (workspace := chosen_workspace(TABLES)) is None:
        return
    with st.sidebar:
        with st.container(gap="xsmall"):
            settings_widgets(workspace, AT_HAND)
        asked = st.button(planning_ahead.plan_label(), type="primary", width="stretch")
        with st.expander("Advanced"):
            settings_widgets(workspace, ADVANCED)
    if asked:
        planning_ahead.start_planning(workspace)
    task = workspace.results.forecast
    scenario = planning_ahead.to_forecast(workspace.copy)
    date = planning_ahead.the_date()
    if task.details != (inputs := forecast_inputs(scenario, date)):
        task.start(lambda run: brief_forecast(scenario, date, run), None, details=inputs)
    collect(task)
    briefing: ForecastBriefing | None = task.result
    with st.container():
        if task.error:
            refusal_box(f"There is no forecast for {long_date(date)}.", task.error)
            return
        if not planning_ahead.planning_status(workspace) and task.work:
            progress_bar(task, "Forecasting the day.", "forecast")
    if briefing is None:
        headline("Where and when will cars run short?")
        if not task.work and st.button("Forecast the day"):
            task.clear()
            st.rerun()
        return
    _results(workspace, briefing, is_current=not task.work and planning_ahead.is_planned(workspace))


def _results(workspace: Workspace, briefing: ForecastBriefing, is_current: bool) -> None:
    scenario = briefing.problem.scenario
    plan = workspace.results.relocate.result if is_current else None
    aided = briefing.aided(plan.evaluation.shifts) if plan else None
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        unplanned = "Plan the day, in the sidebar, to see what moves would gain."
        headline(briefing.headline(), plan.headline() if plan else unplanned)
        if plan and st.button("Open the routes", type="primary"):
            st.switch_page(page_for("relocate"))
    with st.container(key="forecast-notices", gap="xsmall"):
        planning_ahead.fleet_notice(workspace)
        _point_to_the_schedule()
    layout.figure_row(forecast_charts.forecast_figures(briefing, aided))
    left, right = st.columns([5, 4])
    with right, st.container(gap="xsmall"):
        station = _station(workspace, briefing, aided)
    with left:
        layer = shortage_layer(scenario, briefing.unaided, aided, station)
        layout.map_with(scenario, (), layer, tall(MAP_HEIGHT), "forecast")
    if briefing.problem.warnings:
        st.warning("  \n".join(map(as_entities, briefing.problem.warnings)))
    bookings = sum(request.is_certain for request in workspace.scenario.requests.values())
    kept = f"Kept as certain: {count(bookings, 'request')} of your own." if bookings else ""
    st.caption(as_entities(f"{briefing.problem.forecast.basis} {briefing.accuracy or ''} {kept}"))
    if plan:
        st.subheader("The day's requests", anchor=False)
        worth = st.column_config.NumberColumn(
            f"Worth ({scenario.currency})",
            format="%,.2f",
            help="What serving it is expected to gain, today and after, given the better moves.",
        )
        why = st.column_config.Column(width=430, help="On sampled days with no moves.")
        columns = {"Worth": worth, "Why it exists": why}
        st.dataframe(forecast_charts.request_list(plan), hide_index=True, column_config=columns)


def _point_to_the_schedule() -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption(
            "A plan from this page assumes that every parked car charges. For plugs, batteries and "
            "service tasks:",
            width="content",
        )
        st.page_link(page_for("schedule"), label="Open Plan", icon=":material/arrow_forward:")


def _station(workspace: Workspace, briefing: ForecastBriefing, aided: StationDays | None) -> int:
    stations = list(briefing.problem.scenario.stations.values())
    harm = (briefing.unaided.lost + briefing.unaided.turned_away).sum(axis=0)
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        chosen = st.selectbox(
            "Station",
            range(len(stations)),
            int(harm.argmax()),
            lambda at: stations[at].label,
            key=f"forecast-station-{workspace.number}",
            label_visibility="collapsed",
        )
        busier_here(workspace, stations[chosen])
    views = ("Cars", "Trips", "Worth of a car")
    view = st.segmented_control(
        "Chart", views, default=views[0], required=True, label_visibility="collapsed"
    )
    height = tall(MAP_HEIGHT - 125)
    if view == "Cars":
        figure = forecast_charts.stock_chart(briefing, aided, chosen, height)
        caption = "Expected cars. The band is their likely range."
    elif view == "Trips":
        figure = forecast_charts.trips_chart(briefing, chosen, height)
        caption = "Expected customers who want to leave from here, or to arrive."
    else:
        figure = forecast_charts.worth_chart(briefing, chosen, height)
        caption = "What one more car would gain here, today and after, if no other were moved."
    st.plotly_chart(figure, config=CHART_CONFIG, key="station-chart")
    st.caption(caption)
    return chosen
