"""The day's requests: both ends of each move that the search chose, and of the next best.

A move's revenue is what it gains given the better moves, so the revenues of a plan add up to its
gain. It is split between the two ends at the price that a car has at that time of day, which lets
a solver pair them anew.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats
from core.forecast.slots import SLOT_MINUTES, SLOTS
from core.scenario.rows import Request
from core.schedule.requests.appraisal import MoveAppraisal, appraise
from core.schedule.requests.move_ends import (
    MOST_REQUESTS,
    MoveEnd,
    as_requests,
    as_revenue,
    nearest_slots,
)
from core.schedule.requests.solution import DaySolution, as_trips
from core.schedule.search.data import SearchTask
from core.schedule.values.chains import Chains
from core.search.records import Records

SPARE_WORKERS = 2
"""The moves of so many more workers are offered too, for the planner who asks what they buy."""
LEAST_LEEWAY = 10.0
TOLERATED = 0.4
"""In the cost of a move: how much of its gain it may lose within its window."""
PRICE_MINUTES = 60.0


class StatedRequests(NamedTuple):
    requests: list[Request]
    pairs: list[tuple[str, str]]
    """The pickup and delivery of each of the solution's moves."""


def requests_for(solution: DaySolution) -> StatedRequests:
    bookings = solution.bookings
    booked = bookings.requests
    wider = _with_spare_moves(solution)
    planned = int(bookings.earn_by_forecast(solution.moves).sum())
    moves = wider.moves[bookings.earn_by_forecast(wider.moves)]
    moves = moves[: max(planned, (MOST_REQUESTS - len(booked)) // 2)]
    beside, in_turn = _appraised(wider, moves, planned)
    price = _price_of_a_car(solution.chains, moves, beside)[nearest_slots(moves["delivery_time"])]
    gains = in_turn["gain"].clip(min=0) * _calibration(solution, in_turn["gain"][:planned])
    to_deliver = (in_turn["chance"] * (in_turn["leave"] - price)).clip(0, gains)
    trips = bookings.trips
    ends = []
    held_revenues = {}
    for move, its, gain, delivered in zip(moves, beside, gains, to_deliver, strict=True):
        if move["booking"]:
            trip = trips[move["booking"] - 1]
            held_revenues[trip.pickup.id] = as_revenue(gain - delivered)
            held_revenues[trip.delivery.id] = as_revenue(delivered)
            continue
        leeway = max(LEAST_LEEWAY, its["sooner"]), max(LEAST_LEEWAY, its["later"])
        ends += [
            MoveEnd("pickup", move["origin"], move["pickup_time"], *leeway, gain - delivered),
            MoveEnd("delivery", move["destination"], move["delivery_time"], *leeway, delivered),
        ]
    booked = [replace(row, revenue=held_revenues.get(row.id, row.revenue)) for row in booked]
    taken = {request.id for request in booked}
    requests = as_requests(
        solution.problem, ends, taken, as_trips(solution.problem, solution.moves)
    )
    ids = (request.id for request in requests)
    pairs = [
        (trips[n - 1].pickup.id, trips[n - 1].delivery.id) if n else (next(ids), next(ids))
        for n in solution.moves["booking"].tolist()
    ]
    return StatedRequests(booked + sorted(requests, key=lambda r: (r.earliest, r.kind)), pairs)


def _with_spare_moves(solution: DaySolution) -> DaySolution:
    wider = solution.with_more_workers(SPARE_WORKERS)
    for _ in range(SPARE_WORKERS):
        if shifts := wider.best_shifts():
            wider.send_out(*shifts[0][1:])
    return wider


def _appraised(
    wider: DaySolution, moves: Records[SearchTask], planned: int
) -> tuple[Records[MoveAppraisal], Records[MoveAppraisal]]:
    """Each move beside all the others, and given only the better ones."""
    beside = MoveAppraisal.zeros(len(moves))
    in_turn = MoveAppraisal.zeros(len(moves))
    tolerated = TOLERATED * wider.price * wider.data.move_minutes
    # The spare moves go first, and so have no part in what the planned ones are worth.
    for part in (slice(planned, None), slice(planned)):
        appraise(wider.data, wider.chains, moves[part], beside[part], tolerated, True)
        order = np.argsort(beside[part]["gain"], kind="stable")
        found = MoveAppraisal.zeros(len(order))
        appraise(wider.data, wider.chains, moves[part][order], found, tolerated, False)
        in_turn[part][order] = found
    return beside, in_turn


def _calibration(solution: DaySolution, gains: Floats) -> float:
    """The chains know no busy or quiet days. The sampled days say what the plan gains in all."""
    total = float(gains.clip(min=0).sum())
    if total <= 0:
        return 1.0
    booked = solution.moves[~solution.bookings.earn_by_forecast(solution.moves)]
    sampled = solution.takings(solution.moves) - solution.takings(booked)
    return float(np.clip(sampled / total, 0.3, 3))


def _price_of_a_car(
    chains: Chains, moves: Records[SearchTask], beside: Records[MoveAppraisal]
) -> Floats:
    """By slot: midway between what the moves of that time give up and what they get."""
    midway = (beside["leave"] - beside["take"] / beside["chance"].clip(min=0.1)) / 2
    apart = SLOT_MINUTES * np.arange(SLOTS + 1)[:, None] - moves["pickup_time"]
    weights = np.exp(-0.5 * (apart / PRICE_MINUTES) ** 2)
    usual = np.median(chains.cells["leave"], axis=1)
    doubt = 0.1
    return np.asarray(
        ((weights * midway).sum(axis=1) + doubt * usual) / (weights.sum(axis=1) + doubt)
    )
