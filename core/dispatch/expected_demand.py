"""The trips to expect, from the `demand` table."""

import math

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.scenario.scenario import Scenario


class ExpectedDemand:
    """Mean trips by hour (rows) and zone (columns). Every day is alike."""

    def __init__(self, scenario: Scenario) -> None:
        column = {key: index for index, key in enumerate(scenario.zones)}
        self.departures, self.arrivals = np.zeros((2, 24, len(column)))
        for row in scenario.demand:
            self.departures[row.hour, column[row.zone]] = row.departures
            self.arrivals[row.hour, column[row.zone]] = row.arrivals

    def between(self, start: float, end: float) -> tuple[Floats, Floats]:
        """Each zone's departures and arrivals from one clock time to another."""
        share = np.zeros(24)
        for hour in range(math.floor(start / 60), math.ceil(end / 60)):
            share[hour % 24] += min(end / 60, hour + 1) - max(start / 60, hour)
        return share @ self.departures, share @ self.arrivals

    def targets(self, stock: NDArray[np.int64], start: float, period: float) -> NDArray[np.int64]:
        """The charged cars, shared by the departures of the period after this one.

        That is the look-ahead of Hellem et al. (2021). With no departures, nothing should move.
        """
        departures, _ = self.between(start + period, start + 2 * period)
        if departures.sum() <= 0:
            return stock
        quota = stock.sum() * departures / departures.sum()
        shares: NDArray[np.int64] = np.floor(quota + 1e-9).astype(np.int64)
        # Among equal remainders, a zone that has the car already keeps it.
        order = np.lexsort((shares - stock, np.round(shares - quota, 9)))
        shares[order[: stock.sum() - shares.sum()]] += 1
        return shares
