"""The best plan that a search has passed through, for each number of workers and of moves."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Numbers
from core.relocate.routes import Routes, unload
from core.relocate.segments import SLACK
from core.search.kernels import inner


class ParetoArchive(NamedTuple):
    """On a very large day a row stands for several numbers of workers, a column for moves."""

    longest: Floats
    tours: Numbers
    workers_a_row: int
    moves_a_column: int
    shift: float
    counts_waiting: bool
    most_risk: float
    """For each move of a plan."""


NO_ARCHIVE = ParetoArchive(np.zeros((0, 0)), np.zeros((0, 0, 0), np.int32), 1, 1, 0.0, True, 0.0)


@inner
def note(archive: ParetoArchive, routes: Routes) -> None:
    if len(archive.longest) == 0:
        return
    workers, moves, longest, risk = 0, 0, 0.0, 0.0
    for worker in range(len(routes.totals)):
        total = routes.totals[worker]
        if total.elapsed > archive.shift + SLACK:
            return
        workers, moves = workers + (total.moves > 0), moves + total.moves
        longest = max(
            longest, total.elapsed + total.lead if archive.counts_waiting else total.active
        )
        risk += total.risk
    if risk > archive.most_risk * moves:
        return
    row, column = (workers - 1) // archive.workers_a_row, (moves - 1) // archive.moves_a_column
    if workers and longest < archive.longest[row, column] - SLACK:
        archive.longest[row, column] = longest
        unload(routes, archive.tours[row, column])
