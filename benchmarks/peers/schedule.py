"""A schedule's first window routed by a general engine, on evrelo's own prices.

An engine cannot choose a task's destination or price it given the others. So it is offered twice
the tasks that the crew could do, chosen greedily, each with what it gains after the better ones.
Its routes are then timed and checked as a schedule in force would be.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import cast
from unittest import mock

import numpy as np

from benchmarks.peers.engines import pyvrp_trace, vroom_routes
from benchmarks.peers.routing import (
    TICKS,
    Routes,
    Routing,
    Vehicle,
    coins,
    ticks_down,
    ticks_up,
    worth,
)
from core.common.arrays import Floats
from core.schedule import auto
from core.schedule.problem import Steps
from core.schedule.search.annealing import MINUTE_PRICE, WindowRoutes, searched
from core.schedule.search.data import SearchData, SearchTask
from core.schedule.search.pricing import add_all
from core.schedule.search.window import WindowSearch
from core.search.records import Records
from core.search.run import Run

Engine = Callable[[Routing, float], Routes]
OFFERED = 2
"""Routes a worker."""


def _vroom(routing: Routing, seconds: float) -> Routes:
    found = vroom_routes(routing, seconds, 0, threads=2)[1]
    return max(found, routing.start, key=lambda routes: worth(routing, routes))


ENGINES: dict[str, Engine] = {
    "PyVRP": lambda routing, seconds: pyvrp_trace(routing, seconds, 0)[-1][1],
    "VROOM": _vroom,
}


@contextmanager
def routed_by(engine: Engine, seconds: float) -> Iterator[None]:
    """The later windows stay ours, since they are replaced before their time."""

    def route(search: WindowSearch, locked: Steps, in_force: Steps, run: Run) -> Steps:
        if search.window != auto.windows_of(search.problem)[0]:
            return searched(search, locked, in_force, run)
        cars = search.data.cars._replace(change_cost=0.0)
        return _routed(replace(search, data=search.data._replace(cars=cars)), engine, seconds)

    with mock.patch.object(auto, "searched", route):
        yield


def _routed(search: WindowSearch, engine: Engine, seconds: float) -> Steps:
    crew = np.flatnonzero(search.data.crew["is_on_duty"]).tolist()
    nobody: Steps = [[] for _ in search.data.crew]
    greedy = WindowRoutes(search, 0)
    offered = []
    for worker in crew * OFFERED:
        greedy.fill(worker, search.data.crew[worker]["opens"])
        offered.append(greedy.route(worker).copy())
        greedy.set_aside(worker)
    if not sum(map(len, offered)):
        return nobody
    tasks = cast(Records[SearchTask], np.concatenate(offered))
    ledger = search.ledger.copy()
    gains = np.array([add_all(search.data, ledger, tasks[at : at + 1]) for at in range(len(tasks))])
    gains -= search.data.km_cost * search.data.network.km[tasks["origin"], tasks["destination"]]
    minute = MINUTE_PRICE[1] * max(0.0, gains.mean()) / search.data.move_minutes
    routing = _routing(search.data, crew, tasks, gains, minute)
    ends = routing.depots + np.cumsum([0, *map(len, offered)])
    start = [list(range(ends[at], ends[at + 1])) for at in range(len(crew))]
    wished = list(nobody)
    for worker, nodes in zip(crew, engine(routing._replace(start=start), seconds), strict=True):
        chosen = tasks[np.array(nodes, int) - routing.depots]
        steps = search.steps_of(ledger.copy(), chosen)
        times = search.window.origin + _starts(routing, crew.index(worker), nodes)
        wished[worker] = [s._replace(start=at) for s, at in zip(steps, times, strict=True)]
    routes = WindowRoutes(search, 0)
    routes.keep(nobody, wished)
    return routes.steps()


def _routing(
    data: SearchData, crew: list[int], tasks: Records[SearchTask], gains: Floats, minute: float
) -> Routing:
    """Nodes: anywhere, which ends every route; then each worker; then each task."""
    workers = data.crew[crew]
    depots = 1 + len(crew)
    blank = np.zeros(depots)
    minutes = np.zeros((depots + len(tasks),) * 2)
    places = np.append(workers["origin"], tasks["destination"])
    minutes[1:, depots:] = data.network.ride[np.ix_(places, tasks["origin"])]
    minutes[depots:] += (tasks["delivery_time"] - tasks["pickup_time"])[:, None]
    np.fill_diagonal(minutes, 0)
    # A minute's grace, so that the greedy routes survive the rounding.
    last = tasks["delivery_time"].max() + 1
    closes = ticks_up(np.minimum(workers["closes"] + 1, last).clip(min=workers["opens"])).tolist()
    vehicles = [
        Vehicle(1 + at, 0, opens, max(opens, closes[at]), max(0, closes[at] - opens))
        for at, opens in enumerate(ticks_down(workers["opens"]).tolist())
    ]
    ready = data.cars.cars["ready"][tasks["car"]].clip(0, tasks["pickup_time"])
    return Routing(
        depots,
        ticks_down(minutes),
        coins(minute * minutes),
        ticks_down(np.append(blank, ready)),
        np.full(len(minutes), int(ticks_up(last))),
        coins(np.append(blank, gains.clip(min=0))),
        vehicles,
        [],
    )


def _starts(routing: Routing, number: int, nodes: list[int]) -> Floats:
    vehicle = routing.vehicles[number]
    times = [vehicle.opens]
    for here, node in zip([vehicle.start, *nodes], nodes, strict=False):
        times.append(max(routing.opens[node], times[-1] + routing.ticks[here, node]))
    return np.asarray(np.divide(times[1:], TICKS))
