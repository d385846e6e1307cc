"""Corrections that a planner has made once, for the next file with the same headings."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields, replace
from typing import Any

from core.common.errors import InputError, quoted, refusal
from core.intake.formats import FORMATS
from core.intake.matching.headings import TRIPS, key
from core.intake.matching.options import CONTROLS, Reading
from core.intake.matching.tables import FilePart
from core.intake.report import ImportReport
from core.intake.schema import FILE_SCHEMAS

CORRECTIONS_FORMAT = 1
Corrections = Mapping[str, Any]
"""By layout: the table that such a file is, and how it is read."""
_OF_ONE_FILE = ("layer", "bad_rows", "encoding", "by_values")
_KEPT = [field.name for field in fields(Reading) if field.name not in _OF_ONE_FILE]


def layout_of(part: FilePart) -> str:
    if part.file.ending not in FORMATS or part.role not in ("", TRIPS, *FILE_SCHEMAS):
        return ""
    try:
        headings = sorted(map(key, part.sheet().header))
    except InputError:
        return ""
    return hashlib.sha256(json.dumps(headings).encode()).hexdigest()[:16]


def corrections_in(parts: Iterable[FilePart]) -> dict[str, Any]:
    found = {}
    for part in parts:
        said = {name: x for name, x in asdict(part.reading).items() if x and name in _KEPT}
        if said and (layout := layout_of(part)):
            found[layout] = {"table": part.role, **said}
    return found


def corrected(part: FilePart, known: Corrections, report: ImportReport) -> FilePart:
    """What is said of this file outranks what is remembered."""
    earlier = known.get(layout_of(part)) if known else None
    if not isinstance(earlier, dict) or (
        part.role not in ("", earlier.get("table")) and not part.is_guess
    ):
        return part
    try:
        columns = tuple((dict(earlier.get("columns", ())) | dict(part.reading.columns)).items())
        filtered = {key(heading) for heading, _ in part.reading.only}
        only = [(str(a), str(b)) for a, b in earlier.get("only", ()) if key(str(a)) not in filtered]
    except (TypeError, ValueError):
        return part
    said: dict[str, Any] = {
        name: str(earlier[name])
        for name in CONTROLS
        if name in earlier and name in _KEPT and not getattr(part.reading, name)
    }
    reading = replace(
        part.reading,
        columns=tuple((str(a), str(b)) for a, b in columns),
        only=(*only, *part.reading.only),
        **said,
    )
    if reading == part.reading or earlier.get("table") not in (TRIPS, *FILE_SCHEMAS):
        return part
    words = [f"{field} from {heading or 'no column'}" for field, heading in columns]
    words += [f"{name} {value}" for name, value in said.items()]
    words += [f"rows whose {heading} is {quoted(value)}" for heading, value in only]
    report.note(
        part.label, f"is read as an earlier file with these headings was: {', '.join(words)}"
    )
    return replace(part, role=earlier["table"], reading=reading, is_guess=False)


def corrections_text(known: Corrections) -> str:
    return json.dumps({"format": CORRECTIONS_FORMAT, "layouts": known}, indent=1) + "\n"


def read_corrections(source: str, text: str) -> dict[str, Any]:
    """Without them a file would be misread, and the next import would overwrite them."""
    advice = "mend it, or delete it and give the corrections again"
    try:
        given = json.loads(text)
    except json.JSONDecodeError as error:
        raise refusal(
            source, f"is damaged ({error.msg}); {advice}", f"line {error.lineno}"
        ) from None
    except (ValueError, RecursionError):
        given = None
    is_ours = isinstance(given, dict) and given.get("format") == CORRECTIONS_FORMAT
    layouts = given.get("layouts") if is_ours else None
    if not (isinstance(layouts, dict) and all(map(_is_sound, layouts.values()))):
        raise refusal(source, f"is damaged, or was written by a later evrelo; {advice}")
    return layouts


def _is_sound(said: object) -> bool:
    return isinstance(said, dict) and all(
        isinstance(pairs, list) and all(isinstance(pair, list) and len(pair) == 2 for pair in pairs)
        for pairs in (said.get("columns", []), said.get("only", []))
    )
