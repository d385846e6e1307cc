"""The one intake behind a scenario's folder, `evrelo import` and the Data page."""

from dataclasses import replace
from zoneinfo import ZoneInfo

from core.errors import Fault, InputError, refusal
from core.intake import files, geography, joining, travel_table
from core.intake.assemble import assemble
from core.intake.assumptions import Assumptions
from core.intake.columns import Columns
from core.intake.geography import Point
from core.intake.headings import TRIPS
from core.intake.order import Order
from core.intake.parts import FEED, KEPT_TRIPS, ROADS, SETTINGS, STREETS, Part, unknown
from core.intake.positions import middle_of
from core.intake.reading import way_out
from core.intake.records import columns_of
from core.intake.report import Report
from core.intake.schema import SCHEMAS
from core.intake.settings_file import SettingsFile, read_settings, settings_of_sheet
from core.intake.sheet import Extent
from core.intake.streets_file import read_roads
from core.intake.tidy import Surroundings, tidy
from core.intake.trips.stored import TripFile, clean_headings
from core.scenario.rows import ASSUMED, COUNTED, DEPOT, Place
from core.scenario.scenario import Scenario
from core.scenario.trips import TripTable

_MOST_REPORTS = 200_000
"""Rows of an export that may repeat its ids, and so shrink to within its table's limit."""


def build(order: Order, report: Report) -> Scenario:
    """Raises `InputError` with every fault. Guesses go into the report and the warnings."""
    if not (order.of("", *SCHEMAS, TRIPS, FEED) or order.base):
        raise refusal(order.name, "holds no table, such as stations.csv or requests.csv")
    _check_sizes(order)
    faults = [fault for part in order.of("") for fault in unknown(part).faults]
    for part in order.parts:
        if part.is_guess and part.role:
            report.note(part.label, f"is read as {part.role}, going by its name and columns")
    given = _settings(order, faults)
    order = _with_own_trips_kept(order, given)
    trips = _kept_trips(order)
    tables: dict[str, Columns] = {}
    if feed := order.of(FEED):
        from core.intake.gbfs.tables import read_feed

        snapshot = read_feed([part.file for part in feed], order.assumed, report)
        tables, given = snapshot.tables, snapshot.settled(given, report)
        zone = order.assumed.timezone or snapshot.timezone
        order = replace(order, assumed=order.assumed.model_copy(update={"timezone": zone}))
    given.settings = given.settings.changed(order.sections, "settings")
    measured = travel_table.read_if_clean(order.of("travel"))
    _read_tables(order, given, tables, faults, skip="travel" if measured else "")
    _borrow_tables(order, tables)
    if (order.of(TRIPS) or feed) and not faults:
        from core.intake.derive.tables import derive

        derived, new_trips = derive(order, given, tables, report)
        tables, trips = tables | derived, new_trips or trips
    promised = [part.role for part in order.parts] + ["stations", "zones"] * bool(order.of(TRIPS))
    scenario = assemble(order.name, given, tables, report, faults, promised)
    if measured and travel_table.fits(measured, scenario):
        scenario = replace(scenario, travel=measured, tables=scenario.tables | {"travel"})
    elif measured:
        # Read again cell by cell, which can say what is wrong.
        _read_tables(replace(order, parts=order.of("travel")), given, tables, faults)
        scenario = assemble(order.name, given, tables, report, faults)
    return replace(_with_roads(order, scenario, report), trips=trips, warnings=report.notes)


def _with_own_trips_kept(order: Order, given: SettingsFile) -> Order:
    """The loose files of a scenario that evrelo has written are that scenario, and no import."""
    found = order.of(TRIPS)
    is_whole = order.of(SETTINGS) and given.is_stored and order.assumed == Assumptions()
    if not (is_whole and len(found) == 1 and clean_headings(found[0].file)):
        return order
    parts = [Part(part.file, KEPT_TRIPS) if part in found else part for part in order.parts]
    return replace(order, parts=parts)


def _kept_trips(order: Order) -> TripTable | None:
    kept = order.of(KEPT_TRIPS)
    return TripFile(kept[0].file) if kept else order.base.trips if order.base else None


def _check_sizes(order: Order) -> None:
    unzipped: dict[str, int] = {}
    histories = {part.file for part in order.of(TRIPS, KEPT_TRIPS)}
    for file in {part.file for part in order.parts} - histories:
        files.check_size(file.name, file.size)
        size = file.size + sum(sidecar.size for sidecar in file.sidecars)
        unzipped[file.archive] = unzipped.get(file.archive, 0) + size * bool(file.archive)
        files.check_unzipped(file.archive, unzipped[file.archive])
    for part in order.of(TRIPS):
        files.check_size(part.file.name, part.file.size, is_history=True)


