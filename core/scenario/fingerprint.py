"""A short mark of a scenario's tables, by which a proof knows the scenario that it holds for."""

import hashlib
import zlib
from dataclasses import fields
from operator import attrgetter

import numpy as np

from core.scenario.rows import WorkerState
from core.scenario.scenario import Scenario

_TABLES = ("stations", "requests", "zones", "cars", "workers", "roster")
_WORDS = ("name", "known_as", "basis", "reason", "polygon")
"""What no plan's value depends on. A row's zone is one of its own fields."""
_ONLY_FOR_SCHEDULES = ("plugs", "plug_basis", "plugged", "cell_metres")
"""A schedule claims no proof, and the proofs that users have stored must keep their mark."""


def fingerprint_of(scenario: Scenario) -> str:
    """Without the settings, which a plan records itself."""
    parts: list[object] = [[float(x) for x in scenario.depot[1:]], scenario.car_factors]
    for rows in (*(list(getattr(scenario, name).values()) for name in _TABLES), scenario.demand):
        names = [field.name for field in fields(rows[0])] if rows else []
        names = [name for name in names if name not in (*_WORDS, *_ONLY_FOR_SCHEDULES, "date")]
        parts.append([_plain(list(map(attrgetter(name), rows))) for name in names])
    if scenario.crew_so_far:
        parts += [_plain(_values_of(state)) for state in scenario.crew_so_far.values()]
    if (travel := scenario.travel) and len(travel.origins):
        arrays = travel.origins, travel.destinations, np.nan_to_num(travel.figures, nan=-1.0)
        parts += [travel.keys, *(zlib.crc32(np.ascontiguousarray(each).data) for each in arrays)]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _values_of(state: WorkerState) -> list[object]:
    values = [getattr(state, field.name) for field in fields(state) if field.name != "place"]
    return [*values, *(state.place or ())]


def _plain(column: list[object]) -> list[object]:
    """The same before and after a scenario is saved, which makes 480 of 480.0."""
    return [float(x) if isinstance(x, int | float) else x for x in column]
