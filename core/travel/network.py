"""Quickest ways through a street network, for one kind of vehicle.

Dijkstra's algorithm runs from each place's nearest node, on the edges' minutes. The way between a
place and its node is added as a straight line.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from core.common.arrays import Floats
from core.scenario.roads import DEGREE, Streets
from core.scenario.zoning import on_sphere
from core.travel.matrices import EARTH_RADIUS_KM, great_circle_km

Point = tuple[float, float]
Nodes = NDArray[np.intp]
FARTHEST_KM = 0.3
"""A place further from any street is off the map."""
CAR_ACCESS_KMH = 12
"""The speed between a place and its street."""
_LEAST_ISLAND = 300
"""Fewer nodes that reach only each other are a yard, or a stump at the edge of the extract."""
# A weight is whole hundredths of a second, times this, plus whole decimetres. Sums stay exact, so
# one search gives both the quickest time and that way's length.
_TIME = 2.0**24
_MOST_CELLS = 10_000_000


class Network:
    def __init__(self, streets: Streets, bike_kmh: float | None = None) -> None:
        """For cars, unless a bike's speed is given."""
        self.points: Floats = streets.nodes / DEGREE
        self.segments = streets.segments
        self.access_kmh = bike_kmh or CAR_ACCESS_KMH
        kmh = streets.bike_percent * (bike_kmh / 100) if bike_kmh else streets.car_kmh * 1.0
        self.top_kmh = float(kmh.max())
        start = self.points[self.segments[:, 0]]
        end = self.points[self.segments[:, 1]]
        km = great_circle_km(*start.T, *end.T)[:, None].clip(min=1e-4)
        hours = np.divide(km, kmh, out=np.full(kmh.shape, np.inf), where=kmh > 0)
        self.weights = np.rint(360_000 * hours) * _TIME + np.rint(10_000 * km)
        self.graph = _graph(self.segments, self.weights, len(self.points))
        island = connected_components(self.graph, connection="strong")[1]
        sizes = np.bincount(island)
        can_stop = np.zeros(len(self.points), bool)
        can_stop[self.segments[~streets.is_motorway & kmh.any(axis=1)]] = True
        self._stops = np.flatnonzero(can_stop & (sizes[island] >= min(_LEAST_ISLAND, sizes.max())))
        self._tree = KDTree(on_sphere(self.points[self._stops]))
        self._paths: dict[tuple[int, int], list[Point]] = {}

    def nearest(self, places: Floats) -> tuple[Nodes, Floats]:
        """Each place's node, or -1 off the map, and the kilometres to it."""
        chord, index = self._tree.query(on_sphere(places))
        km = np.asarray(chord * EARTH_RADIUS_KM)
        return np.where(km <= FARTHEST_KM, np.append(self._stops, -1)[index], -1), km

    def table(self, places: Floats) -> tuple[Floats, Floats]:
        """Kilometres and minutes between all places. NaN where there is no way."""
        nodes, off_km = self.nearest(places)
        on_map = np.flatnonzero(nodes >= 0)
        distinct, which = np.unique(nodes[on_map], return_inverse=True)
        weights = np.full((len(places), len(places)), np.nan)
        if len(distinct):
            graph, stops = self._contracted(distinct)
            batches = np.array_split(stops, 1 + len(stops) * graph.shape[0] // _MOST_CELLS)
            between = np.vstack([dijkstra(graph, indices=batch)[:, stops] for batch in batches])
            between[np.isinf(between)] = np.nan
            weights[np.ix_(on_map, on_map)] = between[np.ix_(which, which)]
        hundredths, decimetres = np.divmod(weights, _TIME)
        straight = great_circle_km(places[:, :1], places[:, 1:], places[:, 0], places[:, 1])
        # Two places beside the same node need not go by way of it.
        access = np.where(weights == 0, straight, off_km[:, None] + off_km)
        return decimetres / 10_000 + access, hundredths / 6000 + 60 * access / self.access_kmh

    def _contracted(self, stops: Nodes) -> tuple[Any, Nodes]:
        """The graph without the nodes that only bend a street, which is several times smaller."""
        segments = self.segments
        is_bend = np.bincount(segments.ravel(), minlength=len(self.points)) == 2
        is_bend[stops] = False
        goes_on = (segments[1:, 0] == segments[:-1, 1]) & is_bend[segments[1:, 0]]
        first = np.flatnonzero(np.append(True, ~goes_on))
        last = np.append(first[1:], len(segments)) - 1
        ends = np.column_stack([segments[first, 0], segments[last, 1]])
        kept, numbers = np.unique(ends, return_inverse=True)
        graph = _graph(numbers.reshape(-1, 2), np.add.reduceat(self.weights, first), len(kept))
        return graph, np.searchsorted(kept, stops)

    def paths(self, legs: Sequence[tuple[Point, Point]]) -> list[list[Point]]:
        """The points between each leg's ends. Empty where there is no way."""
        nodes = self.nearest(np.array(legs).reshape(-1, 2))[0].reshape(-1, 2).tolist()
        wanted = defaultdict(list)
        for start, end in nodes:
            if min(start, end) >= 0 and start != end and (start, end) not in self._paths:
                wanted[start].append(end)
        for start, ends in wanted.items():
            before = self._search(start, ends)
            for end in ends:
                way = [end]
                while before[way[-1]] >= 0:
                    way.append(before[way[-1]])
                points = self.points[way[::-1]].tolist() if way[-1] == start else []
                self._paths[start, end] = [(lat, lon) for lat, lon in points]
        return [self._paths.get((start, end), []) for start, end in nodes]

    def _search(self, start: int, ends: list[int]) -> Any:
        """Each node's predecessor. Most ways are found long before the whole city is searched."""
        km = great_circle_km(*self.points[start], *self.points[ends].T).max()
        likely = 360_000 * (2 * km + 1) / min(self.top_kmh, 25) * _TIME
        for limit in (likely, np.inf):
            found = dijkstra(self.graph, indices=[start], return_predecessors=True, limit=limit)
            weights = found[0][0]
            before = found[1][0]
            if np.isfinite(weights[ends]).all():
                break
        return before


def _graph(segments: NDArray[Any], weights: Floats, size: int) -> Any:
    """Of several edges between two nodes the quickest is kept, where SciPy would add them up."""
    tails = segments.ravel()
    heads = segments[:, ::-1].ravel()
    costs = weights.ravel()
    usable = np.flatnonzero(np.isfinite(costs) & (tails != heads))
    usable = usable[np.argsort(costs[usable])]
    pairs = tails[usable].astype(np.int64) * size + heads[usable]
    kept = usable[np.unique(pairs, return_index=True)[1]]
    ends = tails[kept].astype(np.int32), heads[kept].astype(np.int32)
    return csr_array((costs[kept], ends), shape=(size, size))
