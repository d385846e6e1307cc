"""The planner's locks and drops: what they bar, and which of them a new plan has lost."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from core.common.words import clock, count, listed
from core.planning.plans import MINUTE_SLACK
from core.relocate.evaluation.timetable import TimedRelocation
from core.relocate.plan import ABOUT_MINUTES, DroppedMove, Move, RelocationPlan
from core.relocate.problem import RelocateProblem
from core.scenario.rows import Request
from core.scenario.scenario import Scenario

if TYPE_CHECKING:
    from core.relocate.briefing import RelocateBriefing

MOST_NAMED = 2
Decision = TypeVar("Decision", TimedRelocation, DroppedMove)


def dropped_pickups(scenario: Scenario, plan: RelocationPlan) -> set[str]:
    """A lock outranks a drop, and an id that now names another station's request bars nothing."""
    pickups = {
        request.id
        for drop in plan.dropped or ()
        if (request := scenario.requests.get(drop.pickup or "")) and request.station == drop.origin
    }
    return pickups - {move.pickup for move in plan.moves if move.locked}


def outside_dropped_times(
    scenario: Scenario, plan: RelocationPlan, pickup: Request, move: Move | None
) -> Request:
    """The pickup's planned move stays on its side of a dropped one, where a search shifts it."""
    if move is None or move.locked or (delivery := scenario.requests.get(move.delivery)) is None:
        return pickup
    for drop in plan.dropped or ():
        is_same_way = (drop.origin, drop.destination) == (pickup.station, delivery.station)
        if drop.pickup is not None or not is_same_way:
            continue
        opens = drop.pickup_time - ABOUT_MINUTES - MINUTE_SLACK
        closes = drop.pickup_time + ABOUT_MINUTES + MINUTE_SLACK
        if move.pickup_time < opens:
            pickup = replace(pickup, latest=min(pickup.latest, opens))
        elif move.pickup_time > closes:
            pickup = replace(pickup, earliest=max(pickup.earliest, closes))
    return pickup


def without_dropped_ways(
    problem: RelocateProblem, scenario: Scenario, plan: RelocationPlan
) -> RelocateProblem:
    """Bars the moves that were dropped from an earlier forecast, whose requests are gone.

    A pickup that could make such a move gets a copy of its place, from which the dropped
    destination is out of any car's range. The copies come last among the places.
    """
    drops = [drop for drop in plan.dropped or () if drop.pickup is None]
    rows = [scenario.requests[key] for key in problem.ids]
    place_of = {row.station: place for row, place in zip(rows, problem.places, strict=True)}
    planned = {move.pickup: move for move in plan.moves if move.delivery in scenario.requests}

    def is_barred(pickup: int, drop: DroppedMove) -> bool:
        row = rows[pickup]
        move = planned.get(row.id)
        if move and scenario.requests[move.delivery].station == drop.destination:
            return not move.locked and drop.covers(row.station, drop.destination, move.pickup_time)
        nearest = min(max(drop.pickup_time, row.earliest), row.latest)
        return drop.destination in place_of and drop.covers(row.station, drop.destination, nearest)

    barred = {
        pickup: destinations
        for pickup in range(problem.pickup_count)
        if (destinations := [d.destination for d in drops if is_barred(pickup, d)])
    }
    if not barred:
        return problem
    places = np.append(np.arange(len(problem.km)), problem.places[list(barred)])
    legs = np.ix_(places, places)
    km = problem.km[legs]
    requests = problem.requests.copy()
    for copy, (pickup, destinations) in enumerate(barred.items(), start=len(problem.km)):
        requests["place"][pickup] = copy
        closed = [place_of[station] for station in destinations if station in place_of]
        km[copy, closed] = 2 * scenario.settings.fleet.range_km
    return replace(
        problem, requests=requests, km=km, ride=problem.ride[legs], drive=problem.drive[legs]
    )


def decisions_lost(before: "RelocateBriefing", after: "RelocateBriefing") -> str:
    """One sentence on the locks and drops that no longer hold, or none."""
    locks = _unmatched(_locked(before), _locked(after), partial(_is_same_lock, after.scenario))
    drops = _unmatched(before.plan.dropped or (), after.plan.dropped or (), _is_same_drop)
    parts = []
    if locks:
        ways = [(trip.origin.id, trip.destination.id, trip.pickup_time) for trip in locks]
        parts.append(_named(before.scenario, "lock", ways))
    if drops:
        ways = [(drop.origin, drop.destination, drop.pickup_time) for drop in drops]
        parts.append(_named(before.scenario, "drop", ways))
    return f"This plan no longer keeps {' and '.join(parts)}." if parts else ""


def _locked(briefing: "RelocateBriefing") -> list[TimedRelocation]:
    return [trip for shift in briefing.evaluation.shifts for trip in shift.trips if trip.locked]


def _unmatched(
    before: Sequence[Decision],
    after: Sequence[Decision],
    is_same: Callable[[Decision, Decision], bool],
) -> list[Decision]:
    """Each of `after` stands for one of `before` at most. The nearest in time pair up first."""
    pairs = sorted(
        (abs(old.pickup_time - new.pickup_time), old_at, new_at)
        for old_at, old in enumerate(before)
        for new_at, new in enumerate(after)
        if is_same(old, new)
    )
    matched: dict[int, int] = {}
    for _, old_at, new_at in pairs:
        if old_at not in matched and new_at not in matched.values():
            matched[old_at] = new_at
    return [old for at, old in enumerate(before) if at not in matched]


def _is_same_lock(day: Scenario, old: TimedRelocation, new: TimedRelocation) -> bool:
    """By its pickup where the new day still has that request, and otherwise by its time."""
    is_same_way = (old.origin.id, old.destination.id) == (new.origin.id, new.destination.id)
    if day.requests.get(old.pickup.id) == old.pickup:
        return is_same_way and old.pickup == new.pickup
    return is_same_way and abs(old.pickup_time - new.pickup_time) <= ABOUT_MINUTES


def _is_same_drop(old: DroppedMove, new: DroppedMove) -> bool:
    return old.covers(new.origin, new.destination, new.pickup_time)


def _named(scenario: Scenario, noun: str, ways: Sequence[tuple[str, str, float]]) -> str:
    def label(station: str) -> str:
        return scenario.stations[station].label if station in scenario.stations else station

    names = [
        f"{label(origin)} to {label(destination)} at {clock(time)}"
        for origin, destination, time in sorted(ways, key=lambda way: way[2])[:MOST_NAMED]
    ]
    if len(ways) > MOST_NAMED:
        names.append(f"{len(ways) - MOST_NAMED:,} more")
    return f"{count(len(ways), noun)} ({listed(names)})"
