"""The most that each number of workers could earn, as far as is proven."""

from typing import Any

import numpy as np

from core.common.arrays import Floats
from core.relocate.problem import RelocateProblem

_SAME = 1e-6
"""A bound that exceeds a profit by less than this share of a request's value proves it best."""


class UpperBound:
    """Prices on the requests give a bound that is linear in the number of workers.

        revenues[w] = min over all prices tried, of sum(prices) + w * max(0, best_route)
        profit      = max over w, of revenues[w] - wages[w]

    Keeping the lowest line for each whole number amounts to branching on that number. Revenues here
    are net of the costs by hour and km, and only ever fall.
    """

    def __init__(self, problem: RelocateProblem) -> None:
        self._workers = np.arange(min(problem.workers, problem.most_moves) + 1)
        self._wages = problem.wages(len(self._workers) - 1)
        self.tolerance = _SAME * max(problem.requests["value"].max(initial=0), 1e-9)
        self.revenues: Floats = np.where(self._workers > 0, problem.most_revenue, 0.0)
        values = problem.requests["value"][problem.usable]
        are_equal = len(values) and not np.ptp(values) and not problem.has_running_costs
        self._move = 2 * values[0] if are_equal else 0.0
        """What every move earns, if all earn the same. Revenues then are multiples of it."""
        self.step = 0.999 * self._move or self.tolerance / 2
        """A revenue that exceeds another at all, or by more than the tolerance, does by this."""

    def lower(self, prices: Floats, best_route: float) -> None:
        """No route earns more than `best_route` over the prices of its requests, all at least 0."""
        line = prices.sum() + max(0.0, best_route) * self._workers
        self.revenues = np.minimum(self.revenues, self._rounded(line))

    def cap(self, workers: int, revenue: float) -> None:
        """So many workers earn no more."""
        self.revenues[workers] = min(self.revenues[workers], self._rounded(revenue))

    def to_beat(self, workers: int, profit: float) -> float:
        """The revenue that so many workers must exceed, to make more than that profit."""
        return float(self._rounded(profit + self._wages[workers]) + self.step)

    def rivals(self, profit: float) -> list[int]:
        """The numbers of workers that might make more."""
        return np.flatnonzero(self.profits > profit + self.tolerance).tolist()

    @property
    def profits(self) -> Floats:
        return self.revenues - self._wages

    @property
    def profit(self) -> float:
        return float(self.profits.max())

    @property
    def workers(self) -> int:
        """The number whose bound is the highest."""
        return int(self.profits.argmax())

    def proves(self, profit: float) -> bool:
        return self.profit <= profit + self.tolerance

    def _rounded(self, revenue: Any) -> Any:
        return np.floor(revenue / self._move + _SAME) * self._move if self._move else revenue
