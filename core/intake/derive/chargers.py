"""From a list of chargers to the stations' plugs. No trip is ever moved to a charger."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.common.errors import InputError, refusal
from core.common.respelling import Respelling
from core.common.words import count
from core.intake.checks.entries import Entries, ParsedRow, read_entries
from core.intake.cleaning.cells import Columns
from core.intake.derive.cells import Lattice, cells_at, named
from core.intake.derive.layout import AT_A_STATION_KM, NEAR_KM
from core.intake.derive.shares import km_between, km_to_nearest, nearest, points_of, with_table
from core.intake.matching.options import column_advice
from core.intake.report import ImportReport
from core.intake.schema import CHARGERS, SCHEMAS
from core.scenario.rows import CHARGER, Station
from core.scenario.scenario import Scenario

FURTHEST_KM = 5.0
"""From every station or cell. A register may cover a whole country."""
_MOST_STATIONS = SCHEMAS["stations"].most_rows


class Chargers(NamedTuple):
    source: str
    rows: Sequence[Station]
    """Each has its `plugs`. One that gives only a station's id has NaN for its position."""


def read_chargers(files: Sequence[Columns], report: ImportReport) -> Chargers:
    """Raises `InputError` with every fault."""
    rows: list[Station] = []
    faults = []
    for columns in files:
        table = read_entries(columns)
        _check_positions(table)
        table.skip_bad_rows()
        if not table.entries:
            table.fault(0, "has a header, but no chargers")
        faults += [fault for _, fault in sorted(table.faults, key=lambda pair: pair[0])]
        if not table.faults:
            _note_uncounted(table)
            rows += map(_charger, table.entries)
        report.add(table.report)
    if faults:
        raise InputError(*faults)
    return Chargers(files[0].source if len(files) == 1 else "The chargers", rows)


def _check_positions(table: Entries) -> None:
    for entry in table.entries:
        given = {"lat", "lon"} & {*entry.values, *entry.bad}
        if len(given) == 1 and entry.number not in table.unreadable_rows:
            table.fault(entry.number, f"has {given.pop()} alone, but needs both lat and lon")


def _note_uncounted(table: Entries) -> None:
    silent = [e.number for e in table.entries if not e.values.keys() & {"plugs", "free_plugs"}]
    if len(silent) == len(table.entries):
        advice = f"if a column has the number, {column_advice(CHARGERS, 'plugs')}"
        table.warn(0, f"gives no number of plugs, so each row counts as one; {advice}")
    elif silent:
        more = f", as do {len(silent) - 1:,} more" if len(silent) > 1 else ""
        table.warn(silent[0], f"gives no number of plugs, and counts as one{more}")


def _charger(entry: ParsedRow) -> Station:
    values = {"lat": np.nan, "lon": np.nan, **entry.values}
    values.setdefault("plugs", values.get("free_plugs", 1))
    return Station(**values)


def as_chargers(source: str, stations: Sequence[Station]) -> Chargers:
    """Places that were given as stations, and turn out to be chargers."""
    rows = [
        Station(id=s.id, name=s.name, lat=s.lat, lon=s.lon, plugs=s.plugs or s.free_plugs)
        for s in stations
        if (s.plugs or s.free_plugs) and not s.has_assumed_plugs
    ]
    return Chargers(source, rows)


def with_chargers(scenario: Scenario, chargers: Chargers, report: ImportReport) -> Scenario:
    """The list is all the chargers there are. Stations keep their rows, and new ones follow."""
    before = list(scenario.stations.values())
    rows = _within_reach(_placed(chargers, before, report), before, chargers.source, report)
    if scenario.is_free_floating:
        scenario, hosts = _in_cells(scenario, rows, chargers.source)
    else:
        scenario, hosts = _at_stations(scenario, rows)
    held = defaultdict(list)
    for charger, host in zip(rows, hosts, strict=True):
        held[host].append(charger)
    stations = [
        _with_plugs(station, held[number], scenario)
        for number, station in enumerate(scenario.stations.values())
    ]
    noun = "cell" if scenario.is_free_floating else "station"
    plugs = count(sum(row.plugs or 0 for row in rows), "plug")
    new = (
        f", {len(stations) - len(before):,} of them new" if 0 < len(before) < len(stations) else ""
    )
    report.note(chargers.source, f"gives {plugs} at {count(len(set(hosts)), noun)}{new}")
    _note_replaced(before, set(hosts), chargers.source, report)
    return with_table(scenario, "stations", stations)


