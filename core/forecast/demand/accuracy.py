"""How far the forecast was off on past days, beside "the same day last week"."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from core.forecast.demand.history import trips_before
from core.forecast.demand.rates import WHOLE_DAY, Past
from core.scenario.trips import DAY_SECONDS, Trips, date_of
from core.travel.matrices import Floats
from core.words import count

HOURS = 3
"""Departures are compared by station in blocks of this length."""


class Errors(NamedTuple):
    total: float
    """The mean absolute error of the day's trips, as a share of them."""
    station: float
    """The root mean square error of a station's departures in a block."""


class Accuracy(NamedTuple):
    days: int
    forecast: Errors
    last_week: Errors

    def __str__(self) -> str:
        ours, naive = self.forecast, self.last_week
        return (
            f"On {count(self.days, 'past day')}, each forecast from the days before it, the day's "
            f"trips were off by {ours.total:.0%}, against {naive.total:.0%} for the same day last "
            f"week. A station's departures in {HOURS} hours were off by {ours.station:.2f} trips, "
            f"against {naive.station:.2f} (root mean square)."
        )


def accuracy_on(past: Past, days: Iterable[int]) -> Accuracy | None:
    """Of those days that the history holds whole, and their week before too."""
    trips, first = past.trips, past.trips.days[0]
    whole = set((first + np.flatnonzero(past.covered >= WHOLE_DAY)).tolist())
    rows = []
    for day in (day for day in days if {day, day - 7} <= whole):
        date = date_of(day)
        before = Past(trips_before(trips, date), past.calendar, past.neighbours)
        rates = before.rates_on(date, past.calendar.weekday(date))
        ours = rates.departures.reshape(past.stations, 24 // HOURS, -1).sum(axis=2)
        ours *= rates.volume.mean / max(ours.sum(), 1e-9)
        rows.append((ours, *(_departures(trips, x, past.stations) for x in (day - 7, day))))
    if not rows:
        return None
    ours, last_week, real = np.array(rows).swapaxes(0, 1)
    return Accuracy(len(rows), _errors(ours, real), _errors(last_week, real))


def _departures(trips: Trips, day: int, stations: int) -> Floats:
    some, blocks = trips.on_days(day, day + 1), 24 // HOURS
    cells = some.origin * blocks + (some.start % DAY_SECONDS // (3600 * HOURS)).astype(int)
    return np.bincount(cells, minlength=stations * blocks).reshape(stations, -1).astype(float)


def _errors(foretold: Floats, real: Floats) -> Errors:
    off = foretold - real
    total = np.abs(off.sum(axis=(1, 2))).sum() / max(real.sum(), 1)
    return Errors(round(float(total), 4), round(float(np.sqrt((off**2).mean())), 4))
