"""Days of customers, as they were or as a forecast draws them."""

import itertools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.fleet.network import StationNetwork
from core.forecast.demand.forecast import Forecast
from core.forecast.demand.traced_stock import keep_recorded
from core.forecast.slots import SLOT_MINUTES
from core.forecast.trip import DayTrip
from core.scenario.trips import DAY_SECONDS, Trips
from core.search.records import Records

SAMPLED_TRIPS = 200_000
FEWEST_DAYS = 40
MOST_DAYS = 500


class CustomerDays(NamedTuple):
    trips: Records[DayTrip]
    """Day by day, in order of their start."""
    first: NDArray[np.int64]
    """Where each day's trips begin, and where the last end."""

    @property
    def number(self) -> int:
        return len(self.first) - 1


def real_day(trips: Trips, day: int, network: StationNetwork) -> CustomerDays:
    that_day = trips.on_days(day, day + 1)
    midnight = day * DAY_SECONDS
    rows = DayTrip.zeros(len(that_day))
    rows["origin"] = that_day.origin
    rows["destination"] = that_day.destination
    rows["start"] = (that_day.start - midnight) / 60
    rows["end"] = (that_day.end - midnight) / 60
    rows["km"] = that_day.km
    return CustomerDays(_with_km(rows, network), np.array([0, len(rows)], np.int64))


def sampled_days(forecast: Forecast, network: StationNetwork, seed: int) -> CustomerDays:
    """Poisson customers, on days that are busier or quieter as a whole and at each station.

        departures[day, station] ~ Poisson(city's factor * station's factor * the station's rate)

    Both factors are gamma, with mean 1. Each departure then takes one of its station's flows.
    """
    flows = forecast.flows
    rng = np.random.default_rng([seed, forecast.date.toordinal()])
    stations = len(network.capacity)
    days = int(np.clip(SAMPLED_TRIPS / max(1, flows.rate.sum()), FEWEST_DAYS, MOST_DAYS))
    of_the_city = _factors(forecast.spread, (days, 1), rng)
    of_each_station = _factors(forecast.past.net_flows.spread, (days, stations), rng)
    busy = of_the_city * of_each_station
    rate = flows.rate
    if forecast.recorded is not None:
        rate = rate / forecast.recorded.share[flows.origin, flows.slot]
    counts = rng.poisson(busy * np.bincount(flows.origin, rate, stations))
    # Station by station, so that the search through their flows stays in the cache.
    origin, day = np.divmod(np.repeat(np.arange(counts.size), counts.T.ravel()), days)
    by_origin = np.argsort(flows.origin, kind="stable")
    first = np.append(0, np.bincount(flows.origin, minlength=stations).cumsum())
    flow = by_origin[
        _drawn(np.append(0, rate[by_origin].cumsum()), first[origin], first[origin + 1], rng)
    ]
    start = (flows.slot[flow] + rng.random(len(flow))) * SLOT_MINUTES
    order = np.argsort(day * 2000 + start)
    flow = flow[order]
    rows = DayTrip.zeros(len(flow))
    rows["origin"] = flows.origin[flow]
    rows["destination"] = flows.destination[flow]
    rows["start"] = start[order]
    rows["end"] = start[order] + flows.minutes[flow]
    rows["km"] = flows.km[flow]
    found = CustomerDays(_with_km(rows, network), np.append(0, counts.sum(axis=1).cumsum()))
    if forecast.recorded is None:
        return found
    return _as_recorded(
        found, forecast.recorded.morning, forecast.past.traced_stock.when_empty, rng
    )


def _as_recorded(
    days: CustomerDays, morning: Floats, when_empty: Floats, rng: np.random.Generator
) -> CustomerDays:
    """The customers whom the history would record, given the cars that it traces."""
    is_kept = rng.random(len(days.trips)) < when_empty[days.trips["origin"]]
    stocks = (rng.random((days.number, len(morning), 1)) >= morning.cumsum(axis=1)[:, :-1]).sum(
        axis=2
    )
    for stock, (first, until) in zip(stocks, itertools.pairwise(days.first), strict=True):
        trips = days.trips[first:until]
        keep_recorded(trips, np.argsort(trips["end"]), stock, is_kept[first:until])
    return CustomerDays(days.trips[is_kept], np.append(0, is_kept.cumsum())[days.first])


def _drawn(running: Floats, first: Any, until: Any, rng: np.random.Generator) -> Any:
    """For each range, one position in it, by the weights whose running sum is given."""
    drawn = running[first] + rng.random(len(first)) * (running[until] - running[first])
    return (np.searchsorted(running, drawn, "right") - 1).clip(first, until - 1)


def _factors(spread: float, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """With a mean over the days of exactly 1, which few days would otherwise miss."""
    drawn = rng.gamma(spread**-2, size=shape)
    return np.asarray(drawn / drawn.mean(axis=0))


def _with_km(rows: Records[DayTrip], network: StationNetwork) -> Records[DayTrip]:
    direct = network.km[rows["origin"], rows["destination"]]
    rows["km"] = np.where(np.isnan(rows["km"]), direct, rows["km"])
    return rows
