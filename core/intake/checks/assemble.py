"""From tables in our columns to a checked scenario."""

import datetime
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from statistics import fmean, median
from typing import Any

import numpy as np

from core.common.errors import Fault, InputError
from core.intake.checks.entries import Entries, read_entries
from core.intake.checks.references import LOCATED_TABLES, check_tables
from core.intake.cleaning.cells import Columns
from core.intake.formats.settings_file import SettingsFile
from core.intake.report import ImportReport
from core.intake.schema import FILE_SCHEMAS, MOST_ROSTERED
from core.scenario import rows
from core.scenario.dated_roster import DatedRoster, DatedShift
from core.scenario.plugs import with_free_plugs
from core.scenario.scenario import Scenario, Table
from core.scenario.zoning import zones_of


def assemble(
    name: str,
    given: SettingsFile,
    read: Mapping[str, Columns],
    report: ImportReport,
    faults: Sequence[Fault] = (),
    promised: Iterable[str] = (),
) -> Scenario:
    """Raises all faults at once, after those `faults` that reading the files has found.

    `promised` tables could not be read or are yet to be made, so references to them go unchecked.
    """
    tables = _checked(read, set(promised) - read.keys(), list(faults), report)
    for table in tables.values():
        report.add(table.report)
    zones = Table.of([rows.Zone(**values) for values in _values(tables, "zones")])
    cars = Table.of([rows.Car(**v) for v in _located(tables, "cars", zones)])
    as_given = [rows.Station(**v) for v in _located(tables, "stations", zones)]
    stations = Table.of(with_free_plugs(as_given, cars.values()))
    workers = Table.of([rows.StreetWorker(**v) for v in _located(tables, "workers", zones)])
    dated = _dated_roster(tables, given, report)
    crew = (
        dated.on_duty.values() if dated else (rows.Rostered(**v) for v in _values(tables, "roster"))
    )
    scenario = Scenario(
        **{"name": name, **given.texts},
        feed=given.feed,
        depot=given.depot or _middle(stations or zones or cars or workers),
        settings=given.settings,
        date=given.date,
        stations=stations,
        zones=zones,
        cars=cars,
        workers=workers,
        roster=Table.of(list(crew)),
        dated_roster=dated,
        tasks=Table.of([rows.ServiceTask(**values) for values in _values(tables, "tasks")]),
        demand=tuple(rows.Demand(**values) for values in _values(tables, "demand")),
        traffic=tuple(rows.Traffic(**values) for values in _values(tables, "traffic")),
        travel=_measured(_values(tables, "travel")) if "travel" in tables else None,
        tables=frozenset(tables),
    )
    requests = [rows.Request(**values) for values in _values(tables, "requests")]
    scenario = scenario.with_bookings(requests, given.date or given.shown_date)
    if scenario.other_bookings and not (given.date or given.shown_date):
        use = f"a plan takes those of its date, and other jobs those of {scenario.shown_date}"
        report.note(tables["requests"].source, f"has bookings for several dates; {use}")
    return replace(scenario, warnings=report.notes)


def _dated_roster(
    tables: Mapping[str, Entries], given: SettingsFile, report: ImportReport
) -> DatedRoster | None:
    shifts = _values(tables, "roster")
    dates = sorted({shift["date"] for shift in shifts if "date" in shift})
    if not dates:
        return None
    scheduled = given.settings.schedule.date
    shown = given.shown_date or dates[0]
    date = given.date or (datetime.date.fromisoformat(scheduled) if scheduled else shown)
    if len(dates) > 1 and not (given.date or given.shown_date):
        span = f"covers {len(dates):,} dates, from {dates[0]} to {dates[-1]}"
        use = (
            f"a plan or a schedule takes those who work on its date, and other jobs those of {date}"
        )
        report.note(tables["roster"].source, f"{span}; {use}")
    return DatedRoster(tuple(DatedShift(**shift) for shift in shifts), date)


