"""The best choice of routes that share no request, by branch and bound on prices.

Each branch takes the request that the fewest routes serve, and tries those routes and then none.

With prices of at least 0 on the requests, from the linear relaxation of this set packing, a route's
gain is its value less the prices of its requests. Choosing a route, and then `others` more, earns
at most

    earned + min(prices + gain + others * max(0, greatest gain), value + others * best_value)

where `prices` are those of the requests that are still open. A branch that cannot exceed `to_beat`
is cut. The search is depth first, on an explicit stack, so that it can be resumed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.relocate.bounds.small_day import sums_over
from core.search.growing_lp import GrowingLP
from core.search.kernels import inlined, inner, kernel
from core.search.records import Int64, Record, Records, RecordTable
from core.search.run import Run

_NEW_COLUMNS = 60
_LP_SCALE = 1e4
"""The best route's value as HiGHS sees it, so that its tolerances mean the same in any currency."""
_LOOKS_A_SLICE = 20_000_000


class _PricedRoute(Record):
    """A route that may be chosen."""

    members: Int64
    """Its requests, as bits."""
    number: Int64
    """Its place among all routes."""
    value: float
    gain: float
    """The value less the prices of the members."""


class _TreeLevel(Record):
    """The choice of one worker's route."""

    size: Int64
    """How many routes are left to choose from."""
    next: Int64
    """The one to try next."""
    pivot: Int64
    """The request that is branched on, as a bit; at the last level, all bits."""
    earned: float
    """By the routes chosen above."""
    prices: float
    """Of all requests that the routes left could serve."""
    best_value: float
    """Among those routes."""


class _Tree(NamedTuple):
    prices: Floats
    step: float
    """By how much a choice must beat the one before."""
    routes: RecordTable[_PricedRoute]
    """For each level, those that can still be chosen, from the greatest gain down."""
    levels: Records[_TreeLevel]
    counts: NDArray[np.int64]
    best: NDArray[np.int64]
    """The best choice so far, padded with -1."""
    to_beat: Floats


class BranchAndBound:
    def __init__(self, members: NDArray[np.int64], values: Floats, requests: int) -> None:
        self.members = members
        self.values = values
        self.requests = requests
        self.looks = 0
        """At how many routes it has looked so far."""
        self._lp = GrowingLP(np.full(requests + 1, -np.inf), np.ones(requests + 1))
        self._scale = _LP_SCALE / max(values.max(), 1e-9)
        self._take_in(values, -np.inf)

    def prices(self, workers: int, run: Run) -> tuple[Floats, float]:
        """Those of the linear relaxation if time allows, and the most that a route gains."""
        self._lp.limit(self.requests, workers)
        prices = np.zeros(self.requests)
        gains = self.values
        while not run.over and (duals := self._lp.prices(run)) is not None:
            prices = duals[:-1].clip(min=0) / self._scale
            gains = self.values - sums_over(self.members, prices)
            if not self._take_in(gains, (duals[-1] + 1e-6) / self._scale):
                break
        return prices, max(0.0, float(gains.max()))

    def choose(
        self, workers: int, prices: Floats, to_beat: float, step: float, most_looks: int, run: Run
    ) -> tuple[list[int], bool]:
        """The best routes found that earn more than `to_beat`, and whether none can be better."""
        gains = self.values - sums_over(self.members, prices)
        others = prices.sum() + (workers - 1) * max(0.0, gains.max())
        hopeful = np.flatnonzero(gains + others > to_beat)
        hopeful = hopeful[np.argsort(-gains[hopeful], kind="stable")]
        routes = _PricedRoute.table(workers, len(hopeful))
        levels = _TreeLevel.zeros(workers)
        routes[0]["members"] = self.members[hopeful]
        routes[0]["number"] = hopeful
        routes[0]["value"] = self.values[hopeful]
        routes[0]["gain"] = gains[hopeful]
        levels["size"][0] = levels["next"][0] = len(hopeful)
        counts = np.zeros(self.requests, np.int64)
        best = np.full(workers, -1, np.int64)
        tree = _Tree(prices, step, routes, levels, counts, best, np.array([to_beat]))
        depth = 0
        while depth >= 0 and self.looks < most_looks and not run.over:
            depth, looks = _branch(tree, depth, _LOOKS_A_SLICE)
            self.looks += looks
        return best[best >= 0].tolist(), depth < 0

    def _take_in(self, gains: Floats, above: float) -> bool:
        some = np.flatnonzero(gains > above)
        if len(some) > _NEW_COLUMNS:
            some = some[np.argpartition(-gains[some], _NEW_COLUMNS)[:_NEW_COLUMNS]]
        with_worker = self.members[some, None] | 1 << self.requests
        holds = with_worker >> np.arange(self.requests + 1) & 1
        rows = np.nonzero(holds)[1]
        self._lp.add(self._scale * self.values[some], holds.sum(axis=1), rows, np.ones(len(rows)))
        return bool(len(some))


