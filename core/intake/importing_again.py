"""What an import keeps of the scenario whose folder it writes into."""

import math
from collections.abc import Mapping
from pathlib import Path

from core.common.errors import InputError
from core.intake.checks.assemble import middle_of_places
from core.intake.formats import files
from core.intake.formats.settings_file import SettingsFile, read_settings
from core.intake.load import load_scenario
from core.intake.matching.remembered import Corrections, read_corrections
from core.intake.report import ImportReport


def settings_by_hand(folder: Path, report: ImportReport) -> SettingsFile | None:
    """Without a depot that was only the middle of the places, and what described the old day."""
    if not (path := folder / files.SETTINGS_FILE).is_file():
        return None
    found = read_settings(files.from_path(path))
    found.date = None
    found.is_stored = False
    if (depot := found.depot) and _is_the_middle(folder, depot.lat, depot.lon):
        found.depot = None
    if str(found.texts.get("about", "")).startswith(files.DERIVED):
        del found.texts["about"]
    kept = (["the depot"] if found.depot else []) + sorted(found.stated)
    if kept:
        report.note(files.SETTINGS_FILE, f"keeps {', '.join(kept)}")
    return found


def _is_the_middle(folder: Path, lat: float, lon: float) -> bool:
    try:
        middle = middle_of_places(load_scenario(folder))
    except InputError:
        return False
    return math.dist(middle[1:], (lat, lon)) < 1e-9


def corrections_at(folder: Path) -> Corrections:
    path = folder / files.CORRECTIONS_FILE
    return read_corrections(path.name, files.from_path(path).text()) if path.is_file() else {}


def replaced_in(folder: Path, written: Mapping[str, bytes]) -> list[str]:
    """The scenario's files whose content changes."""
    return [
        name
        for name, content in written.items()
        if name not in (files.REPORT_FILE, files.CORRECTIONS_FILE)
        and (path := folder / name).is_file()
        and (path.stat().st_size != len(content) or files.from_path(path).content() != content)
    ]