def _checked(
    read: Mapping[str, Columns], promised: set[str], faults: list[Fault], report: ImportReport
) -> dict[str, Entries]:
    tables = {name: read_entries(columns) for name, columns in read.items()}
    unreadable = promised & set(LOCATED_TABLES)
    check_tables(tables, unreadable)
    # A row that is left out may take with it the rows that refer to it.
    while any(entries.skip_bad_rows() for entries in tables.values()):
        check_tables(tables, unreadable)
    report.can_skip_rows = (
        not faults
        and any(entries.faults for entries in tables.values())
        and all(entries.has_only_bad_rows for entries in tables.values())
    )
    for entries in tables.values():
        faults += dict.fromkeys(fault for _, fault in sorted(entries.faults, key=lambda x: x[0]))
        if len(entries.entries) > (most := FILE_SCHEMAS[entries.name].most_rows):
            faults.append(Fault(entries.source, f"has more rows than the limit of {most:,}"))
    on_a_date = Counter(shift.get("date") for shift in _values(tables, "roster"))
    if max(on_a_date.values(), default=0) > MOST_ROSTERED:
        cause = f"has more rows than the limit of {MOST_ROSTERED:,} for one date"
        faults.append(Fault(tables["roster"].source, cause))
    for table, needed in (("requests", "stations"), ("demand", "zones")):
        if table in tables and needed not in {*tables, *promised}:
            cause = f"refers to {needed}, but {needed}.csv is missing"
            faults.append(Fault(tables[table].source, cause))
    for table, columns in (("roster", {"start_station", "end_station"}), ("tasks", {"to"})):
        names_stations = any(columns & values.keys() for values in _values(tables, table))
        if names_stations and "stations" not in {*tables, *promised}:
            cause = "refers to stations, but stations.csv is missing"
            faults.append(Fault(tables[table].source, cause))
    if faults:
        raise InputError(*faults)
    return tables


def _values(tables: Mapping[str, Entries], name: str) -> list[dict[str, Any]]:
    return [entry.values for entry in tables[name].entries] if name in tables else []


def _located(
    tables: Mapping[str, Entries], name: str, zones: Mapping[str, rows.Zone]
) -> list[dict[str, Any]]:
    """The table's values, with coordinates from the zone, or the zone from the coordinates."""
    located = _values(tables, name)
    for row in located:
        if "lat" not in row:
            row.update(lat=zones[row["zone"]].lat, lon=zones[row["zone"]].lon, at_centre=True)
    if zones:
        unzoned = [row for row in located if "zone" not in row]
        found = zones_of([(row["lat"], row["lon"]) for row in unzoned], list(zones.values()))
        for row, zone in zip(unzoned, found, strict=True):
            row["zone"] = zone
    return located


def middle_of_places(scenario: Scenario) -> rows.Place:
    """The depot of a scenario that states none."""
    return _middle(scenario.stations or scenario.zones or scenario.cars or scenario.workers)


def _middle(table: Mapping[str, rows.Located]) -> rows.Place:
    points = [(row.lat, row.lon) for row in table.values()] or [(0.0, 0.0)]
    # One trip out of town makes a cell, and such cells must not draw the depot after them.
    has_cells = any(isinstance(row, rows.Station) and row.cell_metres for row in table.values())
    middle = median if has_cells else fmean
    return rows.Place(rows.DEPOT, middle(p[0] for p in points), middle(p[1] for p in points))


def _measured(values: list[dict[str, Any]]) -> rows.MeasuredTravel:
    number: dict[str, int] = {}
    origins, destinations = (
        np.array([number.setdefault(row[end], len(number)) for row in values], np.intp)
        for end in ("from", "to")
    )
    figures = np.array([[row.get(name, np.nan) for name in rows.MEASURES] for row in values])
    return rows.MeasuredTravel(
        tuple(number), origins, destinations, figures.reshape(-1, len(rows.MEASURES))
    )
