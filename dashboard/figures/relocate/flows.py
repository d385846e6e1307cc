"""The net flow of cars between a city's areas, which still reads where the routes would not."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.relocate.evaluation.timetable import TimedRoute
from core.scenario.scenario import Scenario
from core.scenario.zoning import on_sphere

MOST_AREAS = 12
_ROUNDS = 15


class Areas(NamedTuple):
    of_station: Mapping[str, int]
    names: list[str]
    centres: list[tuple[float, float]]


class Flow(NamedTuple):
    origin: int
    destination: int
    cars: int
    """Less those that go the other way."""


@lru_cache(maxsize=4)
def areas_of(scenario: Scenario) -> Areas:
    """The stations or the zones where there are few, and else clusters of stations."""
    used = {request.station for request in scenario.requests.values()}
    rows = [row for key, row in scenario.stations.items() if key in used]
    zones = list(dict.fromkeys(row.zone for row in rows))
    points = np.array([(row.lat, row.lon) for row in rows]).reshape(-1, 2)
    by_zone = len(rows) > MOST_AREAS and None not in zones and 3 < len(zones) <= MOST_AREAS
    if len(rows) <= MOST_AREAS:
        groups = np.arange(len(rows))
    else:
        groups = (
            np.array([zones.index(r.zone) for r in rows])
            if by_zone
            else _clusters(on_sphere(points))
        )
    names = []
    centres = []
    for group in range(groups.max(initial=-1) + 1):
        members = np.flatnonzero(groups == group)
        centre = points[members].mean(axis=0)
        middle = rows[members[np.linalg.norm(points[members] - centre, axis=1).argmin()]]
        around = f"the area around {middle.label}" if len(members) > 1 else middle.label
        names.append(scenario.zones[str(middle.zone)].label if by_zone else around)
        centres.append((round(float(centre[0]), 5), round(float(centre[1]), 5)))
    return Areas({row.id: int(at) for row, at in zip(rows, groups, strict=True)}, names, centres)


def net_flows(areas: Areas, shifts: Sequence[TimedRoute]) -> list[Flow]:
    """The largest first."""
    of = areas.of_station
    cars = Counter((of[t.origin.id], of[t.destination.id]) for s in shifts for t in s.trips)
    flows = (Flow(a, b, n - cars[b, a]) for (a, b), n in cars.items())
    return sorted((flow for flow in flows if flow.cars > 0), key=lambda flow: -flow.cars)


def _clusters(points: np.ndarray) -> np.ndarray:
    """k-means from the points that lie furthest apart, so the same city has the same areas."""
    centres = points[:1]
    for _ in range(MOST_AREAS - 1):
        gaps = np.linalg.norm(points[:, None] - centres, axis=2).min(axis=1)
        centres = np.vstack([centres, points[gaps.argmax()]])
    for _ in range(_ROUNDS):
        nearest = np.linalg.norm(points[:, None] - centres, axis=2).argmin(axis=1)
        groups = np.unique(nearest, return_inverse=True)[1]
        centres = np.array([points[groups == at].mean(axis=0) for at in range(groups.max() + 1)])
    return groups
