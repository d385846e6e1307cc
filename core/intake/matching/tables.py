"""What each of a heap of files is: a table, a trip history, a feed, roads or settings."""

import contextlib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from core.common.errors import InputError, quoted, refusal
from core.intake.formats import FORMATS, KNOWN, files, layers_of
from core.intake.formats.day_columns import day_columns, with_a_row_a_shift
from core.intake.formats.files import REPORT_FILE, STREETS_FILE, TABLE_FILES, File
from core.intake.formats.sheet import PREVIEW, Extent, Sheet
from core.intake.matching import synonyms
from core.intake.matching.columns import match
from core.intake.matching.headings import (
    TRIPS,
    key,
    lists_plugs,
    names_a_vehicle,
    table_named,
    words,
)
from core.intake.matching.options import Reading, question
from core.intake.matching.trip_headings import is_known
from core.intake.report import ImportReport
from core.intake.schema import CHARGERS, SCHEMAS
from core.intake.standards import may_follow_one

FEED = "gbfs"
ROADS = "roads"
SETTINGS = "settings"
STREETS = "streets"
KEPT_TRIPS = "kept trips"
"""A scenario's own `trips`. Nothing is derived from them, so they are not read."""
FEED_FILES = (
    *("gbfs", "system_information", "vehicle_types", "station_information", "station_status"),
    *("free_bike_status", "vehicle_status", "geofencing_zones"),
)
_FEED_MARKS = {
    "gbfs": rb'"feeds"',
    "station_status": rb'"num_(bikes|vehicles)_available"',
    "vehicle_status": rb'"is_reserved"',
    "vehicle_types": rb'"form_factor"',
    "geofencing_zones": rb'"geofencing_zones"',
    "station_information": rb'"stations"\s*:',
}
"""What tells a feed's files apart under any name."""
_CALLED_TASKS = frozenset(("requests", "tasks"))
_MOST_SNIFFED = 50_000_000
_OTHER_FEED_FILES = re.compile(r"gbfs_versions|manifest|system_\w+|vehicle_availability")


@dataclass(frozen=True)
class FilePart:
    """A file, or one sheet or layer of it, and what to read it as."""

    file: File
    role: str
    """A table, CHARGERS, TRIPS, FEED, ROADS, SETTINGS or STREETS. Empty if there is no telling."""
    reading: Reading = field(default_factory=Reading)
    is_guess: bool = False

    @property
    def label(self) -> str:
        return f"{self.file.name} [{self.reading.layer}]" if self.reading.layer else self.file.name

    def sheet(self, extent: Extent = PREVIEW) -> Sheet:
        try:
            sheet = self._sheet(extent)
            return with_a_row_a_shift(sheet) if self.role == "roster" else sheet
        except RecursionError:
            raise refusal(self.file.name, "is nested too deeply") from None

    def _sheet(self, extent: Extent) -> Sheet:
        layers = layers_of(self.file, self.reading)
        wanted = self.reading.layer
        if len(layers) == 1:
            return next(iter(layers.values()))(extent)
        found = [name for name in layers if name == wanted]
        found = found or [name for name in layers if key(name) == key(wanted or self.role)]
        if not (found and (wanted or self.role)):
            listed = ", ".join(map(quoted, list(layers)[:20]))
            cause = f"has no sheet or layer {quoted(wanted)}, but" if wanted else "holds several:"
            cause = cause.replace("several:", "several sheets or layers:")
            raise question(self.file.name, "layer", f"{cause} {listed}", table=self.role)
        return layers[found[0]](extent)


def unpacked(given: Iterable[File]) -> list[File]:
    """The files, with each zip replaced by what it holds. One more zip may lie in that."""
    found: list[File] = []
    for file in given:
        files.check_size(file.name, file.size, is_history=True)
        members = _opened(file)
        inner = [
            _opened(member, is_inner=True) if member.archive else [member] for member in members
        ]
        held = [member for group in inner for member in group]
        files.check_unzipped(file.name, sum(m.size for m in held), files.MOST_HISTORY_BYTES)
        folders = sorted({m.folder for m in members if files.is_scenario_file(m.name)})
        if len(folders) > 1:
            cause = f"holds several scenarios ({', '.join(folders[:5])}); zip only one"
            raise refusal(file.name, cause)
        found += held
    return files.with_sidecars(found)


def _opened(file: File, is_inner: bool = False) -> list[File]:
    if file.ending == "gz":
        return [files.from_gzip(file)]
    if file.ending != "zip":
        return [file]
    # Seeking in a zip's member means unpacking it again and again.
    members = files.from_zip(File(file.name, file.content()) if is_inner else file)
    if len(members) == 1 and table_named(file.stem) and not table_named(members[0].stem):
        return [replace(members[0], name=f"{file.stem}.{members[0].ending}")]
    return members


