"""What the search knows in advance about where to look."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats, Indices, Numbers, least_columns
from core.relocate.problem import RelocateProblem
from core.relocate.routes import FREE
from core.search.threads import in_threads

MOST_PARTNERS = 400
MOST_RELATED = 100
MOST_CANDIDATES = 1_000
"""Both are chosen among so many requests at the nearest places."""
_ROWS_AT_ONCE = 250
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


def neighbourhoods_of(problem: RelocateProblem) -> Neighbourhoods:
    usable = np.flatnonzero(problem.usable)
    size = len(problem.ids)
    width = min(MOST_PARTNERS, max(problem.pickup_count, len(problem.deliveries)))
    partners = np.full((size, width), FREE, np.int32)
    related = np.zeros((size, min(MOST_RELATED, len(usable))), np.int32)
    pickups, deliveries = np.split(usable, [np.searchsorted(usable, problem.pickup_count)])
    tasks: list[Callable[[], None]] = []
    for own, others in ((pickups, deliveries), (deliveries, pickups)):
        by_place = own[np.argsort(problem.places[own], kind="stable")]
        for some in np.array_split(by_place, 1 + len(own) // _ROWS_AT_ONCE):
            tasks.append(partial(_list_partners, problem, some, others, partners))
            tasks.append(partial(_list_related, problem, some, usable, related))
    in_threads(lambda task: task(), tasks, threads=1 if size <= MOST_CANDIDATES else None)
    shortcut = np.minimum(problem.drive, problem.ride + problem.drive.diagonal().min())
    return Neighbourhoods(
        usable.astype(np.int32), problem.pickup_count, partners, related, shortcut
    )


def _nearest(problem: RelocateProblem, minutes: Floats, some: Indices, others: Indices) -> Indices:
    """For each of some requests, its candidates among the others, the nearest first."""
    places, place_of = np.unique(problem.places[some], return_inverse=True)
    by_place = least_columns(minutes[places][:, problem.places[others]], MOST_CANDIDATES)
    return others[by_place][place_of]


def _list_partners(
    problem: RelocateProblem, some: Indices, others: Indices, table: Numbers
) -> None:
    are_pickups = some[0] < others[0]
    split = problem.pickup_count
    near = _nearest(problem, problem.drive if are_pickups else problem.drive.T, some, others)
    pairs = (some[:, None], near - split) if are_pickups else (near, some[:, None] - split)
    pairable = problem.pairable[pairs]
    order = np.argsort(~pairable, axis=1, kind="stable")[:, : table.shape[1]]
    real, chosen = (np.take_along_axis(rows, order, axis=1) for rows in (pairable, near))
    table[some, : order.shape[1]] = np.where(real, chosen, FREE)


def _list_related(problem: RelocateProblem, some: Indices, usable: Indices, table: Numbers) -> None:
    near = _nearest(problem, problem.ride, some, usable)
    rows = problem.requests
    middle = (rows["earliest"] + rows["latest"]) / 2 * (_HOUR_APART / 60)
    apart = problem.ride[problem.places[some, None], problem.places[near]]
    apart += np.abs(middle[some, None] - middle[near])
    apart[near == some[:, None]] = -1
    table[some] = np.take_along_axis(near, least_columns(apart, table.shape[1]), axis=1)
