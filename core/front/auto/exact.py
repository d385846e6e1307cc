"""The exact front of a small day.

Routes are admitted from the shortest up, while a table keeps the fewest routes that serve each set
of requests. When a number of moves is first reached with some number of routes, the route just
admitted is the shortest possible longest route for that point.

With sets of requests as bits, admitting a route does, for each set `served` that it does not meet:

    fewest[served | members] = min(fewest[served | members], fewest[served] + 1)
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Numbers
from core.front.problem import FrontCandidate, FrontProblem
from core.relocate.bounds.enumeration import all_routes
from core.relocate.bounds.small_day import small_day_of
from core.relocate.warm_up import tiny_problem
from core.search.kernels import inlined, kernel
from core.search.run import Run

MOST_REQUESTS = 25
MOST_PARTIAL_ROUTES = 5_000_000
_SETS_A_SLICE = 20_000_000


class _Table(NamedTuple):
    """Sets of requests are bit masks, and index the first two arrays."""

    fewest: NDArray[np.int8]
    """0 for a set that no routes serve yet."""
    last_route: Numbers
    reached: Numbers
    """The sets that one more route could extend, the empty one first."""
    reached_count: Numbers
    limit: Numbers
    """More routes than this can no longer give a new point."""
    points: Numbers
    """By workers and moves: the routes of the point, the longest first; -1 while there is none."""


def exact_front(problem: FrontProblem, run: Run) -> list[FrontCandidate] | None:
    """None if the day is too large, or the run ends first."""
    day = problem.day
    requests = int(problem.day.usable.sum())
    if requests > MOST_REQUESTS:
        return None
    routes = all_routes(small_day_of(day), run, MOST_PARTIAL_ROUTES, problem.counts_waiting)
    if routes is None:
        return None
    order = np.argsort(routes.minutes, kind="stable")
    members = routes.members[order]
    workers = min(day.workers, day.most_pairs)
    table = _Table(
        np.zeros(2**requests, np.int8),
        np.zeros(2**requests, np.int32),
        np.zeros(2**requests + 1, np.int32),
        np.ones(1, np.int32),
        np.array([workers], np.int32),
        np.full((workers + 1, day.most_pairs + 1, workers), -1, np.int32),
    )
    admitted = 0
    while admitted < len(members) and table.limit[0]:
        if run.over:
            return None
        admitted = _admit(table, members, admitted, _SETS_A_SLICE)
    chosen = (order[row[row >= 0]].tolist() for row in table.points.reshape(-1, workers))
    return [
        FrontCandidate.of(routes.tours(some), routes.minutes[some[0]]) for some in chosen if some
    ]


def warm_up() -> None:
    exact_front(FrontProblem(tiny_problem(), counts_waiting=True), Run())


@kernel
def _admit(table: _Table, members: NDArray[np.int64], route: int, effort: int) -> int:
    """Admit routes from `route` on until the effort is spent. Returns the next."""
    everything = len(table.fewest) - 1
    while route < len(members) and effort > 0 and table.limit[0]:
        limit = table.limit[0]
        others = everything & ~members[route]
        subsets = 1 << _size(others)
        effort -= min(subsets, table.reached_count[0])
        if table.reached_count[0] < subsets:
            for at in range(table.reached_count[0]):
                if not table.reached[at] & members[route]:
                    _extend(table, members, table.reached[at], route)
        else:
            _extend(table, members, 0, route)
            served = others
            while served:
                if table.fewest[served]:
                    _extend(table, members, served, route)
                served = (served - 1) & others
        if table.limit[0] < limit:
            _list_reached(table)
        route += 1
    return route


@inlined
def _extend(table: _Table, members: NDArray[np.int64], served: int, route: int) -> None:
    routes = table.fewest[served] + 1
    both = served | members[route]
    before = table.fewest[both]
    if routes > table.limit[0] or 0 < before <= routes:
        return
    table.fewest[both] = routes
    table.last_route[both] = route
    if routes < table.limit[0] and not 0 < before < table.limit[0]:
        table.reached[table.reached_count[0]] = both
        table.reached_count[0] += 1
    moves = _size(both) // 2
    if table.points[routes, moves, 0] < 0:
        at = 0
        while both:
            table.points[routes, moves, at] = table.last_route[both]
            both = both & ~members[table.last_route[both]]
            at = at + 1
        if moves == table.points.shape[1] - 1:
            table.limit[0] = routes - 1


@inlined
def _list_reached(table: _Table) -> None:
    kept = 1
    for at in range(1, table.reached_count[0]):
        if table.fewest[table.reached[at]] < table.limit[0]:
            table.reached[kept] = table.reached[at]
            kept += 1
    table.reached_count[0] = kept


@inlined
def _size(members: int) -> int:
    size = 0
    while members:
        members = members & (members - 1)
        size = size + 1
    return size
