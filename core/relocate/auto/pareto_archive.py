"""The best plan that a search has passed through, for each number of workers and of moves."""

from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats, Numbers
from core.relocate.routes import FREE, RelocateData, RelocateRoutes, unload
from core.relocate.segments import SLACK
from core.search.kernels import inner

A_MOVE_SHORT = 1e4
"""What a plan's rank worsens by for each move that it lacks of the most in its column."""


class ParetoArchive(NamedTuple):
    """On a large day a row stands for several numbers of workers, and a column for moves."""

    ranks: Floats
    """The longest route, and the penalty for lacking moves."""
    tours: Numbers
    row_of: Numbers
    """By number of workers."""
    column_of: Numbers
    lacking: Numbers
    """These two by number of moves."""
    shifts: Floats
    """By worker."""
    counts_waiting: bool
    most_risk: float
    """For each move of a plan."""


_NONE = np.zeros(0, np.int32)
NO_ARCHIVE = ParetoArchive(
    np.zeros((0, 0)), _NONE.reshape(0, 0, 0), _NONE, _NONE, _NONE, np.zeros(0), True, 0.0
)


@inner
def note(data: RelocateData, archive: ParetoArchive, routes: RelocateRoutes) -> None:
    """Keep the plan if it has the lowest rank of its cell, and no route runs over.

    rank = minutes of the longest route + A_MOVE_SHORT * lacking[moves]
    """
    if len(archive.ranks) == 0:
        return
    workers = 0
    moves = 0
    longest = 0.0
    risk = 0.0
    for worker in range(len(routes.totals)):
        total = routes.totals[worker]
        if total.elapsed > archive.shifts[worker] + SLACK:
            return
        own = total.moves - (data.crew[worker].pause != FREE)
        workers = workers + (own > 0)
        moves = moves + own
        risk = risk + total.risk
        longest = max(
            longest, total.elapsed + total.lead if archive.counts_waiting else total.active
        )
    if workers == 0 or risk > archive.most_risk * moves:
        return
    row = archive.row_of[workers]
    column = archive.column_of[moves]
    rank = longest + A_MOVE_SHORT * archive.lacking[moves]
    if rank < archive.ranks[row, column] - SLACK:
        archive.ranks[row, column] = rank
        unload(routes, archive.tours[row, column])
