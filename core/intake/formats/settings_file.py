"""A scenario's `settings.toml`."""

import datetime
import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from core.common.errors import Fault, InputError, quoted, refusal
from core.intake.assumptions import OF_EACH_REFRESH, Assumptions
from core.intake.cleaning.numbers import number_or_none
from core.intake.formats.files import File
from core.intake.formats.sheet import Line, Sheet
from core.scenario.rows import DEPOT, Place
from core.scenario.scenario import Scenario
from core.scenario.settings import Settings

SCENARIO_FORMAT = 1
_MOST_LETTERS = 100_000
_MOST_DOTS = 200
_TEXTS = ("name", "currency", "about")


@dataclass
class SettingsFile:
    settings: Settings = field(default_factory=Settings)
    depot: Place | None = None
    texts: dict[str, Any] = field(default_factory=dict)
    date: datetime.date | None = None
    is_stored: bool = False
    """It states its format, as every scenario does that evrelo has written."""
    stated: frozenset[str] = frozenset()
    """The settings that it gives, as `section.key`."""
    feed: dict[str, Any] = field(default_factory=dict)
    shown_date: datetime.date | None = None
    """Where shifts or bookings have dates, the one that a job without a date takes."""

    @classmethod
    def of(cls, scenario: Scenario) -> "SettingsFile":
        texts = {key: getattr(scenario, key) for key in _TEXTS}
        changed = scenario.settings.model_dump(exclude_defaults=True)
        found = cls(scenario.settings, scenario.depot, texts, scenario.date)
        return replace(found, stated=_names(changed), feed=dict(scenario.feed))


def _names(sections: dict[str, Any]) -> frozenset[str]:
    return frozenset(f"{name}.{key}" for name, keys in sections.items() for key in keys)


def read_settings(file: File) -> SettingsFile:
    text = file.text()
    if len(text) > _MOST_LETTERS or any(line.count(".") > _MOST_DOTS for line in text.split("\n")):
        raise refusal(file.name, "is too long for settings: over 100 kB, or 200 dots in a line")
    try:
        given = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise refusal(file.name, f"is not valid TOML: {error}") from None
    return _settings(file.name, given, partial(_row_of, text))


def settings_of_sheet(sheet: Sheet) -> SettingsFile:
    """A workbook's settings: a row for each, as in `relocate.workers | 8` or `depot.lat | 45.4`."""
    given: dict[str, Any] = {}
    rows = {}
    for number, cells, _ in [Line(sheet.header_row, sheet.header), *sheet.lines]:
        name, text = [*(cell.strip() for cell in cells if cell.strip()), "", ""][:2]
        if not text or (number == sheet.header_row and "." not in name and name not in _TEXTS):
            continue
        *section, last = path = name.lower().split(".", 1)
        within = given.setdefault(section[0], {}) if section else given
        if not isinstance(within, dict) or last in within:
            raise refusal(sheet.source, f"{quoted(name)} is given twice", f"row {number}")
        figure = number_or_none(text.replace(",", "."))
        is_text = figure is None or name.lower() in _TEXTS
        within[last] = text if is_text else int(text) if text.isdecimal() else figure
        rows[path[0]] = rows[".".join(path)] = f"row {number}"
    return _settings(sheet.source, given, lambda path: rows.get(".".join(path), ""))


def _settings(
    source: str, given: dict[str, Any], locate: Callable[[list[str]], str]
) -> SettingsFile:
    is_stored = "format" in given
    if cause := _format_fault(given.pop("format", SCENARIO_FORMAT)):
        raise refusal(source, cause, locate(["format"]))
    read = SettingsFile(texts={key: value for key in _TEXTS if (value := given.pop(key, "")) != ""})
    read.is_stored = is_stored
    read.feed = _feed(source, given.pop("feed", {}), locate(["feed"]))
    sections = {name: keys for name, keys in given.items() if isinstance(keys, dict)}
    read.stated = _names(sections)
    faults = [
        Fault(source, f"{key} must be text in quotation marks", locate([key]))
        for key, value in read.texts.items()
        if not isinstance(value, str)
    ]
    for key in (key for key in ("date", "shown_date") if key in given):
        try:
            setattr(read, key, datetime.date.fromisoformat(str(given.pop(key))))
        except ValueError:
            faults.append(Fault(source, f"{key} must be as in {key} = 2024-01-31", locate([key])))
    if DEPOT in given:
        read.depot = _depot(given.pop(DEPOT))
        if read.depot is None:
            cause = "depot must be in degrees, as in depot = { lat = 45.46, lon = 9.19 }"
            faults.append(Fault(source, cause, locate([DEPOT])))
    try:
        read.settings = Settings().changed(given, source, locate)
    except InputError as error:
        faults += error.faults
    if faults:
        raise InputError(*faults)
    return read


def _feed(source: str, given: object, where: str) -> dict[str, Any]:
    if not (isinstance(given, dict) and given.keys() <= set(OF_EACH_REFRESH)):
        raise refusal(source, f"[feed] may hold only {', '.join(OF_EACH_REFRESH)}", where)
    return Assumptions().changed(given, source).of_each_refresh


def _format_fault(version: object) -> str:
    if type(version) is not int or version < 1:
        return f"format must be a whole number with no quotation marks: format = {SCENARIO_FORMAT}"
    if version > SCENARIO_FORMAT:
        return f"has format {version}, and this evrelo reads {SCENARIO_FORMAT}; upgrade evrelo"
    return ""


def _depot(given: object) -> Place | None:
    if not isinstance(given, dict) or set(given) != {"lat", "lon"}:
        return None
    lat = given["lat"]
    lon = given["lon"]
    if (
        type(lat) in (int, float)
        and type(lon) in (int, float)
        and abs(lat) <= 90
        and abs(lon) <= 180
    ):
        return Place(DEPOT, float(lat), float(lon))
    return None


def _row_of(text: str, path: list[str]) -> str:
    """The row that sets `path`; tomllib keeps no positions."""
    section: list[str] = []
    for number, line in enumerate(text.split("\n"), start=1):
        if heading := re.match(r"\s*\[\s*([\w.-]+)\s*\]", line):
            section = here = heading[1].split(".")
        elif key := re.match(r"\s*([\w.-]+)\s*=", line):
            here = section + key[1].split(".")
        else:
            continue
        if here[: len(path)] == path or (not heading and here == path[:1]):
            return f"row {number}"
    return ""
