"""The Saved plans page."""

import datetime
from collections.abc import Callable
from functools import lru_cache

import streamlit as st

from core.common.errors import InputError
from core.intake.formats.files import File
from core.results.briefing import AnyBriefing
from core.results.bundle import bundle_of, read_bundle
from core.service import MOST_NAME_LETTERS, SavedPlan
from dashboard.components.messages import headline, refusal_box
from dashboard.components.side_by_side import side_by_side
from dashboard.figures.common.text import as_entities
from dashboard.pages import page_for
from dashboard.presenters.by_kind import date_of
from dashboard.session.state import SAVED
from dashboard.session.visitors import the_service, the_state
from dashboard.titles import NAMES

MOST_LISTED = 20
_PROBLEM = "saved-problem"
_IMPORTS = "saved-imports"
_COMPARED = "saved-compared"


def page() -> None:
    try:
        entries = the_service().saved_plans.entries()
    except InputError as error:
        refusal_box("The saved plans cannot be read.", str(error))
        return
    with st.sidebar:
        words = st.text_input("Find", placeholder="A name, job or scenario").casefold().split()
        key = f"import-{st.session_state.get(_IMPORTS, 0)}"
        st.file_uploader(
            "Import exported plans",
            "zip",
            True,
            key,
            on_change=_import,
            args=(key,),
            max_upload_size=200,
        )
    with st.container():
        if problem := st.session_state.pop(_PROBLEM, ""):
            refusal_box("That could not be done. The saved plans are unchanged.", problem)
    if not entries:
        headline("No plan is saved yet.", "Press Save beside any plan, or import an exported one.")
        return
    ticked = [entry for entry in entries if entry.id in _compared()]
    with st.container():
        if len(ticked) == 2:
            _compare(*reversed(ticked))
        else:
            headline(f"{len(entries):,} saved.", "Tick two to compare them.")
    found = [entry for entry in entries if all(word in _text_of(entry) for word in words)]
    with st.container(gap="xsmall"):
        for entry in dict.fromkeys([*found[:MOST_LISTED], *ticked]):
            _row(entry, is_full=len(ticked) == 2 and entry not in ticked)
    if len(found) > MOST_LISTED or not found:
        st.caption(
            f"{min(len(found), MOST_LISTED)} of {len(entries):,} are listed. Find narrows the list."
        )


def _text_of(entry: SavedPlan) -> str:
    return f"{entry.name} {_about(entry)}".casefold()


def _about(entry: SavedPlan) -> str:
    offset = st.context.timezone_offset
    zone = None if offset is None else datetime.timezone(datetime.timedelta(minutes=-offset))
    when = datetime.datetime.fromtimestamp(entry.saved_at, zone)
    how = entry.method + (f", seed {entry.seed}" if entry.seed is not None else "")
    return f"{NAMES[entry.kind]} · {entry.city} · {how} · {when:%Y-%m-%d %H:%M}"


def _compared() -> set[int]:
    compared: set[int] = st.session_state.setdefault(_COMPARED, set())
    return compared


@lru_cache(maxsize=2)
def _opened(entry: SavedPlan) -> AnyBriefing:
    return the_service().saved_plans.open(entry.id)


def _compare(first: SavedPlan, second: SavedPlan) -> None:
    try:
        side_by_side([(entry.name, _opened(entry)) for entry in (first, second)])
    except InputError as error:
        refusal_box("These cannot be compared.", str(error))


def _row(entry: SavedPlan, is_full: bool) -> None:
    with st.container(
        border=True,
        horizontal=True,
        vertical_alignment="center",
        wrap=False,
        key=f"saved-{entry.id}",
    ):
        name, about, sentence = map(as_entities, (entry.name, _about(entry), entry.headline))
        st.html(f'<p class="entry"><b>{name}</b> <small>{about}</small><br>{sentence}</p>')
        st.checkbox(
            "Compare", entry.id in _compared(), f"compare-{entry.id}", disabled=is_full,
            on_change=_compared().symmetric_difference_update, args=({entry.id},),
        )  # fmt: skip
        if st.button("Open", key=f"reopen-{entry.id}"):
            _attempt(lambda: _reopen(entry))
            st.rerun()
        saved = the_service().saved_plans
        st.download_button(
            "Export", lambda: bundle_of(entry.name, saved.open(entry.id)),
            f"evrelo-plan-{entry.id}.zip", key=f"export-{entry.id}", on_click="ignore",
        )  # fmt: skip
        with st.popover("Rename", key=f"rename-{entry.id}-{hash(entry.name)}"):
            _rename(entry)
        with st.popover("Delete", key=f"delete-{entry.id}"):
            st.button(
                "Delete it for good", key=f"confirm-{entry.id}", type="primary",
                on_click=_attempt, args=(lambda: the_service().saved_plans.delete(entry.id),),
            )  # fmt: skip


def _rename(entry: SavedPlan) -> None:
    key = f"name-{entry.id}"
    with st.form(f"renaming-{entry.id}", border=False, width=340):
        st.text_input("New name", entry.name, MOST_NAME_LETTERS, key)
        st.form_submit_button(
            "Keep this name",
            type="primary",
            on_click=_attempt,
            args=(lambda: the_service().saved_plans.rename(entry.id, st.session_state[key]),),
        )


def _reopen(entry: SavedPlan) -> None:
    briefing = the_service().saved_plans.open(entry.id)
    scenario = briefing.scenario.keeping_traffic()
    the_state().adopt(scenario, entry.name + SAVED, date_of(briefing)).show(briefing)
    st.switch_page(page_for(entry.kind))


def _import(key: str) -> None:
    st.session_state[_IMPORTS] = st.session_state.get(_IMPORTS, 0) + 1

    def save_all() -> None:
        plans = [read_bundle(File(file.name, file.getvalue())) for file in st.session_state[key]]
        the_service().saved_plans.save_all([(name[:MOST_NAME_LETTERS], x) for name, x in plans])

    _attempt(save_all)


def _attempt(action: Callable[[], None]) -> None:
    try:
        action()
    except InputError as error:
        st.session_state[_PROBLEM] = str(error)
