"""The one intake behind a scenario's folder, `evrelo import` and the Data page."""

from dataclasses import replace
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from core.common.errors import Fault, InputError, quoted, refusal
from core.intake.assumed_settings import with_assumed_settings
from core.intake.assumptions import Assumptions
from core.intake.checks.assemble import assemble
from core.intake.checks.plausibility import note_absent_cars, note_far_depot, note_oddities
from core.intake.checks.references import LOCATED_TABLES
from core.intake.cleaning import batteries, dated_rows, geography, joining
from core.intake.cleaning.cells import Columns
from core.intake.cleaning.geography import Point
from core.intake.cleaning.positions import middle_of
from core.intake.cleaning.tidy import Surroundings, tidy
from core.intake.formats import files, travel_table
from core.intake.formats.settings_file import SettingsFile, read_settings, settings_of_sheet
from core.intake.formats.sheet import Extent
from core.intake.formats.streets_file import read_roads
from core.intake.matching.columns import match
from core.intake.matching.headings import TRIPS, key
from core.intake.matching.options import way_out
from core.intake.matching.tables import (
    FEED,
    KEPT_TRIPS,
    ROADS,
    SETTINGS,
    STREETS,
    FilePart,
    unknown,
)
from core.intake.records import columns_of
from core.intake.report import ImportReport
from core.intake.schema import CHARGERS, FILE_SCHEMAS, SCHEMAS
from core.intake.spec import ImportSpec
from core.intake.station_keys import with_stations_keyed_as_trips
from core.intake.trips.stored import clean_headings, kept_trips
from core.scenario.naming import with_place_names
from core.scenario.plugs import without_assumed_plugs
from core.scenario.rows import ASSUMED, COUNTED, DEPOT, Place
from core.scenario.scenario import Scenario
from core.scenario.trips import TripTable

if TYPE_CHECKING:
    from core.intake.derive.chargers import Chargers

_MOST_REPORTS = 200_000
"""Rows of an export that may repeat its ids, and so shrink to within its table's limit."""


def build(spec: ImportSpec, report: ImportReport) -> Scenario:
    """Raises `InputError` with every fault. Guesses go into the report and the warnings."""
    if not (spec.of("", *FILE_SCHEMAS, TRIPS, FEED) or spec.base):
        raise refusal(spec.name, "holds no table, such as stations.csv or requests.csv")
    _check_sizes(spec)
    spec = _with_cells_kept(_with_chosen_layers(spec), report)
    faults = [fault for part in spec.of("") for fault in unknown(part).faults]
    for part in spec.parts:
        if part.is_guess and part.role:
            report.note(part.label, f"is read as {part.role}, going by its name and columns")
    given = _settings(spec, faults)
    spec = _with_own_trips_kept(spec, given)
    spec = with_stations_keyed_as_trips(spec)
    trips = None
    tables: dict[str, Columns] = {}
    if feed := spec.of(FEED):
        spec, given, tables = _with_the_feed(spec, given, report)
    given.settings = given.settings.changed(spec.sections, "settings")
    measured = travel_table.read_if_clean(spec.of("travel"))
    lists = _read_tables(spec, given, tables, faults, report, skip="travel" if measured else "")
    given.settings = batteries.from_ranges(tables.get("cars"), given.settings, spec.base is None)
    _borrow_tables(spec, tables)
    chargers = _chargers_in(lists, faults, report)
    if chargers and not spec.of(TRIPS) and not faults:
        from core.intake.derive.tables import stations_with_chargers

        tables["stations"] = stations_with_chargers(spec, given, tables, chargers, report)
    joining.place_at_stations(tables)
    if (spec.of(TRIPS) or feed) and not faults:
        from core.intake.derive.tables import derive

        derived, trips = derive(spec, given, tables, chargers, report)
        tables = tables | derived
    promised = [part.role for part in spec.parts] + (
        ["stations", "zones"] if spec.of(TRIPS) else []
    )
    if spec.of(CHARGERS):
        promised.append("stations")
    scenario = assemble(spec.name, given, tables, report, faults, promised)
    if measured and travel_table.fits(measured, scenario):
        scenario = replace(scenario, travel=measured, tables=scenario.tables | {"travel"})
    elif measured:
        # Read again cell by cell, which can say what is wrong.
        _read_tables(replace(spec, parts=spec.of("travel")), given, tables, faults, report)
        scenario = assemble(spec.name, given, tables, report, faults)
    if spec.is_import:
        _note_doubts(spec, scenario, report)
    if spec.is_import and not given.is_stored:
        scenario = with_assumed_settings(scenario, spec, report)
    trips = trips or _kept_trips(spec, scenario)
    scenario = with_place_names(_with_roads(spec, scenario, report))
    return replace(scenario, trips=trips, warnings=report.notes)


