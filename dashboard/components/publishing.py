"""The Publish button: the one way from trying things out to the workers' phones."""

from collections.abc import Callable
from functools import partial
from typing import cast

import streamlit as st

from core.common.errors import InputError
from core.common.words import DAY_MINUTES, clock, count, long_date
from core.fleet.morning import is_assumed
from core.jobs import JOBS
from core.operations.duties import duties_of
from core.operations.events import JOB_WORDS, Job
from core.operations.publishing import is_under_way, moves_past
from core.results.briefing import AnyBriefing
from core.scenario.rates import FOLLOWERS
from core.scenario.settings import DECLARATIONS
from core.schedule.briefing import ScheduleBriefing
from core.service import MadeFrom
from core.service.publishing import obstacles, settings_to_share
from dashboard.components.messages import refusal_box
from dashboard.components.progress import out_of_date
from dashboard.figures.common.setting_words import setting_in_words
from dashboard.figures.common.text import as_entities
from dashboard.pages import page_for
from dashboard.session.published import publish, show_published
from dashboard.session.visitors import the_service
from dashboard.session.workspace import Workspace

_GRACE_MINUTES = {"schedule": 10}
"""A schedule starts now, and its planner may take so long to look at it."""


def publish_button(
    workspace: Workspace, briefing: AnyBriefing, from_now: Callable[[Workspace], None]
) -> None:
    job = cast(Job, briefing.plan.kind)
    day = workspace.day
    if workspace.results.shows_published(job):
        if st.button(
            f"Version {day.version(job)}",
            icon=":material/check:",
            help="This plan is published. Follow it on Today.",
        ):
            st.switch_page(page_for("today"))
        return
    is_busy = bool(workspace.results.task(job).work or workspace.results.planning.work)
    key = f"publish-{job}-{workspace.number}"
    box = st.popover("Publish", type="primary", key=key, on_change="rerun", disabled=is_busy)
    if box.open and not is_busy:
        with box, st.container(width=380, gap="xsmall"):
            made_from = workspace.results.task(job).made_from or workspace.copy.made_from(job)
            if changes := obstacles(workspace.copy, made_from):
                st.error(f"{out_of_date(changes)} Plan again, or change that back.")
            else:
                again = partial(_then_close, key, from_now, workspace)
                _confirm(workspace, briefing, made_from, again)
            if job in day.plans and not workspace.copy.choices.tables:
                st.button(
                    "Drop this draft, and show the published plan",
                    type="tertiary",
                    on_click=show_published,
                    args=(the_service(), workspace, job, True),
                )


def _then_close(key: str, action: Callable[[Workspace], None], workspace: Workspace) -> None:
    st.session_state[key] = False
    action(workspace)


def _confirm(
    workspace: Workspace, briefing: AnyBriefing, made_from: MadeFrom, from_now: Callable[[], None]
) -> None:
    job = cast(Job, briefing.plan.kind)
    day = workspace.day
    duties = duties_of(briefing)
    moves = sum(move.origin is not None for duty in duties for move in duty.moves)
    noun = "task" if job == "schedule" else "move"
    replaces = f" It replaces version {day.version(job)}." if job in day.plans else ""
    st.write(
        f"This {JOB_WORDS[job]} gives {count(len(duties), 'worker')} {count(moves, noun)} on "
        f"**{long_date(day.date)}**.{replaces}"
    )
    date = briefing.plan.date if isinstance(briefing, ScheduleBriefing) else briefing.scenario.date
    if date not in (None, day.date):
        st.error(f"It was made for {long_date(date or day.date)}. Plan this date first.")
        return
    if job == "schedule" and is_assumed(briefing.scenario):
        st.warning("Where the cars stand is only assumed, so workers may not find them.")
    if shared := settings_to_share(workspace.copy, made_from):
        values = (
            f"{DECLARATIONS[name].label}: {setting_in_words(workspace.scenario, name)}."
            for name in shared
            if name not in FOLLOWERS
        )
        st.caption(as_entities(f"These become the city's from that date. {' '.join(values)}"))
    if changes := workspace.copy.changes_since(made_from):
        st.warning(f"{out_of_date(changes)} It goes out only if its {noun}s can still be made.")
    if not JOBS[job].evaluate(briefing.scenario, briefing.plan).feasible:
        st.warning("It breaks a rule, so not every time can be kept.")
    if job == "charge" and is_under_way(day, job):
        st.warning(
            "A round is under way. What is left of it is called off, and this one sets out from "
            "the depot."
        )
    if past := moves_past(duties, day, workspace.copy.now - _GRACE_MINUTES.get(job, 0)):
        is_today = workspace.copy.now < DAY_MINUTES
        when = f"It is {clock(workspace.copy.now)}" if is_today else "That day is over"
        st.warning(f"{when}, and {count(past, noun)} should have begun already.")
        if is_today:
            st.button("Plan from now instead", on_click=from_now)
    # A click in an older tab must not publish a plan that it has not shown.
    if st.button("Publish it", f"confirm-{id(briefing)}", type="primary"):
        try:
            event = publish(the_service(), workspace, briefing, job)
        except InputError as error:
            refusal_box("It is not published, and nothing has changed.", str(error))
        else:
            st.toast(f"Version {event.version} is published. The workers' links are under Phones.")
            st.switch_page(page_for("today"))
