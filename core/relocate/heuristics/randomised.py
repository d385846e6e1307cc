"""The critical factor and randomised heuristics of Bruglieri, Pezzella and Pisacane (2017).

Routes are filled one at a time. The next request is the most critical one, or a random one; it
takes its nearest compatible partner, and the place in the route that extends it least.

A request's critical factor is the most minutes that any compatible, unserved partner leaves it:

    max over partners, of delivery.latest - drive - pickup.earliest        (13), (14)

and the lowest is the most critical.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats, Indices, Numbers
from core.relocate.heuristics.insertion import insert, place_for
from core.relocate.problem import DEPOT, RelocateOutcome, RelocateProblem, Tour
from core.relocate.routes import (
    FREE,
    RelocateData,
    RelocateRoutes,
    clear,
    data_of,
    earned,
    routes_of,
    tours_in,
)
from core.relocate.segments import SLACK
from core.relocate.warm_up import tiny_problem
from core.search.halt import Halt, halting
from core.search.kernels import inlined, inner, kernel
from core.search.rng import Generator, generator, uniform
from core.search.run import GRACE_SECONDS, Run
from core.search.threads import THREADS, in_threads
from core.search.warm_up import load_kernels

RANDOM_RUNS = 10_000
_REQUESTS_A_SLICE = 50_000


class _Lists(NamedTuple):
    """Each request's compatible partners in two orders, ended by FREE."""

    accepted: Numbers
    """The requests that preprocessing keeps."""
    nearest: Numbers
    roomiest: Numbers
    """By the time that they leave the request, whose greatest is its critical factor."""


class _RandomisedScratch(NamedTuple):
    routes: RelocateRoutes
    nearest_at: Numbers
    roomiest_at: Numbers
    """How far each request has gone down its lists, past partners that are served."""
    refused_with: Numbers
    """The partner with which a request did not fit the open route."""
    random_key: Floats
    """A random priority for each request, drawn anew for each route."""


def critical(problem: RelocateProblem, run: Run) -> RelocateOutcome:
    """CH: one construction, in order of the critical factor."""
    if not load_kernels(__name__, run):
        return RelocateOutcome([])
    data = data_of(problem)
    work = _work_for(data)
    lists = _preprocess(problem)
    with halting(run, GRACE_SECONDS) as halt:
        _construct(data, lists, work, generator(0), False, halt)
    return RelocateOutcome(problem.paying(tours_in(work.routes)))


