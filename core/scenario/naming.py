"""What a person calls a station, a cell or a zone whose table gives it only a code.

Such a name is worked out whenever a scenario is read, and never written. So a city that is stored
gets them too, and no digest depends on them.
"""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from core.common.arrays import Floats, Indices
from core.scenario.roads import DEGREE, Streets
from core.scenario.rows import Venue, Zone
from core.scenario.scenario import Scenario, Table

STREET_METRES = 250
"""A street that is further away names no place."""
AT_METRES = 50
_METRES_A_DEGREE = 111_195
_POINTS_SEARCHED = 60
_COMPASS = "north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"
_CODE = re.compile(
    r"(?:(?:charger|station|zone) )*(?:[A-Z]{0,3}[ _-]?\d[\d_.:-]*[A-Z]?|[\dA-F-]{16,})",
    re.IGNORECASE | re.ASCII,
)
_BY_COORDINATES = re.compile(r".*, -?\d+\.\d{4} -?\d+\.\d{4}")
"""As an import names the cells, for tools that know no better."""


class _Landmark(NamedTuple):
    name: str
    lat: float
    lon: float


def is_code(text: str) -> bool:
    """As S4, 1203 and a UUID are, and Hauptbahnhof and Terminal 2 are not."""
    return bool(_CODE.fullmatch(text))


def with_place_names(scenario: Scenario) -> Scenario:
    """By the street where the roads have names, and else by the way from a place that has one."""
    stations = list(scenario.stations.values())
    zones = list(scenario.zones.values())
    if all(map(_is_named, (*stations, *zones))):
        return scenario
    landmarks = [_Landmark("the depot", scenario.depot.lat, scenario.depot.lon)]
    landmarks += [_Landmark(_given(row), row.lat, row.lon) for row in stations if _is_named(row)]
    landmarks += [
        _Landmark(f"the centre of {_given(row)}", row.lat, row.lon)
        for row in zones
        if _is_named(row)
    ]
    streets = scenario.roads.streets if scenario.roads else None
    tables: dict[str, Any] = {}
    for table, rows in (("stations", stations), ("zones", zones)):
        unnamed = [row for row in rows if not _is_named(row)]
        taken = {_given(row) for row in rows if _is_named(row)}
        names = _distinct(_names_for(unnamed, landmarks, streets), taken)
        named = {row.id: replace(row, known_as=x) for row, x in zip(unnamed, names, strict=True)}
        tables[table] = Table.of([named.get(row.id, row) for row in rows])
    return replace(scenario, **tables)


def _given(row: Venue) -> str:
    return row.name or row.id


def _is_named(row: Venue) -> bool:
    is_its_code = row.name in ("", row.id) and is_code(row.id)
    return not (is_its_code or _BY_COORDINATES.fullmatch(row.name))


def _names_for(
    rows: Sequence[Venue], landmarks: Sequence[_Landmark], streets: Streets | None
) -> list[list[str]]:
    """For each row, from the shortest to the most exact."""
    if not rows:
        return []
    points = np.array([(row.lat, row.lon) for row in rows])
    marks = np.array([mark[1:] for mark in landmarks])
    nearest = _nearest(points, marks, 1)[1][:, 0]
    found = []
    for row, at, near in zip(rows, nearest, _streets_near(points, streets), strict=True):
        by_way = _ways_from(landmarks[at], row)
        by_street = [*near[:1], *(f"{near[0]}, near {other}" for other in near[1:2])]
        by_street += [f"{street}, {by_way[-1]}" for street in near[:1]]
        if isinstance(row, Zone):
            found.append([f"Around {x}" for x in by_street] or [f"Area {x}" for x in by_way])
        else:
            found.append(by_street or [x[0].upper() + x[1:] for x in by_way])
    return found


def _distinct(options: list[list[str]], taken: set[str]) -> list[str]:
    """The shortest that no other place could have. Those at one spot are numbered."""
    uses = Counter(name for names in options for name in set(names)) + Counter(taken)
    seen = Counter(taken)
    distinct = []
    for names in options:
        name = next((name for name in names if uses[name] == 1), names[-1])
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return distinct


def _ways_from(mark: _Landmark, row: Venue) -> list[str]:
    """By the compass, and then by its two parts, which tell any two cells apart."""
    north = (row.lat - mark.lat) * _METRES_A_DEGREE
    east = (row.lon - mark.lon) * _METRES_A_DEGREE * math.cos(math.radians(mark.lat))
    parts = [
        f"{_distance(abs(metres))} {ahead if metres > 0 else behind}"
        for metres, ahead, behind in ((north, "north", "south"), (east, "east", "west"))
        if abs(metres) > AT_METRES
    ]
    if not parts:
        return [f"at {mark.name}"]
    direction = _COMPASS[round(math.degrees(math.atan2(east, north)) / 45) % len(_COMPASS)]
    direct = f"{_distance(math.hypot(north, east))} {direction}"
    return [f"{way} of {mark.name}" for way in (direct, ", ".join(parts))]


def _distance(metres: float) -> str:
    rounded = round(metres, -2)
    return f"{rounded:.0f} m" if rounded < 1000 else f"{rounded / 1000:,.1f} km"


def _streets_near(points: Floats, streets: Streets | None) -> list[list[str]]:
    """For each point, the nearest first."""
    if streets is None or streets.name_of is None or not (streets.name_of > 0).any():
        return [[] for _ in points]
    segments = np.flatnonzero(streets.name_of > 0)
    middles = streets.nodes[streets.segments[segments]].mean(axis=1) / DEGREE
    metres, nearest = _nearest(points, middles, _POINTS_SEARCHED)
    names = streets.street_names
    return [
        [names[at] for at in dict.fromkeys(streets.name_of[segments[row[away <= STREET_METRES]]])]
        for away, row in zip(metres, nearest, strict=True)
    ]


def _nearest(points: Floats, others: Floats, most: int) -> tuple[Floats, Indices]:
    """A row for each point: the metres to the nearest of the others, and which they are."""
    from scipy.spatial import KDTree

    scale = _METRES_A_DEGREE * np.array([1, math.cos(math.radians(np.median(points[:, 0])))])
    ranks = list(range(1, min(most, len(others)) + 1))
    metres, nearest = KDTree(others * scale).query(points * scale, ranks)
    return np.asarray(metres), np.asarray(nearest)
