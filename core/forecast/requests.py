"""The day's requests: both ends of each move that the search chose, and of the next best.

A move's revenue is what it gains given the better moves, so the revenues of a plan add up to its
gain. It is split between the two ends at the price that a car has at that time of day, which lets
a solver pair them anew.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.forecast.fleet import has_batteries
from core.forecast.playback.events import Traces
from core.forecast.problem import ForecastProblem
from core.forecast.reasons import reason_for
from core.forecast.search.appraisal import APPRAISAL, STEP_MINUTES, appraise
from core.forecast.search.draft import Draft, as_trips
from core.forecast.slots import SLOT_MINUTES, SLOTS
from core.forecast.values.chains import Chains
from core.scenario.rows import FORECAST, Request
from core.scenario.settings import MOST_MONEY
from core.search.kernels import Records
from core.travel.matrices import Floats
from core.words import DAY_MINUTES

MOST_REQUESTS = 10_000
SPARE_WORKERS = 2
"""The moves of so many more workers are offered too, for the planner who asks what they buy."""
PARTNERS = 3
LEAST_LEEWAY, PARTNER_LEEWAY = 10.0, 60.0
TOLERATED = 0.4
"""In the cost of a move: how much of its gain it may lose within its window."""
PRICE_MINUTES = 60.0
Kind = Literal["pickup", "delivery"]


class Offer(NamedTuple):
    requests: list[Request]
    pairs: list[tuple[str, str]]
    """The pickup and delivery of each of the draft's moves."""


class _End(NamedTuple):
    kind: Kind
    station: int
    time: float
    sooner: float
    later: float
    revenue: float


