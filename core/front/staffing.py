"""What each further worker buys: the best plan of every size of crew, and the curve's knee."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Indices

LITTLE = 0.25


class Staffing(NamedTuple):
    """By workers, ascending."""

    points: Indices
    workers: Indices
    gains: Floats
    """The profit, or with forecast requests the expected gain."""
    served: Floats
    is_forecast: bool
    """Then `served` are the customers gained, and otherwise requests."""

    @property
    def knee(self) -> int:
        """From here on, a worker adds under a quarter of the best plan's gain for each."""
        best = int(self.gains.argmax())
        little = LITTLE * max(0.0, self.gains[best]) / self.workers[best]
        return int(self.points[(self.gains - little * self.workers).argmax()])

    def up_to(self, point: int, least: int) -> "Staffing":
        """Without the long tail of workers who only cost, but with `point` and a few after it."""
        needed = [self.gains.argmax(), *np.flatnonzero(self.points == point)]
        end = max(least, int(max(needed)) + 4)
        cut = self.points[:end], self.workers[:end], self.gains[:end], self.served[:end]
        return Staffing(*cut, self.is_forecast)

    def after(self, point: int) -> int | None:
        """The best plan with more workers than this one, if this one is on the curve."""
        later = np.flatnonzero(self.points[:-1] == point)
        return int(self.points[later[0] + 1]) if len(later) else None


def best_by_workers(among: Indices, workers: Indices, longest: Floats, profits: Floats) -> Indices:
    ranked = among[np.lexsort((longest[among], -profits[among].round(6), workers[among]))]
    return np.asarray(ranked[np.unique(workers[ranked], return_index=True)[1]])
