"""A job as the general routing problem that the engines take, in whole numbers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

TICKS = 600
"""In a minute. Times are rounded against the engine, by a tenth of a second at most."""
COINS = 10_000
"""In a unit of money."""
FORBIDDEN = 10**8
Whole = NDArray[np.int64]
Routes = list[list[int]]
"""For each vehicle, its nodes without the depots."""


class Vehicle(NamedTuple):
    start: int
    end: int
    opens: int
    closes: int
    shift: int
    fixed_cost: int = 0
    tick_cost: int = 0
    overtime: int = 0
    overtime_cost: int = 0
    seats: int = 0


class Routing(NamedTuple):
    """Depots are the first nodes, and all others are optional. An arc includes its tail's work."""

    depots: int
    ticks: Whole
    costs: Whole
    opens: Whole
    closes: Whole
    prizes: Whole
    vehicles: Sequence[Vehicle]
    start: Routes
    paired: bool = False
    """The nodes are shipments: each pickup, which has the prize, is followed by its delivery."""


def ticks_up(minutes: ArrayLike) -> Whole:
    return np.ceil(np.multiply(minutes, TICKS) - 1e-6).astype(np.int64)


def ticks_down(minutes: ArrayLike) -> Whole:
    return np.floor(np.multiply(minutes, TICKS) + 1e-6).astype(np.int64)


def coins(money: ArrayLike) -> Whole:
    return np.round(np.multiply(money, COINS)).astype(np.int64)


def worth(routing: Routing, routes: Routes) -> int:
    """Of the routes that pay, before overtime."""
    gains = (
        routing.prizes[route].sum()
        - routing.costs[[vehicle.start, *route], [*route, vehicle.end]].sum()
        - vehicle.fixed_cost
        for vehicle, route in zip(routing.vehicles, routes, strict=True)
        if route
    )
    return sum(max(0, int(gain)) for gain in gains)


def with_greedy_start(routing: Routing) -> Routing:
    """Each vehicle in turn takes whatever earns most for its time. From nothing, engines stall."""
    left = np.arange(routing.depots, len(routing.prizes), 1 + routing.paired)
    routes = []
    for vehicle in routing.vehicles:
        route = _greedy_route(routing, vehicle, left)
        offered = left
        # A route that does not pay may only have begun too early.
        while route and routing.prizes[route].sum() <= vehicle.fixed_cost:
            offered = offered[offered != route[0]]
            route = _greedy_route(routing, vehicle, offered)
        routes.append(route)
        left = np.setdiff1d(left, route)
    return routing._replace(start=routes)


def _greedy_route(routing: Routing, vehicle: Vehicle, left: Whole) -> list[int]:
    ticks = routing.ticks
    route = list[int]()
    here = vehicle.start
    clock = depart = vehicle.opens
    while len(left):
        last = left + routing.paired
        begins = np.maximum(clock + ticks[here, left], routing.opens[left])
        ends = begins + ticks[left, last] * routing.paired
        departs = np.full(len(left), depart) if route else begins - ticks[here, left]
        home = ends + ticks[last, vehicle.end]
        fits = (begins <= routing.closes[left]) & (home <= vehicle.closes)
        fits &= home - departs <= vehicle.shift + vehicle.overtime
        if not fits.any():
            break
        onward = np.partition(
            ticks[last, routing.depots :], min(1, len(ticks) - routing.depots - 1), axis=1
        )[:, :2].max(axis=1)
        best = int(np.where(fits, routing.prizes[left] / (ends + onward - clock + 1), -1).argmax())
        route += sorted({int(left[best]), int(last[best])})
        here = int(last[best])
        clock = int(ends[best])
        depart = int(departs[best])
        left = np.delete(left, best)
    return route
