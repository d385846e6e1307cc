"""What a worker has done, or begun, by a time of day."""

from collections.abc import Iterator
from typing import NamedTuple

from core.errors import quoted, refusal
from core.relocate.plan import Move, RelocationPlan, Route
from core.relocate.roster import Terms
from core.scenario.scenario import Scenario
from core.words import clock


class Standing(NamedTuple):
    terms: Terms
    route: Route | None
    """As it was planned."""
    done: tuple[Move, ...]
    to_come: tuple[Move, ...]
    """Without the moves whose requests were cancelled."""
    available: bool


def standing_of(scenario: Scenario, plan: RelocationPlan, terms: Terms) -> Standing:
    """A move is begun once its worker has set out for the car, or for a dropout, has taken it."""
    route, absent = plan.by_worker.get(terms.id), terms.id in (plan.absent or ())
    if route is None:
        return Standing(terms, None, (), (), not absent)
    now = plan.replanned_at
    done, to_come = [], []
    for move, sets_out in zip(route.moves, _setting_out(route, terms), strict=False):
        gone = [key for key in (move.pickup, move.delivery) if key not in scenario.requests]
        if now is not None and (move.pickup_time if gone or absent else sets_out) < now:
            if gone:
                cause = f"cannot be cancelled: its car was taken at {clock(move.pickup_time)}"
                raise refusal(f"The request {quoted(gone[0])}", f"{cause}, before {clock(now)}")
            done.append(move)
        elif not gone and not absent and _kinds(scenario, move) == ("pickup", "delivery"):
            to_come.append(move)
    gone_home = now is not None and len(done) == len(route.moves) and _ended_before(route, now)
    return Standing(terms, route, tuple(done), tuple(to_come), not (absent or gone_home))


def _setting_out(route: Route, terms: Terms) -> Iterator[float]:
    free = route.depart
    for move in route.moves:
        if terms.pause and route.break_time is not None and route.break_time < move.pickup_time:
            free = max(free, route.break_time + terms.pause.minutes)
        yield free
        free = move.delivery_time


def _ended_before(route: Route, now: float) -> bool:
    return bool(route.moves) and route.moves[-1].delivery_time < now


def _kinds(scenario: Scenario, move: Move) -> tuple[str, str]:
    return scenario.requests[move.pickup].kind, scenario.requests[move.delivery].kind
