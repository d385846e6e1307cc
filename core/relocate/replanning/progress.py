"""What a worker has done, or begun, by a time of day."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from core.common.errors import quoted, refusal
from core.common.words import clock
from core.crew.worker import Worker
from core.relocate.plan import Failure, Move, RelocationPlan, Route
from core.scenario.rows import Place
from core.scenario.scenario import Scenario
from core.travel.matrices import travel_legs


class Whereabouts(NamedTuple):
    place: Place
    free_from: float


class Standing(NamedTuple):
    terms: Worker
    route: Route | None
    """As it was planned."""
    done: tuple[Move, ...]
    to_come: tuple[Move, ...]
    """Without the moves whose requests were cancelled."""
    available: bool
    depart: float | None = None
    elsewhere: Whereabouts | None = None
    """For one who has gone home, or stands at a car that they could not move."""

    @property
    def is_out(self) -> bool:
        return bool(self.done or self.elsewhere)


def standing_of(scenario: Scenario, plan: RelocationPlan, terms: Worker) -> Standing:
    """A move is begun once its worker has set out for the car, or for a dropout, has taken it."""
    route = plan.by_worker.get(terms.id)
    absent = terms.id in (plan.absent or ())
    failures = [failure for failure in plan.failed or () if failure.worker == terms.id]
    done, to_come = _split(scenario, plan, terms, failures) if route else ((), ())
    depart = failures[0].depart if failures else route.depart if route else None
    now = plan.replanned_at
    free = done[-1].delivery_time if done else None
    last = max(failures, key=lambda f: f.time or 0, default=None)
    elsewhere = None
    if last and last.time is not None and (free is None or last.time >= free):
        if last.pickup in scenario.requests:
            elsewhere = Whereabouts(place_of(scenario, last.pickup), last.time)
    elif route and done == route.moves and now is not None and free is not None and free < now:
        left = Whereabouts(place_of(scenario, done[-1].delivery), free)
        elsewhere = called_back(scenario, left, terms.end.place, now)
    on_duty = not elsewhere or elsewhere.free_from < min(
        terms.hours[1], (depart or 0) + terms.shift
    )
    available = on_duty and not absent and not terms.is_off
    return Standing(terms, route, done, to_come, available, depart, elsewhere)


def called_back(scenario: Scenario, left: Whereabouts, home: Place, now: float) -> Whereabouts:
    """A worker who is heading home turns round, or else gets there first, whichever is sooner."""
    ride = float(travel_legs(scenario, [(left.place, home)]).bike_minutes[0])
    if (gone := now - left.free_from) < ride / 2:
        return Whereabouts(left.place, now + gone)
    return Whereabouts(home, max(now, left.free_from + ride))


def place_of(scenario: Scenario, request: str) -> Place:
    return scenario.stations[scenario.requests[request].station].place


def _split(
    scenario: Scenario, plan: RelocationPlan, terms: Worker, failures: Sequence[Failure]
) -> tuple[tuple[Move, ...], tuple[Move, ...]]:
    route = plan.by_worker[terms.id]
    now = plan.replanned_at
    absent = terms.id in (plan.absent or ())
    done = []
    to_come = []
    for move, sets_out in zip(route.moves, _setting_out(route, terms, failures), strict=False):
        gone = [key for key in (move.pickup, move.delivery) if key not in scenario.requests]
        if now is not None and (move.pickup_time if gone or absent else sets_out) < now:
            if gone:
                cause = f"cannot be cancelled: its car was taken at {clock(move.pickup_time)}"
                raise refusal(f"The request {quoted(gone[0])}", f"{cause}, before {clock(now)}")
            done.append(move)
        elif not gone and not absent and _kinds(scenario, move) == ("pickup", "delivery"):
            to_come.append(move)
    return tuple(done), tuple(to_come)


def _setting_out(route: Route, terms: Worker, failures: Sequence[Failure]) -> Iterator[float]:
    free = route.depart
    held = [f.time for f in failures if f.time is not None]
    for move in route.moves:
        if terms.pause and route.break_time is not None and route.break_time < move.pickup_time:
            free = max(free, route.break_time + terms.pause.minutes)
        yield max([free, *(time for time in held if time <= move.pickup_time)])
        free = move.delivery_time


def _kinds(scenario: Scenario, move: Move) -> tuple[str, str]:
    return scenario.requests[move.pickup].kind, scenario.requests[move.delivery].kind