def _with_the_feed(
    spec: ImportSpec, given: SettingsFile, report: ImportReport
) -> tuple[ImportSpec, SettingsFile, dict[str, Columns]]:
    from core.intake.gbfs.tables import read_feed

    assumed = spec.assumed.changed(given.feed, spec.name)
    snapshot = read_feed([part.file for part in spec.of(FEED)], assumed, report)
    given = snapshot.settled(given, report)
    zone = assumed.timezone or snapshot.timezone
    if geography.is_time_zone(zone):
        given.feed = given.feed | {"timezone": zone}
    assumed = assumed.model_copy(update={"timezone": zone})
    return replace(spec, assumed=assumed, no_parking=snapshot.no_parking), given, snapshot.tables


def _note_doubts(spec: ImportSpec, scenario: Scenario, report: ImportReport) -> None:
    if spec.of(*LOCATED_TABLES, CHARGERS, TRIPS, FEED):
        note_oddities(scenario, report)
    note_far_depot(scenario, report)
    if spec.of("tasks"):
        note_absent_cars(scenario, report)


def _with_own_trips_kept(spec: ImportSpec, given: SettingsFile) -> ImportSpec:
    """The loose files of a scenario that evrelo has written are that scenario, and no import."""
    found = spec.of(TRIPS)
    is_whole = spec.of(SETTINGS) and given.is_stored and spec.assumed == Assumptions()
    if not (is_whole and len(found) == 1 and clean_headings(found[0].file)):
        return spec
    parts = [FilePart(part.file, KEPT_TRIPS) if part in found else part for part in spec.parts]
    return replace(spec, parts=parts)


def _with_chosen_layers(spec: ImportSpec) -> ImportSpec:
    """A zip of several files is like one file of several layers."""
    named = {
        (p.file.archive, p.role)
        for p in spec.parts
        if p.file.archive and key(p.reading.layer) == key(p.file.stem)
    }
    parts = [
        p
        for p in spec.parts
        if (p.file.archive, p.role) not in named or key(p.reading.layer) == key(p.file.stem)
    ]
    return replace(spec, parts=parts) if named else spec


def _with_cells_kept(spec: ImportSpec, report: ImportReport) -> ImportSpec:
    """Other places must not take the place of the cells that a city's trips are kept by."""
    if not (spec.is_import and spec.base and spec.base.is_free_floating and spec.base.trips):
        return spec
    parts = list(spec.parts)
    for number, part in enumerate(parts):
        if part.role != "stations" or spec.of(SETTINGS):
            continue
        sheet = part.sheet()
        found = match(sheet.source, sheet.header, part.role, sheet.column, part.reading.columns)
        if "cell_metres" in found or not (sheet.has_shapes or {"lat", "position"} & found.keys()):
            continue
        if part.reading.columns or not {"plugs", "free_plugs"} & found.keys():
            raise refusal(
                part.label,
                "cannot be the stations of a free-floating city; if it lists chargers, give it "
                'with --chargers, or read it as "Chargers" on the Data page',
            )
        report.note(part.label, "is read as chargers, since the city is free floating")
        parts[number] = replace(part, role=CHARGERS, is_guess=False)
    return replace(spec, parts=parts)


