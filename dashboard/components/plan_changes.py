"""Changing the day's plan: by hand, by a re-plan, and back again."""

from collections.abc import Callable
from typing import cast

import pandas as pd
import streamlit as st

from core.common.errors import InputError
from core.common.words import count, listed, money
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.changes import changes_between, in_a_sentence
from core.relocate.plan import RelocationPlan
from core.relocate.replanning.decisions import decisions_lost
from core.relocate.replanning.edits import BY_HAND, Editor
from core.scenario.in_words import capitalised, request_in_words, window_of, with_names
from core.scenario.rows import Request
from core.scenario.scenario import Scenario
from dashboard.components.messages import refusal_box
from dashboard.figures.common.text import as_entities
from dashboard.figures.relocate.selection import Kind, Selection
from dashboard.session.workspace import Workspace

BOX_WIDTH = 440
_RULES_LISTED = 5


def toolbar(
    workspace: Workspace,
    briefing: RelocateBriefing,
    replan: Callable[[Workspace, RelocateBriefing], None],
) -> None:
    is_busy = bool(workspace.results.relocate.work or workspace.results.planning.work)
    # A new key closes the box once the plan has changed.
    revisions = workspace.results.revisions
    key = f"replan-{workspace.number}-{id(revisions[-1]) if revisions else 0}"
    box = st.popover("Re-plan", key=key, on_change="rerun", disabled=is_busy)
    if box.open and not is_busy:
        with box, st.container(width=BOX_WIDTH, gap="xsmall"):
            try:
                replan(workspace, briefing)
            except InputError as error:
                refusal_box("That cannot be done.", with_names(str(error), briefing.scenario))
    st.button(
        "Undo",
        icon=":material/undo:",
        on_click=workspace.undo,
        disabled=not workspace.results.revisions,
    )


def act(workspace: Workspace, action: str, *ids: str) -> None:
    """What the map, the timeline and the card ask for. An edit ends a search, at the plan shown."""
    if action == "choose":
        workspace.results.selection = Selection(cast(Kind, ids[0]), ids[1])
        return
    if action == "undo":
        workspace.undo()
        return
    task = workspace.results.relocate
    briefing = task.result
    try:
        plan, what = _edited(briefing, action, *ids)
    except InputError as error:
        workspace.results.refused_edit = with_names(str(error), briefing.scenario)
        return
    workspace.revise(what)
    workspace.results.planning.clear()
    task.adopt(RelocateBriefing(briefing.scenario, plan), task.made_from)
    workspace.results.selection = Selection("move", ids[0])


def _edited(
    briefing: RelocateBriefing, action: str, key: str, worker: str = ""
) -> tuple[RelocationPlan, str]:
    editor = Editor(briefing.scenario, briefing.plan)
    if action == "force":
        plan = editor.force(key)
        return plan, _forced_in(briefing, plan, key)
    move = move_in_words(briefing, key)
    if action == "give":
        return editor.give(key, worker), f"{move} goes to {editor.workers[worker]}."
    if action == "drop":
        return editor.drop(key), f"{move} is dropped."
    locks = not any(m.locked for m in briefing.plan.moves if m.pickup == key)
    return editor.lock(key, locks), f"{move} is {'locked' if locks else 'unlocked'}."


def move_in_words(briefing: RelocateBriefing, pickup: str) -> str:
    trips = (trip for shift in briefing.shifts for trip in shift.trips)
    if trip := next((trip for trip in trips if trip.pickup.id == pickup), None):
        return f"The move from {trip.origin.label} to {trip.destination.label}"
    return "That move"


def _forced_in(before: RelocateBriefing, plan: RelocationPlan, key: str) -> str:
    scenario = before.scenario
    served = {end for move in plan.moves for end in (move.pickup, move.delivery)}
    pushed_out = [
        f"{request_in_words(scenario, request)} ({window_of(request)})"
        for other, request in scenario.requests.items()
        if other in before.evaluation.served and other not in served
    ]
    forced = capitalised(request_in_words(scenario, scenario.requests[key]))
    return f"{forced} is forced in{f', and pushes out {listed(pushed_out)}' if pushed_out else ''}."


def last_change(workspace: Workspace, briefing: RelocateBriefing) -> None:
    """What the last change did to the profit, and the rules that the plan now breaks."""
    found = briefing.evaluation
    lines = []
    results = workspace.results
    is_settled = not (results.relocate.work or results.relocate.error or results.planning.error)
    # Plans for other requests have neither moves nor profits to compare.
    if is_settled and results.revisions and results.revisions[-1].is_comparable(briefing):
        what, before, *_ = results.revisions[-1]
        gain = found.profit - before.evaluation.profit
        noun = "Profit"
        if (now := found.in_traffic) and (then := before.evaluation.in_traffic):
            gain = now.profit - then.profit
            noun = "Profit in traffic"
        elif found.in_traffic or before.evaluation.in_traffic:
            noun = "Profit at mean travel times"
        if briefing.plan.expected and before.plan.expected:
            gain = briefing.plan.expected.gain - before.plan.expected.gain
            noun = "The expected gain"
        amount = money(abs(gain), briefing.scenario.currency)
        profit = (
            "is the same"
            if abs(gain) < 0.005
            else f"{'rises' if gain > 0 else 'falls'} by {amount}"
        )
        moves = in_a_sentence(changes_between(before.evaluation, found))
        lines.append(as_entities(f"{what} {noun} {profit}. {moves}"))
    if is_settled and (revisions := results.revisions):
        lost = (
            ""
            if briefing.plan.method == BY_HAND
            else decisions_lost(revisions[-1].before, briefing)
        )
        if lost:
            st.warning(f"{as_entities(lost)} **Undo** brings the plan before back.")
    if broken := found.violations:
        lines.append(f"**This plan breaks the rules in {count(len(broken), 'place')}:**")
        lines += [
            f"- {as_entities(with_names(rule.sentence, briefing.scenario))}"
            for rule in broken[:_RULES_LISTED]
        ]
    if refused := workspace.results.refused_edit:
        workspace.results.refused_edit = ""
        st.warning(as_entities(f"That cannot be done. {refused}."))
    elif lines:
        (st.error if broken else st.info)("  \n".join(lines))


def change_list(workspace: Workspace, briefing: RelocateBriefing) -> None:
    changes = changes_between(
        workspace.results.revisions[-1].before.evaluation, briefing.evaluation
    )
    st.write(in_a_sentence(changes))
    rows = [(c.kind.value, c.pickup, c.was or "Unserved", c.now or "Unserved") for c in changes]
    if rows:
        st.dataframe(
            pd.DataFrame(rows, columns=("Change", "Pickup", "Was", "Now")), hide_index=True
        )


def request_label(scenario: Scenario, request: Request) -> str:
    words = capitalised(request_in_words(scenario, request).removeprefix("the "))
    own = f" ({request.id})" if request.is_certain and not request.name else ""
    return f"{words}, {window_of(request)}{own}"
