"""Days of customers, as they were or as a forecast draws them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.forecast.demand.forecast import Forecast
from core.forecast.network import Network
from core.forecast.slots import SLOT_MINUTES
from core.scenario.trips import DAY_SECONDS, Trips
from core.search.kernels import Records, record_of

TRIP = record_of("origin destination", "start end km")
"""Times are minutes after midnight."""
SAMPLED_TRIPS = 250_000
FEWEST_DAYS, MOST_DAYS = 40, 500
STATION_SPREAD = 0.2
"""How a station's day varies beside the city's, as a coefficient of variation."""


class Days(NamedTuple):
    trips: Records
    """Day by day, in order of their start."""
    first: NDArray[np.int64]
    """Where each day's trips begin, and where the last end."""

    @property
    def number(self) -> int:
        return len(self.first) - 1


def real_day(trips: Trips, day: int, network: Network) -> Days:
    that_day, midnight = trips.on_days(day, day + 1), day * DAY_SECONDS
    rows = np.zeros(len(that_day), TRIP)
    rows["origin"], rows["destination"] = that_day.origin, that_day.destination
    rows["start"], rows["end"] = (that_day.start - midnight) / 60, (that_day.end - midnight) / 60
    rows["km"] = that_day.km
    return Days(_with_km(rows, network), np.array([0, len(rows)], np.int64))


def sampled_days(forecast: Forecast, network: Network, seed: int) -> Days:
    """Poisson customers, on days that are busier or quieter as a whole and at each station."""
    flows, rng = forecast.flows, np.random.default_rng([seed, forecast.date.toordinal()])
    stations, departures = len(network.capacity), forecast.departures.sum(axis=1)
    days = int(np.clip(SAMPLED_TRIPS / max(1, departures.sum()), FEWEST_DAYS, MOST_DAYS))
    busy = _factors(forecast.spread, (days, 1), rng) * _factors(STATION_SPREAD, (days, stations), rng)
    counts = rng.poisson(busy * departures)
    # Station by station, so that the search through their flows stays in the cache.
    origin, day = np.divmod(np.repeat(np.arange(counts.size), counts.T.ravel()), days)
    by_origin = np.argsort(flows.origin, kind="stable")
    drawn = (departures.cumsum() - departures)[origin] + rng.random(len(day)) * departures[origin]
    at = np.searchsorted(flows.rate[by_origin].cumsum(), drawn, "right")
    flow = by_origin[at.clip(max=len(by_origin) - 1)]
    start = (flows.slot[flow] + rng.random(len(flow))) * SLOT_MINUTES
    order = np.argsort(day * 2000 + start)
    flow, rows = flow[order], np.zeros(len(flow), TRIP)
    rows["origin"], rows["destination"] = flows.origin[flow], flows.destination[flow]
    rows["start"], rows["end"] = start[order], start[order] + flows.minutes[flow]
    rows["km"] = flows.km[flow]
    return Days(_with_km(rows, network), np.append(0, counts.sum(axis=1).cumsum()).astype(np.int64))


def _factors(spread: float, shape: tuple[int, int], rng: np.random.Generator) -> NDArray[np.float64]:
    """With a mean over the days of exactly 1, which few days would otherwise miss."""
    drawn = rng.gamma(spread**-2, size=shape)
    return np.asarray(drawn / drawn.mean(axis=0))


def _with_km(rows: Records, network: Network) -> Records:
    direct = network.km[rows["origin"], rows["destination"]]
    rows["km"] = np.where(np.isnan(rows["km"]), direct, rows["km"])
    return rows
