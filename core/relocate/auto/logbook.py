"""The best plan that a search has passed through, for each number of workers and of moves."""

from typing import NamedTuple

import numpy as np

from core.relocate.jobs import SLACK
from core.relocate.routes import Numbers, Routes, unload
from core.search.kernels import inner
from core.travel.matrices import Floats


class Logbook(NamedTuple):
    """On a very large day a row stands for several numbers of workers, a column for moves."""

    longest: Floats
    tours: Numbers
    workers_a_row: int
    moves_a_column: int
    shift: float
    counts_waiting: bool


NO_LOGBOOK = Logbook(np.zeros((0, 0)), np.zeros((0, 0, 0), np.int32), 1, 1, 0.0, True)


@inner
def note(logbook: Logbook, routes: Routes) -> None:
    if len(logbook.longest) == 0:
        return
    workers, moves, longest = 0, 0, 0.0
    for worker in range(len(routes.totals)):
        total = routes.totals[worker]
        if total.elapsed > logbook.shift + SLACK:
            return
        workers, moves = workers + (total.moves > 0), moves + total.moves
        longest = max(longest, total.elapsed if logbook.counts_waiting else total.active)
    row, column = (workers - 1) // logbook.workers_a_row, (moves - 1) // logbook.moves_a_column
    if workers and longest < logbook.longest[row, column] - SLACK:
        logbook.longest[row, column] = longest
        unload(routes, logbook.tours[row, column])
