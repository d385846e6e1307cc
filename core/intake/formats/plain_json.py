"""JSON that is only a list of records, wherever in the file that lies."""

from collections.abc import Iterator
from typing import Any

from core.intake.formats.text import cell_text

_DEEPEST = 4


def records_in(given: Any) -> list[dict[str, str]]:
    """The longest list of objects. What lies within an object becomes columns of its own."""
    return [dict(_flat(record)) for record in max(_lists(given), key=len, default=[])]


def _lists(given: Any, depth: int = 0) -> Iterator[list[dict[str, Any]]]:
    if isinstance(given, list) and given and all(isinstance(item, dict) for item in given):
        yield given
        if len(given) == 1 and depth < _DEEPEST:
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
        elif not isinstance(value, dict | list):
            yield heading, cell_text(value)


def _is_pair(value: Any) -> bool:
    return (
        isinstance(value, list) and len(value) == 2 and all(type(x) in (int, float) for x in value)
    )
