"""Where trips go, and how long they take.

Past trips give the pairs of stations, each hour. Every station also borrows a few from other hours
and from its neighbours. The table is then raked (Deming and Stephan 1940) until it adds up to the
forecast departures and arrivals. For destinations and origins in turn, each hour:

    total[pair] *= wanted[station] / the sum of total over the station's pairs
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats, Numbers
from core.forecast.demand.past import Past
from core.forecast.demand.rates import TripRates
from core.forecast.slots import SLOT_MINUTES, SLOTS, SLOTS_AN_HOUR

MOST_TRIPS = 200_000
"""A longer history is sampled."""
BORROWED = 2
BORROWED_WEIGHT = 0.4
NEXT_HOUR_WEIGHT = 0.4
RAKINGS = 25
LONGEST_QUANTILE = 0.99
"""One rental of many hours would make its station look rich for weeks."""
_NEGLIGIBLE = 1e-6


class Flows(NamedTuple):
    """Kinds of trip, each with its mean number on the day, in order of hour and origin."""

    origin: Numbers
    destination: Numbers
    slot: Numbers
    minutes: NDArray[np.float32]
    km: NDArray[np.float32]
    """NaN where the history gives none."""
    rate: Floats
    fare: NDArray[np.float32]
    """NaN where no fares were asked for."""

    def departures(self, stations: int) -> Floats:
        cells = self.origin * SLOTS + self.slot
        return (
            np.bincount(cells, self.rate, stations * SLOTS).astype(float).reshape(stations, SLOTS)
        )

    def arrivals(self, stations: int) -> Floats:
        """By the slot in which they arrive. Those after midnight count for the same day's dawn."""
        slot = (self.slot + 0.5 + self.minutes / SLOT_MINUTES).astype(np.int32) % SLOTS
        cells = self.destination * SLOTS + slot
        return (
            np.bincount(cells, self.rate, stations * SLOTS).astype(float).reshape(stations, SLOTS)
        )


def flows_of(past: Past, rates: TripRates, fares: Floats | None = None) -> Flows:
    """`fares` are those of the past trips."""
    trips = past.trips
    stations = past.stations
    hour, origin, destination, donor, weight = _candidates(past, rates.weights)
    pairs, which = np.unique(
        (hour * stations + origin) * stations + destination, return_inverse=True
    )
    minutes = (trips.end - trips.start) / 60
    minutes = minutes.clip(max=np.quantile(minutes, LONGEST_QUANTILE))
    total = np.bincount(which, weight)
    minutes, km = (np.bincount(which, weight * x[donor]) / total for x in (minutes, trips.km))
    fare = np.full(len(pairs), np.nan)
    if fares is not None:
        fares = fares.clip(max=np.quantile(fares, LONGEST_QUANTILE))
        fare = np.bincount(which, weight * fares[donor]) / total
    hour, origin, destination = np.unravel_index(pairs, (24, stations, stations))
    hourly = [x.reshape(stations, 24, -1).sum(axis=2) for x in (rates.arrivals, rates.departures)]
    for _ in range(RAKINGS):
        for end, wanted in zip((destination, origin), hourly, strict=True):
            cells = end * 24 + hour
            reached = np.bincount(cells, total, wanted.size)
            total *= (wanted.ravel() / reached.clip(min=1e-300))[cells]
    shares = rates.departures.reshape(stations, 24, -1) / hourly[1].clip(min=1e-300)[..., None]
    rate = total[:, None] * shares[origin, hour]
    pair, quarter = np.nonzero(rate > _NEGLIGIBLE)
    return Flows(
        origin[pair].astype(np.int32),
        destination[pair].astype(np.int32),
        (hour[pair] * SLOTS_AN_HOUR + quarter).astype(np.int32),
        minutes[pair].astype(np.float32),
        km[pair].astype(np.float32),
        rate[pair, quarter],
        fare[pair].astype(np.float32),
    )


def _candidates(past: Past, weights: Floats) -> list[Any]:
    """The hour, origin, destination, past trip and weight of each."""
    rng = np.random.default_rng(0)
    trips = past.trips
    own = np.arange(len(trips))
    if len(own) > MOST_TRIPS:
        step = weights.sum() / MOST_TRIPS
        own = np.searchsorted(weights.cumsum(), step * (np.arange(MOST_TRIPS) + 0.5))
        weights = np.full(MOST_TRIPS, step)
    hour, quarter = np.divmod(past.slot[own].astype(np.intp), SLOTS_AN_HOUR)
    nearest_hour = (hour + np.where(2 * quarter < SLOTS_AN_HOUR, -1, 1)) % 24
    ends = trips.origin[own], trips.destination[own]
    found: list[tuple[Any, ...]] = [
        (hour, *ends, own, weights),
        (nearest_hour, *ends, own, NEXT_HOUR_WEIGHT * weights),
    ]
    station, hour = np.divmod(np.arange(past.stations * 24).repeat(BORROWED), 24)
    near = np.column_stack([np.arange(past.stations), past.neighbours])
    for side in (0, 1):
        lender = near[station, (rng.random(len(station)) ** 3 * near.shape[1]).astype(int)]
        donor = _drawn_at(lender, ends[side], weights, rng)
        pair = (station, ends[1][donor]) if side == 0 else (ends[0][donor], station)
        found.append((hour, *pair, own[donor], np.full(len(station), BORROWED_WEIGHT)))
    return [np.concatenate(column) for column in zip(*found, strict=True)]


def _drawn_at(lender: Any, ends: Numbers, weights: Floats, rng: np.random.Generator) -> Any:
    """For each lender, one of the trips that have that end, or any trip if there is none."""
    order = np.argsort(ends, kind="stable")
    running = np.append(0, weights[order].cumsum())
    low, high = (running[np.searchsorted(ends[order], lender, side)] for side in ("left", "right"))
    low, high = np.where(high > low, (low, high), [[0], [running[-1]]])
    at = np.searchsorted(running, low + rng.random(len(lender)) * (high - low), "right") - 1
    return order[at.clip(max=len(order) - 1)]
