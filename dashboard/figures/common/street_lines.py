"""A street network thinned down to what a map can carry as its backdrop."""

from weakref import WeakKeyDictionary

import numpy as np
import shapely

from core.scenario.roads import DEGREE, Streets

MOST_SEGMENTS = 40_000
LEAST_KMH = 15
"""Slower ways are yards and drives."""
Lines = list[list[list[float]]]
_drawn: WeakKeyDictionary[Streets, Lines] = WeakKeyDictionary()


def street_lines(streets: Streets) -> Lines:
    """In a large city only the faster streets."""
    if streets not in _drawn:
        kmh = streets.car_kmh.max(axis=1)
        too_slow = np.sort(kmh)[-MOST_SEGMENTS - 1] if len(kmh) > MOST_SEGMENTS else 0
        ends = streets.nodes[streets.segments[kmh > max(too_slow, LEAST_KMH)]] / DEGREE
        merged = shapely.line_merge(shapely.multilinestrings(ends)) if len(ends) else None
        lines = shapely.simplify(shapely.get_parts(merged), 5e-5, preserve_topology=False)
        _drawn[streets] = [shapely.get_coordinates(line).round(5).tolist() for line in lines]
    return _drawn[streets]
