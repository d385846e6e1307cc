"""The Locations of the Open Charge Point Interface, 2.1 to 2.3."""

from core.intake.schema import CHARGERS
from core.intake.standards.records import (
    Record,
    StandardTable,
    at,
    most,
    objects,
    rest_of,
    site,
    texts,
)

_OUT_OF_USE = {"INOPERATIVE", "OUTOFORDER", "PLANNED", "REMOVED"}
_TAKEN = {"BLOCKED", "CHARGING", "RESERVED"}
_FOR_OTHERS = {"CUSTOMERS", "DISABLED", "MOTORCYCLES", "EMPLOYEES", "TAXIS", "TENANTS"}
_NOTE = (
    "is read as OCPI locations: an EVSE is one plug, whatever its connectors, unless it is "
    "removed, planned, out of order or restricted to others"
)


def tables_of(records: list[Record]) -> dict[str, StandardTable]:
    if not most(records, lambda r: "coordinates" in r and r.keys() & {"evses", "party_id"}):
        return {}
    return {CHARGERS: StandardTable(_NOTE, [_location(record) for record in records])}


def _location(location: Record) -> Record:
    working = [evse for evse in objects(location.get("evses")) if _status(evse) not in _OUT_OF_USE]
    for_all = [e for e in working if _FOR_OTHERS.isdisjoint(texts(e.get("parking_restrictions")))]
    counted = for_all or working
    free = sum(_status(evse) not in _TAKEN for evse in counted)
    is_private = location.get("publish") is False or bool(working and not for_all)
    ours = {
        "id": location.get("id"),
        "name": location.get("name") or location.get("address"),
        "lat": at(location, "coordinates", "latitude"),
        "lon": at(location, "coordinates", "longitude"),
        **site(len(counted), free, is_private),
    }
    return ours | rest_of(location, *ours, "coordinates", "evses", "publish")


def _status(evse: Record) -> str:
    return str(evse.get("status")).upper().replace("_", "")
