"""The rate of departures, given the cars that the trips so far have left at a station.

    rate[station, slot] = base[station, slot] * pull[traced stock of the station]

A history records a trip only where a car stood. In a free-floating fleet nearly every trip
therefore starts where an earlier one ended, and pull[0] is near 0. Where customers come
regardless, every pull is near 1. Both factors are fitted in turn, as in a Poisson regression.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats, Indices, Numbers
from core.forecast.demand.past import Past, tally
from core.forecast.demand.rates import TripRates, estimates
from core.forecast.demand.smoothing import credible
from core.forecast.demand.traced_stock import MOST_CARS, forgotten
from core.forecast.slots import SLOTS
from core.scenario.trips import DAY_SECONDS, Trips
from core.search.kernels import kernel

FITTING_ROUNDS = 4
PULL_PRIOR_TRIPS = 30.0
"""See `credible`."""
LEVELS = MOST_CARS + 1


class Trace(NamedTuple):
    by_slot: NDArray[np.uint8]
    """By day, slot and station: the traced stock in the middle of the slot."""
    met: NDArray[np.uint8]
    """By trip: the traced stock that it left from."""
    last: Numbers
    """By station: after the last trip."""


def trace_of(trips: Trips, stations: int, until: float = np.inf) -> Trace:
    """Counts arrivals up and departures down, until that second."""
    idle_at, idle = forgotten(trips, stations)
    seconds = np.concatenate([trips.end, trips.start, idle_at])
    places = np.concatenate([trips.destination, trips.origin, idle])
    slots = (seconds - trips.days[0] * DAY_SECONDS) * (SLOTS / DAY_SECONDS)
    order = np.argsort(slots, kind="stable")
    order = order[seconds[order] < until]
    by_slot = np.zeros((len(trips.days) * SLOTS, stations), np.uint8)
    met = np.zeros(len(slots), np.uint8)
    stock = np.zeros(stations, np.int32)
    _count(slots, places, order, len(trips), stock, by_slot, met)
    departures = met[len(trips) : 2 * len(trips)]
    return Trace(by_slot.reshape(-1, SLOTS, stations), departures, stock)


@kernel
def _count(
    slots: Floats,
    places: Numbers,
    order: Indices,
    arrivals: int,
    stock: Numbers,
    by_slot: NDArray[np.uint8],
    met: NDArray[np.uint8],
) -> None:
    slot = 0
    for at in range(len(order) + 1):
        time = slots[order[at]] if at < len(order) else np.inf
        while slot < len(by_slot) and slot + 0.5 < time:
            for station in range(len(stock)):
                by_slot[slot, station] = stock[station]
            slot += 1
        if at == len(order):
            return
        event = order[at]
        station = places[event]
        met[event] = stock[station]
        if event < arrivals:
            stock[station] = min(MOST_CARS, stock[station] + 1)
        elif stock[station]:
            stock[station] -= 1
        elif time < SLOTS and event < 2 * arrivals:
            # On the first day, the car must have stood there since before the history began.
            met[event] = 1
            for earlier in range(slot):
                by_slot[earlier, station] = min(MOST_CARS, by_slot[earlier, station] + 1)


def fitted_pull(past: Past, trace: Trace, rates: TripRates) -> Floats:
    """By traced stock, with 1 for one car. The first day's stocks are guesses, and left out."""
    pull = np.ones(LEVELS)
    if len(past.totals) < 2:
        return pull
    is_later = past.day > 0
    days = rates.days * (np.arange(len(rates.days)) > 0)[:, None]
    exposure = _exposure(past, trace, days)
    observed = np.bincount(trace.met[is_later], rates.weights[is_later], LEVELS).astype(float)
    counts = _counts(past, rates.weights * is_later)
    pull[0] = past.traced_stock.when_empty.mean()
    for _ in range(FITTING_ROUNDS):
        (base,) = estimates(past, (counts, np.einsum("n,nst->st", pull, exposure)))
        expected = pull * np.einsum("st,nst->n", base, exposure)
        pull = pull * credible(observed, expected, PULL_PRIOR_TRIPS)
        pull /= pull[1]
    return pull


def base_rates(past: Past, trace: Trace, rates: TripRates, pull: Floats) -> Floats:
    """By station and slot."""
    exposure = np.einsum("n,nst->st", pull, _exposure(past, trace, rates.days))
    (base,) = estimates(past, (_counts(past, rates.weights), exposure))
    return np.asarray(base * (1 + rates.tilt[:, None]))


def _counts(past: Past, weights: Floats) -> Floats:
    return tally(past.trips.origin, past.slot, past.stations, SLOTS, weights)


def _exposure(past: Past, trace: Trace, days: Floats) -> Floats:
    """By traced stock, station and slot: the weighted days on which the station had it."""
    exposure = np.zeros((LEVELS, SLOTS, past.stations))
    _add_days(trace.by_slot, days, np.ascontiguousarray(past.openings.is_open.T), exposure)
    return exposure.transpose(0, 2, 1)


@kernel
def _add_days(
    by_slot: NDArray[np.uint8], days: Floats, is_open: NDArray[np.bool_], exposure: Floats
) -> None:
    for day in range(len(by_slot)):
        for slot in range(SLOTS):
            for station in range(by_slot.shape[2]):
                if is_open[day, station]:
                    exposure[by_slot[day, slot, station], slot, station] += days[day, slot]
