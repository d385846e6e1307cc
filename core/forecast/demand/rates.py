"""Mean departures and arrivals by station and slot, for any day after the history.

A rate is a weighted mean of past days. It is built from coarse to fine, and each step leaves the
one before only as far as its own trips bear out: the city's day, the station's size, its
neighbours' day, its own broad day, and its own peaks.
"""

import datetime
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.forecast.demand.calendar import Calendar
from core.forecast.demand.coverage import openings, recorded_slots
from core.forecast.demand.net_flows import EVENING_FROM, NetFlows, net_flows
from core.forecast.demand.smoothing import credible, smoothed
from core.forecast.demand.stockouts import Stockouts, stockouts_in
from core.forecast.demand.traced_stock import TracedStock, recorded_share, traced_stock
from core.forecast.demand.volume import Volume, volume_on
from core.forecast.slots import SLOT_MINUTES, SLOTS
from core.scenario.trips import DAY_SECONDS, Trips, date_of, day_number
from core.travel.matrices import Floats

HALF_LIFE_DAYS = 17.0
NARROW_MINUTES, BROAD_MINUTES = 17.0, 85.0
SIZE_DOUBT, SIDE_DOUBT, NEIGHBOUR_DOUBT, BROAD_DOUBT, NARROW_DOUBT = 6.0, 60.0, 10.0, 5.0, 7.0
"""In trips; see `credible`."""
NEW_STATION_SHARE = 0.5
"""Of its neighbours' trips, since customers have yet to find it."""
LEAST_STOCKED = 0.25
"""So that what was never recorded is at most three times what was."""
MOST_UNLIKE = 0.25
"""In days: all that workdays may count for on a rest day, or their rush hours would show."""
MOST_TILT = 0.7
"""The share of a station's trips by which a lasting surprise may shift its net flow."""
FORGOTTEN_DAYS = 3
"""After so many days with no record, the traced stock says nothing more."""
WHOLE_DAY = 0.9
"""A day counts as recorded whole from this share of its trips."""
_TINY = 1e-9


class Recorded(NamedTuple):
    share: Floats
    """By station and slot: of all customers."""
    morning: Floats
    """By station: the chance of each traced stock as the day begins."""


class Rates(NamedTuple):
    """By station and slot. An arrival counts in the slot in which its trip starts."""

    departures: Floats
    arrivals: Floats
    stocked: Floats
    """The share of the departures that past days would have recorded."""
    volume: Volume
    """Of the trips that would be recorded."""
    weights: Floats
    """How many such trips each past trip stands for, up to a common factor."""
    recorded: Recorded | None = None
    """If these are only the trips that would be recorded."""


