"""The points of interest of Open Charge Map, in full or compact, and in either letter case."""

from typing import Any

from core.intake.schema import CHARGERS
from core.intake.standards.records import (
    Record,
    StandardTable,
    at,
    most,
    number,
    objects,
    rest_of,
    site,
)

_IN_USE = 20
_OUT_OF_USE = {30, 100, 150, 200, 210}
"""StatusTypes: temporarily unavailable, not operational, planned, removed, and a duplicate."""
_PRIVATE = {2, 3, 6}
"""UsageTypes: restricted, privately owned, and for staff, visitors or customers."""
_READ = ("addressinfo", "connections", "numberofpoints", "statustype", "usagetype")
_NOTE = (
    "is read as Open Charge Map: a site's plugs are its NumberOfPoints, or its working "
    "connections where that is not given or some are broken"
)


def tables_of(records: list[Record]) -> dict[str, StandardTable]:
    if not most(records, lambda record: isinstance(_lower(record).get("addressinfo"), dict)):
        return {}
    return {CHARGERS: StandardTable(_NOTE, [_site(record) for record in records])}


def _site(given: Record) -> Record:
    poi = _lower(given)
    address = _lower(poi.get("addressinfo"))
    connections = [_lower(connection) for connection in objects(poi.get("connections"))]
    working = [connection for connection in connections if _works(connection)]
    sockets = sum(map(_quantity, working))
    points = number(poi.get("numberofpoints")) or sockets or 1
    plugs = min(points, sockets) if len(working) < len(connections) else points
    plugs = plugs if _works(poi) else 0
    taken = sum(_quantity(each) for each in working if _code(each, "statustype") == _IN_USE)
    free = 0 if _code(poi, "statustype") == _IN_USE else max(0, plugs - taken)
    ours = {
        "id": poi.get("id"),
        "name": address.get("title") or address.get("addressline1"),
        "lat": address.get("latitude"),
        "lon": address.get("longitude"),
        **site(plugs, free, _code(poi, "usagetype") in _PRIVATE),
    }
    read = [name for name in given if name.lower().removesuffix("id") in ("", *_READ)]
    return ours | rest_of(given, *ours, *read)


def _lower(record: Any) -> Record:
    return {name.lower(): x for name, x in record.items()} if isinstance(record, dict) else {}


def _code(record: Record, name: str) -> float | None:
    return number(record.get(f"{name}id")) or number(at(_lower(record.get(name)), "id"))


def _works(record: Record) -> bool:
    is_down = _lower(record.get("statustype")).get("isoperational") is False
    return not is_down and _code(record, "statustype") not in _OUT_OF_USE


def _quantity(connection: Record) -> float:
    return number(connection.get("quantity")) or 1
