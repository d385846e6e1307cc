"""What the planner reports: for a worker who phones in, and of requests."""

from dataclasses import replace

import streamlit as st

from core.common.errors import InputError
from core.common.words import clock
from core.crew.crew import crew_of
from core.operations import events
from core.operations.events import MOST_LATE_MINUTES, MOST_NOTE_LETTERS, REASON_WORDS, Event, Reason
from core.operations.review import in_words, way_of
from core.operations.tracked import Status, Tracked
from core.relocate.replanning.replan import unused_id, with_requests
from core.service import CityDay, NewEntry
from dashboard.components.messages import refusal_box
from dashboard.components.plan_changes import request_label
from dashboard.components.replanning import new_request
from dashboard.figures.common.text import as_entities
from dashboard.session.visitors import the_service

_ON_A_MOVE = ("Started", "Done", "Can't")
_CORRECTABLE = 200


def record(stored: CityDay, event: Event) -> None:
    """The page then runs again, with its boxes closed."""
    day = the_service().days.record(stored, [NewEntry(event)])
    st.toast(as_entities(in_words(day, day.log[-1])))
    st.session_state["reports"] = st.session_state.get("reports", 0) + 1
    st.rerun()


def for_a_worker(stored: CityDay, _: float) -> None:
    day = stored.day
    roster = day.morning.roster if crew_of(day.morning).is_rostered else {}
    people = sorted(day.people.items(), key=lambda pair: pair[1].colour)
    names = {key: row.label for key, row in roster.items()} | {key: p.name for key, p in people}
    driving = {t.worker for t in day.open_moves() if t.status == Status.STARTED}
    if not (present := [key for key in names if key not in day.absent or key in driving]):
        st.write("Nobody is at work yet. Publish a plan, or add a roster on the Data page.")
        return
    worker = st.selectbox("Worker", present, format_func=names.__getitem__)
    moves = {tracked.move.id: tracked for tracked in day.open_moves(worker)}
    kinds = ([*_ON_A_MOVE, "Running late"] if moves else []) + ["Out for the day"]
    kind = st.pills("Report", kinds, default=kinds[bool(moves)], required=True)
    event: Event = events.Out(worker=worker, name=names[worker])
    if kind in _ON_A_MOVE:
        move = st.selectbox("Task", list(moves), format_func=lambda key: _label(moves[key]))
        event = (events.Started if kind == "Started" else events.Done)(worker=worker, move=move)
    if kind == "Can't":
        reason = st.selectbox(
            "Reason", list(Reason), format_func=lambda x: REASON_WORDS[x].capitalize()
        )
        note = st.text_input("Note", max_chars=MOST_NOTE_LETTERS)
        event = events.Failed(worker=worker, move=move, reason=reason, note=note)
    if kind == "Running late":
        minutes = st.number_input("By (min)", 1, MOST_LATE_MINUTES, 10, 5)
        event = events.Late(worker=worker, minutes=minutes)
    if st.button("Record it", type="primary"):
        record(stored, event)


def of_requests(stored: CityDay, now: float) -> None:
    day = stored.day
    scenario = day.morning
    settled = day.settled_requests()
    if not scenario.stations:
        st.write("Requests need stations.")
        return
    if st.pills("Change", ("Add", "Cancel"), default="Add", required=True) == "Add":
        # The times must not follow the clock while they are typed.
        opens = st.session_state.setdefault(
            f"opens-{st.session_state.get('reports')}", max(0, int(now))
        )
        request = replace(
            new_request(scenario, opens), id=unused_id({*scenario.requests, *day.added})
        )
        if st.button("Add the request", type="primary"):
            with_requests(scenario, [request])  # refuses a window that closes before it opens
            record(stored, events.RequestAdded(request=request))
        return
    rows = {
        k: r
        for k, r in day.requests(scenario).items()
        if (k, r.station) not in settled and r.latest >= now
    }
    key = st.selectbox(
        "Request", list(rows), format_func=lambda k: request_label(scenario, rows[k])
    )
    if st.button("Cancel the request", type="primary", disabled=not rows):
        record(stored, events.RequestCancelled(request=key, station=rows[key].station))


def stranded_cars(stored: CityDay) -> None:
    """Each that a worker was driving when they went home."""
    day = stored.day
    driven = [tracked for tracked in day.open_moves() if tracked.status == Status.STARTED]
    busy = {tracked.worker for tracked in driven} | day.absent
    crew = crew_of(day.morning)
    names = {key: row.label for key, row in crew.items()} if crew.is_rostered else {}
    names |= {key: person.name for key, person in day.people.items()}
    free = [key for key in names if key not in busy]
    for tracked in (tracked for tracked in driven if tracked.worker in day.absent):
        key = f"stranded-{tracked.move.id}"
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            name = day.people[tracked.worker].name
            st.warning(as_entities(f"{name} is out, and had not finished {way_of(tracked.move)}."))
            try:
                if st.button("It is done", f"{key}-done"):
                    record(stored, events.Done(worker=tracked.worker, move=tracked.move.id))
                if st.button(
                    "It is not done",
                    f"{key}-failed",
                    help="The car is taken to stand where it was.",
                ):
                    record(
                        stored,
                        events.Failed(
                            worker=tracked.worker, move=tracked.move.id, reason=Reason.OTHER
                        ),
                    )
                other = st.selectbox(
                    "Give it to", free, None, names.__getitem__, f"{key}-to",
                    placeholder="Give it to", label_visibility="collapsed", width=170,
                )  # fmt: skip
                if other:
                    the_service().days.hand_over(stored, tracked.move.id, other, names[other])
                    st.rerun()
            except InputError as error:
                refusal_box("Nothing has changed.", str(error))


def stranded_round(stored: CityDay) -> None:
    day = stored.day
    if not (names := day.stranding_the_round()):
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        st.warning(
            f"The charging round cannot go on as planned without {as_entities(', '.join(names))}. "
            "Call off what is left of it, and plan a new one from the depot."
        )
        if st.button("Call off the round"):
            try:
                the_service().days.call_off_the_round(stored)
            except InputError as error:
                refusal_box("It is not called off.", str(error))
            else:
                st.rerun()


def correction(stored: CityDay) -> None:
    day = stored.day
    entries = {e.number: e for e in reversed(day.log[-_CORRECTABLE:]) if e.number not in day.undone}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        number = st.selectbox(
            "A mistake", list(entries), None, lambda n: f"{n}: {in_words(day, entries[n])}",
            f"mistake-{st.session_state.get('reports')}", placeholder="Choose an entry",
        )  # fmt: skip
        tip = "The log keeps both, and the day goes on as if that had not been reported."
        if st.button("Take it back", disabled=number is None, help=tip) and number:
            record(stored, events.Corrected(number=number))


def _label(tracked: Tracked) -> str:
    driving = " (under way)" if tracked.status == Status.STARTED else ""
    return f"{clock(tracked.move.first_stop.time)}: {way_of(tracked.move)}{driving}"
