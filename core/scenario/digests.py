"""Short marks of a scenario's tables, by which a result knows whether they have changed.

Each covers what some jobs read and others do not, so a new table of cars leaves a plan of requests
current. A mark is the same before and after the scenario is saved, and leaves out mere words.
"""

import hashlib
import zlib
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import fields
from typing import Any

import numpy as np

from core.common.errors import InputError
from core.scenario.scenario import Scenario
from core.scenario.usual_crew import rostered_minutes, with_the_usual_crew

_WORDS = ("name", "known_as", "basis", "reason", "polygon")
_PLUGS = ("free_plugs", "plugs", "plug_basis")
_TARGETS = ("cars", "target")
_DECIMALS = 6
_known: deque[tuple[str, tuple[object, ...], str]] = deque(maxlen=80)
"""Tables cannot change, so a mark holds for as long as they are the same objects."""


def _cells(rows: Iterable[Any], only: Iterable[str] = (), without: Iterable[str] = ()) -> list[str]:
    """In an order of their own, since that of the rows changes no result's worth."""
    if not (rows := list(rows)):
        return []
    names = list(only) or [f.name for f in fields(rows[0]) if f.name not in (*_WORDS, *without)]
    return sorted(repr([_plain(getattr(row, name)) for name in names]) for row in rows)


def _plain(value: object) -> object:
    return round(float(value), _DECIMALS) if isinstance(value, int | float) else value


def _stations(scenario: Scenario) -> object:
    depot = list(map(_plain, scenario.depot[1:]))
    return depot, _cells(scenario.stations.values(), without=(*_PLUGS, *_TARGETS))


def _cars(scenario: Scenario) -> object:
    counted = [station for station in scenario.stations.values() if station.cars]
    return _cells(scenario.cars.values()) or _cells(counted, ("id", "cars"))


def _travel(scenario: Scenario) -> object:
    if not (travel := scenario.travel) or not len(travel.origins):
        return scenario.car_factors
    arrays = travel.origins, travel.destinations, np.nan_to_num(travel.figures, nan=-1.0)
    sums = [zlib.crc32(np.ascontiguousarray(array).data) for array in arrays]
    return scenario.car_factors, travel.keys, sums


_PARTS: dict[str, tuple[tuple[str, ...], Callable[[Scenario], object]]] = {
    "stations": (("stations", "depot"), _stations),
    "plugs": (("stations",), lambda s: _cells(s.stations.values(), ("id", *_PLUGS))),
    "targets": (("stations",), lambda s: _cells(s.stations.values(), ("id", *_TARGETS))),
    "zones": (("zones",), lambda s: _cells(s.zones.values())),
    "demand": (("demand",), lambda s: _cells(s.demand)),
    "requests": (("requests",), lambda s: _cells(s.requests.values())),
    "bookings": (("requests",), lambda s: _cells(r for r in s.requests.values() if r.is_certain)),
    "cars": (("cars", "stations"), _cars),
    "roster": (("roster",), lambda s: _cells(s.roster.values())),
    "workers": (("workers",), lambda s: _cells(s.workers.values())),
    "tasks": (("tasks",), lambda s: _cells(s.tasks.values())),
    "travel": (("travel", "traffic"), _travel),
    "trips": (("trips",), lambda s: s.trips and s.trips.digest),
}
"""For each part, the scenario's fields that it follows from, and its content."""


def digests_of(scenario: Scenario, parts: Iterable[str] = _PARTS) -> dict[str, str]:
    """A scenario that has been parted from its trips, as an exported one is, has none of those."""
    return {part: _digest(scenario, part) for part in parts if part != "trips" or scenario.trips}


def _digest(scenario: Scenario, part: str) -> str:
    names, content_of = _PARTS[part]
    tables = tuple(getattr(scenario, name) for name in names)
    for known_part, known_tables, digest in list(_known):
        if known_part == part and all(a is b for a, b in zip(known_tables, tables, strict=True)):
            return digest
    digest = hashlib.sha256(repr(content_of(scenario)).encode()).hexdigest()[:12]
    _known.appendleft((part, tables, digest))
    return digest


ROUGH = {"fleet": 0.1, "crew": 0.1, "demand level": 0.2}
"""Sizes that differ a little from day to day, and the share by which each may."""


def lasting_marks(scenario: Scenario) -> dict[str, str]:
    """For a result that is about the city, and not about one morning's cars and crew."""
    counted = sum(station.cars or 0 for station in scenario.stations.values())
    sizes = {
        "fleet": len(scenario.cars) or counted,
        "crew": rostered_minutes(with_the_usual_crew(scenario)),
        "demand level": _trips_a_day(scenario),
    }
    marks = digests_of(scenario, ("stations", "travel"))
    sites = [(row.id, row.plugs) for row in scenario.stations.values() if row.plugs]
    marks["chargers"] = hashlib.sha256(repr(sorted(sites)).encode()).hexdigest()[:12]
    return marks | {name: f"{size:.6g}" for name, size in sizes.items() if size is not None}


def _trips_a_day(scenario: Scenario) -> float | None:
    """Of the last four weeks."""
    try:
        trips = scenario.trips.between(scenario.stations) if scenario.trips else None
    except InputError:
        return None
    if not trips:
        return None
    last = trips.on_days(trips.days.stop - 28, trips.days.stop)
    return len(last) / len(last.days)
