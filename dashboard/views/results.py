"""The Results page: how the week went, and what evrelo gained."""

import datetime
from functools import partial

import streamlit as st

from core.backtest.plan import USUAL_DAYS
from core.backtest.schedules import schedule_backtest
from core.common.words import count, listed
from core.forecast.demand.calendar import calendar_of
from core.forecast.demand.history import all_trips
from core.period.period import LENGTHS, Results
from core.period.task_times import LEAST_TASKS, measured_settings
from core.results.answers import Answers
from core.results.inputs import TRACK_RECORD
from core.scenario.settings import DECLARATIONS, FIRST_YEAR
from core.scenario.trips import day_number
from core.schedule.job import JOB
from dashboard.components import layout
from dashboard.components.binding import bound
from dashboard.components.city_report import chosen_results, report_button
from dashboard.components.messages import headline
from dashboard.components.progress import collect, status
from dashboard.components.scenario_choice import chosen_workspace
from dashboard.figures import key_figures
from dashboard.figures.backtest.charts import backtest_charts
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.common.text import as_entities
from dashboard.figures.period import results as figures
from dashboard.session import changing, kept
from dashboard.session.visitors import the_service, the_state
from dashboard.session.workspace import Workspace

PLAY = "Play the past days"
MAP_HEIGHT = 330


def page() -> None:
    if (workspace := chosen_workspace(())) is None:
        return
    service = the_service()
    with st.sidebar:
        _period_choice(workspace)
    collect(kept.task_for(service, workspace, TRACK_RECORD))
    answers = kept.answers(service, workspace)
    with st.spinner("Reading the days' logs."):
        results = chosen_results(service, workspace)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="summary"):
        headline(results.headline())
        report_button(service, workspace, answers)
    _leading_figures(results)
    _availability(results)
    st.subheader("What evrelo gained", anchor=False)
    _track_record(workspace, answers)
    st.subheader(f"Beside {results.earlier}", anchor=False)
    st.dataframe(figures.figure_table(results), hide_index=True)
    failures, times = st.columns(2)
    with failures:
        _failures(results)
    with times:
        _task_times(workspace, results)


def _period_choice(workspace: Workspace) -> None:
    latest = the_service().periods.last_day(workspace.copy)
    earliest = datetime.date(FIRST_YEAR + 1, 1, 1)

    def length(key: str, value: str) -> str:
        return st.segmented_control(
            "Period", list(LENGTHS), default=value, required=True, key=key, width="stretch"
        )

    def until(key: str, value: datetime.date) -> datetime.date:
        most = max(value, workspace.copy.stored.city.today())
        return (
            st.date_input("Until", value, min(value, earliest), most, key, format="YYYY-MM-DD")
            or value
        )

    def choose(length: str, last: datetime.date | None) -> None:
        workspace.period = length, None if last == latest else last

    number = workspace.number
    bound(
        f"period-{number}",
        lambda: workspace.period[0],
        length,
        lambda x: choose(x, workspace.period[1]),
    )
    bound(
        f"until-{number}",
        lambda: workspace.period[1] or latest,
        until,
        lambda x: choose(workspace.period[0], x),
    )


def _leading_figures(results: Results) -> None:
    leading = list(results.now.figures.items())[: figures.LEADING]
    for column, (label, figure) in zip(st.columns(len(leading)), leading, strict=True):
        change = results.change(label)
        with column, st.container(gap=None):
            delta = "" if change is None else f" ({change:+z.0%})"
            st.metric(label, as_entities(figure.written + delta))
            st.caption(as_entities(figure.source))


def _availability(results: Results) -> None:
    if not results.now.available_by_hour():
        needs = results.now.figures["Cars available"].source
        st.info(f"Availability by hour and on the map has no data. {needs}")
        return
    left, right = st.columns(2)
    with left, st.container(gap="xxsmall"):
        st.markdown("**Cars available, by hour**")
        chart = figures.availability_chart(results, MAP_HEIGHT)
        st.plotly_chart(chart, config=CHART_CONFIG, key="availability")
    with right, st.container(gap="xxsmall"):
        st.markdown("**How often a car stood within a walk**")
        layer = figures.availability_layer(results.now)
        layout.map_with(results.now.city, (), layer, MAP_HEIGHT, "availability")


def _track_record(workspace: Workspace, answers: Answers) -> None:
    task = workspace.kept[TRACK_RECORD]
    if lacks := JOB.lacks(workspace.scenario):
        st.caption(f"A track record needs {listed(lacks)}.")
        return
    status(task, "Scheduling each past day, and playing its trips.", PLAY, answers.record_changes)
    if (record := answers.record) is None:
        st.write(
            "evrelo can play your last days' trips with its schedules, and with the usual rule."
        )
    else:
        headline(record.headline(), f"{record.against()} {record.certainty()}")
        layout.figure_row(key_figures.of_backtest(record))
        charts = list(backtest_charts(record).items())[:2]
        for column, (title, figure) in zip(st.columns(2), charts, strict=True):
            with column, st.container(gap="xxsmall"):
                st.markdown(f"**{title}**")
                st.plotly_chart(figure, config=CHART_CONFIG, key=title)
        st.caption(as_entities(record.assumptions()))
    if not task.work:
        _playing_buttons(workspace, record is None or bool(answers.record_changes) or task.stopped)


def _playing_buttons(workspace: Workspace, is_due: bool) -> None:
    service = the_service()
    copy = workspace.copy
    start = partial(kept.start, service, workspace, TRACK_RECORD)
    if is_due:
        today = copy.stored.city.today()
        history = all_trips(copy.scenario, calendar_of(copy.scenario), today).days
        skip = max(0, history.stop - day_number(today))  # today is not over
        tip = f"The last {USUAL_DAYS}. It takes about 20 s a day."
        st.button(
            PLAY,
            help=tip,
            on_click=start,
            args=(lambda run: schedule_backtest(copy.scenario, USUAL_DAYS, run, today, skip),),
        )
    elif (
        (stored := service.kept_results.of(copy.stored, TRACK_RECORD))
        and (days := service.kept_results.new_days(copy.stored, stored))
        and not copy.changes_since(stored.made_from)
    ):
        st.button(
            f"Add {count(days, 'new day')}",
            help="A running server does this by itself.",
            on_click=start,
            args=(partial(service.kept_results.grown, copy.stored, stored),),
        )


def _failures(results: Results) -> None:
    st.markdown("**Why tasks failed**")
    if (table := figures.failure_table(results)).empty:
        failed = results.now.figures["Tasks that failed"]
        st.caption(failed.source if failed.value is None else "None was reported as failed.")
    else:
        st.dataframe(table, hide_index=True)


def _task_times(workspace: Workspace, results: Results) -> None:
    st.markdown("**How long tasks took**")
    if (table := figures.timing_table(results.now)).empty:
        st.caption(
            "Needs moves and charges whose start and end the workers tapped on their phones."
        )
        return
    st.dataframe(table, hide_index=True)
    city = workspace.copy.tables.settings
    if not (measured := measured_settings(results.now.timings, city)):
        st.caption(
            f"Medians of the phones' taps. Other times are offered if {LEAST_TASKS} tasks "
            "of a kind show them."
        )
        return
    changes = (
        f"{DECLARATIONS[name].label}: {minutes:g} min, in place of {city.value(name):g}."
        for name, minutes in measured.items()
    )
    st.caption(as_entities(f"Medians of the phones' taps. {' '.join(changes)}"))
    if st.button("Adopt the measured times", f"adopt-{measured}"):
        changing.take_rates(the_state(), workspace, measured)
        st.toast("Every page now uses these.")
        st.rerun()
