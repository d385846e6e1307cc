"""The streets of an OpenStreetMap extract."""

from array import array
from typing import Any, NamedTuple

import numpy as np
import osmium
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from core.common.errors import refusal
from core.scenario.roads import DEGREE, Streets
from core.travel import access
from core.travel.cache import Arrays, cached
from core.travel.matrices import great_circle_km

LONGEST_SEGMENT_KM = 0.08
"""A place joins the network at a node, so long straight streets get more of them."""
LONGEST_WAY_DEGREES = 0.2
_RULES = 3
"""Raise it when the same extract comes to give other streets, or the cache would hide that."""
_MOST_SOUGHT = 1_000


class Box(NamedTuple):
    south: float
    west: float
    north: float
    east: float


def read_streets(name: str, content: bytes, box: Box) -> Streets:
    """Those that reach into the box, from `.osm.pbf` or `.osm`."""
    kind = "osm" if name.lower().endswith(".osm") else "pbf"
    return Streets(
        **cached(("streets", _RULES, content, box), lambda: _read(name, content, kind, box))
    )


def _read(name: str, content: bytes, kind: str, box: Box) -> Arrays:
    def ways_with(locations: Any) -> _Ways:
        ways = _Ways(box)
        wanted = osmium.filter.KeyFilter("highway", "barrier")
        source = osmium.FileProcessor(
            osmium.io.FileBuffer(content, kind), osmium.osm.NODE | osmium.osm.WAY
        )
        for item in source.with_locations(locations).with_filter(wanted):
            ways.add(item)
        return ways

    try:
        found = ways_with(locations := osmium.index.create_map("flex_mem"))
        # Overpass lists ways before their nodes, and only a map can be read before it is sorted.
        if found.unplaced and _lists_later(content, kind, found.unplaced):
            ways_with(locations := osmium.index.create_map("sparse_mem_map"))
            found = ways_with(locations)
    except (RuntimeError, ValueError, osmium.InvalidLocationError):
        cause = "is not a readable OpenStreetMap extract; its download may have broken off"
        raise refusal(name, cause) from None
    if not found.rules:
        raise refusal(name, "has no street near the scenario's places; is it of another city?")
    names = np.frombuffer("\n".join(found.names).encode(), np.uint8)
    return _without_ways_through(_in_short_segments(found.arrays())) | {"names": names}


def _lists_later(content: bytes, kind: str, nodes: set[int]) -> bool:
    """Otherwise the extract is only clipped."""
    source = osmium.FileProcessor(osmium.io.FileBuffer(content, kind), osmium.osm.NODE)
    return any(True for _ in source.with_filter(osmium.filter.IdFilter(nodes)))


