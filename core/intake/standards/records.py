"""What the readers of all standards need. A field of the wrong type counts as missing."""

from collections.abc import Callable
from typing import Any, NamedTuple

from core.intake.cleaning.numbers import number_or_none

Record = dict[str, Any]
_ENVELOPES = ("data", "locations", "trips", "status_changes", "events")


class StandardTable(NamedTuple):
    note: str
    """Says which standard the file was taken for, and how it was read."""
    records: list[Record]


def listed(document: Any, depth: int = 0) -> list[Record]:
    """The records inside their envelopes, or the document as the only one."""
    if isinstance(document, dict) and depth < len(_ENVELOPES):
        inner = next((document[name] for name in _ENVELOPES if name in document), None)
        return [document] if inner is None else listed(inner, depth + 1)
    records = objects(document)
    is_paged = (
        records and depth == 0 and all(isinstance(r.get("data"), dict | list) for r in records)
    )
    return [record for page in records for record in listed(page, 1)] if is_paged else records


def objects(value: Any) -> list[Record]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def texts(value: Any) -> list[str]:
    """Of a list of words, or of one."""
    items = value if isinstance(value, list) else [value]
    return [item for item in items if isinstance(item, str)]


def at(record: Any, *path: str) -> Any:
    for name in path:
        record = record.get(name) if isinstance(record, dict) else None
    return record


def number(value: Any) -> float | None:
    found = number_or_none(str(value)) if type(value) in (int, float, str) else None
    return found if found is not None and abs(found) < 1e18 else None


def most(records: list[Record], holds: Callable[[Record], object]) -> bool:
    return 2 * sum(bool(holds(record)) for record in records) >= len(records)


def rest_of(record: Record, *read: str) -> Record:
    """What the standard's reader does not use, so that the report can name it."""
    return {name: value for name, value in record.items() if name not in read}


def site(plugs: float, free: float, is_private: bool) -> Record:
    """The status and the access are words that the rules on any list of chargers know."""
    return {
        "plugs": plugs,
        "free_plugs": free,
        "status": "in service" if plugs else "out of service",
        "access": "private" if is_private else "public",
    }
