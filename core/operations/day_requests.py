"""A date's requests as a planner has them, which lie over the city's tables."""

from dataclasses import replace
from typing import NamedTuple, TypeVar

from core.scenario.rows import Request, Station, Zone
from core.scenario.scenario import Scenario, Table

_Targeted = TypeVar("_Targeted", Station, Zone)


class DayRequests(NamedTuple):
    """From a forecast, with its demand and targets, or added and cancelled by hand."""

    made_from: Scenario
    """The city's tables at the time."""
    planned: Scenario
    """The same with these requests, under the settings that they were forecast with."""

    def laid_over(self, facts: Scenario) -> Scenario:
        """A three-way merge: whatever has changed in the city since holds too."""
        requests = self._requests(facts)
        merged = replace(facts, requests=requests, tables=facts.tables | {"requests"})
        if self.planned.date is None:
            return merged
        made_from, planned = self
        stations = [
            _counted(
                _with_target(row, made_from.stations.get(key), planned.stations.get(key)), planned
            )
            for key, row in facts.stations.items()
        ]
        zones = [
            _with_target(row, made_from.zones.get(key), planned.zones.get(key))
            for key, row in facts.zones.items()
        ]
        merged = replace(
            merged, date=planned.date, stations=Table.of(stations), zones=Table.of(zones)
        )
        if planned.demand and planned.zones.keys() == facts.zones.keys():
            return replace(merged, demand=planned.demand, tables=merged.tables | {"demand"})
        return merged

    def _requests(self, facts: Scenario) -> Table[Request]:
        before = self.made_from.requests
        rows = {
            key: row
            for key, row in self.planned.requests.items()
            if row.station in facts.stations and (before.get(key) != row or key in facts.requests)
        }
        # A forecast takes the place of all requests but the planner's own.
        newer = {
            key: row
            for key, row in facts.requests.items()
            if before.get(key) != row and (row.is_certain or self.planned.date is None)
        }
        return Table(rows | newer)


def _with_target(row: _Targeted, before: _Targeted | None, planned: _Targeted | None) -> _Targeted:
    if before and planned and row.target == before.target:
        return replace(row, target=planned.target)
    return row


def _counted(station: Station, planned: Scenario) -> Station:
    """A target needs a count, which a forecast makes where the city has none."""
    if station.cars is None and station.id in planned.stations:
        return replace(station, cars=planned.stations[station.id].cars)
    return station