@kernel
def _branch(tree: _Tree, depth: int, effort: int) -> tuple[int, int]:
    """Search on until the effort is spent. Returns the depth, -1 at the end, and the looks."""
    looks = 0
    while depth >= 0 and looks < effort:
        level = tree.levels[depth]
        if level.next == level.size:
            looks += 10 * level.size
            if not _next_pivot(tree, depth):
                depth -= 1
            continue
        route = tree.routes[depth, level.next]
        level.next += 1
        looks += 1
        if route.members & level.pivot and _is_hopeful(tree, depth, route.value, route.gain):
            if level.earned + route.value > tree.to_beat[0]:
                _record(tree, depth)
            if depth + 1 < len(tree.levels):
                looks += _descend(tree, depth)
                depth += 1
    return depth, looks


@inlined
def _is_hopeful(tree: _Tree, depth: int, value: float, gain: float) -> bool:
    level = tree.levels[depth]
    others = len(tree.levels) - depth - 1
    by_prices = level.prices + gain + others * max(0.0, tree.routes[depth, 0].gain)
    return bool(level.earned + min(by_prices, value + others * level.best_value) > tree.to_beat[0])


@inner
def _next_pivot(tree: _Tree, depth: int) -> bool:
    """Leave the last pivot unserved, and take the next. False if that cannot be enough."""
    level = tree.levels[depth]
    routes = tree.routes[depth]
    kept = 0
    for request in range(len(tree.counts)):
        tree.counts[request] = 0
    level.best_value = 0.0
    for at in range(level.size):
        members = routes[at].members
        if not members & level.pivot:
            level.best_value = max(level.best_value, routes[at].value)
            routes[kept] = routes[at]
            kept += 1
            for request in range(len(tree.counts)):
                tree.counts[request] += members >> request & 1
    level.size = kept
    level.next = 0
    level.prices = 0.0
    fewest = kept + 1
    for request in range(len(tree.counts)):
        if tree.counts[request]:
            level.prices += tree.prices[request]
            if tree.counts[request] < fewest:
                level.pivot = 1 << request
                fewest = tree.counts[request]
    if depth + 1 == len(tree.levels):
        level.pivot = -1
    return kept > 0 and _is_hopeful(tree, depth, level.best_value, routes[0].gain)


@inner
def _descend(tree: _Tree, depth: int) -> int:
    """List the routes that could follow the one just chosen. Returns the looks."""
    level = tree.levels[depth]
    below = tree.levels[depth + 1]
    routes = tree.routes[depth]
    chosen = routes[level.next - 1]
    others = len(tree.levels) - depth - 2
    lacking = tree.to_beat[0] - level.earned
    least_gain = lacking - level.prices - chosen.gain - others * max(0.0, routes[0].gain)
    least_value = lacking - chosen.value - others * level.best_value
    kept = 0
    at = 0
    while at < level.size and routes[at].gain > least_gain:
        if not routes[at].members & chosen.members and routes[at].value > least_value:
            tree.routes[depth + 1, kept] = routes[at]
            kept += 1
        at += 1
    below.size = kept
    below.next = kept
    below.pivot = 0
    below.earned = level.earned + chosen.value
    return at


@inner
def _record(tree: _Tree, depth: int) -> None:
    for above in range(len(tree.best)):
        tree.best[above] = -1
    for above in range(depth + 1):
        route = tree.routes[above, tree.levels[above].next - 1]
        tree.best[above] = route.number
        tree.to_beat[0] = tree.levels[above].earned + route.value + tree.step
