"""What the search knows in advance about where to look."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Indices, Numbers
from core.relocate.problem import Problem
from core.relocate.routes import FREE

MOST_PARTNERS = 400
MOST_RELATED = 100
_ROWS_AT_ONCE = 200
_HOUR_APART = 4.0
"""Minutes of riding that make two requests as unrelated as windows an hour apart do."""


class Neighbourhoods(NamedTuple):
    usable: Numbers
    pickup_count: int
    partners: Numbers
    """For each request, those it can pair with, the shortest drive first, padded with FREE."""
    related: Numbers
    """For each request, the nearest usable ones in place and time, itself included."""
    shortcut: Floats
    """Between two places, about the least time that a way with one move in it takes."""


def neighbourhoods_of(problem: Problem) -> Neighbourhoods:
    usable = np.flatnonzero(problem.usable)
    handling = problem.drive.diagonal().min()
    return Neighbourhoods(
        usable.astype(np.int32),
        problem.pickup_count,
        _partners(problem),
        _related(problem, usable),
        np.minimum(problem.drive, problem.ride + handling),
    )


def _partners(problem: Problem) -> Numbers:
    width = min(MOST_PARTNERS, max(problem.pickup_count, len(problem.deliveries)))
    table = np.full((len(problem.ids), width), FREE, np.int32)
    for own, others, pairable, drive in (
        (problem.pickups, problem.deliveries, problem.pairable, problem.drive),
        (problem.deliveries, problem.pickups, problem.pairable.T, problem.drive.T),
    ):
        for first in range(0, len(own), _ROWS_AT_ONCE):
            some = slice(first, first + _ROWS_AT_ONCE)
            minutes = drive[np.ix_(problem.places[own[some]], problem.places[others])]
            order = _least(np.where(pairable[some], minutes, np.inf), width)
            real = np.take_along_axis(pairable[some], order, axis=1)
            table[own[some], : order.shape[1]] = np.where(real, others[order], FREE)
    return table


def _related(problem: Problem, usable: Indices) -> Numbers:
    rows = problem.requests[usable]
    middle = (rows["earliest"] + rows["latest"]) / 2 * (_HOUR_APART / 60)
    table = np.zeros((len(problem.ids), min(MOST_RELATED, len(usable))), np.int32)
    for first in range(0, len(usable), _ROWS_AT_ONCE):
        some = slice(first, first + _ROWS_AT_ONCE)
        apart = problem.ride[rows["place"][some]][:, rows["place"]]
        apart += np.abs(middle[some, None] - middle)
        apart[np.arange(len(apart)), first + np.arange(len(apart))] = -1
        table[usable[some]] = usable[_least(apart, table.shape[1])]
    return table


def _least(costs: Floats, count: int) -> Indices:
    """The columns of each row's least costs, in order."""
    count = min(count, costs.shape[1])
    if 2 * count > costs.shape[1]:
        return np.argsort(costs, axis=1, kind="stable")[:, :count]
    columns = np.sort(np.argpartition(costs, count - 1, axis=1)[:, :count], axis=1)
    order = np.argsort(np.take_along_axis(costs, columns, axis=1), axis=1, kind="stable")
    return np.take_along_axis(columns, order, axis=1)
