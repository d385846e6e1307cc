"""JSON that is only a list of records, wherever in the file that lies."""

import re
from collections.abc import Iterator
from typing import Any

from core.intake.formats.text import cell_text

_DEEPEST = 4
_WRAPPERS = ("fields", "properties", "attributes", "tags")
"""Under which portals keep a record's own columns."""
_POSITION = re.compile(r"(?i)(^| )(lat|latitude|lonlat)$")


def records_in(given: Any) -> list[dict[str, str]]:
    """The longest list of objects, unless the document is itself one place with lists in it."""
    if isinstance(given, dict) and "id" in given:
        own = (name for name in flattened(given) if " first " not in name and " last " not in name)
        if any(map(_POSITION.search, own)):
            return [flattened(given)]
    return [flattened(record) for record in max(_lists(given), key=len, default=[])]


def flattened(record: dict[str, Any]) -> dict[str, str]:
    """What lies within an object becomes columns of its own, and a list gives its two ends."""
    outer = {name: x for name, x in record.items() if not _is_wrapper(name, x)}
    wrapped = (x for name, x in record.items() if _is_wrapper(name, x))
    return dict(_flat(outer)) | {name: x for inner in wrapped for name, x in _flat(inner)}


def _is_wrapper(name: str, value: Any) -> bool:
    return name in _WRAPPERS and isinstance(value, dict)


def _lists(given: Any, depth: int = 0) -> Iterator[list[dict[str, Any]]]:
    if isinstance(given, list) and given and all(isinstance(item, dict) for item in given):
        yield given
        if len(given) == 1 and "id" not in flattened(given[0]) and depth < _DEEPEST:
            yield from _lists(given[0], depth + 1)
    elif isinstance(given, dict) and depth < _DEEPEST:
        values = list(given.values())
        is_keyed = all(isinstance(x, dict) and x.keys() == values[0].keys() for x in values)
        if values and is_keyed and (values[1:] or not any(_lists(values[0], depth + 1))):
            yield [{"id": name, **record} for name, record in given.items()]
        for value in values:
            yield from _lists(value, depth + 1)


def _flat(record: dict[str, Any], prefix: str = "", depth: int = 0) -> Iterator[tuple[str, str]]:
    for name, value in record.items():
        heading = f"{prefix}{cell_text(name)}"
        if (
            isinstance(value, dict)
            and value.get("type") == "Point"
            and _is_pair(pair := value.get("coordinates"))
        ):
            yield f"{heading} lonlat", f"{pair[0]}, {pair[1]}"  # type: ignore[index]
        elif isinstance(value, dict) and depth < _DEEPEST:
            yield from _flat(value, f"{heading} ", depth + 1)
        elif _is_pair(value):
            yield heading, f"{value[0]}, {value[1]}"
        elif (
            isinstance(value, list) and len(value) == 3 and _is_pair(value[:2]) and "coord" in name
        ):
            yield f"{heading} lonlat", f"{value[0]}, {value[1]}"  # with a height, as in GeoJSON
        elif isinstance(value, list) and any(isinstance(item, dict) for item in value):
            yield f"{heading} length", str(len(value))
            if depth < _DEEPEST:
                yield from _flat({"first": value[0], "last": value[-1]}, f"{heading} ", depth + 1)
        elif isinstance(value, list):
            yield heading, ", ".join(cell_text(x) for x in value if not isinstance(x, list))
        elif not isinstance(value, dict):
            yield heading, cell_text(value)


def _is_pair(value: Any) -> bool:
    return (
        isinstance(value, list) and len(value) == 2 and all(type(x) in (int, float) for x in value)
    )
