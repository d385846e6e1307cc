"""A scenario's `settings.toml`."""

import re
import tomllib
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from core.errors import Fault, InputError, refusal
from core.intake.files import File
from core.scenario.rows import DEPOT, Place
from core.scenario.settings import Settings

SCENARIO_FORMAT = 1
_TEXTS = ("name", "currency", "about")


@dataclass
class SettingsFile:
    settings: Settings = field(default_factory=Settings)
    depot: Place | None = None
    texts: dict[str, Any] = field(default_factory=dict)


def read_settings(file: File) -> SettingsFile:
    text = file.text()
    try:
        given = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise refusal(file.name, f"is not valid TOML: {error}") from None
    locate = partial(_row_of, text)
    if cause := _format_fault(given.pop("format", SCENARIO_FORMAT)):
        raise refusal(file.name, cause, locate(["format"]))
    read = SettingsFile(texts={key: value for key in _TEXTS if (value := given.pop(key, "")) != ""})
    faults = [
        Fault(file.name, f"{key} must be text in quotation marks", locate([key]))
        for key, value in read.texts.items()
        if not isinstance(value, str)
    ]
    if DEPOT in given:
        read.depot = _depot(given.pop(DEPOT))
        if read.depot is None:
            cause = "depot must be in degrees, as in depot = { lat = 45.46, lon = 9.19 }"
            faults.append(Fault(file.name, cause, locate([DEPOT])))
    try:
        read.settings = Settings().changed(given, file.name, locate)
    except InputError as error:
        faults += error.faults
    if faults:
        raise InputError(*faults)
    return read


def _format_fault(version: object) -> str:
    if type(version) is not int or version < 1:
        return f"format must be a whole number with no quotation marks: format = {SCENARIO_FORMAT}"
    if version > SCENARIO_FORMAT:
        return f"has format {version}, and this evrelo reads {SCENARIO_FORMAT}; upgrade evrelo"
    return ""


def _depot(given: object) -> Place | None:
    if not isinstance(given, dict) or set(given) != {"lat", "lon"}:
        return None
    lat, lon = given["lat"], given["lon"]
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
