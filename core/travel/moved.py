"""A scenario whose cars have moved, so that their measured times no longer hold."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from core.scenario.rows import DEPOT, Located, MeasuredTravel
from core.scenario.scenario import Scenario


def with_places(scenario: Scenario, **tables: Mapping[str, Located]) -> Scenario:
    """With these tables, and without the travel rows of whatever stands elsewhere in them."""
    changed: dict[str, Any] = {k: v for k, v in tables.items() if v != getattr(scenario, k)}
    if not changed:
        return scenario
    after = replace(scenario, tables=scenario.tables | changed.keys(), **changed)
    if scenario.travel is None:
        return after
    moved = {
        key
        for name, rows in changed.items()
        for key, row in getattr(scenario, name).items()
        if key not in rows or rows[key].place != row.place
    } - {DEPOT, *after.stations, *after.zones}
    return replace(after, travel=_without(scenario.travel, moved))


def _without(travel: MeasuredTravel, moved: set[str]) -> MeasuredTravel:
    if moved.isdisjoint(travel.keys):
        return travel
    is_gone = np.array([key in moved for key in travel.keys])
    kept = ~(is_gone[travel.origins] | is_gone[travel.destinations])
    return MeasuredTravel(
        travel.keys, travel.origins[kept], travel.destinations[kept], travel.figures[kept]
    )
