"""A scenario whose cars or workers have moved, so that their measured times no longer hold."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from core.scenario.rows import DEPOT, Located, MeasuredTravel
from core.scenario.scenario import Scenario


def with_places(
    scenario: Scenario,
    standing_at: Mapping[str, str] | None = None,
    **tables: Mapping[str, Located],
) -> Scenario:
    """With these tables. A worker who is `standing_at` another place sets out with its times."""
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
    lent = {key: place for key, place in (standing_at or {}).items() if key != place}
    return replace(after, travel=_without(scenario.travel, moved | lent.keys(), lent))


def _without(travel: MeasuredTravel, moved: set[str], lent: Mapping[str, str]) -> MeasuredTravel:
    if not {*moved, *lent.values()}.intersection(travel.keys):
        return travel
    keys = tuple(dict.fromkeys([*travel.keys, *lent]))
    number = {key: at for at, key in enumerate(keys)}
    is_gone = np.array([key in moved for key in keys])
    reachable = ~is_gone[travel.destinations]
    rows = [np.flatnonzero(reachable & ~is_gone[travel.origins])]
    origins = [travel.origins[rows[0]]]
    for key, place in lent.items():
        rows.append(np.flatnonzero(reachable & (travel.origins == number.get(place, -1))))
        origins.append(np.full(len(rows[-1]), number[key], np.intp))
    kept = np.concatenate(rows)
    return MeasuredTravel(
        keys, np.concatenate(origins), travel.destinations[kept], travel.figures[kept]
    )
