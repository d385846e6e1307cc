"""Giving a scenario its street times, and keeping them true when its places change."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from core.common.errors import quoted, refusal
from core.common.fetching import Permission, is_web_address, shown
from core.common.words import count
from core.intake.formats.files import File
from core.intake.report import ImportReport
from core.intake.schema import SCHEMAS
from core.scenario.roads import Roads
from core.scenario.rows import DEPOT, MeasuredTravel
from core.scenario.scenario import Scenario, Table
from core.travel.osrm import Server
from core.travel.street_table import places_by_need, with_street_times

MARGIN_DEGREES = 0.05
"""Streets are kept this far around the places, about 5 km, since a quick way may swing out."""
_MOST_ROWS = SCHEMAS["travel"].most_rows


def of_extract(scenario: Scenario, file: File) -> Roads:
    from core.travel.extract import Box, read_streets

    points = np.array([place[1:] for place in places_by_need(scenario)])
    stretch = max(0.1, math.cos(math.radians(points[:, 0].mean())))
    margin = MARGIN_DEGREES / np.array([1, stretch])
    # Rounded, so that a small change to the places still finds the streets in the cache.
    edges = np.concatenate([points.min(axis=0) - margin, points.max(axis=0) + margin]).round(2)
    return Roads(file.name, read_streets(file.name, file.content(), Box(*edges.tolist())))


def of_servers(car: str, bike: str) -> Roads:
    for address in filter(None, (car, bike)):
        if not is_web_address(address):
            raise refusal(shown(address), "must be an address such as http://localhost:5000")
    return Roads("your OSRM servers" if car and bike else "your OSRM server", None, car, bike)


def with_roads(
    scenario: Scenario, roads: Roads, may_fetch: Permission, report: ImportReport
) -> Scenario:
    scenario = with_street_times(_with_own_ids(scenario, report), roads, _MOST_ROWS, may_fetch)
    done = scenario.roads or roads
    places = len(places_by_need(scenario))
    if done.pairs and done.estimated_by_car == done.estimated_by_bike == done.pairs:
        raise refusal(roads.source, "has no way between any two places; is it of another city?")
    if done.pairs > _MOST_ROWS:
        most = math.isqrt(_MOST_ROWS)
        cause = f"of {places:,} places, about {most:,} that plans need most get street times"
        report.note(roads.source, f"{cause}, since travel holds up to {_MOST_ROWS:,} rows")
    modes = (
        ("car", done.estimated_by_car, roads.car_server),
        ("bike", done.estimated_by_bike, roads.bike_server),
    )
    for mode, estimated, server in modes:
        if not (roads.streets or server):
            report.note(roads.source, f"there is none for {mode}s, so their times are estimated")
        elif estimated:
            pairs = f"{estimated:,} of {count(done.pairs, 'pair')} of places"
            report.note(
                roads.source, f"by {mode}, {pairs} are off the map or unreachable, and estimated"
            )
    return scenario


def carried_over(
    old: Scenario, new: Scenario, may_fetch: Permission, report: ImportReport
) -> Scenario:
    """The old scenario's travel, wherever both ends still stand where they did."""
    if old.travel is None:
        return new
    before = set(places_by_need(old))
    after = places_by_need(new)
    moved = {place.key for place in after if place not in before}
    unmoved = {place.key for place in after} - moved
    stays = np.array([key in unmoved for key in old.travel.keys], bool)
    kept = stays[old.travel.origins] & stays[old.travel.destinations]
    keys = tuple(key for key in old.travel.keys if key in unmoved)
    number = np.cumsum(stays) - 1
    ends = number[old.travel.origins[kept]], number[old.travel.destinations[kept]]
    travel = MeasuredTravel(keys, *ends, old.travel.figures[kept])
    new = replace(new, travel=travel, roads=old.roads, tables=new.tables | {"travel"})
    if old.roads and before != set(after):
        servers = filter(None, (old.roads.car_server, old.roads.bike_server))
        if not all(Server(address, True, may_fetch).is_known for address in servers):
            cause = "came with a file, and is not asked for the new places until you enter it here"
            raise refusal("The scenario's OSRM server", cause)
        return with_roads(new, old.roads, may_fetch, report)
    if not kept.all():
        gone = count(int((~kept).sum()), "row")
        report.note("travel", f"{gone} left out, from or to a place that has moved or is gone")
    return new


def _with_own_ids(scenario: Scenario, report: ImportReport) -> Scenario:
    """A `travel` row knows a place only by its id, so no two places may share one."""
    if DEPOT in scenario.stations and not scenario.stations[DEPOT].at_centre:
        raise refusal("stations", f"with roads, the id '{DEPOT}' is the depot's; give it another")
    taken = {DEPOT}
    tables = {}
    renamed_zones = {}
    for table in ("stations", "zones", "cars", "workers"):
        rows = getattr(scenario, table)
        noun = table.removesuffix("s")
        renamed: dict[str, str] = {}
        for key in (key for key, row in rows.items() if not row.at_centre):
            while (own := renamed.get(key, key)) in taken or (own != key and own in rows):
                renamed[key] = f"{noun} {own}"
            taken.add(own)
        if renamed:
            old, new = map(quoted, next(iter(renamed.items())))
            shared = f"{count(len(renamed), 'id')} that other places have too"
            report.note(
                table, f"street times need another spelling of {shared}: {old} is now {new}"
            )
        tables[table] = [replace(row, id=renamed.get(key, key)) for key, row in rows.items()]
        if table == "zones":
            renamed_zones = renamed

    def rezoned(row: Any) -> Any:
        return replace(row, zone=renamed_zones.get(row.zone, row.zone))

    changed: dict[str, Any] = {
        table: Table.of([rezoned(row) for row in rows]) for table, rows in tables.items()
    }
    return replace(scenario, demand=tuple(map(rezoned, scenario.demand)), **changed)