def recognise_all(given: Iterable[File], report: ImportReport) -> list[FilePart]:
    """What came along in a zip or with a scenario, such as a licence, is left out."""
    parts = [part for file in given for part in recognise(file, report)]
    extras = [
        part
        for part in parts
        if part.file.name in (REPORT_FILE, files.CORRECTIONS_FILE, files.CREW_FILE)
        or (
            not part.role and part.file.archive and part.file.ending not in FORMATS.keys() - {"txt"}
        )
    ]
    report.left_out("The files", "being none of our tables", [p.label for p in extras], "file")
    return [part for part in parts if part not in extras]


def recognise(file: File, report: ImportReport) -> list[FilePart]:
    """The file's parts. One whose role is empty has to be told what it is."""
    if role := _role_by_standard(file):
        return [FilePart(file, role)]
    if role := _role_by_name(file):
        return [_told_apart(FilePart(file, role)) if role == "tasks" else FilePart(file, role)]
    if file.ending not in FORMATS:
        return [FilePart(file, "")]
    try:
        names = list(layers_of(file, Reading()))
        if len(names) == 1:
            return [_told_apart(_guessed(FilePart(file, ""), file.stem, names[0]))]
        parts = [FilePart(file, table_named(name), Reading(layer=name)) for name in names]
        if FORMATS[file.ending] == "workbook":
            parts = [part if part.role else _spare_sheet(part, parts) for part in parts]
        parts = [_told_apart(part) for part in parts]
    except InputError:
        return [FilePart(file, table_named(file.stem, loosely=True))]
    roles = [part.role for part in parts if part.role]
    if not roles or len(set(roles)) < len(roles) or table_named(file.stem) in SCHEMAS:
        return [FilePart(file, table_named(file.stem, loosely=True))]
    unused = [quoted(part.reading.layer) for part in parts if not part.role]
    report.left_out(file.name, "being none of our tables", unused, "sheet or layer")
    return [part for part in parts if part.role]


def _told_apart(part: FilePart) -> FilePart:
    """People call both requests and service work tasks, and chargers are stations too."""
    with contextlib.suppress(InputError):  # reading the file will say what is wrong with it
        if part.role in _CALLED_TASKS:
            fitting = _CALLED_TASKS.intersection(_fitting(part.sheet()))
            if fitting and part.role not in fitting:
                return replace(part, role=min(fitting), is_guess=True)
        elif part.role == "stations" and _lists_chargers(part):
            return replace(part, role=CHARGERS, is_guess=True)
    return part


def _lists_chargers(part: FilePart) -> bool:
    name = key(part.reading.layer or part.file.stem)
    if name == "stations":
        return False
    sheet = part.sheet()
    found = match(sheet.source, sheet.header, "stations", sheet.column)
    if found.keys() & {"capacity", "cars", "target", "zone", "deviation_cost", "cell_metres"}:
        return False
    if re.search(synonyms.CHARGING, name) or lists_plugs(sheet.header):
        return True
    is_placed = sheet.has_shapes or bool({"lat", "position"} & found.keys())
    return is_placed and "station" not in name and bool({"plugs", "free_plugs"} & found.keys())


def _spare_sheet(part: FilePart, others: list[FilePart]) -> FilePart:
    guessed = _guessed(part, part.reading.layer)
    return part if guessed.role in {other.role for other in others} else guessed


def _role_by_standard(file: File) -> str:
    if FORMATS.get(file.ending) != "geojson" or file.name.lower() in TABLE_FILES:
        return ""
    with contextlib.suppress(InputError, RecursionError):
        if may_follow_one(file.content()):
            return next(iter(layers_of(file, Reading()).values()))(PREVIEW).table
    return ""


def _role_by_name(file: File) -> str:
    name = file.name.lower()
    if name in TABLE_FILES:
        return TABLE_FILES[name]
    if name == files.SPARE_TRIPS_FILE:
        return TRIPS
    if file.ending == "toml" or name == STREETS_FILE:
        return SETTINGS if file.ending == "toml" else STREETS
    if file.ending in ("pbf", "osm"):
        return ROADS
    if file.ending in ("json", "") and (feed_name(file) or _OTHER_FEED_FILES.match(file.stem)):
        return FEED
    return ""


def feed_name(file: File) -> str:
    """A browser saves a second download as "station_status (1).json"."""
    stem = file.stem.lower().replace("-", "_")
    if stem.startswith("gbfs_versions"):
        return ""
    named = max((name for name in FEED_FILES if name in stem), key=len, default="")
    is_other = _OTHER_FEED_FILES.match(stem) or file.ending != "json" or file.size > _MOST_SNIFFED
    if (named and named != "gbfs") or is_other or b'"ttl"' not in (content := file.content()):
        return named
    return next((name for name, mark in _FEED_MARKS.items() if re.search(mark, content)), named)


