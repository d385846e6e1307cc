"""Offering the better plan that the server has found."""

import pandas as pd
import streamlit as st

from core.common.errors import InputError
from core.service import CityDay, Offering
from dashboard.components.binding import bound
from dashboard.components.messages import refusal_box, warning_box
from dashboard.figures.common.text import as_entities
from dashboard.session.visitors import the_service
from dashboard.session.workspace import Workspace


def offering_for(workspace: Workspace, stored: CityDay) -> Offering:
    """Nothing, once this visitor has declined it."""
    found = the_service().offers.look(stored)
    return Offering() if found.cause == workspace.declined else found


def publishing_choice(stored: CityDay) -> None:
    city = stored.city
    tip = "The server schedules anew after each refresh and report. Off, it asks you first."
    label = "New schedules go out by themselves"
    may_change = the_service().may_change
    try:
        bound(
            f"by-itself-{city.name}",
            lambda: bool(city.publishes_itself),
            lambda key, value: st.toggle(label, value, key, tip, disabled=not may_change),
            lambda value: _let_publish(city.name, value),
        )
    except InputError as error:
        refusal_box("Nothing has changed.", str(error))


def _let_publish(city: str, by_itself: bool) -> None:
    the_service().cities.let_publish(city, by_itself)
    st.rerun()


def offer_box(workspace: Workspace, stored: CityDay, offering: Offering) -> None:
    if offering.error:
        warning_box("No better plan could be sought.", offering.error)
    if (offer := offering.offer) is None:
        return
    with st.container(border=True, gap="xsmall", key="offer"):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            st.markdown(
                f":material/lightbulb: **{as_entities(offer.sentence())}**", width="stretch"
            )
            with st.popover("What changes"), st.container(width=670):
                rows = [change[1:] for change in offer.changes]
                table = pd.DataFrame(rows, columns=("Task", "Was", "Now"))
                widths = {name: st.column_config.Column(width=245) for name in ("Was", "Now")}
                st.dataframe(table, hide_index=True, column_config=widths)
            accepted = st.button(
                f"Publish the new {'schedule' if offer.job == 'schedule' else 'plan'}",
                f"accept-{offer.job}-{offer.based_on}-{hash(tuple(offer.changes))}",
                type="primary",
            )
            if st.button("Not now", type="tertiary"):
                workspace.declined = offering.cause
                st.rerun()
        if not accepted:
            return
        try:
            event = the_service().days.accept(stored, offer)
        except InputError as error:
            refusal_box("It is not published, since the day has moved on.", str(error))
            return
    st.toast(f"Version {event.version} is on the phones.")
    st.rerun()
