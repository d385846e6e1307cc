"""Trips and status changes of the Mobility Data Specification's Provider API, 0.4 to 2.0."""

from collections import defaultdict
from typing import Any

from core.intake.matching.headings import TRIPS
from core.intake.standards.records import (
    Record,
    StandardTable,
    at,
    most,
    number,
    objects,
    rest_of,
    texts,
)

_OF_THE_STAFF = {"rebalance", "maintenance", "empty", "reservation"}
"""A trip of the type reservation brings the car to a customer, who is not in it."""
_WITHOUT_CENTS = {"JPY", "KRW", "ISK", "CLP", "VND"}
_STARTS = {"trip_start", "user_pick_up"}
_ENDS = {"trip_end", "user_drop_off"}
_IN_A_TRIP = {"on_trip", "stopped", "elsewhere", "unknown", "non_contactable"}
_VEHICLE = ("vehicle_id", "device_id")
_OF_AN_EVENT = (
    *("event_type", "event_types", "event_type_reason", "vehicle_state", "event_time", "timestamp"),
    *("event_location", "location", "battery_pct", "battery_percent"),
)


def tables_of(records: list[Record]) -> dict[str, StandardTable]:
    if most(records, _is_a_trip):
        return {TRIPS: StandardTable("is read as MDS trips", [_trip(trip) for trip in records])}
    if not most(records, _is_an_event):
        return {}
    by_vehicle = defaultdict(list)
    for event in sorted(records, key=_time):
        by_vehicle[str(_vehicle(event))].append(event)
    trips = [trip for events in by_vehicle.values() for trip in _trips_between(events)]
    unpaired = sum(bool(_kinds(event) & (_STARTS | _ENDS)) for event in records) - 2 * len(trips)
    note = (
        "is read as MDS status changes: a trip runs from a customer's start to that vehicle's "
        f"next end; starts and ends without the other, which are left out: {max(0, unpaired):,}"
    )
    cars = StandardTable(
        "is read as MDS status changes: each vehicle stands as its last event left it",
        [_car(events) for events in by_vehicle.values()],
    )
    trips.sort(key=lambda trip: trip["start_time"])
    return {TRIPS: StandardTable(note, trips), "cars": cars} if trips else {"cars": cars}


def _is_a_trip(record: Record) -> bool:
    has_places = (
        isinstance(record.get("route"), dict) or at(record, "start_location", "lng") is not None
    )
    return bool(has_places and number(record.get("start_time")) and _vehicle(record))


def _is_an_event(record: Record) -> bool:
    return bool(_kinds(record) and _time(record) and _vehicle(record))


def _vehicle(record: Record) -> Any:
    return record.get("vehicle_id") or record.get("device_id")


def _kinds(event: Record) -> set[str]:
    """Before 1.0 the reason says what happened, and the type is the state."""
    return {*texts(event.get("event_types")), *texts(event.get("event_type_reason"))}


def _state(event: Record) -> str:
    return str(event.get("vehicle_state") or event.get("event_type"))


def _time(event: Record) -> float:
    return number(event.get("event_time")) or number(event.get("timestamp")) or 0


def _place(place: Any, prefix: str = "") -> Record:
    """A GeoJSON feature before 2.0, and lat and lng since."""
    point = at(place, "geometry", "coordinates")
    is_point = isinstance(point, list) and len(point) >= 2
    lon, lat = point[:2] if is_point else (at(place, "lng"), at(place, "lat"))
    return {f"{prefix}lat": lat, f"{prefix}lon": lon}


def _place_of(event: Record, prefix: str = "") -> Record:
    return _place(event.get("event_location") or event.get("location"), prefix)


def _trip(trip: Record) -> Record:
    route = objects(at(trip, "route", "features"))
    route.sort(key=lambda point: number(at(point, "properties", "timestamp")) or 0)
    cost = number(trip.get("actual_cost"))
    if cost is not None and str(trip.get("currency")) not in _WITHOUT_CENTS:
        cost /= 100
    is_staff = _OF_THE_STAFF.intersection(texts(trip.get("trip_type")))
    ours = {
        "trip_id": trip.get("trip_id"),
        "vehicle": _vehicle(trip),
        "start_time": trip.get("start_time"),
        "end_time": trip.get("end_time"),
        **_place(route[0] if route else trip.get("start_location"), "start_"),
        **_place(route[-1] if route else trip.get("end_location"), "end_"),
        "duration (s)": trip.get("trip_duration", trip.get("duration")),
        "distance (m)": trip.get("trip_distance", trip.get("distance")),
        "revenue": cost,
        "customer": "no" if is_staff else "yes",
    }
    read = (
        *("route", "start_location", "end_location", "actual_cost", "currency", "trip_type"),
        *("trip_duration", "duration", "trip_distance", "distance", *_VEHICLE),
    )
    return ours | rest_of(trip, *ours, *read)


def _trips_between(events: list[Record]) -> list[Record]:
    """Of one vehicle, in order. Any event but one on the way, such as a pick-up, breaks a trip."""
    trips = []
    start = None
    for event in events:
        if start and _kinds(event) & _ENDS:
            ours = {
                "vehicle": _vehicle(event),
                "start_time": _time(start),
                "end_time": _time(event),
                **_place_of(start, "start_"),
                **_place_of(event, "end_"),
            }
            trips.append(ours | rest_of(start, *ours, *_VEHICLE, *_OF_AN_EVENT))
            start = None
        elif _state(event) not in _IN_A_TRIP or "trip_cancel" in _kinds(event):
            start = None
        if _kinds(event) & _STARTS and _state(event) != "available":
            start = event
    return trips


def _car(events: list[Record]) -> Record:
    """One that is out of service only for its battery is there to be charged."""
    last = events[-1]
    is_there = _state(last) == "available" or _kinds(last) & {"low_battery", "battery_low"}
    levels = [level for level in map(_battery, events) if level is not None]
    ours = {
        "id": _vehicle(last),
        **_place_of(last),
        "battery": f"{levels[-1]:g}%" if levels else "",
        "status": "available" if is_there else f"unavailable ({_state(last)})",
    }
    return ours | rest_of(last, *ours, *_VEHICLE, *_OF_AN_EVENT)


def _battery(event: Record) -> float | None:
    """In percent. Before 2.0 it is a fraction."""
    fraction = number(event.get("battery_pct"))
    if fraction is None:
        return number(event.get("battery_percent"))
    return 100 * fraction if fraction <= 1 else fraction
