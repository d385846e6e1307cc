"""From files to a checked scenario."""

import os
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from core.errors import Fault, InputError, refusal
from core.intake import files
from core.intake.checks import LOCATED_TABLES, check_tables
from core.intake.delimited import read_delimited
from core.intake.files import SETTINGS_FILE, TABLE_FILES, File
from core.intake.schema import SCHEMAS
from core.intake.settings_file import SettingsFile, read_settings
from core.intake.sheet import Entries, read_entries
from core.scenario import rows
from core.scenario.scenario import Scenario, Table
from core.scenario.zoning import zones_of

SAMPLES = ("milan", "montreal")


def load_scenario(source: str | os.PathLike[str]) -> Scenario:
    """Load a folder, a zip of one, or a sample by name. Raises `InputError` with every fault."""
    path = Path(source)
    is_sample = os.fspath(source) in SAMPLES
    try:
        is_folder, is_file = path.is_dir(), path.is_file()
    except OSError as error:
        raise refusal(str(source), f"cannot be read: {error.strerror}") from None
    if is_folder:
        found = files.from_folder(path)
        # A stray folder named like a sample should not hide the sample.
        if found or not is_sample:
            return _assemble(path.resolve().name, found)
    elif is_file:
        return _assemble(path.stem, files.from_zip(path.name, path))
    if is_sample:
        return load_sample(os.fspath(source))
    raise refusal(str(source), f"is no folder, zip or sample ({', '.join(SAMPLES)})")


def load_sample(name: str) -> Scenario:
    with resources.as_file(resources.files("sample_data") / name) as folder:
        return _assemble(name, files.from_folder(folder))


def load_uploads(uploads: Mapping[str, bytes]) -> Scenario:
    """Load a zip, or a scenario's loose files, given by name and content."""
    zipped = [Path(name).stem for name in uploads if name.lower().endswith(".zip")]
    return _assemble(zipped[0] if zipped else "Upload", files.from_uploads(uploads))


def _assemble(name: str, found: list[File]) -> Scenario:
    if not any(file.name.lower() in TABLE_FILES for file in found):
        raise refusal(name, "holds no table, such as stations.csv or requests.csv")
    given, tables = _read_all(found)
    zones = Table.of([rows.Zone(**values) for values in _values(tables, "zones")])
    stations = Table.of([rows.Station(**v) for v in _located(tables, "stations", zones)])
    cars = Table.of([rows.Car(**v) for v in _located(tables, "cars", zones)])
    workers = Table.of([rows.Worker(**v) for v in _located(tables, "workers", zones)])
    return Scenario(
        **{"name": name, **given.texts},
        depot=given.depot or _middle(stations or zones or cars or workers),
        settings=given.settings,
        stations=stations,
        requests=Table.of([rows.Request(**values) for values in _values(tables, "requests")]),
        zones=zones,
        cars=cars,
        workers=workers,
        demand=tuple(rows.Demand(**values) for values in _values(tables, "demand")),
        travel=_measured(_values(tables, "travel")) if "travel" in tables else None,
        tables=frozenset(tables),
        warnings=tuple(warning for table in tables.values() for warning in table.warnings),
    )


def _read_all(found: list[File]) -> tuple[SettingsFile, dict[str, Entries]]:
    """Read every file, even after a fault, so that all faults are reported at once."""
    given = SettingsFile()
    tables: dict[str, Entries] = {}
    faults: list[Fault] = []
    sources: dict[str, str] = {}
    for file in found:
        table = TABLE_FILES.get(file.name.lower(), SETTINGS_FILE)
        try:
            if table in sources:
                raise refusal(file.name, f"gives the same as {sources[table]}; keep one of them")
            sources[table] = file.name
            if table == SETTINGS_FILE:
                given = read_settings(file)
            else:
                tables[table] = _read_table(file, table)
        except InputError as error:
            faults += error.faults
    check_tables(tables, unreadable={t for t in LOCATED_TABLES if t in sources and t not in tables})
    for entries in tables.values():
        faults += [fault for _, fault in sorted(entries.faults, key=lambda pair: pair[0])]
    for table, needed in (("requests", "stations"), ("demand", "zones")):
        if table in sources and needed not in sources:
            faults.append(Fault(sources[table], f"refers to {needed}, but {needed}.csv is missing"))
    if faults:
        raise InputError(*faults)
    return given, tables


def _read_table(file: File, table: str) -> Entries:
    schema = SCHEMAS[table]
    if file.name.lower().endswith(".csv"):
        return read_entries(read_delimited(file, schema), schema)
    from core.intake.geojson import read_geojson

    return read_entries(read_geojson(file, schema, keep_polygons=table == "zones"), schema)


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


def _middle(table: Mapping[str, rows.Located]) -> rows.Place:
    points = [(row.lat, row.lon) for row in table.values()] or [(0.0, 0.0)]
    return rows.Place(rows.DEPOT, fmean(p[0] for p in points), fmean(p[1] for p in points))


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