def _placed(chargers: Chargers, stations: Sequence[Station], report: ImportReport) -> list[Station]:
    """A charger with no position stands at the station of its id or name."""
    by_id = {station.id: station for station in stations}
    respelling = Respelling((station.id, station.name) for station in stations)
    rows = []
    lost = []
    for row in chargers.rows:
        if np.isfinite(row.lat):
            rows.append(row)
        elif host := by_id.get(row.id) or by_id.get(respelling.id_for(row.id)):
            rows.append(replace(row, id=host.id, lat=host.lat, lon=host.lon))
        else:
            lost.append(row.id)
    if not rows:
        cause = "no charger has a position, or the id of a station"
        raise refusal(chargers.source, f"{cause}; {column_advice(CHARGERS, 'lat')}")
    report.left_out(chargers.source, "with no position and no station's id", lost, "charger")
    return rows


def _within_reach(
    rows: list[Station], stations: Sequence[Station], source: str, report: ImportReport
) -> list[Station]:
    used = [station for station in stations if station.basis != CHARGER]
    if not used:
        return rows
    is_far = km_to_nearest(points_of(rows), used) > FURTHEST_KM
    where = f"over {FURTHEST_KM:g} km from wherever the cars park"
    if is_far.all():
        raise refusal(source, f"every charger is {where}; is the list of another city?")
    report.left_out(source, where, [rows[at].id for at in np.flatnonzero(is_far)], "charger")
    return [rows[at] for at in np.flatnonzero(~is_far)]


def _in_cells(scenario: Scenario, rows: list[Station], source: str) -> tuple[Scenario, list[int]]:
    grown, hosts = cells_at(scenario, Lattice.of(scenario), points_of(rows), _MOST_STATIONS)
    if (hosts < 0).any():
        cause = f"brings the cells over the limit of {_MOST_STATIONS:,}"
        raise refusal(source, f"{cause}; keep the chargers that your crew uses")
    stations = [
        station if key in scenario.stations else replace(station, basis=CHARGER)
        for key, station in grown.stations.items()
    ]
    return with_table(scenario, "stations", stations), hosts.tolist()


def _at_stations(scenario: Scenario, rows: list[Station]) -> tuple[Scenario, list[int]]:
    stations = list(scenario.stations.values())
    used = [row for row, station in enumerate(stations) if station.basis != CHARGER]
    row_of = {station.id: row for row, station in enumerate(stations)}
    closest = (
        [used[at] for at in nearest(points_of(rows), [stations[r] for r in used])] if used else []
    )
    hosts: list[int] = []
    for number, charger in enumerate(rows):
        namesake = row_of.get(charger.id)
        # A register numbers its chargers as it likes, so an id counts only near its station.
        if namesake is not None and _km(charger, stations[namesake]) <= NEAR_KM:
            hosts.append(namesake)
        elif closest and _km(charger, stations[closest[number]]) <= AT_A_STATION_KM:
            hosts.append(closest[number])
        else:
            key = charger.id
            while key in row_of and (
                stations[row_of[key]].basis != CHARGER or row_of[key] in hosts
            ):
                key = f"charger {key}"
            own = replace(charger, id=key)
            if used:
                own = replace(own, basis=CHARGER, capacity=charger.plugs)
            if key not in row_of:
                row_of[key] = len(stations)
                stations.append(own)
            elif _km(own, stations[row_of[key]]) > 0:
                stations[row_of[key]] = own
            hosts.append(row_of[key])
    return with_table(scenario, "stations", stations), hosts


def _km(one: Station, other: Station) -> float:
    return float(km_between(points_of([one]), points_of([other]))[0])


def _with_plugs(station: Station, held: Sequence[Station], scenario: Scenario) -> Station:
    """Without a figure of its own, `free_plugs` is left to follow from the plugged cars."""
    plugs = sum(charger.plugs or 0 for charger in held)
    counted = [charger.free_plugs for charger in held if charger.free_plugs is not None]
    free = sum(counted) if held and len(counted) == len(held) else None
    if station.cell_metres and held:
        largest = max(held, key=lambda charger: charger.plugs or 0)
        station = replace(station, name=largest.name or station.name)
    elif station.cell_metres and station.plugs:
        (station,) = named([station], scenario)  # it bore the name of a charger that is gone
    if station.basis == CHARGER and station.capacity is not None:
        station = replace(station, capacity=max(station.capacity, plugs))
    return replace(station, plugs=plugs, free_plugs=free, plug_basis="")


def _note_replaced(
    before: Sequence[Station], hosts: set[int], source: str, report: ImportReport
) -> None:
    if assumed := sum(station.has_assumed_plugs for station in before):
        report.note(source, f"replaces the assumed plugs of {count(assumed, 'station')}")
    bereft = sum(
        bool(station.plugs or station.free_plugs) and not station.has_assumed_plugs
        for number, station in enumerate(before)
        if number not in hosts
    )
    if bereft:
        cause = f"{count(bereft, 'station')} that it does not list had plugs, and now have none"
        report.note(source, f"{cause}; give all lists of chargers together")
