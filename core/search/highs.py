"""Linear and integer programs on HiGHS, built from whole arrays of columns and rows."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from core.common.arrays import Floats, Indices
from core.search.run import Run

Term = tuple[ArrayLike, ArrayLike, ArrayLike]
"""Rows (counted within their block), columns and coefficients, broadcast against each other."""


class MilpResult(NamedTuple):
    values: Floats | None
    """The best solution found, if any."""
    bound: float
    """No solution is worth more. Infinite until HiGHS knows better."""
    proven: bool
    """The solution is optimal, or there is none."""


class Relaxation(NamedTuple):
    value: float
    row_prices: Floats
    reduced_values: Floats


class Model:
    """A maximisation."""

    def __init__(self) -> None:
        self.column_count = 0
        self.row_count = 0
        self._columns: list[NDArray[np.float64]] = []
        self._row_limits: list[NDArray[np.float64]] = []
        self._terms: list[tuple[NDArray[Any], ...]] = []

    def columns(
        self,
        count: int,
        value: ArrayLike = 0.0,
        low: ArrayLike = 0.0,
        high: ArrayLike = 1.0,
        whole: bool = False,
    ) -> Indices:
        self._columns.append(_side_by_side(count, value, low, high, whole))
        self.column_count += count
        return np.arange(self.column_count - count, self.column_count)

    def set_values(self, columns: Indices, values: ArrayLike) -> None:
        """Say what a unit of each of these columns is worth."""
        self._columns = [np.concatenate(self._columns, axis=1)]
        self._columns[0][0, columns] = values

    def rows(
        self, count: int, *terms: Term, low: ArrayLike = -math.inf, high: ArrayLike = math.inf
    ) -> None:
        for row, column, coefficient in terms:
            arrays = np.broadcast_arrays(np.add(row, self.row_count), column, coefficient)
            self._terms.append(tuple(array.ravel() for array in arrays))
        self._row_limits.append(_side_by_side(count, low, high))
        self.row_count += count

    def solve(
        self,
        run: Run,
        seconds: float = math.inf,
        start: tuple[Indices, Floats] | None = None,
        on_solution: Callable[[Floats], None] | None = None,
        **options: float | str | bool,
    ) -> MilpResult:
        """`start` gives some columns and their values; HiGHS works out the others."""
        highs = self._load(run, seconds, options, relaxed=False)
        if start is not None:
            highs.setSolution(len(start[0]), start[0].astype(np.int32), start[1])
        if on_solution:
            highs.cbMipImprovingSolution.subscribe(
                lambda event: on_solution(np.array(event.data_out.mip_solution))
            )
        run.signals.in_highs.set()
        highs.run()
        run.signals.in_highs.clear()
        status = highs.getModelStatus()
        info = highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return MilpResult(None, -math.inf, proven=True)
        solved = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        return MilpResult(
            values=np.array(highs.getSolution().col_value) if solved else None,
            bound=info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else math.inf,
            proven=status == highspy.HighsModelStatus.kOptimal,
        )

    def relax(self, run: Run, seconds: float = math.inf) -> Relaxation | None:
        """The linear relaxation's optimum, or None if time ran out."""
        highs = self._load(run, seconds, {"presolve": "off"}, relaxed=True)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = highs.getSolution()
        value = highs.getInfo().objective_function_value
        return Relaxation(value, np.array(solution.row_dual), np.array(solution.col_dual))

    def _load(
        self, run: Run, seconds: float, options: dict[str, float | str | bool], relaxed: bool
    ) -> highspy.Highs:
        highs = highspy.Highs()
        settings = {
            "output_flag": False,
            "threads": 1,
            "mip_rel_gap": 0.0,
            "random_seed": run.seed % 2**31,
            "time_limit": min(seconds, run.seconds_left),
        }
        for name, setting in (settings | options).items():
            highs.setOptionValue(name, setting)
        value, low, high, whole = np.concatenate(self._columns, axis=1)
        row_low, row_high = np.concatenate(self._row_limits, axis=1)
        starts, rows, coefficients = self._by_column()
        integrality = np.zeros_like(whole) if relaxed else whole
        highs.passModel(
            self.column_count, self.row_count, len(rows),
            int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMaximize), 0.0,
            value, low, high, row_low, row_high, starts, rows, coefficients,
            integrality.astype(np.int32),
        )  # fmt: skip

        def interrupt_when_over(event: Any) -> None:
            if run.over:
                event.interrupt()

        highs.cbMipInterrupt.subscribe(interrupt_when_over)
        return highs

    def _by_column(self) -> tuple[NDArray[np.int32], NDArray[np.int32], Floats]:
        """The matrix in compressed columns, with coefficients of one cell added up."""
        row, column, coefficient = map(np.concatenate, zip(*self._terms, strict=True))
        cells, cell = np.unique(column.astype(np.int64) * self.row_count + row, return_inverse=True)
        starts = np.searchsorted(cells, np.arange(self.column_count + 1) * self.row_count)
        sums = np.bincount(cell, coefficient).astype(np.float64)
        return starts.astype(np.int32), (cells % self.row_count).astype(np.int32), sums


def _side_by_side(count: int, *arrays: ArrayLike) -> NDArray[np.float64]:
    return np.array([np.broadcast_to(array, count) for array in arrays], np.float64)
