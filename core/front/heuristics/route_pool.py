"""RandHeur1, RandHeur2 and MRandHeur1 of Bruglieri, Pezzella and Pisacane (2018, Figure 3).

Each run builds one route. It takes a pickup, tries deliveries until one can be inserted with it
(Figure 4), and goes on to another pickup, until all have been tried. A failed insertion leads to
the same pickup's next delivery, as in the figure, which is silent on a pickup that has none left.
The route enters the pool as it stands after every insertion: the figure shows only its last state,
but the paper's fronts (Table 5) hold routes of every length.
"""

from typing import NamedTuple

import numpy as np

from core.common.arrays import Numbers
from core.front.problem import FrontProblem
from core.relocate.heuristics.insertion import insert, place_for
from core.relocate.problem import Tour
from core.relocate.routes import (
    FREE,
    RelocateData,
    RelocateRoutes,
    RouteTotal,
    clear,
    data_of,
    routes_of,
    tours_in,
)
from core.relocate.warm_up import tiny_problem
from core.search.halt import Halt, halting
from core.search.kernels import inner, kernel
from core.search.records import Records
from core.search.rng import Generator, below, generator
from core.search.run import Run
from core.search.threads import in_threads

MOST_RUNS = 1_000
MOST_ROUTES = 200
NEAREST = 4


class _Heuristic(NamedTuple):
    nearest: int
    """A request is drawn from this many of the nearest; with 0, from all."""
    only_shortest: bool
    """Keep only the shortest route for each number of requests."""


class _PoolScratch(NamedTuple):
    pickups: Numbers
    deliveries: Numbers
    inserted_as: Numbers
    """For each request in the route, the number of the insertion that brought it."""
    totals: Records[RouteTotal]
    """The route's after each insertion."""
    by_distance: Numbers
    """For each place, the deliveries from the farthest to the nearest."""
    halt: Halt


HEURISTICS = {
    "MRandHeur1": _Heuristic(0, only_shortest=True),
    "RandHeur1": _Heuristic(0, only_shortest=False),
    "RandHeur2": _Heuristic(NEAREST, only_shortest=False),
}


def route_pool(problem: FrontProblem, run: Run) -> dict[Tour, float]:
    """The three heuristics' routes together, and their lengths."""
    pools = in_threads(lambda name: routes_by(name, problem, run), HEURISTICS)
    return {tour: length for pool in pools for tour, length in pool.items()}


def routes_by(name: str, problem: FrontProblem, run: Run) -> dict[Tour, float]:
    with halting(run, grace=1.0) as halt:
        return _routes_by(name, problem, run, halt)


def _routes_by(name: str, problem: FrontProblem, run: Run, halt: Halt) -> dict[Tour, float]:
    heuristic = HEURISTICS[name]
    rng = generator(run.seed, list(HEURISTICS).index(name))
    data = data_of(day := problem.day)
    data = data._replace(crew=data.crew[:1])
    routes = routes_of(data)
    size = len(data.requests)
    work = _PoolScratch(
        np.zeros(size, np.int32),
        np.zeros(size, np.int32),
        np.zeros(size, np.int32),
        RouteTotal.zeros(size),
        day.deliveries[np.argsort(-day.km[:, day.places[day.deliveries]], kind="stable")].astype(
            np.int32
        ),
        halt,
    )
    pool: dict[object, tuple[float, Tour]] = {}
    for _ in range(run.iterations or MOST_RUNS):
        _build(data, routes, problem.day.pickup_count, heuristic.nearest, work, rng)
        whole = tours_in(routes)[0]
        lengths = work.totals["elapsed" if problem.counts_waiting else "active"]
        for moves, length in enumerate(lengths[: len(whole) // 2].tolist(), start=1):
            if not heuristic.only_shortest or length < pool.get(moves, (np.inf,))[0]:
                tour = tuple(stop for stop in whole if work.inserted_as[stop] <= moves)
                pool[moves if heuristic.only_shortest else tour] = length, tour
        if len(pool) >= MOST_ROUTES or run.over:
            break
    return {tour: problem.length(tour) for _, tour in pool.values()}


def warm_up() -> None:
    routes_by("RandHeur2", FrontProblem(tiny_problem(), counts_waiting=True), Run(iterations=1))


@kernel
def _build(
    data: RelocateData,
    routes: RelocateRoutes,
    pickup_count: int,
    nearest: int,
    work: _PoolScratch,
    rng: Generator,
) -> None:
    pickups = work.pickups
    deliveries = work.deliveries
    total = routes.totals[0]
    clear(data, routes)
    for at in range(pickup_count):
        pickups[at] = at
    last = FREE
    for untried in range(pickup_count, 0, -1):
        if work.halt[0]:
            return
        pickup = _draw(data, pickups, untried, last, nearest, rng)
        free = 0
        for at in range(work.by_distance.shape[1]):
            deliveries[free] = work.by_distance[data.requests[pickup].place, at]
            free += routes.worker_of[deliveries[free]] == FREE
        for left in range(free, 0, -1):
            # The nearest stand last, and stay so when the last takes the place of one of them.
            at = left - 1 - below(rng, min(nearest, left) if nearest else left)
            delivery = deliveries[at]
            deliveries[at] = deliveries[left - 1]
            after = place_for(data, routes, 0, pickup, delivery, False)
            if after != FREE:
                insert(data, routes, 0, after, pickup, delivery)
                work.inserted_as[pickup] = work.inserted_as[delivery] = total.moves
                work.totals[total.moves - 1] = total
                last = delivery
                break


@inner
def _draw(
    data: RelocateData, requests: Numbers, count: int, last: int, nearest: int, rng: Generator
) -> int:
    """Take one of the first `count` requests out of the list."""
    if nearest and last != FREE:
        km = data.km[data.requests[last].place]
        count_drawn = min(nearest, count)
        for front in range(count_drawn):
            for at in range(front + 1, count):
                if km[data.requests[requests[at]].place] < km[data.requests[requests[front]].place]:
                    requests[at], requests[front] = requests[front], requests[at]
        at = below(rng, count_drawn)
    else:
        at = below(rng, count)
    drawn = requests[at]
    requests[at] = requests[count - 1]
    return int(drawn)
