"""Looking for a better plan when something has happened, and offering it."""

import pandas as pd
import streamlit as st

from core.common.errors import InputError
from core.operations.day import Day
from core.operations.estimates import Estimates
from core.operations.events import Done, Published, Started
from core.operations.fleet import NEXT_MORNING
from core.operations.offers import Offer, best_offer
from core.search.run import Run
from core.store.cities import City
from core.store.days import Days
from dashboard.components.messages import refusal_box, warning_box
from dashboard.components.progress import collect
from dashboard.figures.common.text import as_entities
from dashboard.session.state import Board

SECONDS = 3.0
"""Half of it for each job."""
KEEPS_MINUTES = 3
"""An older offer's times would be out of date."""


def look_for_one(
    board: Board, city: City, day: Day, estimates: Estimates, now: float
) -> Offer | None:
    task = board.offer
    is_demo = city.demo_minute is not None
    if not day.plans or now > NEXT_MORNING:
        task.clear()
        return None
    since = min(
        entry.number for job, entry in day.plans.items() if job != "charge" or len(day.plans) == 1
    )
    news = [
        e.number for e in day.log[since:] if not isinstance(e.event, Started | Done | Published)
    ]
    risks = sorted(e.tracked.move.id for own in estimates.values() for e in own if e.risk)
    versions = [day.version(job) for job in day.plans]
    if not (news or risks):
        task.clear()
        return None
    cause = day.city, day.date, versions, news[-1:], [] if is_demo else risks
    if cause == board.declined:
        return None
    if task.inputs != (inputs := (cause, is_demo or now // KEEPS_MINUTES)) and not task.work:
        if not task.inputs or task.inputs[0] != cause:
            task.result = None
        task.start(
            lambda run: best_offer(day, now, run), inputs, Run(SECONDS + len(day.moves) / 100)
        )
    collect(task)
    offer: Offer | None = task.result
    return offer if offer and task.inputs[0] == cause else None


def offer_box(board: Board, city: City, day: Day, offer: Offer | None) -> None:
    if board.offer.error:
        warning_box("No better plan could be sought.", board.offer.error)
    if offer is None:
        return
    with st.container(border=True, gap="xsmall", key="offer"):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            st.markdown(
                f":material/lightbulb: **{as_entities(offer.sentence())}**", width="stretch"
            )
            with st.popover("What changes"), st.container(width=670):
                rows = [change[1:] for change in offer.changes]
                table = pd.DataFrame(rows, columns=("Move", "Was", "Now"))
                widths = {name: st.column_config.Column(width=245) for name in ("Was", "Now")}
                st.dataframe(table, hide_index=True, column_config=widths)
            accepted = st.button("Publish the new plan", type="primary")
            if st.button("Not now", type="tertiary"):
                board.declined = board.offer.inputs[0]
                st.rerun()
        if not accepted:
            return
        board.offer.clear()
        try:
            event = Days().publish(
                city, day.date, offer.briefing, offer.based_on, left_alone=offer.left_alone
            )
        except InputError as error:
            refusal_box("It is not published, since the day has moved on.", str(error))
            return
    st.toast(f"Version {event.version} is on the phones.")
    st.rerun()
