"""Borrowing strength from nearby times and places."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.forecast.slots import SLOT_MINUTES, SLOTS
from core.scenario.scenario import Scenario
from core.scenario.zoning import on_sphere

NEIGHBOURS = 8
_ROWS_AT_ONCE = 500


def smoothed(values: Floats, minutes: float, keep_total: bool = False) -> Floats:
    """Sums over the slots around each, under a bell of this width and height 1."""
    bell = _bell(minutes)
    # Not a matrix product, whose rounding would depend on the number of cores.
    found = np.fft.irfft(np.fft.rfft(values) * np.fft.rfft(bell), SLOTS).clip(min=0)
    return np.asarray(found / bell.sum() if keep_total else found)


@cache
def _bell(minutes: float) -> Floats:
    apart = SLOT_MINUTES * np.minimum(np.arange(SLOTS), SLOTS - np.arange(SLOTS))
    return np.asarray(np.exp(-0.5 * (apart / minutes) ** 2))


def credible(observed: Floats, expected: Floats, prior: float) -> Floats:
    """Observed over expected, drawn towards 1 as by `prior` trips more of each.

        (observed + prior) / (expected + prior)

    is the posterior mean of a Poisson rate under a gamma prior (Bühlmann credibility).
    """
    return (observed + prior) / (expected + prior)


def neighbours_of(scenario: Scenario) -> NDArray[np.intp]:
    """For each station, the nearest others as the crow flies."""
    points = on_sphere(np.array([(s.lat, s.lon) for s in scenario.stations.values()]))
    number = min(NEIGHBOURS, len(points) - 1)
    found = []
    for first in range(0, len(points), _ROWS_AT_ONCE):
        apart = ((points[first : first + _ROWS_AT_ONCE, None] - points) ** 2).sum(axis=2)
        apart[np.arange(len(apart)), first + np.arange(len(apart))] = np.inf
        nearest = np.argpartition(apart, max(0, number - 1), axis=1)[:, :number]
        order = np.argsort(np.take_along_axis(apart, nearest, axis=1), axis=1, kind="stable")
        found.append(np.take_along_axis(nearest, order, axis=1))
    return np.concatenate(found)
