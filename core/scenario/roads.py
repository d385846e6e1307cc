"""Where a scenario's street times come from, kept so that routes can be drawn along streets."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

DEGREE = 10_000_000
"""OpenStreetMap's coordinates are whole multiples of one over this."""


@dataclass(frozen=True, eq=False)
class Streets:
    """A street network. The segments of one street follow each other."""

    nodes: NDArray[np.int32]
    """Latitude and longitude, times `DEGREE`."""
    segments: NDArray[np.int32]
    """The two nodes of each."""
    car_kmh: NDArray[np.uint8]
    """For each segment, forwards and backwards. 0 forbids it."""
    bike_percent: NDArray[np.uint8]
    """Likewise, as a share of the bike's usual speed."""
    is_motorway: NDArray[np.bool_]
    """For each segment, whether nobody can stop on it."""
    name_of: NDArray[np.int32] | None = None
    """For each segment, its line of `names`. Roads that were stored without names have neither."""
    names: NDArray[np.uint8] | None = None
    """Lines of UTF-8. The first is empty."""

    @property
    def street_names(self) -> list[str]:
        content = b"" if self.names is None else self.names.tobytes()
        return content.decode(errors="replace").split("\n")


@dataclass(frozen=True, eq=False)
class Roads:
    """The times themselves are in the scenario's `travel` table."""

    source: str
    streets: Streets | None = None
    car_server: str = ""
    bike_server: str = ""
    pairs: int = 0
    """Of the scenario's places, in both directions."""
    estimated_by_car: int = 0
    estimated_by_bike: int = 0
