"""Changing the day's plan: by hand, by a re-plan, and back again."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from core.errors import InputError
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.changes import changes_between, in_a_sentence
from core.relocate.plan import RelocationPlan
from core.relocate.replanning.edits import Editor
from core.scenario.rows import Request
from core.scenario.scenario import Scenario
from core.words import clock, count, money
from dashboard.components.messages import refusal_box
from dashboard.figures.common.text import as_entities
from dashboard.session.state import Workspace

BOX_WIDTH = 440
_RULES_LISTED = 5


def toolbar(
    workspace: Workspace,
    briefing: RelocateBriefing,
    replan: Callable[[Workspace, RelocateBriefing], None],
) -> None:
    tools = {"Edit a move": _edit, "Force a request in": _force, "Re-plan": replan}
    is_busy = bool(workspace.plan.work or workspace.planning.work)
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        for label, tool in tools.items():
            # A new key closes the box once the plan has changed.
            last = id(workspace.revisions[-1]) if workspace.revisions else 0
            key = f"{label}-{workspace.number}-{last}"
            box = st.popover(label, key=key, on_change="rerun", disabled=is_busy)
            if box.open and not is_busy:
                with box, st.container(width=BOX_WIDTH, gap="xsmall"):
                    try:
                        tool(workspace, briefing)
                    except InputError as error:
                        refusal_box("That cannot be done.", str(error))
        st.button(
            "Undo",
            icon=":material/undo:",
            on_click=workspace.undo,
            disabled=not workspace.revisions,
        )


def last_change(workspace: Workspace, briefing: RelocateBriefing) -> None:
    """What the last change did to the profit, and the rules that the plan now breaks."""
    found = briefing.evaluation
    lines = []
    # Plans for other requests have neither moves nor profits to compare.
    if (
        workspace.revisions
        and not workspace.plan.work
        and workspace.revisions[-1].is_comparable(briefing)
    ):
        what, before = workspace.revisions[-1]
        gain, noun = found.profit - before.evaluation.profit, "Profit"
        if (now := found.in_traffic) and (then := before.evaluation.in_traffic):
            gain, noun = now.profit - then.profit, "Profit in traffic"
        elif found.in_traffic or before.evaluation.in_traffic:
            noun = "Profit at mean travel times"
        if briefing.plan.expected and before.plan.expected:
            gain, noun = (
                briefing.plan.expected.gain - before.plan.expected.gain,
                "The expected gain",
            )
        amount = money(abs(gain), briefing.scenario.currency)
        profit = (
            "is the same"
            if abs(gain) < 0.005
            else f"{'rises' if gain > 0 else 'falls'} by {amount}"
        )
        moves = in_a_sentence(changes_between(before.evaluation, found))
        lines.append(as_entities(f"{what} {noun} {profit}. {moves}"))
    if broken := found.violations:
        lines.append(f"**This plan breaks the rules in {count(len(broken), 'place')}:**")
        lines += [f"- {as_entities(rule.sentence)}" for rule in broken[:_RULES_LISTED]]
    if lines:
        (st.error if broken else st.info)("  \n".join(lines))


def change_list(workspace: Workspace, briefing: RelocateBriefing) -> None:
    changes = changes_between(workspace.revisions[-1].before.evaluation, briefing.evaluation)
    st.write(in_a_sentence(changes))
    rows = [(c.kind.value, c.pickup, c.was or "Unserved", c.now or "Unserved") for c in changes]
    if rows:
        st.dataframe(
            pd.DataFrame(rows, columns=("Change", "Pickup", "Was", "Now")), hide_index=True
        )


def request_label(scenario: Scenario, request: Request) -> str:
    window = f"{clock(request.earliest)} to {clock(request.latest)}"
    return (
        f"{request.label}: {request.kind} at {scenario.stations[request.station].label}, {window}"
    )


def _edit(workspace: Workspace, briefing: RelocateBriefing) -> None:
    editor = Editor(briefing.scenario, briefing.plan)
    still_open = editor.open_moves
    moves = {
        trip.pickup.id: (shift, trip)
        for shift in briefing.shifts
        for trip in shift.trips
        if trip.pickup.id in still_open
    }
    if not moves:
        st.write("No move is still to come.")
        return
    labels = {
        key: f"{shift.name}, {clock(trip.pickup_time)}: {trip.pickup.label} from "
        f"{trip.origin.label} to {trip.destination.label}{' (locked)' * trip.locked}"
        for key, (shift, trip) in moves.items()
    }
    key = st.selectbox("Move", list(moves), format_func=labels.__getitem__)
    shift, trip = moves[key]
    others = {worker: name for worker, name in editor.workers.items() if worker != shift.terms.id}
    worker = st.selectbox("Other worker", list(others), format_func=others.__getitem__)
    car = trip.pickup.label
    with st.container(horizontal=True, gap="xsmall"):
        give = st.button("Give it to them", type="primary", disabled=not others)
        drop = st.button("Drop it")
        lock = st.button(
            "Unlock" if trip.locked else "Lock",
            help="A search keeps a locked move with its worker.",
        )
    if give:
        _apply(workspace, briefing, editor.give(key, worker), f"{car} goes to {others[worker]}.")
    elif drop:
        _apply(workspace, briefing, editor.drop(key), f"{car} is dropped.")
    elif lock:
        state = "unlocked" if trip.locked else "locked"
        _apply(workspace, briefing, editor.lock(key, not trip.locked), f"{car} is {state}.")


def _force(workspace: Workspace, briefing: RelocateBriefing) -> None:
    editor, scenario = Editor(briefing.scenario, briefing.plan), briefing.scenario
    keys = sorted(editor.open_requests, key=lambda key: scenario.requests[key].earliest)
    if not keys:
        st.write("Every request is served or past.")
        return
    key = st.selectbox(
        "Unserved request",
        keys,
        format_func=lambda key: request_label(scenario, scenario.requests[key]),
    )
    st.caption("It goes where it fits, or else in another's place, or else where it is least late.")
    if st.button("Force it in", type="primary"):
        _apply(
            workspace, briefing, editor.force(key), f"{scenario.requests[key].label} is forced in."
        )


def _apply(
    workspace: Workspace, briefing: RelocateBriefing, plan: RelocationPlan, what: str
) -> None:
    workspace.revise(what)
    workspace.plan.adopt(RelocateBriefing(briefing.scenario, plan))
    st.rerun()
