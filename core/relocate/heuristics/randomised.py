"""The critical factor and randomised heuristics of Bruglieri, Pezzella and Pisacane (2017).

Routes are filled one at a time. The next request is the most critical one, or a random one; it
takes its nearest compatible partner, and the place in the route that extends it least.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats, Indices, Numbers
from core.relocate.heuristics.insertion import insert, place_for
from core.relocate.problem import DEPOT, Outcome, Problem, Tour
from core.relocate.routes import (
    FREE,
    RelocateData,
    Routes,
    clear,
    data_of,
    earned,
    routes_of,
    tours_in,
)
from core.relocate.segments import SLACK
from core.relocate.warm_up import tiny_problem
from core.search.kernels import inlined, inner, kernel
from core.search.rng import Generator, generator, uniform
from core.search.run import Run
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


class _Work(NamedTuple):
    routes: Routes
    nearest_at: Numbers
    roomiest_at: Numbers
    """How far each request has gone down its lists, past partners that are served."""
    refused_with: Numbers
    """The partner with which a request did not fit the open route."""
    luck: Floats


def critical(problem: Problem, run: Run) -> Outcome:
    if not load_kernels(__name__, run):
        return Outcome([])
    data = data_of(problem)
    work = _work_for(data)
    _construct(data, _preprocess(problem), work, generator(0), False)
    return Outcome(problem.paying(tours_in(work.routes)))


def randomised(problem: Problem, run: Run) -> Outcome:
    if not load_kernels(__name__, run):
        return Outcome([])
    data, lists = data_of(problem), _preprocess(problem)
    runs = run.iterations or RANDOM_RUNS
    threads = [(_work_for(data), generator(run.seed, thread)) for thread in range(THREADS)]
    done, most, best = 0, -1.0, Outcome([])
    while done < runs and not (done and run.over):
        now = min(runs - done, max(THREADS, _REQUESTS_A_SLICE // len(problem.ids)))
        shares = [(*thread, (now + at) // THREADS) for at, thread in enumerate(threads)]
        for profit, tours in in_threads(lambda share: _best_of(data, lists, *share), shares):
            if profit > most:
                most, best = profit, Outcome(problem.paying(tours))
                run.offer(best)
        done += now
        run.work_done = done / runs
    return best


def warm_up() -> None:
    problem = tiny_problem()
    data = data_of(problem)
    _best_of(data, _preprocess(problem), _work_for(data), generator(0), 1)


def _best_of(
    data: RelocateData, lists: _Lists, work: _Work, rng: Generator, runs: int
) -> tuple[float, list[Tour]]:
    best: tuple[float, list[Tour]] = (-1.0, [])
    for _ in range(runs):
        if (profit := _construct(data, lists, work, rng, True)) > best[0]:
            best = profit, tours_in(work.routes)
    return best


def _work_for(data: RelocateData) -> _Work:
    nearest_at, roomiest_at, refused_with = np.zeros((3, len(data.requests)), np.int32)
    return _Work(
        routes_of(data), nearest_at, roomiest_at, refused_with, np.zeros(len(data.requests))
    )


def _preprocess(problem: Problem) -> _Lists:
    """Reject requests with no partner, then the most critical of whichever kind is in excess."""
    room = np.full(problem.pairable.shape, -np.inf, np.float32)
    for block in problem.pickup_blocks():
        room[block[:, 0]] = _room(problem, block)
    factors = room.max(axis=1), room.max(axis=0)  # (13), (14)
    kept = [np.flatnonzero(factor >= 0) for factor in factors]
    size = min(map(len, kept))
    rows, columns = (
        np.sort(some[np.argsort(factor[some], kind="stable")][len(some) - size :])
        for some, factor in zip(kept, factors, strict=True)
    )
    room = room[np.ix_(rows, columns)]
    pickups, deliveries = problem.pickups[rows], problem.deliveries[columns]
    km = problem.km[np.ix_(problem.places[pickups], problem.places[deliveries])]
    return _Lists(
        np.concatenate([pickups, deliveries]).astype(np.int32),
        _in_order(problem, pickups, deliveries, np.where(room >= 0, km, np.inf)),
        _in_order(problem, pickups, deliveries, -room),
    )


def _room(problem: Problem, pickups: Indices) -> Floats:
    """The minutes that each pair has to spare; minus infinity where it is not compatible."""
    car, customer = problem.requests[pickups], problem.requests[problem.deliveries]
    leg = car["place"], customer["place"]
    drive, window = problem.drive[leg], customer["latest"] - car["earliest"]
    charge = car["charge"] - problem.km[leg] * problem.drain_per_km + window
    rides = problem.ride[DEPOT, car["place"]] + problem.ride[customer["place"], DEPOT]
    least = rides + np.maximum(drive, customer["earliest"] - car["latest"])
    compatible = (
        (drive <= window + SLACK)  # (15)
        & (charge >= customer["charge"] - SLACK)  # (16), charging from the pickup's earliest
        & (least <= problem.shift + SLACK)  # (17)
    )
    return np.where(compatible, np.maximum(0, window - drive), -np.inf)


def _in_order(
    problem: Problem, pickups: Indices, deliveries: Indices, rank: NDArray[np.floating]
) -> Numbers:
    table = np.full((len(problem.ids), len(pickups) + 1), FREE, np.int32)
    for own, others, ranks in ((pickups, deliveries, rank), (deliveries, pickups, rank.T)):
        for request, row in zip(own, ranks, strict=True):
            compatible = np.flatnonzero(row < np.inf)
            order = compatible[np.argsort(row[compatible], kind="stable")]
            table[request, : len(order)] = others[order]
    return table


@kernel
def _construct(
    data: RelocateData, lists: _Lists, work: _Work, rng: Generator, at_random: bool
) -> float:
    """Build one plan in `work.routes`, and return its profit without the routes that lose."""
    clear(data, work.routes)
    for request in range(len(data.requests)):
        work.nearest_at[request] = work.roomiest_at[request] = 0
    profit = 0.0
    for worker in range(len(data.crew)):
        for request in range(len(data.requests)):
            work.refused_with[request], work.luck[request] = FREE, uniform(rng)
        while _extend(data, lists, work, worker, at_random):
            pass
        terms, total = data.crew[worker], work.routes.totals[worker]
        if total.moves == 0:
            break
        profit += max(0.0, earned(terms, total) - terms.cost)
    return profit


@inner
def _extend(data: RelocateData, lists: _Lists, work: _Work, worker: int, at_random: bool) -> bool:
    """Insert the first request in priority that fits the route with its nearest partner."""
    routes = work.routes
    first, choice = np.inf, (FREE, FREE, FREE)
    for at in range(len(lists.accepted)):
        request = lists.accepted[at]
        if routes.worker_of[request] != FREE or (at_random and work.luck[request] >= first):
            continue
        partner = _first_free(routes, lists.nearest, work.nearest_at, request)
        if partner == FREE or partner == work.refused_with[request]:
            continue
        priority = work.luck[request] if at_random else _critical_factor(data, lists, work, request)
        if priority < first:
            pickup, delivery = min(request, partner), max(request, partner)
            after = place_for(data, routes, worker, pickup, delivery, True)
            if after == FREE:
                work.refused_with[request] = partner
            else:
                first, choice = priority, (after, pickup, delivery)
    after, pickup, delivery = choice
    if after == FREE:
        return False
    insert(data, routes, worker, after, pickup, delivery)
    return True


@inlined
def _first_free(routes: Routes, partners: Numbers, reached: Numbers, request: int) -> int:
    partner = partners[request, reached[request]]
    while partner != FREE and routes.worker_of[partner] != FREE:
        reached[request] += 1
        partner = partners[request, reached[request]]
    return int(partner)


@inlined
def _critical_factor(data: RelocateData, lists: _Lists, work: _Work, request: int) -> float:
    """(13) and (14), over the partners that are not yet served."""
    partner = _first_free(work.routes, lists.roomiest, work.roomiest_at, request)
    car, customer = data.requests[min(request, partner)], data.requests[max(request, partner)]
    return float(customer.latest - data.drive[car.place, customer.place] - car.earliest)
