"""A linear program that gains columns between solves, each of which starts from the last basis."""

import math

import highspy
import numpy as np
from numpy.typing import ArrayLike

from core.common.arrays import Floats
from core.search.run import Run

_PRIMAL_SIMPLEX = 4


class GrowingLP:
    """A maximisation over columns that are at least 0."""

    def __init__(self, low: Floats, high: Floats) -> None:
        self._highs = highspy.Highs()
        options: dict[str, int | str] = {"output_flag": False, "threads": 1, "presolve": "off"}
        for name, setting in options.items():
            self._highs.setOptionValue(name, setting)
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        starts = np.zeros(len(low), np.int32)
        no_columns = np.zeros(0, np.int32)
        no_entries = np.zeros(0)
        self._highs.addRows(len(low), low, high, 0, starts, no_columns, no_entries)

    def add(self, values: ArrayLike, sizes: ArrayLike, rows: ArrayLike, entries: ArrayLike) -> None:
        """Columns worth `values`, which hold `sizes` of the `rows` and `entries` each, in turn."""
        starts = np.cumsum([0, *np.asarray(sizes).tolist()], dtype=np.int32)
        count = len(starts) - 1
        self._highs.addCols(
            count, np.asarray(values, np.float64), np.zeros(count), np.full(count, math.inf),
            starts[-1], starts[:-1], np.asarray(rows, np.int32), np.asarray(entries, np.float64),
        )  # fmt: skip

    def limit(self, row: int, high: float) -> None:
        self._highs.changeRowBounds(row, -math.inf, high)

    def prices(self, run: Run, primal: bool = True) -> Floats | None:
        """The rows' prices at the optimum, or None if time ran out."""
        highs = self._highs
        highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX if primal else 1)
        # HiGHS counts its time limit over all of its solves.
        highs.setOptionValue("time_limit", highs.getRunTime() + run.seconds_left)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return np.array(highs.getSolution().row_dual)
