"""The cars that the trips themselves have left at each station, where no ids tell.

A history holds only trips that found a car. Where cars are few, a station that its last trips
emptied records almost no departure until one arrives. Counting arrivals up and departures down,
between 0 and a few, traces that stock, and the history shows how much it matters.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.forecast.demand.smoothing import credible
from core.forecast.demand.stockouts import Stockouts, followed
from core.forecast.slots import SLOTS
from core.forecast.trip import DayTrip
from core.scenario.trips import DAY_SECONDS, Trips
from core.search.kernels import kernel
from core.search.records import Records

MOST_CARS = 4
"""More are not counted, so that cars which staff took away are soon forgotten."""
IDLE_HOURS = 20
"""A station with no trip for so long before midnight is taken to have lost a car."""
STILL_THERE = 0.85
"""The chance that staff have not taken a traced car away."""
CITY_PRIOR_TRIPS = 30.0
STATION_PRIOR_TRIPS = 4.0


class TracedStock(NamedTuple):
    stockouts: Stockouts
    when_empty: Floats
    """By station: its rate of departures then, as a share of the usual. Staff bring cars too."""

    @property
    def chances(self) -> Floats:
        """By station: of each stock as the history ends. A traced car may have gone."""
        cars = np.arange(MOST_CARS + 1)
        ways = np.array([[math.comb(n, k) for k in cars] for n in cars])
        binomial = (
            ways * STILL_THERE**cars * (1 - STILL_THERE) ** (cars[:, None] - cars).clip(min=0)
        )
        return np.asarray(binomial[self.stockouts.last])


class Recorded(NamedTuple):
    share: Floats
    """By station and slot: of all customers."""
    morning: Floats
    """By station: the chance of each traced stock as the day begins."""


def traced_stock(trips: Trips, exposure: Floats, kind: NDArray[np.bool_]) -> TracedStock:
    """`exposure` is by station and day, and `kind` tells the two kinds of day apart."""
    stations = len(exposure)
    going = [(trips.start, trips.origin), forgotten(trips, stations)]
    coming = [(trips.end, trips.destination)]
    stockouts = followed(trips, np.ones(stations, np.intp), coming, going, MOST_CARS)
    # By kind of day, whether empty, slot and station.
    seen = np.zeros((2, 2, SLOTS, stations))
    time = np.zeros((2, 2, SLOTS, stations))
    day, slot = np.divmod(
        (trips.start // (DAY_SECONDS / SLOTS)).astype(int) - trips.days[0] * SLOTS, SLOTS
    )
    cells = np.ravel_multi_index(
        (kind[day], stockouts.found_none[len(trips) : 2 * len(trips)], slot, trips.origin),
        seen.shape,
    )
    seen += np.bincount(cells, exposure[trips.origin, day] > 0, seen.size).reshape(seen.shape)
    for number, is_restday in enumerate(kind.tolist()):
        empty = stockouts.share_empty(number)
        time[int(is_restday)] += np.array([1 - empty, empty]) * exposure[:, number]
    return TracedStock(stockouts, _rate_when_empty(seen, time))


def forgotten(trips: Trips, stations: int) -> tuple[Floats, NDArray[np.int32]]:
    """The times and stations at which an idle car is written off."""
    hours = len(trips.days) * 24
    is_busy = np.zeros((hours + IDLE_HOURS + 1, stations), bool)
    hour = (trips.start // 3600).astype(int) - 24 * trips.days[0]
    for end in (trips.origin, trips.destination):
        is_busy[hour + IDLE_HOURS + 1, end] = True
    busy = is_busy.cumsum(axis=0, dtype=np.int32)
    day, station = np.nonzero((busy[IDLE_HOURS:] == busy[:-IDLE_HOURS])[24::24])
    return (trips.days[0] + day + 1.0) * DAY_SECONDS, station.astype(np.int32)


def _rate_when_empty(seen: Floats, time: Floats) -> Floats:
    """The city's is the Mantel-Haenszel rate ratio, so like is compared with like."""
    empty = time[:, 1] / time.sum(axis=1).clip(min=1e-9)
    city = float(
        credible((seen[:, 1] * (1 - empty)).sum(), (seen[:, 0] * empty).sum(), CITY_PRIOR_TRIPS)
    )
    share = city * empty / (city * empty + 1 - empty)
    own = credible(
        (seen[:, 1] * (1 - share)).sum(axis=(0, 1)),
        (seen[:, 0] * share).sum(axis=(0, 1)),
        STATION_PRIOR_TRIPS,
    )
    return np.asarray((city * own).clip(max=1))


def recorded_share(
    chances: Floats, departures: Floats, arrivals: Floats, when_empty: Floats
) -> tuple[Floats, Floats]:
    """The share of these departures that would be recorded, by station and slot; and the chances of
    each traced stock, by station, a day later.

        share = 1 - (1 - when_empty) * chances[no car]

    The chances move as a birth-and-death chain, by at most one event a slot.
    """
    share = np.zeros_like(departures)
    for slot in range(SLOTS):
        share[:, slot] = 1 - (1 - when_empty) * chances[:, 0]
        events = departures[:, slot] + arrivals[:, slot]
        pace = -np.expm1(-events) / events.clip(min=1e-12)
        down, up = (chances * (pace * rate[:, slot])[:, None] for rate in (departures, arrivals))
        net = up[:, :-1] - down[:, 1:]
        chances = chances - np.diff(net, prepend=0, append=0)
    return share, chances


@kernel
def keep_recorded(
    trips: Records[DayTrip],
    by_end: NDArray[np.intp],
    stock: NDArray[np.intp],
    is_kept: NDArray[np.bool_],
) -> None:
    """Of one day's customers, in order of their start, also keeps those who find a traced car."""
    arrived = 0
    for at in range(len(trips)):
        trip = trips[at]
        while arrived < len(trips) and trips[by_end[arrived]].end < trip.start:
            if is_kept[by_end[arrived]]:
                there = trips[by_end[arrived]].destination
                stock[there] = min(MOST_CARS, stock[there] + 1)
            arrived += 1
        if stock[trip.origin]:
            stock[trip.origin] -= 1
            is_kept[at] = True