def _chargers_in(
    lists: list[Columns], faults: list[Fault], report: ImportReport
) -> "Chargers | None":
    if not lists:
        return None
    from core.intake.derive.chargers import read_chargers

    try:
        return read_chargers(lists, report)
    except InputError as error:
        faults += error.faults
        return None


def _kept_trips(spec: ImportSpec, scenario: Scenario) -> TripTable | None:
    if kept := spec.of(KEPT_TRIPS):
        return kept_trips(kept[0].file, lambda: scenario.stations)
    return spec.base.trips if spec.base else None


def _check_sizes(spec: ImportSpec) -> None:
    unzipped: dict[str, int] = {}
    histories = {part.file for part in spec.of(TRIPS, KEPT_TRIPS)}
    for file in {part.file for part in spec.parts} - histories:
        files.check_size(file.name, file.size)
        size = file.size + sum(sidecar.size for sidecar in file.sidecars)
        unzipped[file.archive] = unzipped.get(file.archive, 0) + size * bool(file.archive)
        files.check_unzipped(file.archive, unzipped[file.archive])
    for part in spec.of(TRIPS):
        files.check_size(part.file.name, part.file.size, is_history=True)


def _settings(spec: ImportSpec, faults: list[Fault]) -> SettingsFile:
    given = SettingsFile.of(spec.base) if spec.base else replace(spec.earlier or SettingsFile())
    given.is_stored = bool(spec.base) and not spec.is_import
    if spec.base:
        dated = spec.base.roster_by_date
        given.shown_date = dated.date if dated else spec.base.shown_date
    parts = spec.of(SETTINGS)
    faults += [_twice(part, parts[0]) for part in parts[1:]]
    try:
        if parts:
            is_toml = parts[0].file.ending == "toml"
            given = read_settings(parts[0].file) if is_toml else settings_of_sheet(parts[0].sheet())
    except InputError as error:
        faults += error.faults
    if spec.depot:
        given.depot = Place(DEPOT, *spec.depot)
    if spec.of(FEED, TRIPS):
        given.feed = given.feed | spec.assumed.of_each_refresh
    return given


def _twice(part: FilePart, first: FilePart) -> Fault:
    if part.file.archive and part.file.archive == first.file.archive and part.role in SCHEMAS:
        names = f"{quoted(first.file.stem)}, {quoted(part.file.stem)}"
        return Fault(
            part.file.archive,
            f"holds several layers of {part.role}: {names}; choose one with evrelo import "
            f"--layer {part.role}=NAME, or remove the others on the Data page",
        )
    return Fault(part.label, f"gives the same as {first.label}; keep one of them")


def _read_tables(
    spec: ImportSpec,
    given: SettingsFile,
    tables: dict[str, Columns],
    faults: list[Fault],
    report: ImportReport,
    skip: str = "",
) -> list[Columns]:
    """Reads every file, even after a fault, so that all faults are reported at once.

    Returns the lists of chargers, which are no table of their own.
    """
    middles = [(given.depot.lat, given.depot.lon)] if given.depot else []
    middles += filter(None, map(middle_of, tables.values()))

    def zone(here: Point | None) -> ZoneInfo:
        near = here or next(iter(middles), (0.0, 0.0))
        return geography.time_zone(spec.assumed.timezone or geography.zone_name_at(near))

    has_trips = bool(spec.of(TRIPS, KEPT_TRIPS) or (spec.base and spec.base.trips))
    first: dict[str, FilePart] = {}
    chargers = []
    for part in (part for table in FILE_SCHEMAS if table != skip for part in spec.of(table)):
        is_ours = part.file.name.lower() in files.TABLE_FILES
        is_stored = is_ours and given.is_stored
        is_import = not is_stored and (spec.is_import or not is_ours)
        around = Surroundings(next(iter(middles), None), zone, is_stored, is_import, has_trips)
        most = FILE_SCHEMAS[part.role].most_rows
        try:
            columns = tidy(part.sheet(_extent(part, most)), part.role, part.reading, around, report)
            if part.role == CHARGERS:
                chargers.append(columns)
            elif part.role not in tables:
                tables[part.role] = columns
            elif joined := joining.joined(tables[part.role], columns, part.role not in first):
                tables[part.role] = joined
            else:
                raise InputError(_twice(part, first.get(part.role, part)))
            first.setdefault(part.role, part)
            middles += filter(None, [middle_of(columns)])
        except InputError as error:
            faults += error.faults
    return chargers


