"""The timeline in which moves and tasks are chosen and dragged, and the relocations' rows in it."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.components import v2

from core.common.words import chance, clock
from core.crew.crew import crew_of
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.timetable import TimedRelocation, TimedRoute
from dashboard.figures.common.style import clock_axis, worker_colour
from dashboard.figures.relocate.selection import Selection
from dashboard.figures.relocate.timeline import moves_at_risk

_SCRIPT, _STYLES = (Path(__file__).with_suffix(x).read_text("utf-8") for x in (".js", ".css"))
_MARKS = {"risky": "At risk", "locked": "Locked", "broken": "Breaks a rule"}


def route_board(
    briefing: RelocateBriefing,
    chosen: Selection,
    height: int,
    key: str,
    on_action: Callable[..., None],
) -> None:
    show_board(_board(briefing, chosen), height, key, on_action)


def show_board(
    board: dict[str, Any], height: int, key: str, on_action: Callable[..., None]
) -> None:
    """`on_action` gets the action's name and its ids, before the page runs again."""

    def acted() -> None:
        if action := st.session_state[key].get("action"):
            on_action(*map(str, action))

    mount = v2.component("route_board", js=_SCRIPT, css=_STYLES, isolate_styles=False)
    mount(key=key, data=board | {"height": height}, on_action_change=acted)


def crew_rows(briefing: RelocateBriefing) -> list[str]:
    """Those with a route, and who could be given one: all of a roster, or else the first."""
    crew = crew_of(briefing.scenario)
    busy = [shift.terms.id for shift in briefing.shifts]
    idle = [key for key in briefing.free_workers if key not in busy]
    if crew.is_rostered:
        return [key for key in dict.fromkeys([*crew, *busy]) if key in (*busy, *idle)]
    return sorted([*busy, *idle[:1]], key=lambda key: (len(key), key))


def _board(briefing: RelocateBriefing, chosen: Selection) -> dict[str, Any]:
    scenario = briefing.scenario
    crew = crew_of(scenario)
    shifts = {shift.terms.id: shift for shift in briefing.shifts}
    picked = chosen.moves(briefing)
    worker = chosen.worker(briefing)
    trips = [trip for shift in shifts.values() for trip in shift.trips]
    at_fault = {key for rule in briefing.evaluation.violations for key in rule.ids}
    now = briefing.plan.replanned_at
    looks = {
        "chosen": {trip.pickup.id for _, trip in picked if chosen.kind != "worker"},
        "risky": {trip.pickup.id for *_, trip in moves_at_risk(briefing.shifts, briefing.chances)},
        "locked": {trip.pickup.id for trip in trips if trip.locked},
        "broken": {t.pickup.id for t in trips if at_fault & {t.pickup.id, t.delivery.id}},
        "fixed": {trip.pickup.id for trip in trips if now is not None and trip.sets_out < now},
    }
    rows = [
        {
            "key": key,
            "name": crew.worker(key).label,
            "colour": worker_colour(crew.worker(key).number),
            "chosen": chosen == ("worker", key),
            "dimmed": bool(chosen.kind) and key != worker,
            "spells": _spells(shifts[key]) if key in shifts else [],
            "moves": [_move(briefing, shifts[key], t, looks) for t in shifts[key].trips]
            if key in shifts
            else [],
        }
        for key in crew_rows(briefing)
    ]
    requests = scenario.requests.values()
    first = min([s.depart for s in shifts.values()] or [r.earliest for r in requests] or [0])
    last = max([s.back for s in shifts.values()] or [r.latest for r in requests] or [60])
    first = math.floor(first) - 3
    last = math.ceil(last) + 3
    margin = (last - first) / 30
    marks = [("move", "Driving"), ("ride", "Riding")]
    marks += [("rest", "Break")] if any(shift.rest for shift in shifts.values()) else []
    marks += [(look, meaning) for look, meaning in _MARKS.items() if looks[look]]
    ticks = [x for x in clock_axis(first, last)["tickvals"] if x < last - margin]
    return {"rows": rows, "first": first, "last": last, "ticks": ticks, "marks": marks}


def _spells(shift: TimedRoute) -> list[tuple[str, float, float]]:
    spells = [("out", shift.depart, shift.back), ("ride", shift.heads_home, shift.back)]
    spells += [("ride", trip.sets_out, trip.reaches_car) for trip in shift.trips]
    spells += [("rest", shift.rest.start, shift.rest.end)] if shift.rest else []
    return [(look, round(start, 1), round(end, 1)) for look, start, end in spells]


def _move(
    briefing: RelocateBriefing,
    shift: TimedRoute,
    trip: TimedRelocation,
    looks: Mapping[str, set[str]],
) -> dict[str, Any]:
    chances = [briefing.chances.get(end.id, 1.0) for end in (trip.pickup, trip.delivery)]
    way = f"{trip.origin.label} to {trip.destination.label}"
    risk = f", {chance(min(chances))} likely on time" if trip.pickup.id in looks["risky"] else ""
    return {
        "key": trip.pickup.id,
        "from": round(trip.pickup_time, 1),
        "until": round(trip.could_park, 1),
        "words": f"{shift.name}, {clock(trip.pickup_time)}: {way}{risk}",
        "looks": " ".join(look for look, keys in looks.items() if trip.pickup.id in keys),
    }
