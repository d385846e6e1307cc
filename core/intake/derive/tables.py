"""Filling in the tables that an import was not given."""

from dataclasses import replace

from core.intake.checks.assemble import assemble
from core.intake.checks.references import LOCATED_TABLES
from core.intake.cleaning.cells import Columns
from core.intake.derive.chargers import Chargers, with_chargers
from core.intake.derive.from_history import with_history
from core.intake.derive.from_snapshot import with_snapshot
from core.intake.derive.places import Listed
from core.intake.derive.shares import with_table
from core.intake.formats.files import DERIVED, File
from core.intake.formats.settings_file import SettingsFile
from core.intake.matching.headings import TRIPS
from core.intake.matching.tables import FilePart
from core.intake.records import columns_of
from core.intake.report import ImportReport
from core.intake.spec import ImportSpec
from core.intake.station_keys import with_trips_keyed_by_values
from core.intake.trips.history import History
from core.intake.trips.stored import as_part
from core.scenario.scenario import Scenario
from core.scenario.trips import TripTable

_ABOUT = (
    f"{DERIVED} Its requests are simulated, and whatever no file gave of "
    "the cars, places, plugs, workers and targets is assumed."
)


def stations_with_chargers(
    spec: ImportSpec,
    given: SettingsFile,
    tables: dict[str, Columns],
    chargers: Chargers,
    report: ImportReport,
) -> Columns:
    """For an import with no trips. With trips, chargers wait until those have their places."""
    places = {name: table for name, table in tables.items() if name in ("zones", "stations")}
    after = with_chargers(assemble(spec.name, given, places, report), chargers, report)
    return columns_of(
        after, "stations", places["stations"].source if "stations" in places else chargers.source
    )


def derive(
    spec: ImportSpec,
    given: SettingsFile,
    tables: dict[str, Columns],
    chargers: Chargers | None,
    report: ImportReport,
) -> tuple[dict[str, Columns], TripTable | None]:
    """The tables that are new or changed, to be checked like any that were read, and the trips."""
    located = {name: tables[name] for name in LOCATED_TABLES if name in tables}
    before = assemble(spec.name, given, located, report)
    wanted = {"requests", "demand", "traffic"} - tables.keys()
    if parts := spec.of(TRIPS):
        earlier = _earlier_trips(spec)
        listed = Listed(tables["stations"].source if "stations" in tables else "", bool(earlier))
        if before.stations:
            parts = [with_trips_keyed_by_values(part, before.stations.values()) for part in parts]
        parts = earlier + parts
        near = before.depot[1:] if located or given.depot else None

        def read() -> tuple[History, ImportReport]:
            from core.intake.trips.read import read_history

            notes = ImportReport()
            try:
                return read_history(parts, spec.assumed.timezone, near, notes, len(earlier)), notes
            finally:
                report.spare |= notes.spare

        history, notes = spec.remembered(TRIPS, (parts, spec.assumed.timezone, near), read)
        report.add(notes)
        given.texts["about"] = given.texts.get("about") or _ABOUT
        after = with_history(before, history, listed, chargers, wanted, spec, report)
    else:
        after = with_snapshot(before, wanted, spec.assumed, report, spec.no_parking)
    if "requests" in wanted:
        given.date = None
        after = _with_bookings(spec.base, after)
    derived = {
        name: columns_of(
            after, name, tables[name].source if name in tables else f"The derived {name}"
        )
        for name in after.tables
    }
    return derived, after.trips


def _earlier_trips(spec: ImportSpec) -> list[FilePart]:
    """Real trips are never added to a sample's simulated ones."""
    kept = spec.base.trips if spec.base else None
    if kept is None or kept.repeats:
        return []
    # The same part each time, or the history would be read again for each changed assumption.
    return [spec.remembered("earlier", kept, lambda: as_part(File(kept.name, kept.content)))]


def _with_bookings(base: Scenario | None, after: Scenario) -> Scenario:
    """Beside a history, the planner's own requests are bookings, and outlast what is added."""
    if base is None or base.trips is None:
        return after
    own = [r for r in base.requests.values() if r.is_certain and r.station in after.stations]
    taken = {request.id for request in own}
    made = [
        replace(request, id=f"{request.id} (derived)") if request.id in taken else request
        for request in after.requests.values()
    ]
    others = tuple(r for r in base.other_bookings if r.station in after.stations)
    after = replace(after, other_bookings=others)
    return with_table(after, "requests", own + made) if own else after
