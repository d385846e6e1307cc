"""OCPI, Open Charge Map and MDS, in records made up after their specifications."""

import json

import pytest

from core.intake.build import build
from core.intake.formats.files import File
from core.intake.matching.tables import FilePart
from core.intake.report import ImportReport
from core.intake.spec import ImportSpec
from tests.support.intake import imported, said

EIGHT = 1_715_666_400_000
"""08:00 in Berlin on 14 May 2024."""
MINUTE = 60_000
HERE = (52.52, 13.4)
THERE = (52.505, 13.43)


def read_as(role, document):
    part = FilePart(File("export.json", json.dumps(document).encode()), role)
    return build(ImportSpec([part], "Town", is_import=True), ImportReport())


def plugs(city):
    return {key: (row.plugs, row.free_plugs) for key, row in city.stations.items()}


def location(number, *evses, **more):
    coordinates = {"latitude": f"52.5{number}", "longitude": "13.4"}
    listed = [{"uid": "1", "connectors": [{}, {}], **evse} for evse in evses]
    return {"id": f"L{number}", "coordinates": coordinates, "evses": listed, **more}


@pytest.mark.parametrize("role", ["chargers", "stations"])
def test_ocpi_counts_the_evses_that_work_and_are_for_all(role):
    states = ("AVAILABLE", "CHARGING", "UNKNOWN", "INOPERATIVE", "PLANNED", "REMOVED", "OUTOFORDER")
    free = {"status": "AVAILABLE"}
    for_guests = free | {"parking_restrictions": ["CUSTOMERS"]}
    data = [
        location(1, *({"status": state} for state in states), city="Berlin"),
        location(2, free, publish=False),
        location(3, for_guests),
        location(4, for_guests, free | {"parking_restrictions": ["EV_ONLY"]}),
        location(5),
    ]

    city = read_as(role, {"data": data, "status_code": 1000})

    assert plugs(city) == {"L1": (3, 2), "L4": (1, 1)}
    assert "does not use 'city'" in said(city)


def poi(number, **more):
    address = {
        "ID": 99,
        "Title": f"Site {number}",
        "Latitude": 52.5 + number / 100,
        "Longitude": 13.4,
    }
    return {"ID": number, "AddressInfo": address, "Connections": [{"Quantity": 2}, {}], **more}


@pytest.mark.parametrize(
    "spelt", [str, lambda text: text.replace('"ID"', '"id"').replace('"Addr', '"addr')]
)
def test_open_charge_map_counts_points_that_work_and_are_public(spelt):
    sites = [
        poi(1, StatusTypeID=50, UsageTypeID=4),
        poi(2, NumberOfPoints="2"),
        poi(3, StatusTypeID=200),
        poi(4, StatusType={"ID": 150, "IsOperational": False}),
        poi(5, UsageType={"ID": 2, "Title": "Private - Restricted Access"}),
        poi(6, NumberOfPoints=2, Connections=[{"StatusTypeID": 100}, {"StatusTypeID": 50}]),
    ]

    city = imported({"poi.json": spelt(json.dumps(sites))})

    assert plugs(city) == {"1": (3, 3), "2": (2, 2), "6": (1, 1)}
    assert city.stations["1"].name == "Site 1"


def feature(place, time=0):
    geometry = {"type": "Point", "coordinates": place[::-1]}
    return {"type": "Feature", "properties": {"timestamp": time}, "geometry": geometry}


def gps(place):
    return {"lat": place[0], "lng": place[1]}


def trip(version, hour, **more):
    start = EIGHT + 60 * MINUTE * (hour - 8)
    both = {
        "device_id": "d",
        "trip_id": str(hour),
        "start_time": start,
        "end_time": start + 20 * MINUTE,
        "actual_cost": 750,
    }
    if version < 2:
        route = {
            "features": [
                feature(THERE, start + 9),
                feature(HERE, start),
                feature((52.6, 13.5), start + 5),
            ]
        }
        return both | {"route": route, "trip_duration": 1200, "trip_distance": 4200, **more}
    return both | {
        "start_location": gps(HERE),
        "end_location": gps(THERE),
        "duration": 1200,
        "distance": 4200,
        **more,
    }


def journeys(city):
    trips = city.trips.between(city.stations)
    lat = [round(station.lat, 2) for station in city.stations.values()]
    rows = zip(
        trips.start.tolist(), trips.end.tolist(), trips.origin, trips.destination, strict=True
    )
    return [
        (start % 86_400 / 3600, (end - start) / 60, lat[a] > lat[b]) for start, end, a, b in rows
    ]


@pytest.mark.parametrize(
    "document",
    [
        {"version": "0.4.1", "data": {"trips": [trip(0, 8), trip(0, 9)]}},
        {
            "version": "2.0.0",
            "trips": [
                trip(2, 8, trip_type="private"),
                trip(2, 9),
                trip(2, 10, trip_type=["empty"]),
                trip(2, 11, trip_type="reservation"),
            ],
        },
    ],
)
def test_mds_trips_are_the_customers_in_local_time(document):
    city = imported({"export.json": json.dumps(document)})

    trips = city.trips.between(city.stations)
    assert journeys(city) == [(8, 20, True), (9, 20, True)]
    assert (trips.km[0], trips.revenue[0], list(city.cars)) == (pytest.approx(4.2), 7.5, ["d"])


def event(version, car, minute, state, kind, place):
    time = EIGHT + minute * MINUTE
    if version == 2:
        return {
            "device_id": car,
            "timestamp": time,
            "vehicle_state": state,
            "event_types": [kind],
            "location": gps(place),
            "battery_percent": 30,
        }
    both = {
        "vehicle_id": car,
        "event_time": time,
        "event_location": feature(place),
        "battery_pct": 0.3,
    }
    if version == 1:
        return both | {"vehicle_state": state, "event_types": [kind]}
    older = {"trip_start": "user_pick_up", "trip_end": "user_drop_off", "on_trip": "reserved"}
    return both | {
        "event_type": older.get(state, state),
        "event_type_reason": older.get(kind, kind),
    }


@pytest.mark.parametrize("version", [0, 1, 2])
def test_mds_status_changes_give_the_customers_trips_or_the_parked_cars(version):
    events = [
        event(version, *each)
        for each in [
            ("a", 20, "available", "trip_end", THERE),
            ("a", 0, "on_trip", "trip_start", HERE),
            ("b", 5, "removed", "rebalance_pick_up", HERE),
            ("b", 15, "available", "provider_drop_off", THERE),
            ("b", 60, "on_trip", "trip_start", THERE),
            ("b", 90, "available", "trip_end", HERE),
            ("c", 70, "on_trip", "trip_start", HERE),
        ]
    ]
    document = {"events": events} if version == 2 else {"data": {"status_changes": events}}

    city = imported({"export.json": json.dumps(document)})
    cars = read_as("cars", document).cars

    assert journeys(city) == [(8, 20, True), (9, 30, False)]
    assert "which are left out: 1" in said(city)
    assert {key: (car.lat, car.battery) for key, car in cars.items()} == {
        "a": (52.505, 30),
        "b": (52.52, 30),
    }