def _extent(part: FilePart, most: int) -> Extent:
    if not part.reading.repeated and part.role in ("stations", "cars"):
        return Extent(
            most, advice=f"if ids repeat, settle it with {way_out('repeated', part.role)}"
        )
    return Extent(max(most, _MOST_REPORTS) if part.reading.repeated else most)


def _borrow_tables(spec: ImportSpec, tables: dict[str, Columns]) -> None:
    if (base := spec.base) is None:
        return
    # What a history or a feed is there to give is made anew.
    renewed = {"requests", "demand"} if spec.of(TRIPS) else {"requests"} if spec.of(FEED) else ()
    counts_cars = "stations" in tables and any(tables["stations"].cells.get("cars", ()))
    if (
        spec.is_import
        and counts_cars
        and all(c.basis in (ASSUMED, COUNTED) for c in base.cars.values())
    ):
        renewed = {*renewed, "cars"}  # or the cars that were made up would outrank the real count
    for table in dated_rows.TABLES if spec.is_import else ():
        if table in tables and table in base.tables:
            tables[table] = dated_rows.with_other_dates(columns_of(base, table), tables[table])
    for table in (table for table in SCHEMAS if table in base.tables - {"travel", *renewed}):
        if table == "stations" and table in tables and _gives_plugs(tables[table]):
            tables[table] = joining.upon(
                columns_of(without_assumed_plugs(base), table), tables[table]
            )
        elif table in tables:
            tables[table] = joining.upon(columns_of(base, table), tables[table])
        elif not spec.of(table):
            tables[table] = columns_of(base, table)


def _gives_plugs(stations: Columns) -> bool:
    return bool({"plugs", "free_plugs"} & stations.cells.keys())


def _with_roads(spec: ImportSpec, scenario: Scenario, report: ImportReport) -> Scenario:
    extracts = spec.of(ROADS)
    stored = spec.of(STREETS)
    has_servers = spec.car_server or spec.bike_server
    is_new = extracts or has_servers
    if extracts[1:] or (extracts and has_servers):
        raise refusal(extracts[-1].label, "is a second source of roads; keep one of them")
    if stored and not is_new:
        return replace(scenario, roads=read_roads(stored[0].file))
    if not (is_new or spec.base):
        return scenario
    from core.intake import roads

    if spec.base and spec.of("travel") and not is_new:
        return replace(scenario, roads=spec.base.roads)
    if spec.base and not spec.of("travel") and not (is_new and spec.base.roads):
        scenario = roads.carried_over(spec.base, scenario, spec.may_fetch, report)
    if not is_new:
        return scenario
    if stored:
        scenario = replace(scenario, travel=None)
    if extracts:
        source = roads.of_extract(scenario, extracts[0].file)
    else:
        source = roads.of_servers(spec.car_server, spec.bike_server)
        if spec.car_server.rstrip("/") == spec.bike_server.rstrip("/"):
            report.note(
                "OSRM",
                "cars and bikes have the same server, which holds one profile, "
                "so one of them gets the other's times",
            )
    return roads.with_roads(scenario, source, spec.may_fetch, report)