def _guessed(part: FilePart, *names: str) -> FilePart:
    if role := next(filter(None, map(table_named, names)), ""):
        is_staff_list = role == "workers" and {"workers", "roster"} & {*_fitting(part.sheet())} == {
            "roster"
        }
        return (
            replace(part, role="roster", is_guess=True)
            if is_staff_list
            else replace(part, role=role)
        )
    sheet = part.sheet()
    hints = [*(table_named(name, loosely=True) for name in names), *_hints(sheet)]
    fitting = list(_fitting(sheet))
    # Stations, zones and workers may all be an id and a position, so a hint must tell them apart.
    distinct = [table for table in fitting if table not in ("stations", "zones", "workers")]
    hinted = [table for table in hints if table in fitting or table == "roster"]
    hinted = [table for table in hinted if table != "workers" or "roster" not in fitting]
    is_areas = any("Polygon" in getattr(line.shape, "geom_type", "") for line in sheet.lines)
    plain = ["zones" if is_areas else "stations"] if "stations" in fitting else []
    if plain == ["stations"] and _lists_events(sheet) and not distinct:
        return replace(part, role="", is_guess=True)
    if plain == ["stations"] and _lists_vehicles(sheet):
        plain = ["cars"]
    # Cars and a roster are told by so few columns that a hint goes before them.
    sure = [table for table in distinct[:1] if table not in ("cars", "roster")]
    role = next(iter([*sure, *hinted, *distinct, *plain]), "")
    role = role or next(filter(None, hints[: len(names)]), "")
    return replace(part, role=role, is_guess=True)


def _lists_vehicles(sheet: Sheet) -> bool:
    """Under "Cars" a station has a count, which a plate or an id is not."""
    found = match(sheet.source, sheet.header, "stations", sheet.column)
    counts = [at for name, at in found.items() if name in ("cars", "capacity", "target")]
    return not counts and any(names_a_vehicle(words(heading)) for heading in sheet.header)


def _lists_events(sheet: Sheet) -> bool:
    return any("event" in words(heading) for heading in sheet.header)


def _hints(sheet: Sheet) -> Iterator[str]:
    """A heading such as "worker id" names its table."""
    for heading in sheet.header[:2]:
        rest = [word for word in words(heading) if word not in ("id", *synonyms.COLUMNS["id"])]
        yield table_named("".join(rest))


def _fitting(sheet: Sheet) -> Iterator[str]:
    """The tables whose required columns the sheet has."""
    found = match(sheet.source, sheet.header, TRIPS, sheet.column)
    places = ("station", "name", "lat", "position")
    is_round = found.get("start_station", 0) == found.get("end_station") or found.get(
        "start_lat", 0
    ) == found.get("end_lat")
    is_booking = {"end_time", "end_date", "duration"} & found.keys() and "kind" not in match(
        sheet.source, sheet.header, "requests", sheet.column
    )
    if (
        (is_booking or not is_round)
        and {"start_time", "start_date"} & found.keys()
        and all(any(f"{side}_{what}" in found for what in places) for side in synonyms.SIDES)
    ):
        yield TRIPS
    if day_columns(sheet):
        yield "roster"
    for table, schema in SCHEMAS.items():
        found = match(sheet.source, sheet.header, table, sheet.column)
        required = {column.name for column in schema.columns if column.required} - {"id"}
        required -= {"battery"} if "range" in found else set()
        is_placed = sheet.has_shapes or bool({"lat", "position", "zone", "station"} & found.keys())
        is_targets = table == "stations" and {"id", "target"} <= found.keys()
        if table == "roster":
            # It requires no column, so only those that no other table has can tell it.
            is_of_people = bool({"id", "name", "date"} & found.keys())
            has_hours = (
                {"earliest", "latest"} <= found.keys() or "hours" in found
            ) and is_of_people
            is_bare = has_hours and not any(
                map(is_known, (h for n, h in enumerate(sheet.header) if n not in found.values()))
            )
            yield from (
                [table]
                if is_bare or {"break_minutes", "start_station", "start_lat"} & found.keys()
                else []
            )
        elif required <= found.keys() and (is_placed or is_targets or "lat" not in schema.names):
            yield table


def unknown(part: FilePart) -> InputError:
    """Why a part has no role."""
    if part.file.ending not in FORMATS:
        return refusal(part.label, f"is in no format that evrelo reads: {KNOWN}, GBFS or .osm.pbf")
    try:
        sheet = part.sheet()
    except InputError as error:
        return error
    if _lists_events(sheet):
        advice = "give a row for each trip, or the events as the JSON of MDS"
        return refusal(part.label, f"lists events, which are no stations and no trips; {advice}")
    found = ", ".join(map(quoted, sheet.header[:12]))
    advice = "say which with a flag of evrelo import, such as --stations, or on the Data page"
    return refusal(part.label, f"its columns ({found}) fit none of our tables; {advice}")
