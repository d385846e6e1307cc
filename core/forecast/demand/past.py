"""The trips before some date, counted once for all the days that are forecast from them."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.forecast.demand.calendar import Calendar
from core.forecast.demand.coverage import openings, recorded_slots
from core.forecast.demand.net_flows import EVENING_FROM, NetFlows, net_flows
from core.forecast.demand.smoothing import smoothed
from core.forecast.demand.stockouts import Stockouts, stockouts_in
from core.forecast.demand.traced_stock import TracedStock, traced_stock
from core.forecast.slots import SLOT_MINUTES, SLOTS
from core.scenario.trips import DAY_SECONDS, Trips

HALF_LIFE_DAYS = 17.0
WHOLE_DAY = 0.9
"""A day counts as recorded whole from this share of its trips."""
_TINY = 1e-9


class Past:
    def __init__(self, trips: Trips, calendar: Calendar, neighbours: NDArray[np.intp]) -> None:
        self.trips = trips
        self.calendar = calendar
        self.neighbours = neighbours
        self.stations = len(neighbours)
        days = len(trips.days)
        slots = (trips.start - trips.days[0] * DAY_SECONDS) // (60 * SLOT_MINUTES)
        self.day, self.slot = np.divmod(slots.astype(np.int32), SLOTS)
        self.is_restday = np.isin(np.arange(7), list(calendar.weekend))
        counts = tally(self.day, self.slot, days, SLOTS)
        self.weekdays = calendar.observed_weekdays(trips.days, counts)
        self.recorded = recorded_slots(counts, self.is_restday[self.weekdays])
        usual = smoothed(counts.sum(axis=0) / self.recorded.sum(axis=0).clip(min=1), 30) + _TINY
        self.covered: Floats = (self.recorded * usual).sum(axis=1) / usual.sum()
        """The share of each day's trips that the history holds."""
        self.totals = counts.sum(axis=1) / self.covered.clip(min=0.02)
        ends = (trips.origin, trips.destination)
        self.openings = openings(
            np.add(*(tally(end, self.day, self.stations, days) for end in ends))
        )

    @cached_property
    def stockouts(self) -> Stockouts | None:
        return stockouts_in(self.trips, self.stations)

    @cached_property
    def net_flows(self) -> NetFlows:
        days = len(self.totals)
        half = 2 * self.day + (self.slot * SLOT_MINUTES >= EVENING_FROM)
        leaving, coming = (
            tally(end, half, self.stations, 2 * days).reshape(self.stations, days, 2)
            for end in (self.trips.origin, self.trips.destination)
        )
        counted = self.openings.is_open * (self.covered >= WHOLE_DAY) * self.recency
        return net_flows(leaving, coming, counted, self.is_restday[self.weekdays])

    @property
    def recency(self) -> Floats:
        return np.asarray(0.5 ** (np.arange(len(self.totals))[::-1] / HALF_LIFE_DAYS))

    @cached_property
    def traced_stock(self) -> TracedStock:
        exposure = self.openings.is_open * self.totals * (self.covered >= WHOLE_DAY)
        return traced_stock(self.trips, exposure, self.is_restday[self.weekdays])


def tally(
    rows: NDArray[np.int32],
    columns: NDArray[np.int32],
    height: int,
    width: int,
    weights: Floats | None = None,
) -> Floats:
    cells = rows.astype(np.intp) * width + columns
    return np.bincount(cells, weights, height * width).astype(float).reshape(height, width)
