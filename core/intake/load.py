"""From a folder, a zip, a workbook, a sample or uploads to a checked scenario."""

import os
from collections.abc import Mapping
from dataclasses import replace
from importlib import resources
from pathlib import Path

from core.common.errors import refusal
from core.intake.build import build
from core.intake.formats import FORMATS, files
from core.intake.formats.crew_file import read_crew
from core.intake.formats.files import TABLE_FILES, File
from core.intake.matching.headings import TRIPS, table_named
from core.intake.matching.tables import KEPT_TRIPS, FilePart, recognise, recognise_all, unpacked
from core.intake.report import ImportReport
from core.intake.schema import SCHEMAS
from core.intake.spec import ImportSpec
from core.scenario.scenario import Scenario

SAMPLES = ("milan", "montreal", "turin")


def load_scenario(source: str | os.PathLike[str]) -> Scenario:
    """Load a folder, a zip of one, a workbook, or a sample by name.

    Raises `InputError` with every fault.
    """
    path = Path(source)
    is_sample = os.fspath(source) in SAMPLES
    try:
        is_folder = path.is_dir()
        is_file = path.is_file()
    except OSError as error:
        raise refusal(str(source), f"cannot be read: {error.strerror}") from None
    if is_folder:
        found = files.from_folder(path)
        # A stray folder named like a sample should not hide the sample.
        if not is_sample or any(files.is_scenario_file(file.name) for file in found):
            return _load(path.resolve().name, kept_together=found)
    elif is_file:
        file = files.from_path(path)
        if FORMATS.get(file.ending) in ("workbook", "geopackage"):
            return _load(path.stem, loose=[file])
        return _load(path.stem, kept_together=_members(file))
    if is_sample:
        return load_sample(os.fspath(source))
    raise refusal(str(source), f"is no folder, zip, workbook or sample ({', '.join(SAMPLES)})")


def is_part_of(source: str, path: Path) -> bool:
    """Whether `load_scenario` reads this file, or would once it is written."""
    given = Path(source)
    if given.is_file():
        return path.exists() and path.samefile(given)
    is_sample = source in SAMPLES and not (given / "stations.csv").exists()
    folder = Path(str(resources.files("sample_data") / source)) if is_sample else given
    if not folder.is_dir():
        return False
    if files.is_scenario_file(path.name) and path.parent.samefile(folder):
        return True
    read = [part.file for part in _of_a_folder(files.from_folder(folder), ImportReport())]
    names = {each.archive or each.name for file in read for each in (file, *file.sidecars)}
    return path.exists() and any(
        (folder / name).exists() and path.samefile(folder / name) for name in names
    )


def load_sample(name: str) -> Scenario:
    with resources.as_file(resources.files("sample_data") / name) as folder:
        scenario = _load(name, kept_together=files.from_folder(folder))
    assert scenario.trips
    return replace(scenario, trips=replace(scenario.trips, repeats=True))


def load_uploads(uploads: Mapping[str, bytes]) -> Scenario:
    """Load files of any name, zipped or loose, given by name and content."""
    given = [File(name, content) for name, content in uploads.items()]
    if len(given) == 1 and given[0].ending == "zip":
        return _load(given[0].stem, kept_together=_members(given[0]))
    packed = [file.stem for file in given if file.ending in ("zip", "xlsx")]
    return _load(packed[0] if packed else "Upload", loose=given)


def _members(archive: File) -> list[File]:
    files.check_size(archive.name, archive.size, is_history=True)
    members = files.from_zip(archive)
    folders = sorted({file.folder for file in members if files.is_scenario_file(file.name)})
    if len(folders) > 1:
        cause = f"holds several scenarios ({', '.join(folders[:5])}); zip only one"
        raise refusal(archive.name, cause)
    if folders:
        return [file for file in members if file.folder == folders[0]]
    return unpacked([archive]) if archive.ending == "zip" else members


def _load(
    name: str, kept_together: list[File] | None = None, loose: list[File] | None = None
) -> Scenario:
    report = ImportReport()
    found = kept_together or []
    crew = next((file for file in found if file.name.lower() == files.CREW_FILE), None)
    parts = _of_a_folder([file for file in found if file is not crew], report)
    parts += recognise_all(unpacked(loose or []), report)
    scenario = build(ImportSpec(parts, name), report)
    return replace(scenario, crew_so_far=read_crew(crew)) if crew else scenario


def _trip_files(found: list[File]) -> list[File]:
    """The likeliest first."""
    ours = {files.SPARE_TRIPS_FILE: 0, files.TRIPS_FILE: 1}
    named = [
        file
        for file in found
        if file.name.lower() in ours
        or (table_named(file.stem) == TRIPS and file.ending in FORMATS.keys() - {"txt"})
    ]
    return sorted(named, key=lambda file: ours.get(file.name.lower(), len(ours)))


def _of_a_folder(found: list[File], report: ImportReport) -> list[FilePart]:
    """A folder may hold anything else too, so only what clearly belongs to the scenario is read."""
    ours = [file for file in found if files.is_scenario_file(file.name)]
    parts = [part for file in ours for part in recognise(file, report)]
    given = {part.role: part.file.name for part in parts}
    others = [file for file in found if file not in ours]
    if not any(file.name.lower() in TABLE_FILES for file in ours):
        guessed = [part for file in unpacked(others) for part in recognise(file, report)]
        unread = [part.label for part in guessed if not part.role and part.file.ending in FORMATS]
        report.left_out("The folder", "being none of our tables", unread, "file")
        return parts + [part for part in guessed if part.role and part.role not in given]
    parts += [FilePart(file, KEPT_TRIPS) for file in _trip_files(others)[:1]]
    for file in others:
        table = table_named(file.stem)
        if table not in SCHEMAS or file.ending not in {*FORMATS, "zip"} - {"txt"}:
            continue
        if table in given:
            report.note(file.name, f"is not read, since {given[table]} gives the {table}")
        else:
            inside = [member for member in unpacked([file]) if member.ending in FORMATS]
            parts += [FilePart(member, table) for member in inside if member.ending != "txt"]
    return parts
