"""How far the forecast was off on past days, beside "the same day last week"."""

import math
from collections.abc import Iterable
from itertools import takewhile

import numpy as np

from core.common.arrays import Floats
from core.forecast.demand.errors import Accuracy, Errors
from core.forecast.demand.history import trips_before
from core.forecast.demand.past import WHOLE_DAY, Past
from core.forecast.demand.rates import rates_on
from core.forecast.demand.recorded import as_recorded
from core.scenario.trips import DAY_SECONDS, Trips, date_of
from core.search.run import Run

RECENT_DAYS = 7
TIME_SHARE = 0.05
HOURS = 3
"""Departures are compared by station in blocks of this length."""


def recent_accuracy(past: Past, run: Run) -> Accuracy | None:
    """On the history's last days, or as many of them as a small part of the run's time allows."""
    deadline = run.elapsed + TIME_SHARE * (run.seconds or math.inf)
    days = reversed(past.trips.days[-RECENT_DAYS:])
    return accuracy_on(past, takewhile(lambda _: run.elapsed < deadline and not run.stopped, days))


def accuracy_on(past: Past, days: Iterable[int]) -> Accuracy | None:
    """Of those days that the history holds whole, and their week before too."""
    trips = past.trips
    first = past.trips.days[0]
    whole = set((first + np.flatnonzero(past.covered >= WHOLE_DAY)).tolist())
    rows = []
    for day in (day for day in days if {day, day - 7} <= whole):
        date = date_of(day)
        before = Past(trips_before(trips, date), past.calendar, past.neighbours)
        rates = rates_on(before, date, past.calendar.weekday(date))
        recorded = rates.departures * rates.stocked
        if before.stockouts is None:
            recorded = as_recorded(before, [rates], day - before.trips.days.stop)[0].departures
        ours = recorded.reshape(past.stations, 24 // HOURS, -1).sum(axis=2)
        rows.append((ours, *(_departures(trips, x, past.stations) for x in (day - 7, day))))
    if not rows:
        return None
    ours, last_week, real = np.array(rows).swapaxes(0, 1)
    return Accuracy(
        days=len(rows),
        hours=HOURS,
        forecast=_errors(ours, real),
        last_week=_errors(last_week, real),
    )


def _departures(trips: Trips, day: int, stations: int) -> Floats:
    some = trips.on_days(day, day + 1)
    blocks = 24 // HOURS
    cells = some.origin * blocks + (some.start % DAY_SECONDS // (3600 * HOURS)).astype(int)
    return np.bincount(cells, minlength=stations * blocks).reshape(stations, -1).astype(float)


def _errors(foretold: Floats, real: Floats) -> Errors:
    off = foretold - real
    total = np.abs(off.sum(axis=(1, 2))).sum() / max(real.sum(), 1)
    return Errors(total=round(float(total), 4), station=round(float(np.sqrt((off**2).mean())), 4))
