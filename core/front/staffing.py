"""What each further worker buys: the best plan of every size of crew, and the curve's knee."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Indices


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
        """The point furthest above the line from no worker to the best plan."""
        best = int(self.gains.argmax())
        line = self.workers[: best + 1] * self.gains[best] / self.workers[best]
        above = self.gains[: best + 1] - line
        return int(
            self.points[above.argmax() if above.max() > 1e-6 and self.gains[best] > 0 else best]
        )

    def after(self, point: int) -> int | None:
        """The best plan with more workers than this one, if this one is on the curve."""
        later = np.flatnonzero(self.points[:-1] == point)
        return int(self.points[later[0] + 1]) if len(later) else None


def best_by_workers(among: Indices, workers: Indices, longest: Floats, profits: Floats) -> Indices:
    ranked = among[np.lexsort((longest[among], -profits[among].round(6), workers[among]))]
    return np.asarray(ranked[np.unique(workers[ranked], return_index=True)[1]])
