"""Drawing one possible future of customers, from a moment on.

Departures are a Poisson process whose rate follows the traced stock (`demand/intensity.py`), so
each drawn trip makes another from its destination likelier, as far as the history bears that out.

    mean departures[slot, station] = level * base[slot, station] * pull[stock[station]]

A future's `level` is lognormal around the date's. The stock falls with each departure, and rises
with each arrival from the next slot on at the earliest.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats, Numbers
from core.forecast.demand.traced_stock import MOST_CARS
from core.forecast.slots import SLOT_MINUTES, SLOTS_AN_HOUR
from core.search.kernels import inlined, kernel, outlined
from core.search.records import Record, Records
from core.search.rng import Generator, below, exponential, normal, uniform

_NONE = -1


class SampledTrip(Record):
    """A trip that a customer wants to make."""

    start: float
    end: float
    """Minutes after the date's midnight."""
    km: float
    fare: float
    origin: int
    destination: int
    """Stations."""


class HourlyFlow(Record):
    """The trips from one station to another in one hour."""

    share: float
    """Of this flow and those before it, among their station's in their hour."""
    minutes: float
    km: float
    fare: float
    """Of one trip."""
    destination: int


class DemandModel(NamedTuple):
    """Slots and hours count from the date's midnight, and run on into the next days."""

    now: float
    base: NDArray[np.float32]
    """Mean departures by slot and station, where the traced stock is one car."""
    pull: Floats
    """The factor on that, by traced stock."""
    flows: Records[HourlyFlow]
    first_flow: NDArray[np.int64]
    """By hour and station, with one column more: where its flows begin."""
    level: float
    """The factor for how busy the date has been so far."""
    spread: float
    """The coefficient of variation of that factor."""
    traced: Numbers
    """By station, as far as the trips that have ended tell."""
    gone: Floats
    """By station: the chance that a traced car has left on a trip that has not ended."""
    under_way: Records[SampledTrip]
    """Past trips that were under way at this time of day, as if they had begun today."""
    mean_under_way: float


class Draw(NamedTuple):
    """One future, and the working space for it."""

    rng: Generator
    trips: Records[SampledTrip]
    """First those that are under way, and then the others in order of their start."""
    counts: Numbers
    """Of the first, and of all."""
    stock: Numbers
    pull: Floats
    """By station."""
    last_to_end: Numbers
    """By slot: the trips that end there, as a list that `earlier` links."""
    earlier: Numbers


def most_under_way(demand: DemandModel) -> int:
    return math.ceil(demand.mean_under_way + 5 * math.sqrt(demand.mean_under_way))


def draw_for(demand: DemandModel, most_trips: int, rng: Generator) -> Draw:
    stations = len(demand.traced)
    return Draw(
        rng=rng,
        trips=SampledTrip.zeros(most_trips),
        counts=np.zeros(2, np.int32),
        stock=np.zeros(stations, np.int32),
        pull=np.zeros(stations),
        last_to_end=np.zeros(len(demand.base), np.int32),
        earlier=np.zeros(most_trips, np.int32),
    )


@kernel
def draw_customers(demand: DemandModel, draw: Draw, most_rented: int, until: float) -> None:
    for slot in range(len(draw.last_to_end)):
        draw.last_to_end[slot] = _NONE
    for station in range(len(draw.stock)):
        stock = 0
        for _ in range(demand.traced[station]):
            stock += uniform(draw.rng) >= demand.gone[station]
        _set_stock(demand, draw, station, stock)
    first = int(demand.now // SLOT_MINUTES)
    count = 0
    waiting = demand.mean_under_way - exponential(draw.rng)
    while waiting > 0 and count < most_rented:
        draw.trips[count] = demand.under_way[below(draw.rng, len(demand.under_way))]
        _note_end(draw, count, first)
        waiting -= exponential(draw.rng)
        count += 1
    draw.counts[0] = count
    variance = math.log(1 + demand.spread**2)
    level = demand.level * math.exp(math.sqrt(variance) * normal(draw.rng) - variance / 2)
    for slot in range(first, min(len(demand.base), math.ceil(until / SLOT_MINUTES))):
        trip = draw.last_to_end[slot]
        while trip != _NONE:
            station = draw.trips[trip].destination
            _set_stock(demand, draw, station, min(MOST_CARS, draw.stock[station] + 1))
            trip = draw.earlier[trip]
        drawn = _draw_slot(demand, draw, slot, level, count)
        for trip in range(count, drawn):
            _note_end(draw, trip, slot + 1)
        count = drawn
    draw.counts[1] = count


@outlined
def _draw_slot(demand: DemandModel, draw: Draw, slot: int, level: float, first: int) -> int:
    """Lays the stations' rates end to end, and steps along them by exponential gaps."""
    opens = max(demand.now, slot * SLOT_MINUTES)
    minutes = (slot + 1) * SLOT_MINUTES - opens
    mean_gap = SLOT_MINUTES / (minutes * level)
    count = first
    gap = mean_gap * exponential(draw.rng)
    for station in range(len(draw.stock)):
        gap -= demand.base[slot, station] * draw.pull[station]
        while gap < 0:
            if count < len(draw.trips):
                start = opens + minutes * uniform(draw.rng)
                at = count
                while at > first and draw.trips[at - 1].start > start:
                    draw.trips[at] = draw.trips[at - 1]
                    at -= 1
                _draw_trip(demand, draw, draw.trips[at], station, slot, start)
                count += 1
            before = draw.pull[station]
            _set_stock(demand, draw, station, max(0, draw.stock[station] - 1))
            # The rest of this station's stretch shrinks or grows with its rate.
            gap = gap * draw.pull[station] / before + mean_gap * exponential(draw.rng)
    return count


@inlined
def _draw_trip(
    demand: DemandModel, draw: Draw, trip: SampledTrip, station: int, slot: int, start: float
) -> None:
    low = demand.first_flow[slot // SLOTS_AN_HOUR, station]
    high = demand.first_flow[slot // SLOTS_AN_HOUR, station + 1] - 1
    share = uniform(draw.rng)
    while low < high:
        middle = (low + high) // 2
        if demand.flows[middle].share <= share:
            low = middle + 1
        else:
            high = middle
    flow = demand.flows[low]
    trip.origin = station
    trip.destination = flow.destination
    trip.start = start
    trip.end = start + flow.minutes
    trip.km = flow.km
    trip.fare = flow.fare


@inlined
def _set_stock(demand: DemandModel, draw: Draw, station: int, stock: int) -> None:
    draw.stock[station] = stock
    draw.pull[station] = demand.pull[stock]


@inlined
def _note_end(draw: Draw, trip: int, earliest: int) -> None:
    slot = max(earliest, int(draw.trips[trip].end / SLOT_MINUTES + 0.5))
    if slot < len(draw.last_to_end):
        draw.earlier[trip] = draw.last_to_end[slot]
        draw.last_to_end[slot] = trip
