"""The one intake behind a scenario's folder, `evrelo import` and the Data page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from core.errors import Fault, InputError, refusal
from core.fetching import Permission, nothing_allowed
from core.intake import files, geography, joining, travel_table
from core.intake.assemble import assemble
from core.intake.assumptions import Assumptions
from core.intake.columns import Columns
from core.intake.geography import Point
from core.intake.headings import TRIPS
from core.intake.parts import FEED, ROADS, SETTINGS, STREETS, Part, unknown
from core.intake.positions import middle_of
from core.intake.report import Report
from core.intake.schema import SCHEMAS
from core.intake.settings_file import SettingsFile, read_settings, settings_of_sheet
from core.intake.sheet import Extent
from core.intake.tidy import Surroundings, tidy
from core.scenario.rows import DEPOT, Place
from core.scenario.scenario import Scenario

_MOST_REPORTS = 200_000
"""Rows of an export that may repeat its ids, and so shrink to within its table's limit."""
T = TypeVar("T")


@dataclass
class Order:
    """All that an import is given."""

    parts: Sequence[Part]
    name: str
    assumed: Assumptions = field(default_factory=Assumptions)
    depot: Point | None = None
    sections: dict[str, dict[str, object]] = field(default_factory=dict)
    """Settings to change, by section."""
    car_server: str = ""
    bike_server: str = ""
    may_fetch: Permission = nothing_allowed
    memory: dict[Any, Any] = field(default_factory=dict)
    """Slow results, kept for the next import of the same files."""

    def of(self, *roles: str) -> list[Part]:
        return [part for part in self.parts if part.role in roles]

    def remembered(self, kind: str, inputs: object, work: Callable[[], T]) -> T:
        if kind not in self.memory or self.memory[kind][0] != inputs:
            self.memory.pop(kind, None)
            self.memory[kind] = inputs, work()
        result: T = self.memory[kind][1]
        return result


def build(order: Order, report: Report) -> Scenario:
    """Raises `InputError` with every fault. Guesses go into the report and the warnings."""
    if not order.of("", *SCHEMAS, TRIPS, FEED):
        raise refusal(order.name, "holds no table, such as stations.csv or requests.csv")
    _check_sizes(order)
    faults = [fault for part in order.of("") for fault in unknown(part).faults]
    for part in order.parts:
        if part.is_guess and part.role:
            report.note(part.label, f"is read as {part.role}, going by its name and columns")
    given = _settings(order, faults)
    tables: dict[str, Columns] = {}
    if feed := order.of(FEED):
        from core.intake.gbfs.tables import read_feed

        snapshot = read_feed([part.file for part in feed], order.assumed, report)
        tables, given = snapshot.tables, snapshot.settled(given)
        zone = order.assumed.timezone or snapshot.timezone
        order = replace(order, assumed=order.assumed.model_copy(update={"timezone": zone}))
    given.settings = given.settings.changed(order.sections, "settings")
    measured = travel_table.read_if_clean(order.of("travel"))
    _read_tables(order, given, tables, faults, skip="travel" if measured else "")
    if (order.of(TRIPS) or feed) and not faults:
        from core.intake.derive import derive

        derive(order, given, tables, report)
    promised = [part.role for part in order.parts] + ["stations", "zones"] * bool(order.of(TRIPS))
    scenario = assemble(order.name, given, tables, report, faults, promised)
    if measured and travel_table.fits(measured, scenario):
        scenario = replace(scenario, travel=measured, tables=scenario.tables | {"travel"})
    elif measured:
        # Read again cell by cell, which can say what is wrong.
        _read_tables(replace(order, parts=order.of("travel")), given, tables, faults)
        scenario = assemble(order.name, given, tables, report, faults)
    return replace(_with_roads(order, scenario, report), warnings=report.notes)


def _check_sizes(order: Order) -> None:
    unzipped: dict[str, int] = {}
    for file in {part.file for part in order.parts} - {part.file for part in order.of(TRIPS)}:
        files.check_size(file.name, file.size)
        size = file.size + sum(sidecar.size for sidecar in file.sidecars)
        unzipped[file.archive] = unzipped.get(file.archive, 0) + size * bool(file.archive)
        files.check_unzipped(file.archive, unzipped[file.archive])
    for part in order.of(TRIPS):
        files.check_size(part.file.name, part.file.size, is_history=True)


def _settings(order: Order, faults: list[Fault]) -> SettingsFile:
    given = SettingsFile()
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
        around = Surroundings(
            next(iter(middles), None), zone, is_ours and given.is_stored, not is_ours
        )
        most = SCHEMAS[part.role].most_rows
        try:
            extent = Extent(max(most, _MOST_REPORTS) if part.reading.repeated else most)
            columns = tidy(part.sheet(extent), part.role, part.reading, around)
            if part.role not in tables:
                tables[part.role] = columns
            elif joined := joining.joined(tables[part.role], columns, part.role not in first):
                tables[part.role] = joined
            else:
                raise InputError(_twice(part, first[part.role]))
            first.setdefault(part.role, part)
            middles += filter(None, [middle_of(columns)])
        except InputError as error:
            faults += error.faults


def _with_roads(order: Order, scenario: Scenario, report: Report) -> Scenario:
    extracts, stored = order.of(ROADS), order.of(STREETS)
    has_servers = order.car_server or order.bike_server
    if not (extracts or stored or has_servers):
        return scenario
    from core.intake import roads

    if extracts[1:] or (extracts and has_servers):
        raise refusal(extracts[-1].label, "is a second source of roads; keep one of them")
    if stored:
        scenario = replace(scenario, roads=roads.read_stored(stored[0].file))
    if extracts:
        return roads.with_extract(scenario, extracts[0].file, report)
    if has_servers:
        servers = order.car_server, order.bike_server
        return roads.with_servers(scenario, *servers, order.may_fetch, report)
    return scenario
