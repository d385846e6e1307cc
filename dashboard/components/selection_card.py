"""The card of what is chosen: what happens there, and what can be done about it."""

from collections.abc import Mapping

import streamlit as st

from core.common.words import chance, clock, count, duration, money
from core.crew.crew import crew_of
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.timetable import TimedRelocation, TimedRoute, revenue_of
from core.scenario.in_words import window_of
from dashboard.components.plan_changes import act, request_label
from dashboard.components.route_board import crew_rows
from dashboard.figures.common.text import as_entities
from dashboard.figures.relocate.flows import areas_of
from dashboard.figures.relocate.selection import Kind, Selection
from dashboard.session.workspace import Workspace

HEIGHT = 104
_HINT = (
    "Click a flow, a route, a bar or a station. Drag a bar to another row to give that move away. "
    "In the timeline, the arrow keys go from bar to bar, Enter chooses, Shift with ↑ or ↓ and then "
    "Enter gives away, L locks, Delete drops, and Ctrl+Z undoes."
)


def selection_card(workspace: Workspace, briefing: RelocateBriefing, chosen: Selection) -> None:
    with st.container(border=True, height=HEIGHT, gap="xxsmall", key="card"):
        if not chosen.kind:
            st.caption(_HINT)
            return
        moves = chosen.moves(briefing)
        title, words = _words(briefing, chosen, moves)
        st.html(f'<p class="card"><b>{as_entities(title)}</b> {as_entities(words)}</p>')
        with st.container(horizontal=True, gap="xsmall", wrap=False, vertical_alignment="center"):
            if chosen.kind == "move":
                _move_actions(workspace, briefing, *moves[0])
            elif chosen.kind == "request":
                st.button(
                    "Force in", type="primary", on_click=act, args=(workspace, "force", chosen.key)
                )
            else:
                _offers(workspace, briefing, chosen, moves)
            st.button("Close", type="tertiary", on_click=act, args=(workspace, "choose", "", ""))


def _words(
    briefing: RelocateBriefing, chosen: Selection, moves: list[tuple[TimedRoute, TimedRelocation]]
) -> tuple[str, str]:
    scenario = briefing.scenario
    worth = money(sum(trip.revenue for _, trip in moves), scenario.currency, 0)
    if chosen.kind == "move":
        shift, trip = moves[0]
        odds = [
            briefing.chances[end.id] for end in (trip.pickup, trip.delivery) if briefing.chances
        ]
        return f"{trip.origin.label} to {trip.destination.label}.", (
            f"{shift.name} takes the car at {clock(trip.pickup_time)} and parks it at "
            f"{clock(trip.delivery_time)}, due by {clock(trip.delivery.latest)}. Worth {worth}"
            + (f", {chance(min(odds))} likely on time." if odds else ".")
        )
    if chosen.kind == "worker":
        name = crew_of(scenario).worker(chosen.key).label
        if not moves:
            return f"{name} has no route.", "Drag a move to their row to give them one."
        shift = moves[0][0]
        hours = f"From {clock(shift.depart)} to {clock(shift.back)}"
        return (
            f"{name}.",
            f"{hours}: {count(len(moves), 'move')} worth {worth}, {shift.car_km:.0f} km by car, "
            f"{duration(shift.waiting)} of waiting.",
        )
    if chosen.kind == "flow":
        start, end = (areas_of(scenario).names[int(at)] for at in chosen.key.split())
        return f"From {start} to {end}.", f"{count(len(moves), 'move')}, worth {worth}."
    if chosen.kind == "request":
        request = scenario.requests[chosen.key]
        reason = briefing.reason_for(chosen.key)
        value = money(revenue_of(request, scenario), scenario.currency, 0)
        return (
            f"{request_label(scenario, request)}.",
            f"Unserved, worth {value}. {reason.sentence if reason else ''}",
        )
    taken = sum(trip.origin.id == chosen.key for _, trip in moves)
    brought = sum(trip.destination.id == chosen.key for _, trip in moves)
    unserved = count(len(_unserved(briefing, chosen.key)), "request")
    return (
        f"{scenario.stations[chosen.key].label}.",
        f"{count(taken, 'car')} taken, {brought} brought, {unserved} unserved.",
    )


def _move_actions(
    workspace: Workspace, briefing: RelocateBriefing, shift: TimedRoute, trip: TimedRelocation
) -> None:
    key = trip.pickup.id
    now = briefing.plan.replanned_at
    if now is not None and trip.sets_out < now:
        st.caption("It has begun, and stays as it is.")
        return
    others = {
        k: crew_of(briefing.scenario).worker(k).label
        for k in crew_rows(briefing)
        if k != shift.terms.id and k in briefing.free_workers
    }
    _menu(workspace, "Give to", others, "give", key)
    tip = "A search keeps a locked move with its worker."
    st.button(
        "Unlock" if trip.locked else "Lock", help=tip, on_click=act, args=(workspace, "lock", key)
    )
    st.button("Drop", on_click=act, args=(workspace, "drop", key))


def _offers(
    workspace: Workspace,
    briefing: RelocateBriefing,
    chosen: Selection,
    moves: list[tuple[TimedRoute, TimedRelocation]],
) -> None:
    labels = {
        trip.pickup.id: f"{clock(trip.pickup_time)}, {shift.name}: "
        f"{trip.origin.label} to {trip.destination.label}"
        for shift, trip in sorted(moves, key=lambda pair: pair[1].pickup_time)
    }
    kind: Kind = "move"
    _menu(workspace, "Give, lock or drop a move", labels, "choose", kind)
    if chosen.kind == "station":
        _menu(workspace, "Force in", _unserved(briefing, chosen.key), "force")


def _unserved(briefing: RelocateBriefing, station: str) -> dict[str, str]:
    return {
        key: f"{row.kind.capitalize()} {row.reference}".strip() + f", {window_of(row)}"
        for key, row in briefing.scenario.requests.items()
        if row.station == station and key not in briefing.evaluation.served
    }


def _menu(workspace: Workspace, label: str, options: Mapping[str, str], *action: str) -> None:
    """A list that acts on a choice, and is then empty again."""
    key = f"card-{label}"

    def chose() -> None:
        option = st.session_state[key]
        st.session_state[key] = None
        if option is not None:
            act(workspace, *action, option)

    if options:
        st.selectbox(
            label,
            list(options),
            None,
            options.__getitem__,
            key,
            on_change=chose,
            placeholder=label,
            label_visibility="collapsed",
        )