class Past:
    """The trips before some date, counted once for all the days that are forecast from them."""

    def __init__(self, trips: Trips, calendar: Calendar, neighbours: NDArray[np.intp]) -> None:
        self.trips, self.calendar, self.neighbours = trips, calendar, neighbours
        self.stations, days = len(neighbours), len(trips.days)
        slots = (trips.start - trips.days[0] * DAY_SECONDS) // (60 * SLOT_MINUTES)
        self.day, self.slot = np.divmod(slots.astype(np.int32), SLOTS)
        self.is_restday = np.isin(np.arange(7), list(calendar.weekend))
        counts = _table(self.day, self.slot, days, SLOTS)
        self.weekdays = calendar.observed_weekdays(trips.days, counts)
        self.recorded = recorded_slots(counts, self.is_restday[self.weekdays])
        usual = smoothed(counts.sum(axis=0) / self.recorded.sum(axis=0).clip(min=1), 30) + _TINY
        self.covered: Floats = (self.recorded * usual).sum(axis=1) / usual.sum()
        """The share of each day's trips that the history holds."""
        self.totals = counts.sum(axis=1) / self.covered.clip(min=0.02)
        ends = (trips.origin, trips.destination)
        self.openings = openings(
            np.add(*(_table(end, self.day, self.stations, days) for end in ends))
        )

    @cached_property
    def stockouts(self) -> Stockouts | None:
        return stockouts_in(self.trips, self.stations)

    @cached_property
    def net_flows(self) -> NetFlows:
        days, half = len(self.totals), 2 * self.day + (self.slot * SLOT_MINUTES >= EVENING_FROM)
        leaving, coming = (
            _table(end, half, self.stations, 2 * days).reshape(self.stations, days, 2)
            for end in (self.trips.origin, self.trips.destination)
        )
        counted = self.openings.is_open * (self.covered >= WHOLE_DAY) * self._recency
        return net_flows(leaving, coming, counted, self.is_restday[self.weekdays])

    @property
    def _recency(self) -> Floats:
        return np.asarray(0.5 ** (np.arange(len(self.totals))[::-1] / HALF_LIFE_DAYS))

    @cached_property
    def traced_stock(self) -> TracedStock:
        exposure = self.openings.is_open * self.totals * (self.covered >= WHOLE_DAY)
        return traced_stock(self.trips, exposure, self.is_restday[self.weekdays])

    def rates_on(self, date: datetime.date, weekday: int) -> Rates:
        """Of all customers, whether or not they would find a car."""
        day = day_number(date) - self.trips.days[0]
        volume = volume_on(day, weekday, self.totals, self.covered, self.weekdays, self.is_restday)
        by_day = self.calendar.likeness(weekday)[self.weekdays] * self._recency
        unlike = self.is_restday[self.weekdays] != self.is_restday[weekday]
        by_day[unlike] /= max(1, (by_day * self.totals)[unlike].sum() / (MOST_UNLIKE * volume.mean))
        # Scaled so that the weighted trips vary as that many plain ones would.
        by_day *= (by_day * self.totals).sum() / (by_day**2 * self.totals).sum()
        weights = by_day[self.day]
        # In days like the one to come, so that a rainy day tells of shares and not of size.
        days = self.recorded * (by_day * self.totals / volume.mean)[:, None]
        exposure = np.einsum("sd,dt->st", self.openings.is_open.astype(float), days)
        stocked = (1 - self._empty_time(days) / days.sum(axis=0).clip(min=_TINY)).clip(
            LEAST_STOCKED, 1
        )
        leaving = _table(self.trips.origin, self.slot, self.stations, SLOTS, weights)
        if self.stockouts:
            weights = weights / stocked[self.trips.origin, self.slot]
        coming = _table(self.trips.destination, self.slot, self.stations, SLOTS, weights)
        departures, arrivals = self._estimates((leaving, exposure * stocked), (coming, exposure))
        ends = (departures * stocked + arrivals).sum(axis=1).clip(min=_TINY)
        tilt = (self.net_flows.drift(day - len(self.totals)) / ends).clip(-MOST_TILT, MOST_TILT)
        departures, arrivals = departures * (1 + tilt[:, None]), arrivals * (1 - tilt[:, None])
        recorded = departures * stocked
        departures *= volume.mean / max(recorded.sum(), _TINY)
        return Rates(departures, balanced(arrivals, departures), stocked, volume, weights)

    def _empty_time(self, days: Floats) -> Floats:
        """By station and slot, weighted as the days are: the time for which trips went unseen."""
        if self.stockouts:
            return self.stockouts.empty_time(days)
        traced = self.traced_stock
        return traced.stockouts.empty_time(days) * (1 - traced.when_empty[:, None])

    def _estimates(self, *sides: tuple[Floats, Floats]) -> list[Floats]:
        """Each side has weighted counts, and the days over which they were counted."""
        counts, days = (np.array(x) for x in zip(*sides, strict=True))
        city = smoothed(counts[0].sum(axis=0), NARROW_MINUTES / 2) / smoothed(
            days[0].sum(axis=0), NARROW_MINUTES / 2
        ).clip(min=_TINY)
        seen, average = counts.sum(axis=(0, 2)), (days * city).sum(axis=(0, 2))
        around = credible(self._around(seen), self._around(average), SIZE_DOUBT)
        size = around * credible(seen, around * average, SIZE_DOUBT)
        size[self.openings.is_new] *= NEW_STATION_SHARE
        size[self.openings.is_closed] = 0
        return [self._refined(*side, np.outer(size, city)) for side in sides]

    def _refined(self, counts: Floats, days: Floats, rates: Floats) -> Floats:
        def with_own_total(rates: Floats) -> Floats:
            return (
                rates
                * credible(counts.sum(axis=1), (rates * days).sum(axis=1), SIDE_DOUBT)[:, None]
            )

        broad = smoothed(counts, BROAD_MINUTES)
        nearby = self._around(broad), self._around(smoothed(rates * days, BROAD_MINUTES))
        rates = with_own_total(rates * credible(*nearby, NEIGHBOUR_DOUBT))
        rates = rates * credible(broad, smoothed(rates * days, BROAD_MINUTES), BROAD_DOUBT)
        own = smoothed(counts, NARROW_MINUTES), smoothed(rates * days, NARROW_MINUTES)
        return rates * credible(*own, NARROW_DOUBT)

    def _around(self, values: Floats) -> Floats:
        """Sums over each station's neighbours, of which the nearer count more."""
        total = np.zeros_like(values)
        for rank, others in enumerate(self.neighbours.T):
            total += values[others] / (1 + rank / 2)
        return total


def _table(
    rows: NDArray[np.int32],
    columns: NDArray[np.int32],
    height: int,
    width: int,
    weights: Floats | None = None,
) -> Floats:
    cells = rows.astype(np.intp) * width + columns
    return np.bincount(cells, weights, height * width).astype(float).reshape(height, width)


def balanced(arrivals: Floats, departures: Floats) -> Floats:
    """Every trip ends somewhere."""
    return np.asarray(arrivals * departures.sum(axis=0) / arrivals.sum(axis=0).clip(min=_TINY))


def as_recorded(past: Past, days: Sequence[Rates], days_between: int) -> list[Rates]:
    """The trips that these days would record, starting from the cars that the history has left."""
    traced, found = past.traced_stock, []
    chances = traced.chances
    for rates in [days[0]] * min(days_between, FORGOTTEN_DAYS) + list(days):
        usual = balanced(rates.arrivals, rates.departures * rates.stocked)
        morning = chances
        share, chances = recorded_share(morning, rates.departures, usual, traced.when_empty)
        departures = rates.departures * share
        departures *= rates.volume.mean / max(departures.sum(), _TINY)
        found.append(
            rates._replace(
                departures=departures,
                arrivals=balanced(usual, departures),
                recorded=Recorded(share, morning),
            )
        )
    return found[-len(days) :]
