"""The small squares that serve a free-floating city as its stations.

The first cell fixes the lattice, so that a later import meets the cells of an earlier one.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats, Indices
from core.common.words import count
from core.intake.assumptions import ASSUMED, Assumptions
from core.intake.derive.grid import METRES_A_DEGREE
from core.intake.derive.shares import further_ids, nearest, points_of, with_table
from core.intake.report import ImportReport
from core.intake.schema import SCHEMAS
from core.scenario.rows import Station
from core.scenario.scenario import Scenario
from core.scenario.zoning import zones_of

USUAL_METRES = 400.0
LARGEST_METRES = 500.0
MOST_CELLS = SCHEMAS["stations"].most_rows - 500
"""For trips. The rest is kept for chargers."""
_DECIMALS = 6
_ROW = 2**24
"""More than twice the cells that a row of the lattice can have."""


class Lattice(NamedTuple):
    """Squares of so many metres, one of which has its centre at `lat` and `lon`."""

    lat: float
    lon: float
    metres: float

    @classmethod
    def of(cls, scenario: Scenario) -> "Lattice":
        first = next(station for station in scenario.stations.values() if station.cell_metres)
        return cls(first.lat, first.lon, first.cell_metres or USUAL_METRES)

    @property
    def degrees(self) -> Floats:
        """Of a cell's side, northwards and eastwards."""
        shrink = max(0.05, math.cos(math.radians(self.lat)))
        northwards = self.metres / METRES_A_DEGREE
        return np.array([northwards, northwards / shrink])

    def squares(self, points: Floats) -> Indices:
        """A number for each point's square. They ascend from south to north."""
        north, east = np.rint((points - (self.lat, self.lon)) / self.degrees).astype(np.intp).T
        return np.asarray(north * _ROW + east)

    def centres(self, squares: Indices) -> Floats:
        north = (squares + _ROW // 2) // _ROW
        steps = np.column_stack([north, squares - north * _ROW])
        return np.asarray(np.round((self.lat, self.lon) + steps * self.degrees, _DECIMALS))


def with_cells(
    scenario: Scenario, points: Floats, assumed: Assumptions, report: ImportReport
) -> tuple[Scenario, Indices]:
    """With a cell for each square that holds one of the trips' ends, and each end's station."""
    is_new = not scenario.is_free_floating
    lattice = _lattice_for(points, assumed) if is_new else Lattice.of(scenario)
    before = len(scenario.stations)
    scenario, rows = cells_at(scenario, lattice, points, MOST_CELLS)
    added = count(len(scenario.stations) - before, "cell")
    if is_new:
        cells = f"{added} of {lattice.metres:g} m with no capacity"
        report.note(ASSUMED, f"{cells} serve as the stations (cell_metres)")
    elif len(scenario.stations) > before:
        report.note("stations", f"{added} added, where no trip had been")
    if not is_new and assumed.cell_metres not in (None, lattice.metres):
        report.note("stations", f"the cells stay at {lattice.metres:g} m, as earlier trips need")
    if (is_outside := rows < 0).any():
        rows[is_outside] = nearest(points[is_outside], scenario.stations.values())
        ends = count(int(is_outside.sum()), "start or end", "starts and ends")
        cause = f"the cells are limited to {MOST_CELLS:,}"
        report.note("stations", f"{cause}, so {ends} in the least used squares go to the nearest")
    return scenario, rows


def cells_at(
    scenario: Scenario, lattice: Lattice, points: Floats, most: int
) -> tuple[Scenario, Indices]:
    """Adds the cells that are missing, the busiest first. A point's row is -1 beyond `most`."""
    stations = list(scenario.stations.values())
    cells = [row for row, station in enumerate(stations) if station.cell_metres]
    own = lattice.squares(points_of(stations[row] for row in cells))
    row_of = dict(zip(own.tolist(), cells, strict=True))
    squares, which, visits = np.unique(
        lattice.squares(points), return_inverse=True, return_counts=True
    )
    busiest = squares[np.argsort(-visits, kind="stable")].tolist()
    # The lattice's own square comes first, since the first cell must give it back.
    missing = sorted((square for square in busiest if square not in row_of), key=bool)
    missing = missing[: max(0, most - len(stations))]
    centres = lattice.centres(np.array(missing, np.intp)).tolist()
    ids = further_ids(scenario, "S", len(missing))
    added = [
        Station(id=key, lat=lat, lon=lon, cell_metres=lattice.metres)
        for key, (lat, lon) in zip(ids, centres, strict=True)
    ]
    row_of |= {square: len(stations) + n for n, square in enumerate(missing)}
    rows = np.array([row_of.get(square, -1) for square in squares.tolist()], np.intp)
    return with_table(scenario, "stations", stations + named(added, scenario)), rows[which]


def named(cells: Sequence[Station], scenario: Scenario) -> list[Station]:
    """By what a worker can find on a map: the district, if it has a name, and the coordinates."""
    zones = list(scenario.zones.values())
    districts = [""] * len(cells)
    if zones:
        found = zones_of([(cell.lat, cell.lon) for cell in cells], zones)
        districts = [scenario.zones[key].name for key in found]
    return [
        replace(cell, name=f"{district or 'In the street'}, {cell.lat:.4f} {cell.lon:.4f}")
        for cell, district in zip(cells, districts, strict=True)
    ]


def _lattice_for(points: Floats, assumed: Assumptions) -> Lattice:
    """It is pinned to a point that no order of the trips changes: the southernmost."""
    south = points[:, 0].min()
    west = points[points[:, 0] == south, 1].min()
    lattice = Lattice(
        round(float(south), _DECIMALS),
        round(float(west), _DECIMALS),
        assumed.cell_metres or USUAL_METRES,
    )
    if assumed.cell_metres is None and len(np.unique(lattice.squares(points))) > MOST_CELLS:
        return lattice._replace(metres=LARGEST_METRES)
    return lattice
