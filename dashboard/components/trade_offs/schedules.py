"""The front of the schedule: the date scheduled for other crews and other shifts."""

from collections.abc import Mapping

import streamlit as st

from core.common.words import count, listed, long_date, money
from core.front.plan import Limits
from core.front.schedules import words
from core.front.schedules.front import CrewPoint, ScheduleFront
from core.front.schedules.search import find_schedule_front
from core.operations.live_schedule import ScheduleStart
from core.results.inputs import CREWS
from core.schedule.plan import Schedule
from dashboard.components import layout
from dashboard.components.controls import SCHEDULE_SETTINGS, crew_and_revenues, sidebar_controls
from dashboard.components.messages import headline
from dashboard.components.progress import collect, status
from dashboard.components.trade_offs.chooser import Chooser
from dashboard.components.window import tall
from dashboard.export.spreadsheets import table_as_csv
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.common.text import as_entities
from dashboard.figures.front.view import View, of_schedules, schedule_keys
from dashboard.figures.schedule.focus import EVERYTHING, Focus, stretches
from dashboard.figures.schedule.map_layers import KEY, schedule_layer
from dashboard.figures.schedule.timeline import schedule_timeline
from dashboard.figures.schedule.words import working
from dashboard.pages import page_for
from dashboard.presenters.presenter import timeline_height
from dashboard.session.workspace import Workspace

BUTTON = "Find the trade-offs"
SEARCHING = "Scheduling the day for one crew after another."
MAP_HEIGHT = 290
_PICKS = (
    "Each point is a whole schedule. The named ones are the best of those that pass the filters: "
    "for the most cash at a level of service, set the share served."
)


def show(workspace: Workspace) -> None:
    task = workspace.results.crews
    at_hand = crew_and_revenues(workspace.scenario)
    budget = "Time for all crews (s)"
    asked = sidebar_controls(workspace, task, BUTTON, {}, at_hand, SCHEDULE_SETTINGS, budget)
    if at_hand != crew_and_revenues(workspace.scenario):
        st.rerun()
    if asked or task.order is None:
        _start(workspace)
    collect(task)
    changes = workspace.changes(task)
    with st.container(key="front-notices"):
        status(task, SEARCHING, BUTTON, changes)
    if task.result:
        _explore(workspace, task.result, is_stale=bool(changes))
    else:
        headline(f"What do more workers or longer shifts buy on {long_date(workspace.copy.date)}?")


def _start(workspace: Workspace) -> None:
    copy = workspace.copy
    results = workspace.results
    drafted = results.schedule.result
    is_current = drafted and not results.schedule.work and not workspace.changes(results.schedule)
    sent_out = drafted.evaluation.workers if is_current and not copy.is_running else None

    def start_for(settings: Mapping[str, float]) -> ScheduleStart:
        return copy.with_settings(settings).to_schedule()

    results.crews.clear()
    results.crews.start(
        lambda run: find_schedule_front(copy.scenario, start_for, run, sent_out),
        copy.made_from(CREWS),
    )


def _explore(workspace: Workspace, front: ScheduleFront, is_stale: bool) -> None:
    chooser = Chooser(workspace.results.exploring_crews, f"crews-{workspace.number}")
    top = st.container()
    limits = chooser.filters(*front.largest, "No shift longer than")
    view = of_schedules(front, workspace.scenario, limits, chooser.choice)
    if view is None:
        most = front.served[front.within(Limits())].max() / max(front.customers, 1e-9)
        with top:
            headline("No crew passes these filters.", f"The most that one serves is {most:.1%}.")
        return
    point = front.points[view.chosen]
    with st.container(key="front"):
        left, right = st.columns(2)
    with left, st.container(gap="xsmall"):
        chooser.chart(view, "crews", _PICKS)
    with right, st.container(gap="xsmall"):
        chooser.picks(view)
        _figures(point, "chosen")
        _what_goes(workspace, point)
        with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
            _use_button(workspace, point, is_stale, "chosen")
            key = view.keys[view.chosen]
            chooser.pin_button(key, key in chooser.exploring.pinned)
            if _is_in_use(workspace, point):
                st.page_link(
                    page_for("schedule"), label="Open Plan", icon=":material/arrow_forward:"
                )
        focus = _map(point)
    # After the buttons, which until they are drawn act on the crew that was chosen before.
    with top:
        advice = words.what_more_buys(front, view.chosen)
        stale = "These schedules are out of date, so they give no advice."
        headline(words.headline(front, point), stale if is_stale else advice)
    _timeline(point, focus)
    _pins(workspace, chooser, front, is_stale)
    _basis(front, point, view)


