"""What a city would lose, if new tables took the place of its own."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from core.common.errors import InputError
from core.scenario.rows import Station
from core.scenario.scenario import Scenario

_OF_ONE_DATE = ("requests", "cars", "workers")
"""Each date has its own, and an earlier date keeps those that it had."""
_WITH_IDS = ("stations", "zones", "roster", "tasks", *_OF_ONE_DATE)


class TableLoss(NamedTuple):
    """In rows."""

    table: str
    before: int
    after: int
    lost: int
    """Those that are gone, or hold other values."""


def losses_between(
    old: Scenario, new: Scenario, is_same_date: bool, is_edit: bool = False
) -> list[TableLoss]:
    """Rows that an import has made up are no loss, nor are the values that an edit changes."""
    found = [_of_trips(old, new)]
    for table in _WITH_IDS:
        if is_same_date or table not in _OF_ONE_DATE:
            before = getattr(old, table)
            after = getattr(new, table)
            lost = sum(_is_lost(table, row, after, is_edit) for row in before.values())
            found.append(TableLoss(table, len(before), len(after), lost))
    found += _without_ids(old, new, is_edit)
    return [loss for loss in found if loss.lost]


def _is_lost(table: str, row: Any, after: Mapping[str, Any], is_edit: bool) -> bool:
    if table != "stations" and getattr(row, "basis", None):
        return False
    if row.id not in after:
        return True
    if is_edit or table in ("cars", "workers", "zones"):  # these tell of a moment
        return False
    if table == "stations":
        return _lasting(row, row) != _lasting(after[row.id], row)
    return bool(row != after[row.id])


def _lasting(station: Station, old: Station) -> Station:
    """Without the state of the moment, and without what the old row left open."""
    return replace(
        station,
        cars=None,
        target=None,
        free_plugs=None,
        zone=None,
        plug_basis="",
        name=station.name if old.name else "",
        capacity=station.capacity if old.capacity is not None else None,
        plugs=station.plugs if old.plugs and not old.has_assumed_plugs else None,
    )


def _without_ids(old: Scenario, new: Scenario, is_edit: bool) -> Iterator[TableLoss]:
    # New trips give their own demand.
    for table in ("traffic", "demand") if old.trips is new.trips else ("traffic",):
        before = getattr(old, table)
        after = getattr(new, table)
        lost = max(0, len(before) - len(after)) if is_edit else len(set(before) - set(after))
        yield TableLoss(table, len(before), len(after), lost)
    # Pairs come and go with the cars, so only the table as a whole is watched.
    if old.travel and not new.travel:
        yield TableLoss("travel", len(old.travel.origins), 0, len(old.travel.origins))


def _of_trips(old: Scenario, new: Scenario) -> TableLoss:
    """A trip is known by its start and end. It is lost with either of its stations."""
    is_same = old.trips and new.trips and old.trips.digest == new.trips.digest
    if not old.trips or (is_same and old.stations.keys() <= new.stations.keys()):
        return TableLoss("trips", 0, 0, 0)
    before = _times(old)
    after = _times(new)
    lost = max(int((~np.isin(before, after)).sum()), len(before) - len(after))
    return TableLoss("trips", len(before), len(after), lost)


def _times(scenario: Scenario) -> Any:
    try:
        trips = scenario.trips and scenario.trips.between(scenario.stations)
    except InputError:  # none of its trips fits the stations
        trips = None
    if not trips:
        return np.zeros(0, np.int64)
    seconds = np.rint(trips.end - trips.start).astype(np.int64)
    return (np.rint(trips.start).astype(np.int64) << 24) + seconds
