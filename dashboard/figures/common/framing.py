"""Which points a map opens on."""

import math
from collections.abc import Iterable

import numpy as np

FEWEST_POINTS = 10
"""Among fewer, none can be told for a stray."""
STRAY_FACTOR = 2.0
LEAST_DEGREES = 0.02
"""About 2 km. Nothing so near the middle is a stray."""


def bounds_of(points: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """Two corners. A point is left out if it is twice as far from the middle as nine in ten are."""
    kept = np.unique(np.array(list(points)), axis=0)
    if len(kept) >= FEWEST_POINTS:
        middle = np.median(kept, axis=0)
        away = np.hypot(*((kept - middle) * (1, math.cos(math.radians(middle[0])))).T)
        usual = np.quantile(away, 0.9, method="lower")
        kept = kept[away <= max(LEAST_DEGREES, STRAY_FACTOR * usual)]
    return [(lat, lon) for lat, lon in (kept.min(axis=0).tolist(), kept.max(axis=0).tolist())]