def requests_for(draft: Draft) -> Offer:
    problem = draft.problem
    given = [request for request in problem.scenario.requests.values() if request.is_certain]
    planned, wider = len(draft.moves), _with_spare_moves(draft)
    moves = wider.moves[: max(planned, (MOST_REQUESTS - len(given)) // 2)]
    beside, in_turn = _appraised(wider, moves, planned)
    price = _price_of_a_car(draft.chains, moves, beside)
    gains = in_turn["gain"].clip(min=0) * _calibration(draft, in_turn["gain"][:planned])
    to_deliver = (
        in_turn["chance"] * (in_turn["leave"] - price[_slots(moves["delivery_time"])])
    ).clip(0, gains)
    ends = []
    for move, its, gain, delivered in zip(moves, beside, gains, to_deliver, strict=True):
        leeway = max(LEAST_LEEWAY, its["sooner"]), max(LEAST_LEEWAY, its["later"])
        ends += [
            _End("pickup", move["origin"], move["pickup_time"], *leeway, gain - delivered),
            _End("delivery", move["destination"], move["delivery_time"], *leeway, delivered),
        ]
    partners = (end for request in given for end in _partners(draft, request, price))
    ends += itertools.islice(partners, max(0, MOST_REQUESTS - len(given) - len(ends)))
    requests = _as_requests(problem, draft, ends, {request.id for request in given})
    ids = [request.id for request in requests[: 2 * planned]]
    requests.sort(key=lambda request: (request.earliest, request.kind))
    return Offer(given + requests, list(zip(ids[::2], ids[1::2], strict=True)))


def _with_spare_moves(draft: Draft) -> Draft:
    wider = draft.with_more_workers(SPARE_WORKERS)
    for _ in range(SPARE_WORKERS):
        if shifts := wider.best_shifts():
            wider.send_out(*shifts[0][1:])
    return wider


def _appraised(wider: Draft, moves: Records, planned: int) -> tuple[Records, Records]:
    """Each move beside all the others, and given only the better ones."""
    beside, in_turn = np.zeros(len(moves), APPRAISAL), np.zeros(len(moves), APPRAISAL)
    tolerated = TOLERATED * wider.price * wider.data.move_minutes
    # The spare moves go first, and so have no part in what the planned ones are worth.
    for part in (slice(planned, None), slice(planned)):
        appraise(wider.data, wider.chains, moves[part], beside[part], tolerated, True)
        order = np.argsort(beside[part]["gain"], kind="stable")
        found = np.zeros(len(order), APPRAISAL)
        appraise(wider.data, wider.chains, moves[part][order], found, tolerated, False)
        in_turn[part][order] = found
    return beside, in_turn


def _calibration(draft: Draft, gains: Floats) -> float:
    """The chains know no busy or quiet days. The sampled days say what the plan gains in all."""
    total = float(gains.clip(min=0).sum())
    if total <= 0:
        return 1.0
    sampled = draft.worth(workers=0) - draft.worth(as_trips(draft.problem, draft.moves[:0]), 0)
    return float(np.clip(sampled / total, 0.3, 3))


def _price_of_a_car(chains: Chains, moves: Records, beside: Records) -> Floats:
    """By slot: midway between what the moves of that time give up and what they get."""
    midway = (beside["leave"] - beside["take"] / beside["chance"].clip(min=0.1)) / 2
    apart = SLOT_MINUTES * np.arange(SLOTS + 1)[:, None] - moves["pickup_time"]
    weights = np.exp(-0.5 * (apart / PRICE_MINUTES) ** 2)
    usual, doubt = np.median(chains.cells["leave"], axis=1), 0.1
    return np.asarray(
        ((weights * midway).sum(axis=1) + doubt * usual) / (weights.sum(axis=1) + doubt)
    )


def _slots(times: Floats) -> NDArray[np.intp]:
    return np.asarray(np.rint(times / SLOT_MINUTES).clip(0, SLOTS).astype(int))


def _partners(draft: Draft, request: Request, price: Floats) -> Iterator[_End]:
    """For a request of the planner's: the best stations to take its car from, or to."""
    problem, is_pickup = draft.problem, request.kind == "pickup"
    here, stations = list(problem.scenario.stations).index(request.station), len(draft.data.is_open)
    drive = (problem.network.drive[here] if is_pickup else problem.network.drive[:, here])[
        :stations
    ]
    times = ((request.earliest + request.latest) / 2 + (drive if is_pickup else -drive)).clip(min=0)
    slots = _slots(times)
    cells = draft.chains.cells[slots, np.arange(stations)]
    worth = (
        cells["leave"] - price[slots]
        if is_pickup
        else cells["take"] + cells["chance"] * price[slots]
    )
    # A booking must not fail, so a sure car or a sure place counts for a whole fare.
    sure = 1 - cells["full"] if is_pickup else cells["chance"]
    score = worth + problem.coupling.mean_fare * sure - draft.price * drive
    is_possible = (np.arange(stations) != here) & (draft.data.is_open if is_pickup else sure > 0.05)
    leeway = (request.latest - request.earliest) / 2 + PARTNER_LEEWAY
    kind: Kind = "delivery" if is_pickup else "pickup"
    for at in sorted(np.flatnonzero(is_possible).tolist(), key=lambda at: -score[at])[:PARTNERS]:
        # Never worth serving without the request that it is for.
        yield _End(kind, at, times[at], leeway, leeway, min(max(0.0, worth[at]), draft.price))


def _as_requests(
    problem: ForecastProblem, draft: Draft, ends: Sequence[_End], taken: set[str]
) -> list[Request]:
    scenario, ids = problem.scenario, list(problem.scenario.stations)
    traces = problem.unaided.traces
    batteries = np.full((SLOTS + 1, len(ids)), 100.0)
    if has_batteries(scenario):
        batteries = _fullest_batteries(problem.played(as_trips(problem, draft.moves), True).traces)
    names = {"pickup": _free_ids("P", taken), "delivery": _free_ids("D", taken)}
    requests = {}
    for at in sorted(range(len(ends)), key=lambda at: ends[at].time - ends[at].sooner):
        end, is_pickup = ends[at], ends[at].kind == "pickup"
        earliest = max(0.0, STEP_MINUTES * math.floor((end.time - end.sooner) / STEP_MINUTES))
        latest = STEP_MINUTES * math.ceil((end.time + end.later) / STEP_MINUTES)
        slot = min(SLOTS, int(earliest // SLOT_MINUTES))
        requests[at] = Request(
            id=next(names[end.kind]),
            kind=end.kind,
            station=ids[end.station],
            earliest=earliest,
            latest=min(latest, max(DAY_MINUTES, STEP_MINUTES * math.ceil(end.time / STEP_MINUTES))),
            battery=float(batteries[slot, end.station])
            if is_pickup
            else scenario.settings.fleet.min_battery,
            revenue=min(round(float(end.revenue), 2), MOST_MONEY),
            basis=FORECAST,
            reason=reason_for(traces, is_pickup, end.station, end.time),
        )
    return [requests[at] for at in range(len(ends))]


def _free_ids(initial: str, taken: set[str]) -> Iterator[str]:
    return (key for number in itertools.count(1) if (key := f"{initial}{number}") not in taken)


def _fullest_batteries(traces: Traces) -> Floats:
    """By slot and station: of the fullest car, on the mean day that has one there."""
    days = (traces.stock > 0).sum(axis=0)
    usual = traces.battery.sum() / max(1, days.sum())
    means = np.where(days > 0, traces.battery / days.clip(min=1), usual)
    return np.asarray(np.floor(means + 1e-6))
