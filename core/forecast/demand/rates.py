"""Mean departures and arrivals by station and slot, for any day after the history.

A rate is a weighted mean of past days. It is built from coarse to fine, and each step leaves the
one before only as far as its own trips bear out: the city's day, the station's size, its
neighbours' day, its own broad day, and its own peaks.

Each step, over sums of its own width in place and time, is

    rates *= (trips counted + prior) / (rates * days counted + prior)
"""

import datetime
from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats
from core.forecast.demand.past import Past, tally
from core.forecast.demand.smoothing import credible, smoothed
from core.forecast.demand.traced_stock import Recorded
from core.forecast.demand.volume import Volume, volume_on
from core.forecast.slots import SLOTS
from core.scenario.trips import day_number

NARROW_MINUTES = 17.0
BROAD_MINUTES = 85.0
SIZE_PRIOR_TRIPS = 6.0
SIDE_PRIOR_TRIPS = 60.0
NEIGHBOUR_PRIOR_TRIPS = 10.0
BROAD_PRIOR_TRIPS = 5.0
NARROW_PRIOR_TRIPS = 7.0
"""The weight of the coarser estimate at each step; see `credible`."""
NEW_STATION_SHARE = 0.5
"""Of its neighbours' trips, since customers have yet to find it."""
LEAST_STOCKED = 0.25
"""So that what was never recorded is at most three times what was."""
MOST_UNLIKE = 0.25
"""In days: all that workdays may count for on a rest day, or their rush hours would show."""
MOST_TILT = 0.7
"""The share of a station's trips by which a lasting surprise may shift its net flow."""
_TINY = 1e-9


class TripRates(NamedTuple):
    """By station and slot. An arrival counts in the slot in which its trip starts."""

    departures: Floats
    arrivals: Floats
    stocked: Floats
    """The share of the departures that past days would have recorded."""
    volume: Volume
    """Of the trips that would be recorded."""
    weights: Floats
    """How many such trips each past trip stands for, up to a common factor."""
    days: Floats
    """By past day and slot: for how many days like this one its trips count."""
    tilt: Floats
    """By station: the share by which a lasting surprise raises its departures."""
    recorded: Recorded | None = None
    """If these are only the trips that would be recorded."""


def rates_on(past: Past, date: datetime.date, weekday: int) -> TripRates:
    """Of all customers, whether or not they would find a car."""
    day = day_number(date) - past.trips.days[0]
    volume = volume_on(day, weekday, past.totals, past.covered, past.weekdays, past.is_restday)
    by_day = past.calendar.likeness(weekday)[past.weekdays] * past.recency
    unlike = past.is_restday[past.weekdays] != past.is_restday[weekday]
    by_day[unlike] /= max(1, (by_day * past.totals)[unlike].sum() / (MOST_UNLIKE * volume.mean))
    # Scaled so that the weighted trips vary as that many plain ones would.
    by_day *= (by_day * past.totals).sum() / (by_day**2 * past.totals).sum()
    weights = by_day[past.day]
    # In days like the one to come, so that a rainy day tells of shares and not of size.
    days = past.recorded * (by_day * past.totals / volume.mean)[:, None]
    exposure = np.einsum("sd,dt->st", past.openings.is_open.astype(float), days)
    stocked = (1 - _empty_time(past, days) / days.sum(axis=0).clip(min=_TINY)).clip(
        LEAST_STOCKED, 1
    )
    leaving = tally(past.trips.origin, past.slot, past.stations, SLOTS, weights)
    if past.stockouts:
        weights = weights / stocked[past.trips.origin, past.slot]
    coming = tally(past.trips.destination, past.slot, past.stations, SLOTS, weights)
    departures, arrivals = estimates(past, (leaving, exposure * stocked), (coming, exposure))
    ends = (departures * stocked + arrivals).sum(axis=1).clip(min=_TINY)
    tilt = (past.net_flows.drift(day - len(past.totals)) / ends).clip(-MOST_TILT, MOST_TILT)
    departures = departures * (1 + tilt[:, None])
    arrivals = arrivals * (1 - tilt[:, None])
    recorded = departures * stocked
    departures *= volume.mean / max(recorded.sum(), _TINY)
    return TripRates(
        departures, balanced(arrivals, departures), stocked, volume, weights, days, tilt
    )


def _empty_time(past: Past, days: Floats) -> Floats:
    """By station and slot, weighted as the days are: the time for which trips went unseen."""
    if past.stockouts:
        return past.stockouts.empty_time(days)
    traced = past.traced_stock
    return traced.stockouts.empty_time(days) * (1 - traced.when_empty[:, None])


def estimates(past: Past, *sides: tuple[Floats, Floats]) -> list[Floats]:
    """Each side's rates, from its weighted counts and the days over which they were counted."""
    counts, days = (np.array(x) for x in zip(*sides, strict=True))
    city = smoothed(counts[0].sum(axis=0), NARROW_MINUTES / 2) / smoothed(
        days[0].sum(axis=0), NARROW_MINUTES / 2
    ).clip(min=_TINY)
    seen = counts.sum(axis=(0, 2))
    average = (days * city).sum(axis=(0, 2))
    around = credible(_around(past, seen), _around(past, average), SIZE_PRIOR_TRIPS)
    size = around * credible(seen, around * average, SIZE_PRIOR_TRIPS)
    size[past.openings.is_new] *= NEW_STATION_SHARE
    size[past.openings.is_closed] = 0
    return [_refined(past, *side, np.outer(size, city)) for side in sides]


def _refined(past: Past, counts: Floats, days: Floats, rates: Floats) -> Floats:
    def with_own_total(rates: Floats) -> Floats:
        return (
            rates
            * credible(counts.sum(axis=1), (rates * days).sum(axis=1), SIDE_PRIOR_TRIPS)[:, None]
        )

    broad = smoothed(counts, BROAD_MINUTES)
    nearby = _around(past, broad), _around(past, smoothed(rates * days, BROAD_MINUTES))
    rates = with_own_total(rates * credible(*nearby, NEIGHBOUR_PRIOR_TRIPS))
    rates = rates * credible(broad, smoothed(rates * days, BROAD_MINUTES), BROAD_PRIOR_TRIPS)
    own = smoothed(counts, NARROW_MINUTES), smoothed(rates * days, NARROW_MINUTES)
    return rates * credible(*own, NARROW_PRIOR_TRIPS)


def _around(past: Past, values: Floats) -> Floats:
    """Sums over each station's neighbours, of which the nearer count more."""
    total = np.zeros_like(values)
    for rank, others in enumerate(past.neighbours.T):
        total += values[others] / (1 + rank / 2)
    return total


def balanced(arrivals: Floats, departures: Floats) -> Floats:
    """Every trip ends somewhere."""
    return np.asarray(arrivals * departures.sum(axis=0) / arrivals.sum(axis=0).clip(min=_TINY))