def randomised(problem: RelocateProblem, run: Run) -> RelocateOutcome:
    """RH: the most profitable of many constructions in random order."""
    if not load_kernels(__name__, run):
        return RelocateOutcome([])
    data = data_of(problem)
    lists = _preprocess(problem)
    runs = run.iterations or RANDOM_RUNS
    threads = [(_work_for(data), generator(run.seed, thread)) for thread in range(THREADS)]
    done = 0
    most = -1.0
    best = RelocateOutcome([])
    while done < runs and not (done and run.over):
        now = min(runs - done, max(THREADS, _REQUESTS_A_SLICE // len(problem.ids)))
        shares = [(*thread, (now + at) // THREADS) for at, thread in enumerate(threads)]
        with halting(run, 0 if done else GRACE_SECONDS) as halt:
            results = in_threads(lambda share: _best_of(data, lists, halt, *share), shares)
        for profit, tours in results:
            if profit > most:
                most = profit
                best = RelocateOutcome(problem.paying(tours))
                run.offer(best)
        done += now
        run.work_done = done / runs
    return best


def warm_up() -> None:
    problem = tiny_problem()
    data = data_of(problem)
    _best_of(data, _preprocess(problem), np.zeros(1, np.int32), _work_for(data), generator(0), 1)


def _best_of(
    data: RelocateData,
    lists: _Lists,
    halt: Halt,
    work: _RandomisedScratch,
    rng: Generator,
    runs: int,
) -> tuple[float, list[Tour]]:
    best: tuple[float, list[Tour]] = (-1.0, [])
    for _ in range(runs):
        if (profit := _construct(data, lists, work, rng, True, halt)) > best[0]:
            best = profit, tours_in(work.routes)
    return best


def _work_for(data: RelocateData) -> _RandomisedScratch:
    nearest_at = np.zeros(len(data.requests), np.int32)
    roomiest_at = np.zeros(len(data.requests), np.int32)
    refused_with = np.zeros(len(data.requests), np.int32)
    return _RandomisedScratch(
        routes_of(data), nearest_at, roomiest_at, refused_with, np.zeros(len(data.requests))
    )


def _preprocess(problem: RelocateProblem) -> _Lists:
    """Reject requests with no partner, then the most critical of whichever kind is in excess."""
    blocks = problem.pickup_blocks()
    room = np.concatenate(
        in_threads(lambda block: _room(problem, block).astype(np.float32), blocks)
    )
    factors = room.max(axis=1), room.max(axis=0)  # (13), (14)
    kept = [np.flatnonzero(factor >= 0) for factor in factors]
    size = min(map(len, kept)) if problem.rejects_excess else len(problem.ids)
    rows, columns = (
        np.sort(some[np.argsort(factor[some], kind="stable")][max(0, len(some) - size) :])
        for some, factor in zip(kept, factors, strict=True)
    )
    room = room[np.ix_(rows, columns)]
    pickups = problem.pickups[rows]
    deliveries = problem.deliveries[columns]
    # Small whole numbers sort several times as fast, and keep the order of the distances.
    legs = problem.places[pickups], problem.places[deliveries]
    ranks = [
        _dense_ranks(km)[np.ix_(*ends)]
        for km, ends in ((problem.km, legs), (problem.km.T, legs[::-1]))
    ]
    return _Lists(
        np.concatenate([pickups, deliveries]).astype(np.int32),
        _in_order(problem, (pickups, deliveries), room >= 0, ranks),
        _in_order(problem, (pickups, deliveries), room >= 0, [-room, -room.T]),
    )


def _room(problem: RelocateProblem, pickups: Indices) -> Floats:
    """The minutes that each pair has to spare; minus infinity where it is not compatible."""
    car = problem.requests[pickups]
    customer = problem.requests[problem.deliveries]
    leg = car["place"], customer["place"]
    drive = problem.drive[leg]
    window = customer["latest"] - car["earliest"]
    charge = car["charge"] - problem.km[leg] * problem.drain_per_km + window
    rides = problem.ride[DEPOT, car["place"]] + problem.ride[customer["place"], DEPOT]
    least = rides + np.maximum(drive, customer["earliest"] - car["latest"])
    compatible = (
        (drive <= window + SLACK)  # (15)
        & (charge >= customer["charge"] - SLACK)  # (16), charging from the pickup's earliest
        & (least <= problem.shift + SLACK)  # (17)
    )
    return np.where(compatible, np.maximum(0, window - drive), -np.inf)


def _dense_ranks(km: Floats) -> NDArray[np.uint16]:
    return np.array([np.unique(row, return_inverse=True)[1] for row in km], np.uint16)


def _in_order(
    problem: RelocateProblem,
    kinds: tuple[Indices, Indices],
    compatible: NDArray[np.bool_],
    ranks: Sequence[NDArray[Any]],
) -> Numbers:
    """`ranks` has the pickups' of the deliveries, and then the reverse."""
    table = np.full((len(problem.ids), max(map(len, kinds)) + 1), FREE, np.int32)

    def fill(side: int) -> None:
        rows = zip(kinds[side], compatible.T if side else compatible, ranks[side], strict=True)
        for request, is_compatible, rank in rows:
            some = np.flatnonzero(is_compatible)
            # Equal times to spare give the same critical factor, so their order does not matter.
            order = np.argsort(rank[some], kind="stable" if rank.dtype == np.uint16 else None)
            table[request, : len(some)] = kinds[1 - side][some[order]]

    in_threads(fill, (0, 1))
    return table


@kernel
def _construct(
    data: RelocateData,
    lists: _Lists,
    work: _RandomisedScratch,
    rng: Generator,
    at_random: bool,
    halt: Halt,
) -> float:
    """Build one plan in `work.routes`, and return its profit without the routes that lose."""
    clear(data, work.routes)
    for request in range(len(data.requests)):
        work.nearest_at[request] = work.roomiest_at[request] = 0
    profit = 0.0
    for worker in range(len(data.crew)):
        for request in range(len(data.requests)):
            work.refused_with[request] = FREE
            work.random_key[request] = uniform(rng)
        while _extend(data, lists, work, worker, at_random):
            pass
        terms = data.crew[worker]
        total = work.routes.totals[worker]
        profit += max(0.0, earned(terms, total) - terms.cost)
        if total.moves == 0 or halt[0]:
            break
    return profit


@inner
def _extend(
    data: RelocateData, lists: _Lists, work: _RandomisedScratch, worker: int, at_random: bool
) -> bool:
    """Insert the first request in priority that fits the route with its nearest partner."""
    routes = work.routes
    first = np.inf
    choice = (FREE, FREE, FREE)
    for at in range(len(lists.accepted)):
        request = lists.accepted[at]
        if routes.worker_of[request] != FREE:
            continue
        if at_random and work.random_key[request] >= first:
            continue
        partner = _first_free(routes, lists.nearest, work.nearest_at, request)
        if partner == FREE or partner == work.refused_with[request]:
            continue
        priority = (
            work.random_key[request] if at_random else _critical_factor(data, lists, work, request)
        )
        if priority < first:
            pickup = min(request, partner)
            delivery = max(request, partner)
            after = place_for(data, routes, worker, pickup, delivery, True)
            if after == FREE:
                work.refused_with[request] = partner
            else:
                first = priority
                choice = (after, pickup, delivery)
    after, pickup, delivery = choice
    if after == FREE:
        return False
    insert(data, routes, worker, after, pickup, delivery)
    return True


@inlined
def _first_free(routes: RelocateRoutes, partners: Numbers, reached: Numbers, request: int) -> int:
    partner = partners[request, reached[request]]
    while partner != FREE and routes.worker_of[partner] != FREE:
        reached[request] += 1
        partner = partners[request, reached[request]]
    return int(partner)


@inlined
def _critical_factor(
    data: RelocateData, lists: _Lists, work: _RandomisedScratch, request: int
) -> float:
    """(13) and (14), over the partners that are not yet served."""
    partner = _first_free(work.routes, lists.roomiest, work.roomiest_at, request)
    car = data.requests[min(request, partner)]
    customer = data.requests[max(request, partner)]
    return float(customer.latest - data.drive[car.place, customer.place] - car.earliest)
