"""What `evrelo import` does with its options."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from core.common.errors import InputError, quoted, refusal, suggestion
from core.common.fetching import all_allowed
from core.intake.assumptions import ASSUMED, Assumptions
from core.intake.build import build
from core.intake.cleaning.positions import typed_point
from core.intake.formats import FORMATS, files
from core.intake.importing_again import corrections_at, replaced_in, settings_by_hand
from core.intake.load import load_scenario
from core.intake.matching.headings import TRIPS, fields_of
from core.intake.matching.options import CONTROLS
from core.intake.matching.remembered import Corrections, corrected, corrections_in, corrections_text
from core.intake.matching.tables import (
    FEED,
    ROADS,
    SETTINGS,
    FilePart,
    feed_name,
    recognise_all,
    unpacked,
)
from core.intake.report import ImportReport
from core.intake.schema import CHARGERS, FILE_SCHEMAS
from core.intake.spec import ImportSpec
from core.intake.understood import TITLE, batteries_by_tenth, sparkline, understood
from core.intake.write import check_can_hold, files_for_any_reader, trips_name_in, write_files
from core.results.readiness import contents, readiness
from core.scenario.scenario import Scenario
from core.scenario.settings import by_section
from core.travel.paths import travel_kind
from dashboard.cli.terminal import say, warn

_TABLES = (*FILE_SCHEMAS, TRIPS)
Options = Mapping[str, Any]


def run_import(options: Options) -> None:
    report = ImportReport()
    out = Path(options["out"])
    check_can_hold(out)
    known = corrections_at(out)
    spec = spec_of(options, out.resolve().name, known, report)
    if not spec.parts:
        raise refusal("import", "needs something to read, such as --stations FILE or --trips FILE")
    if options["add"]:
        spec.base = load_scenario(options["out"])
    elif not spec.of(SETTINGS):
        spec.earlier = settings_by_hand(out, report)
    with advice_on_bad_rows(report):
        scenario = build(spec, report)
    scenario = replace(scenario, name=options["name"] or scenario.name)
    written = files_for_any_reader(scenario)
    if files.TRIPS_FILE in written:
        trips = written.pop(files.TRIPS_FILE)
        written[_name_for_trips(options, out)] = trips
    if corrections := corrections_in(spec.parts):
        written[files.CORRECTIONS_FILE] = corrections_text({**known, **corrections}).encode()
    if replaced := replaced_in(out, written):
        report.note(out.name, f"replaced {', '.join(replaced)}")
    summary = _understood(scenario, report)
    written[files.REPORT_FILE] = f"{report.text()}\n{summary}\n".lstrip().encode(errors="replace")
    _spare_the_sources(options, [out / name for name in written])
    write_files(written, out, outdated=["cars.csv", "requests.csv"] if spec.base else [])
    for note in report.notes:
        warn(note)
    if any(note.startswith(ASSUMED) for note in report.notes):
        warn("Change what is named in brackets as in --assume workers=8, or a setting with --set.")
    say(f"Wrote {out}: {contents(scenario)}.\n{travel_kind(scenario)}")
    for command, lacks in readiness(scenario).items():
        say(f"{command:>10}  {'lacks ' + ', '.join(lacks) if lacks else 'ready'}")
    say(summary)


@contextlib.contextmanager
def advice_on_bad_rows(report: ImportReport) -> Iterator[None]:
    """The Data page shows a control for rows at fault, so only the command needs the words."""
    try:
        yield
    except InputError as error:
        if not report.can_skip_rows:
            raise
        *others, last = error.faults
        advice = "mend the rows at fault, or leave them out with --bad-rows skip"
        raise InputError(*others, replace(last, cause=f"{last.cause}; {advice}")) from None


def _understood(scenario: Scenario, report: ImportReport) -> str:
    lines = understood(scenario, report)
    if report.trips:
        lines.append(f"Trips by hour     0:00 |{sparkline(report.trips.by_hour)}| 24:00")
    if scenario.cars:
        lines.append(f"Cars by battery     0% |{sparkline(batteries_by_tenth(scenario))}| 100%")
    return "\n  ".join([f"{TITLE}:", *lines])


def spec_of(options: Options, title: str, known: Corrections, report: ImportReport) -> ImportSpec:
    stated = {
        name: options[name] for name in ("day", "layout", "timezone", "vehicles") if options[name]
    }
    assumed = Assumptions().changed(_pairs("--assume", options["assume"]) | stated, "import")
    sections = by_section(_pairs("--set", options["changes"]), "--set")
    readings = _readings(options)
    parts = [
        corrected(
            replace(part, reading=replace(part.reading, **readings.get(part.role, {}))),
            known,
            report,
        )
        for part in _as_the_flags_say(list(_parts(options, report)), readings)
    ]
    for table in {table for table, said in readings.items() if "only" in said}:
        if not any(part.role == table for part in parts):
            read = ", ".join(f"{part.label} as {part.role or 'nothing'}" for part in parts)
            raise refusal("--only", f"no file is read as {table}, but {read}")
    return ImportSpec(
        parts,
        title,
        assumed,
        typed_point(options["depot"], "--depot"),
        sections,
        options["osrm_car"],
        options["osrm_bike"],
        all_allowed,
        is_import=True,
    )


def _as_the_flags_say(
    parts: list[FilePart], readings: Mapping[str, Mapping[str, Any]]
) -> list[FilePart]:
    """Flags about stations, where no file gives any, mean the one that looks like chargers."""
    is_meant = readings["stations"].items() - readings[CHARGERS].items()
    if not is_meant or any(part.role == "stations" for part in parts):
        return parts
    return [
        replace(part, role="stations") if part.role == CHARGERS and part.is_guess else part
        for part in parts
    ]


def _name_for_trips(options: Options, out: Path) -> str:
    sources = {Path(path).resolve() for role in ("files", TRIPS) for path in options[role] or ()}
    is_source = (out / files.TRIPS_FILE).resolve() in sources
    return files.SPARE_TRIPS_FILE if is_source else trips_name_in(out)


def _parts(options: Options, report: ImportReport) -> Iterator[FilePart]:
    for role in (*_TABLES, ROADS):
        for path in options[role] or ():
            found = _files_at(path)
            # A zip or a folder may hold a licence or a read-me too.
            endings = ("pbf", "osm") if role == ROADS else FORMATS.keys() - {"txt"}
            usable = [file for file in found if file.ending in endings] or found
            if not usable:
                raise refusal(str(path), "holds no file")
            yield from (FilePart(file, role) for file in usable)
    yield from recognise_all(
        [f for path in options["files"] or () for f in _files_at(path)], report
    )
    if "://" in options["gbfs"]:
        from core.intake.gbfs.discovery import download_feed

        yield from (
            FilePart(file, FEED) for file in download_feed(options["gbfs"], all_allowed, report)
        )
    elif options["gbfs"]:
        path = Path(options["gbfs"])
        folder = path.parent if path.name == "gbfs.json" and path.is_file() else path
        if not (feed := [file for file in _files_at(folder) if feed_name(file)]):
            raise refusal(str(path), "holds no GBFS file, such as station_information.json")
        yield from (FilePart(file, FEED) for file in feed)


def _files_at(path: str | Path) -> list[files.File]:
    return unpacked(files.at_path(Path(path)))


def _pairs(flag: str, given: Iterable[str] | None) -> dict[str, str]:
    found = {}
    for text in given or ():
        name, equals, value = text.partition("=")
        if not equals:
            raise refusal(flag, f"{quoted(text)} must look like NAME=VALUE")
        found[name.strip()] = value.strip()
    return found


def _readings(options: Options) -> dict[str, dict[str, Any]]:
    """For each table, the fields of `Reading` that the flags set."""
    readings: dict[str, dict[str, Any]] = {table: {} for table in _TABLES}
    for name, control in CONTROLS.items():
        # What is said of one table outranks what is said of all.
        for text in sorted(options[name] or (), key=lambda text: "=" in text):
            table, _, value = text.partition("=") if "=" in text else ("", "", text)
            if table and table not in _TABLES:
                raise refusal(
                    control.flag, f"{quoted(table)} is no table; {suggestion(table, _TABLES)}"
                )
            if control.choices and value not in control.choices:
                raise refusal(
                    control.flag, f"{quoted(value)} must be {' or '.join(control.choices)}"
                )
            for each in [table] if table else _TABLES:
                readings[each][name] = value
    for name, heading in _pairs("--column", options["column"]).items():
        table, _, field = name.partition(".")
        known = [f"{each}.{field}" for each in _TABLES for field in fields_of(each)]
        if name not in known:
            raise refusal(
                "--column", f"{quoted(name)} is none of our columns; {suggestion(name, known)}"
            )
        readings[table]["columns"] = (*readings[table].get("columns", ()), (field, heading))
    for text in options.get("only") or ():
        name, equals, value = text.partition("=")
        table, _, heading = name.strip().partition(".")
        if not (equals and heading and table in _TABLES):
            example = f"trips.type=customer, for one of {', '.join(_TABLES)}"
            raise refusal("--only", f"{quoted(text)} must look like {example}")
        readings[table]["only"] = (*readings[table].get("only", ()), (heading, value.strip()))
    return readings


def _spare_the_sources(options: Options, targets: list[Path]) -> None:
    given = [Path(path) for role in ("files", ROADS, *_TABLES) for path in options[role] or ()]
    sources = {path.resolve() for path in given}
    for target in targets:
        if target.exists() and sources & {target.resolve(), target.resolve().parent}:
            raise refusal(str(target), "is one of the files to import; choose another --out")
