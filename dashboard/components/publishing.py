"""The Publish button: the one way from trying things out to the workers' phones."""

from collections.abc import Callable
from typing import cast

import streamlit as st

from core.common.errors import InputError
from core.common.words import DAY_MINUTES, clock, count, long_date
from core.jobs import JOBS
from core.operations.duties import duties_of
from core.operations.events import JOB_WORDS, Job
from core.operations.publishing import is_under_way, moves_past
from core.results.briefing import AnyBriefing
from dashboard.components.messages import refusal_box
from dashboard.pages import page_for
from dashboard.session import city
from dashboard.session.state import Workspace


def publish_button(
    workspace: Workspace,
    briefing: AnyBriefing,
    from_now: Callable[[Workspace], None],
    is_stale: bool,
) -> None:
    job = cast(Job, briefing.plan.kind)
    day = workspace.day
    if workspace.shows_published(job):
        if st.button(
            f"Version {day.version(job)}",
            icon=":material/check:",
            help="This plan is published. Follow it on Today.",
        ):
            st.switch_page(page_for("today"))
        return
    is_busy = bool(workspace.task_of(job).work or workspace.planning.work)
    key = f"publish-{job}-{workspace.number}"
    box = st.popover("Publish", type="primary", key=key, on_change="rerun", disabled=is_busy)
    if box.open and not is_busy:
        with box, st.container(width=380, gap="xsmall"):
            if is_stale:
                st.error("It was made under other settings. Plan again, or change them back.")
            else:
                _confirm(workspace, briefing, job, lambda: _then_close(key, from_now, workspace))


def _then_close(key: str, action: Callable[[Workspace], None], workspace: Workspace) -> None:
    st.session_state[key] = False
    action(workspace)


def _confirm(
    workspace: Workspace, briefing: AnyBriefing, job: Job, from_now: Callable[[], None]
) -> None:
    day = workspace.day
    duties = duties_of(briefing)
    moves = sum(move.origin is not None for duty in duties for move in duty.moves)
    replaces = f" It replaces version {day.version(job)}." if job in day.plans else ""
    st.write(
        f"This {JOB_WORDS[job]} gives {count(len(duties), 'worker')} {count(moves, 'move')} on "
        f"**{long_date(day.date)}**.{replaces} Its settings become the city's."
    )
    if briefing.scenario.date not in (None, day.date):
        made_for = long_date(briefing.scenario.date or day.date)
        st.error(f"It was made for {made_for}. Plan this date first.")
        return
    if not JOBS[job].evaluate(briefing.scenario, briefing.plan).feasible:
        st.warning("It breaks a rule, so not every time can be kept.")
    if job == "charge" and is_under_way(day, job):
        st.warning(
            "A round is under way. What is left of it is called off, and this one sets out from "
            "the depot."
        )
    if past := moves_past(duties, day, workspace.now):
        is_today = workspace.now < DAY_MINUTES
        when = f"It is {clock(workspace.now)}" if is_today else "That day is over"
        st.warning(f"{when}, and {count(past, 'move')} should have begun already.")
        if is_today:
            st.button("Plan from now instead", on_click=from_now)
    if st.button("Publish it", type="primary"):
        try:
            event = city.publish(workspace, briefing, job)
        except InputError as error:
            refusal_box("It is not published, and nothing has changed.", str(error))
        else:
            st.toast(f"Version {event.version} is published. The workers' links are under Phones.")
            st.switch_page(page_for("today"))
    if job in day.plans:
        st.button(
            "Drop this draft, and show the published plan",
            type="tertiary",
            on_click=city.show_published,
            args=(workspace, job, True),
        )