def _settings(order: Order, faults: list[Fault]) -> SettingsFile:
    given = SettingsFile.of(order.base) if order.base else SettingsFile()
    given.is_stored = bool(order.base) and not order.is_import
    parts = order.of(SETTINGS)
    faults += [_twice(part, parts[0]) for part in parts[1:]]
    try:
        if parts:
            is_toml = parts[0].file.ending == "toml"
            given = read_settings(parts[0].file) if is_toml else settings_of_sheet(parts[0].sheet())
    except InputError as error:
        faults += error.faults
    if order.depot:
        given.depot = Place(DEPOT, *order.depot)
    return given


def _twice(part: Part, first: Part) -> Fault:
    return Fault(part.label, f"gives the same as {first.label}; keep one of them")


def _read_tables(
    order: Order,
    given: SettingsFile,
    tables: dict[str, Columns],
    faults: list[Fault],
    skip: str = "",
) -> None:
    """Reads every file, even after a fault, so that all faults are reported at once."""
    middles = [(given.depot.lat, given.depot.lon)] if given.depot else []
    middles += filter(None, map(middle_of, tables.values()))

    def zone(here: Point | None) -> ZoneInfo:
        near = here or next(iter(middles), (0.0, 0.0))
        return geography.time_zone(order.assumed.timezone or geography.zone_name_at(near))

    first: dict[str, Part] = {}
    for part in (part for table in SCHEMAS if table != skip for part in order.of(table)):
        is_ours = part.file.name.lower() in files.TABLE_FILES
        is_stored = is_ours and given.is_stored
        is_import = not is_stored and (order.is_import or not is_ours)
        around = Surroundings(next(iter(middles), None), zone, is_stored, is_import)
        most = SCHEMAS[part.role].most_rows
        try:
            columns = tidy(part.sheet(_extent(part, most)), part.role, part.reading, around)
            if part.role not in tables:
                tables[part.role] = columns
            elif joined := joining.joined(tables[part.role], columns, part.role not in first):
                tables[part.role] = joined
            else:
                raise InputError(_twice(part, first.get(part.role, part)))
            first.setdefault(part.role, part)
            middles += filter(None, [middle_of(columns)])
        except InputError as error:
            faults += error.faults


def _extent(part: Part, most: int) -> Extent:
    if not part.reading.repeated and part.role in ("stations", "cars"):
        return Extent(
            most, advice=f"if ids repeat, settle it with {way_out('repeated', part.role)}"
        )
    return Extent(max(most, _MOST_REPORTS) if part.reading.repeated else most)


def _borrow_tables(order: Order, tables: dict[str, Columns]) -> None:
    if (base := order.base) is None:
        return
    # What a history or a feed is there to give is made anew.
    renewed = {"requests", "demand"} if order.of(TRIPS) else {"requests"} if order.of(FEED) else ()
    counts_cars = "stations" in tables and any(tables["stations"].cells.get("cars", ()))
    if (
        order.is_import
        and counts_cars
        and all(c.basis in (ASSUMED, COUNTED) for c in base.cars.values())
    ):
        renewed = {*renewed, "cars"}  # or the cars that were made up would outrank the real count
    for table in (table for table in SCHEMAS if table in base.tables - {"travel", *renewed}):
        if table in tables:
            tables[table] = joining.upon(columns_of(base, table), tables[table])
        elif not order.of(table):
            tables[table] = columns_of(base, table)


def _with_roads(order: Order, scenario: Scenario, report: Report) -> Scenario:
    extracts, stored = order.of(ROADS), order.of(STREETS)
    has_servers = order.car_server or order.bike_server
    is_new = extracts or has_servers
    if extracts[1:] or (extracts and has_servers):
        raise refusal(extracts[-1].label, "is a second source of roads; keep one of them")
    if stored and not is_new:
        return replace(scenario, roads=read_roads(stored[0].file))
    if not (is_new or order.base):
        return scenario
    from core.intake import roads

    if order.base and order.of("travel") and not is_new:
        return replace(scenario, roads=order.base.roads)
    if order.base and not order.of("travel") and not (is_new and order.base.roads):
        scenario = roads.carried_over(order.base, scenario, order.may_fetch, report)
    if not is_new:
        return scenario
    if stored:
        scenario = replace(scenario, travel=None)
    if extracts:
        source = roads.of_extract(scenario, extracts[0].file)
    else:
        source = roads.of_servers(order.car_server, order.bike_server)
    return roads.with_roads(scenario, source, order.may_fetch, report)
