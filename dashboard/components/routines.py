"""What the server does for a city by itself, and what has gone wrong with that."""

from typing import Any

import pandas as pd
import streamlit as st

from core.common.errors import InputError
from core.service import City, CityDay
from core.service.routines import MOST_NAMES_DAYS
from dashboard.components.controls import clock_input
from dashboard.components.messages import refusal_box
from dashboard.figures.common.text import as_entities
from dashboard.figures.today.routine_words import (
    moment_in_words,
    routine_in_words,
    trouble_in_words,
)
from dashboard.server import hosting
from dashboard.session.visitors import the_service

_TROUBLES_SHOWN = 4
_USUAL_DRAFT_AT = 5 * 60


def troubles(city: City) -> None:
    """A notice for the top of a page."""
    routines = the_service().routines
    if not (found := routines.troubles(city.name)):
        return
    said = [trouble_in_words(trouble, city) for trouble in found[:_TROUBLES_SHOWN]]
    lines = [f"**{as_entities(what)}** {as_entities(cause)}" for what, cause in said]
    if more := len(found) - len(said):
        lines.append(f"{more:,} more are on the Data page.")
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        st.warning("  \n".join(lines))
        is_of_files = any(trouble.kind in ("set aside", "overdue") for trouble in found)
        if is_of_files and st.button("Noted", "troubles-noted"):
            routines.note_troubles(city.name)
            st.rerun()


def routine_form(stored: CityDay) -> None:
    city = stored.city
    routines = the_service().routines
    if stored.origin is None:
        st.caption("Once a city is stored, the server can take its files and draft its days.")
        return
    routine = routines.of(city.name)
    st.text("\n".join(routine_in_words(routine)))
    changes: dict[str, Any] = {}
    with st.form(key := f"routine-{hash(routine)}", border=False):
        if hosting.is_shared():
            st.caption("Only the server's host names a folder: `evrelo city set NAME --watch`.")
        else:
            changes["folder"] = st.text_input("Folder to watch", routine.folder).strip()
        with st.container(horizontal=True, vertical_alignment="bottom"):
            drafts = st.checkbox("Have a draft waiting", routine.draft_at is not None)
            shown = _USUAL_DRAFT_AT if routine.draft_at is None else routine.draft_at
            at = clock_input("At", shown, f"{key}-at", "From 12:00, the draft is of the next day.")
        changes["draft_at"] = at if drafts else None
        changes["names_days"] = st.number_input(
            "Days that reports keep the workers' names",
            2,
            MOST_NAMES_DAYS,
            routine.names_days,
            placeholder="For as long as the city is stored",
            help="Names that are removed cannot be brought back.",
        )
        is_saved = st.form_submit_button("Save for the city")
    if is_saved:
        try:
            routines.change(city.name, **changes)
            st.rerun()
        except InputError as error:
            refusal_box("Nothing is saved.", str(error))
    if arrivals := routines.last_arrivals(city.name):
        rows = [
            (
                moment_in_words(each.at, city),
                each.file,
                each.error or (f"Added as {each.kind}" if each.morning else "Nothing new"),
            )
            for each in arrivals
        ]
        st.dataframe(pd.DataFrame(rows, columns=("Came", "File", "Outcome")), hide_index=True)
