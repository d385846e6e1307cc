"""Requests as nodes, and every ride or drive between two as an arc with a span of time."""

import math
from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats, Numbers
from core.relocate import segments
from core.relocate.problem import DEPOT, RelocateProblem
from core.search.records import Record, Records

SLOTS_A_SHIFT = 20
MOST_SLOTS = 80
TICKS_A_SHIFT = (300, 1200)


class NetworkArc(Record):
    """A ride or a drive as a time segment."""

    to: int
    active: float
    """Minutes of riding, driving and handling, without waiting."""
    end: float
    """The earliest end, in minutes after midnight."""
    start: float
    """The latest start."""
    cost: float
    """Of its minutes and km."""


class TimeNetwork(NamedTuple):
    """The depot is the last node."""

    first_arc: Numbers
    arcs: Records[NetworkArc]
    opens: Floats
    closes: Floats
    home: Floats
    """The ride to the depot; infinite from a pickup."""
    shift: float
    minute_cost: float
    slot: float
    """Departures are taken together in stretches this long."""
    tick: float


def time_network_of(problem: RelocateProblem, fineness: float = 1) -> tuple[TimeNetwork, Floats]:
    """With the time at which each slot begins."""
    size = len(problem.ids)
    rows = problem.requests
    pickups, deliveries = np.nonzero(problem.pairable)
    deliveries = deliveries + problem.pickup_count
    move = problem.move(pickups, deliveries)[1]
    costs = problem.km_cost * problem.km[problem.places[pickups], problem.places[deliveries]]
    drives = (pickups, deliveries, *move, costs + problem.pay.minute * segments.elapsed(move))
    usable = np.flatnonzero(problem.usable)
    cars, customers = np.split(usable, [np.searchsorted(usable, problem.pickup_count)])
    tails, heads = (grid.ravel() for grid in np.meshgrid([*customers, size], cars))
    ride = problem.ride[np.append(problem.places, DEPOT)[tails], problem.places[heads]]
    times = ride, rows["earliest"][heads], rows["latest"][heads] - ride
    rides = (tails, heads, *times, problem.pay.minute * ride)
    tails, *columns = map(np.concatenate, zip(drives, rides, strict=True))
    opens = np.append(rows["earliest"], -np.inf)
    closes = np.append(rows["latest"], np.inf)
    arcs = NetworkArc.zeros(len(tails))
    for name, column in zip(("to", "active", "end", "start", "cost"), columns, strict=True):
        arcs[name] = column
    kept = np.flatnonzero(opens[tails] <= arcs["start"] + segments.SLACK)
    kept = kept[np.lexsort((arcs["end"][kept], tails[kept]))]
    home = np.full(size + 1, np.inf)
    home[customers] = problem.ride[problem.places[customers], DEPOT]
    leaving = arcs[tails == size]
    first = (leaving["end"] - leaving["active"]).min()
    last = leaving["start"].max()
    slot = max(problem.shift / SLOTS_A_SHIFT, (last - first) / MOST_SLOTS) / fineness
    coarsest, finest = ((problem.shift + slot) / (ticks * fineness) for ticks in TICKS_A_SHIFT)
    shortest = 0.999 * move.active.min()
    network = TimeNetwork(
        first_arc=np.searchsorted(tails[kept], np.arange(size + 2)).astype(np.int32),
        arcs=arcs[kept],
        opens=opens,
        closes=closes,
        home=home,
        shift=float(problem.shift),
        minute_cost=float(problem.pay.minute),
        slot=float(slot),
        # The shortest drive is a whole number of ticks, so that rounding does not halve it.
        tick=float(max(finest, shortest / max(1, math.ceil(shortest / coarsest)))),
    )
    return network, first + slot * np.arange(max(1, math.ceil((last - first) / slot)))
