"""Days of customers, as they were or as a forecast draws them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.forecast.demand.forecast import Forecast
from core.forecast.network import Network
from core.forecast.slots import SLOT_MINUTES, SLOTS
from core.scenario.trips import DAY_SECONDS, Trips
from core.search.kernels import Records, record_of
from core.travel.matrices import Floats

TRIP = record_of("origin destination", "start end km")
"""Times are minutes after midnight."""
SAMPLED_TRIPS = 200_000
FEWEST_DAYS, MOST_DAYS = 40, 500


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
    """Poisson customers, on days that are busier or quieter as a whole and at each station, and
    the returns that follow from them."""
    flows, rng = forecast.flows, np.random.default_rng([seed, forecast.date.toordinal()])
    stations = len(network.capacity)
    days = int(np.clip(SAMPLED_TRIPS / max(1, flows.rate.sum()), FEWEST_DAYS, MOST_DAYS))
    spreads = (forecast.spread, (days, 1)), (forecast.past.net_flows.spread, (days, stations))
    busy = np.multiply(*(_factors(*spread, rng) for spread in spreads))
    fresh = forecast.departures - forecast.returns.departures
    counts = rng.poisson(busy * fresh.sum(axis=1))
    origin, day = np.divmod(np.repeat(np.arange(counts.size), counts.T.ravel()), days)
    cell = _drawn(np.append(0, fresh.cumsum()), SLOTS * origin, SLOTS * (origin + 1), rng)
    cells = flows.origin * SLOTS + flows.slot
    by_cell = np.argsort(cells, kind="stable")
    first = np.append(0, np.bincount(cells, minlength=fresh.size).cumsum())
    running = np.append(0, flows.rate[by_cell].cumsum())
    patience = np.append(0, -np.log1p(-forecast.returns.hazard).cumsum())
    found = [(day[:0], cell[:0], np.zeros(0))]
    while len(cell):
        flow = by_cell[_drawn(running, first[cell], first[cell + 1], rng).clip(max=len(cells) - 1)]
        start = (flows.slot[flow] + rng.random(len(flow))) * SLOT_MINUTES
        found.append((day, flow, start))
        there = SLOTS * flows.destination[flow]
        after = there + ((start + flows.minutes[flow]) // SLOT_MINUTES + 1).clip(max=SLOTS).astype(int)
        if not forecast.returning:
            break
        cell = np.searchsorted(patience, patience[after] + rng.exponential(size=len(flow))) - 1
        day, cell = day[cell < there + SLOTS], cell[cell < there + SLOTS]
    day, flow, start = (np.concatenate(column) for column in zip(*found, strict=True))
    order = np.argsort(day * 2000 + start)
    flow, rows = flow[order], np.zeros(len(flow), TRIP)
    rows["origin"], rows["destination"] = flows.origin[flow], flows.destination[flow]
    rows["start"], rows["end"] = start[order], start[order] + flows.minutes[flow]
    rows["km"] = flows.km[flow]
    return Days(_with_km(rows, network), np.append(0, np.bincount(day, minlength=days).cumsum()))


def _drawn(running: Floats, first: Any, until: Any, rng: np.random.Generator) -> Any:
    """For each range, one position in it, by the weights whose running sum is given."""
    drawn = running[first] + rng.random(len(first)) * (running[until] - running[first])
    return (np.searchsorted(running, drawn, "right") - 1).clip(first, until - 1)


def _factors(spread: float, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """With a mean over the days of exactly 1, which few days would otherwise miss."""
    drawn = rng.gamma(spread**-2, size=shape)
    return np.asarray(drawn / drawn.mean(axis=0))


def _with_km(rows: Records, network: Network) -> Records:
    direct = network.km[rows["origin"], rows["destination"]]
    rows["km"] = np.where(np.isnan(rows["km"]), direct, rows["km"])
    return rows
