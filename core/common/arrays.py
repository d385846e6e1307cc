"""The types of arrays."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Numbers = NDArray[np.int32]
"""Whole numbers as kernels hold them."""


def least_columns(costs: Floats, count: int) -> Indices:
    """The columns of each row's least costs, in order."""
    if 2 * count > costs.shape[1]:
        return np.argsort(costs, axis=1, kind="stable")[:, :count]
    columns = np.sort(np.argpartition(costs, count - 1, axis=1)[:, :count], axis=1)
    order = np.argsort(np.take_along_axis(costs, columns, axis=1), axis=1, kind="stable")
    return np.take_along_axis(columns, order, axis=1)
