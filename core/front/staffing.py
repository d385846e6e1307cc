"""What each further worker buys: the best plan of every size of crew, and the curve's knee."""

from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats, Indices

LITTLE = 0.25


class Staffing(NamedTuple):
    """By workers, ascending."""

    points: Indices
    workers: Indices
    gains: Floats
    served: Floats

    def without_misses(self) -> "Staffing":
        """A larger crew can do what a smaller one does, so less of both is the search's fault."""
        beats = (self.gains[:, None] > self.gains) & (self.served[:, None] > self.served)
        return self._only(np.flatnonzero(~np.triu(beats).any(axis=0)))

    def _only(self, kept: Indices | slice) -> "Staffing":
        return Staffing(self.points[kept], self.workers[kept], self.gains[kept], self.served[kept])

    @property
    def knee(self) -> int:
        """From here on, a worker adds under a quarter of the best plan's gain for each."""
        best = int(self.gains.argmax())
        little = LITTLE * max(0.0, self.gains[best]) / self.workers[best]
        return int(self.points[(self.gains - little * self.workers).argmax()])

    def up_to(self, point: int, least: int) -> "Staffing":
        """Without the long tail of workers who only cost, but with `point` and a few after it."""
        needed = [self.gains.argmax(), *np.flatnonzero(self.points == point)]
        return self._only(slice(max(least, int(max(needed)) + 4)))

    def after(self, point: int) -> int | None:
        """The best plan with more workers than this one, if this one is on the curve."""
        later = np.flatnonzero(self.points[:-1] == point)
        return int(self.points[later[0] + 1]) if len(later) else None


def best_by_workers(among: Indices, workers: Indices, longest: Floats, profits: Floats) -> Indices:
    ranked = among[np.lexsort((longest[among], -profits[among].round(6), workers[among]))]
    return np.asarray(ranked[np.unique(workers[ranked], return_index=True)[1]])