class _Ways:
    def __init__(self, box: Box) -> None:
        self.box = Box(*(round(edge * DEGREE) for edge in box))
        self.ends = array("q")
        """For each segment, the id, latitude and longitude of both nodes."""
        self.rules = array("B")
        self.name_of = array("i")
        self.names = {"": 0}
        self.unplaced: set[int] = set()
        self.closed_to_cars: list[int] = []
        self.closed_to_bikes: list[int] = []

    def add(self, item: Any) -> None:
        if item.is_way():
            self._add_way(item)
        elif "barrier" in item.tags:
            tags = dict(item.tags)
            self.closed_to_cars += [item.id] * access.stops_cars(tags)
            self.closed_to_bikes += [item.id] * access.stops_bikes(tags)

    def _add_way(self, way: Any) -> None:
        south, west, north, east = self.box
        first = way.nodes[0] if len(way.nodes) else None
        if first is not None and first.location.valid():
            # Most of a region's ways can be passed over without a look at all of their nodes.
            away = max(south - first.y, first.y - north, west - first.x, first.x - east)
            if away > LONGEST_WAY_DEGREES * DEGREE:
                return
        # A clipped extract names nodes that it does not hold.
        nodes = [(n.ref, n.y, n.x) if n.location.valid() else None for n in way.nodes]
        if None in nodes and len(self.unplaced) < _MOST_SOUGHT:
            self.unplaced.update(n.ref for n in way.nodes if n.ref > 0 and not n.location.valid())
        if not any(n and south <= n[1] <= north and west <= n[2] <= east for n in nodes):
            return
        tags = dict(way.tags)
        speeds = (*access.car_speeds(tags), *access.bike_shares(tags))
        is_closed_in = tags.get("tunnel") == "yes" or tags.get("motorroad") == "yes"
        is_motorway = is_closed_in or tags.get("highway", "").startswith("motorway")
        rule = (*speeds, is_motorway, access.is_only_for_access(tags))
        # Nobody is sent to a motorway or a tunnel, whatever it is called.
        name = "" if is_motorway else " ".join(tags.get("name", "").split())
        for start, end in zip(nodes, nodes[1:] * any(speeds), strict=False):
            if start and end and start[0] != end[0]:
                self.ends.extend((*start, *end))
                self.rules.extend(rule)
                self.name_of.append(self.names.setdefault(name, len(self.names)))

    def arrays(self) -> Arrays:
        ends = np.array(self.ends).reshape(-1, 3)
        rules = np.array(self.rules).reshape(-1, 6)
        _, first, numbers = np.unique(ends[:, 0], return_index=True, return_inverse=True)
        # Nothing may enter a barrier, so forwards is closed where it is the segment's second node.
        entered = ends[:, 0].reshape(-1, 2)[:, ::-1]
        return {
            "nodes": ends[first, 1:].astype(np.int32),
            "segments": numbers.reshape(-1, 2).astype(np.int32),
            "car_kmh": rules[:, :2] * ~np.isin(entered, self.closed_to_cars),
            "bike_percent": rules[:, 2:4] * ~np.isin(entered, self.closed_to_bikes),
            "is_motorway": rules[:, 4] > 0,
            "name_of": np.array(self.name_of, np.int32),
            "is_local": rules[:, 5] > 0,
        }


def _without_ways_through(streets: Arrays) -> Arrays:
    """Streets for residents and their like become dead ends, so a place in one is still reached.

    Each of their nodes belongs to the nearest junction with the open network, and a segment
    between the nodes of two junctions is closed to cars.
    """
    is_driven = streets["car_kmh"].any(axis=1)
    is_local = streets.pop("is_local") & is_driven
    is_open = is_driven & ~is_local
    if not (is_local.any() and is_open.any()):
        return streets
    segments = streets["segments"]
    size = len(streets["nodes"])

    def graph(kept: NDArray[np.bool_]) -> Any:
        return csr_matrix((np.ones(kept.sum()), tuple(segments[kept].T)), (size, size))

    island = connected_components(graph(is_open), directed=False)[1]
    is_main = island == np.bincount(island).argmax()
    # An open street that lies behind local ones is reached by way of them.
    is_behind = is_driven & ~(is_open & is_main[segments[:, 0]])
    junctions = np.unique(segments[is_behind][is_main[segments[is_behind]]])
    if len(junctions):
        entry = dijkstra(graph(is_behind), False, junctions, True, min_only=True)[2]
        streets["car_kmh"][is_behind & (entry[segments[:, 0]] != entry[segments[:, 1]])] = 0
    return streets


def _in_short_segments(streets: Arrays) -> Arrays:
    nodes = streets.pop("nodes")
    segments = streets.pop("segments")
    start = nodes[segments[:, 0]].astype(float)
    end = nodes[segments[:, 1]].astype(float)
    km = great_circle_km(*start.T / DEGREE, *end.T / DEGREE)
    pieces = np.ceil(km / LONGEST_SEGMENT_KM).clip(1, 30).astype(int)
    whole = np.repeat(np.arange(len(pieces)), pieces)
    step = np.arange(len(whole)) - (np.cumsum(pieces) - pieces)[whole]
    inner = np.flatnonzero(step)
    share = (step / pieces[whole])[inner, None]
    added = (start[whole[inner]] * (1 - share) + end[whole[inner]] * share).round().astype(np.int32)
    short = segments[whole]
    short[inner, 0] = short[inner - 1, 1] = len(nodes) + np.arange(len(inner))
    rules = {name: values[whole] for name, values in streets.items()}
    return {"nodes": np.concatenate([nodes, added]), "segments": short, **rules}
