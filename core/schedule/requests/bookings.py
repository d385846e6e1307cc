"""The planner's own requests and locked moves, routed first. The forecast's go around them."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.playback.relocations import NO_MOVES
from core.relocate.evaluation.evaluator import evaluate_routes
from core.relocate.planner import plan_relocations
from core.scenario.rows import Request
from core.scenario.scenario import Table
from core.schedule.requests.locks import HeldMoves
from core.schedule.requests.move_ends import (
    MOST_REQUESTS,
    Kind,
    MoveEnd,
    as_requests,
    nearest_slots,
)
from core.schedule.requests.problem import ForecastProblem
from core.schedule.requests.solution import Bookings
from core.search.run import Run

PARTNERS = 3
LEEWAY = 60.0
WAGE_SHARE = 0.1
"""The part of a wage that bookings must earn, since their worker makes other moves too."""


def routed_bookings(problem: ForecastProblem, held: HeldMoves, run: Run) -> Bookings:
    scenario = problem.scenario
    given = [request for request in scenario.requests.values() if request.is_certain]
    if not given and not held.routes:
        return Bookings([], (), held)
    settled = {key for move in held.moves.values() for key in (move.pickup, move.delivery)}
    each = (_partners(problem, request) for request in given if request.id not in settled)
    requests = [*given, *held.requests]
    best_first = (end for ends in itertools.zip_longest(*each) for end in ends if end)
    ends = list(itertools.islice(best_first, (MOST_REQUESTS - len(requests)) // 2))
    requests += as_requests(problem, ends, {request.id for request in requests}, NO_MOVES)
    wage = WAGE_SHARE * scenario.settings.relocate.worker_cost
    roster = [
        replace(row, worker_cost=row.worker_cost and WAGE_SHARE * row.worker_cost)
        for row in scenario.roster.values()
    ]
    tables = scenario.tables | {"requests"}
    day = replace(scenario, requests=Table.of(requests), roster=Table.of(roster), tables=tables)
    day = day.with_settings({"relocate.worker_cost": wage})
    run.wants_proof = False
    plan = plan_relocations(held.pinned(day), "auto", run, held.start_from(held.routes))
    return Bookings(requests, evaluate_routes(day, held.restored(plan.routes)).shifts, held)


def _partners(problem: ForecastProblem, request: Request) -> Iterator[MoveEnd]:
    """The best stations to take its car from, or to."""
    is_pickup = request.kind == "pickup"
    stations = np.arange(len(problem.data.is_open))
    here = list(problem.scenario.stations).index(request.station)
    drive = problem.network.drive[(here, stations) if is_pickup else (stations, here)]
    times = ((request.earliest + request.latest) / 2 + (drive if is_pickup else -drive)).clip(min=0)
    cells = problem.chains.cells[nearest_slots(times), stations]
    sure = 1 - cells["full"] if is_pickup else cells["chance"]
    worth = cells["leave"] if is_pickup else cells["take"] / sure.clip(min=0.05)
    # A booking must not fail, so a sure car or a sure place counts for several fares.
    score = worth + 3 * problem.coupling.mean_fare * sure - problem.minute_price * drive
    is_possible = (stations != here) & (problem.data.is_open if is_pickup else sure > 0.05)
    leeway = (request.latest - request.earliest) / 2 + LEEWAY
    kind: Kind = "delivery" if is_pickup else "pickup"
    reason = (
        f"{'Takes the car of' if is_pickup else 'Gives a car to'} your request {request.label}."
    )
    ranked = np.flatnonzero(is_possible)[np.argsort(-score[is_possible], kind="stable")]
    for at in ranked[:PARTNERS].tolist():
        yield MoveEnd(kind, at, float(times[at]), leeway, leeway, 0.0, reason)
