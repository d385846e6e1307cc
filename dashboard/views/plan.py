"""The Plan page: which cars each worker charges, moves and services on the date."""

from functools import partial

import streamlit as st

from core.common.words import DAY_MINUTES, count, exact_clock, long_date, parse_clock
from core.crew.crew import crew_of
from core.fleet.seen import seen_fleet
from core.jobs import JOBS
from core.schedule.briefing import ScheduleBriefing
from core.schedule.job import JOB
from core.schedule.methods import METHODS
from dashboard.components import layout
from dashboard.components.binding import bound
from dashboard.components.controls import (
    SCHEDULE_SETTINGS,
    clock_input,
    crew_and_revenues,
    sidebar_controls,
)
from dashboard.components.messages import headline
from dashboard.components.plan import card, notices
from dashboard.components.plan.details import details
from dashboard.components.plan.workbench import MAP_HEIGHT, workbench
from dashboard.components.progress import collect
from dashboard.components.scenario_choice import chosen_workspace, say_what_is_missing
from dashboard.components.window import tall
from dashboard.figures import key_figures
from dashboard.figures.schedule.map_layers import fleet_layer
from dashboard.pages import page_for
from dashboard.session.scheduling import keep_current, start_scheduling
from dashboard.session.visitors import the_service
from dashboard.session.workspace import Workspace
from dashboard.titles import TITLES


def page() -> None:
    if (workspace := chosen_workspace(())) is None:
        return
    task = workspace.results.schedule
    if missing := JOB.lacks(workspace.scenario):
        _without_data(workspace, missing)
        if task.result:  # an exported schedule comes without its trips
            _results(workspace, task.result)
        return
    asked = sidebar_controls(
        workspace,
        task,
        notices.BUTTON,
        METHODS,
        crew_and_revenues(workspace.scenario),
        SCHEDULE_SETTINGS,
        advanced=partial(_start_time, workspace),
    )
    collect(task)
    if asked:
        start_scheduling(the_service(), workspace)
    keep_current(the_service(), workspace)
    with st.container(key="schedule-notices", gap="xsmall"):
        notices.of_the_search(workspace)
    if task.result:
        _results(workspace, task.result)
    else:
        _meanwhile(workspace)


def _without_data(workspace: Workspace, missing: list[str]) -> None:
    say_what_is_missing(missing)
    for job in ("relocate", "charge", "dispatch"):
        if not JOBS[job].lacks(workspace.scenario):
            label = f"This scenario is ready for {TITLES[job]}"
            st.page_link(page_for(job), label=label, icon=":material/arrow_forward:")


def _start_time(workspace: Workspace) -> None:
    scenario = workspace.scenario
    crew = scenario.roster.values() if crew_of(scenario).is_rostered else ()
    name = f"schedule-from-{workspace.number}"

    def now() -> float:
        return parse_clock(workspace.scenario.settings.schedule.now)

    def choose(minutes: float, is_night: bool) -> None:
        time = exact_clock(minutes + (DAY_MINUTES if is_night else 0))
        workspace.set({"schedule.now": time}, for_the_date=True)

    with st.container(gap="xsmall"):
        tip = "Only for trying out another time of day. Earlier tasks then count as done."
        bound(
            name,
            lambda: now() % DAY_MINUTES,
            lambda key, minutes: clock_input("From", minutes, key, tip),
            lambda minutes: choose(minutes, now() >= DAY_MINUTES),
        )
        if now() >= DAY_MINUTES or any((row.latest or 0) > DAY_MINUTES for row in crew):
            bound(
                f"{name}-night",
                lambda: now() >= DAY_MINUTES,
                lambda key, is_night: st.checkbox("In the night after", is_night, key),
                lambda is_night: choose(now() % DAY_MINUTES, is_night),
            )


def _meanwhile(workspace: Workspace) -> None:
    """The fleet as it stands, which needs no search and no compiled code."""
    scenario = workspace.copy.as_it_stands
    fleet = seen_fleet(scenario, 0)
    state = f"{count(len(fleet.cars), 'car')} parked"
    if fleet.has_batteries:
        low = sum(car.battery < fleet.batteries.low for car in fleet.cars)
        state += f", {low:,} of them low, and {count(sum(fleet.plugs), 'plug')}"
    headline(
        f"What does each worker do on {long_date(workspace.copy.date)}?",
        f"{scenario.name} has {state}.",
    )
    if workspace.results.schedule.error:  # a change to the forecast may be its cause
        card.forecast_changes(workspace, next(iter(scenario.stations.values())))
    layout.map_with(scenario, (), fleet_layer(scenario), tall(MAP_HEIGHT + 80), "fleet")


def _results(workspace: Workspace, briefing: ScheduleBriefing) -> None:
    revisions = workspace.results.scheduling.revisions
    aside = (revisions and revisions[-1].what) or briefing.in_brief()
    from_now = partial(start_scheduling, the_service(), from_now=True)
    can_publish = not JOB.lacks(workspace.scenario)
    layout.summary(workspace, briefing, aside=aside, from_now=from_now if can_publish else None)
    with st.container(key="schedule-warnings"):
        notices.of_the_data(workspace, briefing)
    layout.figure_row(key_figures.of_schedule(briefing))
    details(workspace, briefing, workbench(workspace, briefing))