def _figures(point: CrewPoint, key: str) -> None:
    found = point.briefing.evaluation
    currency = point.briefing.scenario.currency
    days = point.days
    is_paid_anyway = any(day.shift.terms.rates.paid_anyway for day in found.workdays)
    wages = "on top of usual pay" if is_paid_anyway else "for this date"
    figures = {
        "Customers served": (f"{point.served:,.0f}", f"likely {words.likely_range(days.served)}"),
        "Cash after wages": (
            money(point.cash, currency, 0),
            f"likely {words.likely_range(days.cash)}",
        ),
        "Wages": (money(found.wages, currency, 0), wages),
        "Tasks": (f"{len(found.tasks):,}", f"by {count(found.workers, 'worker')}"),
    }
    cells = "".join(
        f"<div><dt>{label}</dt><dd><b>{as_entities(value)}</b>{note}</dd></div>"
        for label, (value, note) in figures.items()
    )
    st.html(f'<dl class="point-figures" data-of="{key}">{cells}</dl>')


def _map(point: CrewPoint) -> Focus:
    """Of as many of its first hours as a map can carry."""
    briefing = point.briefing
    focus = Focus(None, *stretches(briefing)[0]) if working(briefing) else EVERYTHING
    layer = schedule_layer(briefing, focus)
    layout.map_with(briefing.scenario, KEY, layer, tall(MAP_HEIGHT), "crews")
    return focus


def _timeline(point: CrewPoint, focus: Focus) -> None:
    if workers := point.briefing.evaluation.workers:
        figure = schedule_timeline(point.briefing, timeline_height(workers), focus)
        st.plotly_chart(figure, config=CHART_CONFIG, key="crews-timeline")


def _is_in_use(workspace: Workspace, point: CrewPoint) -> bool:
    task = workspace.results.schedule
    is_same = task.result and task.result.plan.routes == point.briefing.plan.routes
    return bool(is_same) and not workspace.changes(task)


def _use_button(workspace: Workspace, point: CrewPoint, is_stale: bool, key: str) -> None:
    def use() -> None:
        if workspace.changes(workspace.results.crews):  # since this tab showed it
            return
        workspace.set(point.settings)
        workspace.results.schedule.adopt(point.briefing, workspace.copy.made_from("schedule"))
        workers, minutes = point.size
        st.toast(f"Plan now has this schedule: {count(workers, 'worker')}, {words.hours(minutes)}.")

    is_in_use = _is_in_use(workspace, point)
    st.button(
        "In use" if is_in_use else "Use this schedule",
        f"use-{key}",
        on_click=use,
        type="primary",
        disabled=is_in_use or is_stale,
    )


def _what_goes(workspace: Workspace, point: CrewPoint) -> None:
    """Every crew is scheduled afresh, since a lock belongs to one worker's hours."""
    if not (drafted := workspace.results.schedule.result):
        return
    plan = point.briefing.plan
    lost = {
        "lock": len(_locks(drafted.plan) - _locks(plan)),
        "drop": sum(task not in plan.dropped for task in drafted.plan.dropped),
    }
    if said := listed([count(number, noun) for noun, number in lost.items() if number]):
        st.caption(f"If you use it, you lose {said} of the schedule on Plan.")


def _locks(plan: Schedule) -> set[tuple[object, ...]]:
    return {
        (route.worker, task.kind, task.car, task.from_, task.to)
        for route in plan.routes
        for task in route.tasks
        if task.locked
    }


def _pins(workspace: Workspace, chooser: Chooser, front: ScheduleFront, is_stale: bool) -> None:
    """A pin names a crew, so it outlives a new front that has that crew too."""
    pinned = chooser.exploring.pinned
    points = dict(zip(schedule_keys(front), front.points, strict=True))
    if not points.keys() >= set(pinned):
        if workspace.results.crews.work:
            return
        pinned[:] = [key for key in pinned if key in points]

    def draw(at: int) -> None:
        point = points[pinned[at]]
        st.text(words.crew_in_words(point))
        _figures(point, str(at))
        _what_goes(workspace, point)
        _use_button(workspace, point, is_stale, str(at))

    def against(at: int) -> str:
        return words.difference(points[pinned[at - 1]], points[pinned[at]])

    chooser.pins("Schedule", draw, against)


def _basis(front: ScheduleFront, point: CrewPoint, view: View) -> None:
    st.subheader("What this rests on", anchor=False)
    st.caption(as_entities(f"{words.terms(front)} {words.basis(front)}"))
    st.caption(as_entities(" ".join([front.forecast, *point.briefing.plan.warnings])))
    st.download_button(
        "Table (CSV)",
        lambda: table_as_csv(view.table()),
        "trade-offs.csv",
        on_click="ignore",
        icon=":material/download:",
    )
