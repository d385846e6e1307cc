"""Columns that are not used are named, and their values decide which rows count."""

import datetime
import json

import pytest

from core.intake.spec import KnownMove
from core.intake.trips import pieces
from tests.support.intake import imported, refused, said

STATIONS = "id,name,lat,lon\nA,Alder,52.52,13.4\nB,Birch,52.505,13.43\nC,Cedar,52.535,13.37\n"


def places(heading, *cells, more="", common=""):
    rows = [f"{'ABCD'[n]},52.5{n},13.4,{cell}{common}" for n, cell in enumerate(cells)]
    return "\n".join([f"id,lat,lon,{heading}{more}", *rows])


def history(heading, *cells):
    """A trip from A to B in each hour from 8."""
    rows = [f"2024-05-14 {8 + n}:00,2024-05-14 {8 + n}:20,A,B,{x}" for n, x in enumerate(cells)]
    return {"stations.csv": STATIONS, "may.csv": "\n".join([f"start,end,from,to,{heading}", *rows])}


def trips_of(city):
    return city.trips.between(city.stations)


def hours(city):
    return (trips_of(city).start % 86_400 // 3600).tolist()


def test_every_unused_column_is_named_and_one_with_few_values_shows_them():
    spare = [f"extra {letter}" for letter in "abcdefghijk"]
    more = "".join(f",{name}" for name in spare)
    city = imported(
        {"stations.csv": places("roof", "tin", "tin", "none", more=more, common="," * 11)}
    )

    assert all(f"'{name}'" in said(city) for name in spare)
    assert "'roof' holds 'tin' (2), 'none' (1)" in said(city)
    assert list(city.stations) == ["A", "B", "C"]


def test_a_filter_keeps_its_rows_and_says_what_it_took_out():
    city = imported(
        {"stations.csv": places("Roof", "Tin", "", "none")}, only=(("roof", "tin"), ("roof", ""))
    )

    assert list(city.stations) == ["A", "B"]
    assert "1 row left out, whose 'Roof' is not 'tin' or '': 4" in said(city)
    assert "it holds 'tin'" in refused(
        {"stations.csv": places("roof", "tin")}, only=(("roof", "x"),)
    )


def test_a_historys_values_are_counted_over_all_its_pieces(monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_BYTES", 3000)
    row = "2024-05-14 08:00,2024-05-14 08:20,A,B,"
    text = "start,end,from,to,purpose,remark\n" + "".join(
        f"{row}{'Relocation' if n == 398 else 'leisure'},{n if n > 330 else ''}\n"
        for n in range(400)
    )
    city = imported({"stations.csv": STATIONS, "may.csv": text})

    assert len(trips_of(city)) == 399
    assert "'leisure' (399), 'Relocation' (1, left out)" in said(city)
    assert "does not use 'remark'" in said(city)


@pytest.mark.parametrize(
    ("heading", "kept", "closed"),
    [
        ("Station in Betrieb", "Ja", "Nein"),
        ("Stazione attiva", "Sì", "No"),
        ("En funcionamiento", "Sí", "No"),
        ("Estação fechada", "Não", "Sim"),
        ("I drift", "Ja", "Nei"),
        ("Stacja czynna", "tak", "nie"),
        ("Hors service", "non", "oui"),
        ("Status", "yes", "no"),
        ("Station opérationnelle ?", "n.c.", "Non"),
        ("Betriebsart", "in Betrieb", "außer Betrieb"),
    ],
)
def test_a_station_is_closed_in_any_of_our_languages(heading, kept, closed):
    assert list(imported({"stations.csv": places(heading, kept, closed)}).stations) == ["A"]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Open 24h", ("yes", "no")),
        ("Disabled parking", ("no", "yes")),
        ("Charging available", ("yes", "no")),
        ("Self service", ("yes", "no")),
        ("Charger condition", ("operational", "broken")),
        ("access", ("public", "private")),
    ],
)
def test_other_answers_close_no_station(heading, cells):
    assert len(imported({"stations.csv": places(heading, *cells)}).stations) == 2


@pytest.mark.parametrize(
    ("heading", "public", "private"),
    [
        ("access_code", "public", "private"),
        ("condition_acces", "Accès libre", "Accès réservé"),
        ("Öffentlich", "ja", "nein"),
        ("is_private", "false", "true"),
        ("access", "yes", "customers"),
    ],
)
def test_a_private_charger_is_no_plug_unless_asked_for(heading, public, private):
    files = {"chargers.csv": places(heading, public, private, more=",plugs", common=",2")}
    both = ((heading, public), (heading, private))

    assert list(imported(files).stations) == ["A"]
    assert list(imported(files, only=both).stations) == ["A", "B"]


@pytest.mark.parametrize(
    ("heading", "electric", "other"),
    [("fuelType", "E", "P"), ("Antrieb", "Elektro", "Benzin"), ("is_electric", "true", "false")],
)
def test_a_petrol_car_is_left_out_though_it_gives_a_level(heading, electric, other):
    cars = places(heading, electric, other, more=",fuel level", common=",55")

    assert list(imported({"export.csv": cars}).cars) == ["A"]


@pytest.mark.parametrize(
    ("heading", "customer", "staff"),
    [
        ("is_service_trip", "false", "true"),
        ("Fahrtart", "Kundenfahrt", "Servicefahrt"),
        ("user_type", "Subscriber", "Employee"),
        ("trip_type", "private", "empty"),
        ("comment", "", "Rebalancing"),
        ("Staff", "", "x"),
        ("tipo", "noleggio", "manutenzione"),
    ],
)
def test_the_staffs_drives_are_no_demand(heading, customer, staff):
    city = imported(history(heading, customer, staff, customer))

    assert hours(city) == [8, 10]
    assert "1 row left out, as drives of the staff" in said(city)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("tariff", ("Basic", "Full service")),
        ("user_type", ("Subscriber", "International")),
        ("vehicle type", ("Car", "Service")),
        ("End zone", ("Centre", "Maintenance yard")),
        ("Charging", ("no", "yes")),
        ("trip_type", ("instant", "reservation")),
    ],
)
def test_customers_stay(heading, cells):
    assert hours(imported(history(heading, *cells))) == [8, 9]


@pytest.mark.parametrize(
    ("heading", "ids", "kept"),
    [
        ("ride_id", ("a", "b", "a"), [9, 10]),
        ("Booking no", ("a", "b", "a"), [8, 9, 10]),
        ("trip_id", ("1.2E+11", "1.2E+11", "7"), [8, 9, 10]),
        ("trip_id", ("", "", "7"), [8, 9, 10]),
    ],
)
def test_a_repeated_trip_id_counts_once(heading, ids, kept):
    assert hours(imported(history(heading, *ids))) == kept


def test_a_corrected_trip_in_a_later_export_counts_once():
    files = history("trip_id", 1, 2)
    files["more.csv"] = (
        "start,end,from,to,trip_id\n2024-05-14 9:01,2024-05-14 9:40,A,B,2\n2024-06-03 11:00,2024-06-03 11:40,A,B,1"
    )

    assert hours(imported(files)) == [8, 9, 11]


def test_false_starts_go_but_never_from_the_trips_that_a_city_has():
    rows = [
        "08:00:00,2024-05-14 08:00:40,A,A,",
        "09:00,2024-05-14 09:06,A,A,0",
        "10:00,2024-05-14 10:06,A,A,2",
        "11:00,2024-05-14 13:00,A,A,0",
    ]
    text = "start,end,from,to,km\n" + "\n".join(f"2024-05-14 {row}" for row in rows)
    with_no_ends = imported(
        {"stations.csv": STATIONS, "a.csv": "start,from,to\n2024-05-13 07:00,A,A"}
    )

    assert hours(imported({"may.csv": text}, order={"base": with_no_ends})) == [7, 10, 11]


def move(car, minute, origin="A", destination="B"):
    taken = datetime.datetime(2024, 5, 14, 9, minute)
    return KnownMove(car, origin, destination, taken, taken + datetime.timedelta(minutes=20))


@pytest.mark.parametrize(
    ("known", "kept"),
    [
        (move("v2", 12), [8, 10]),
        (move("", 3, (52.5201, 13.4), (52.505, 13.43)), [8, 10]),
        (move("", 12), [8, 9, 10]),
        (move("V1", 0), [8, 9, 10]),
        (move("V2", 0, "C", "A"), [8, 9, 10]),
    ],
)
def test_a_move_that_the_log_knows_is_no_demand(known, kept):
    city = imported(history("vehicle", "V1", "V2", "V1"), order={"known_moves": [known]})

    assert hours(city) == kept
    assert ("1 row left out, as moves of the staff" in said(city)) == (len(kept) == 2)


def test_a_station_that_no_trip_has_used_gets_no_cars_and_no_target():
    files = history("x", *[""] * 14)
    city = imported(files, {"capacity": 1})
    asked = imported(files, {"capacity": 1, "fleet": 3})

    assert (len(city.cars), city.stations["C"].cars, city.stations["C"].target) == (2, 0, 0)
    assert "no cars are put there: 'Cedar'" in said(city)
    assert (len(asked.cars), asked.stations["C"].target) == (3, 0)


def test_distances_may_say_their_unit_and_what_cannot_be_read_is_named():
    city = imported(history("km", "4.1 km", '"1,500 m"', "far", "", '"2,5"'))

    assert [round(x, 1) for x in trips_of(city).km[[0, 1, 4]].tolist()] == [4.1, 1.5, 2.5]
    assert "'km' is no distance in 1 row, and is read as not given: 4" in said(city)


def test_an_end_that_cannot_be_read_is_named():
    files = history("x", "", "")
    files["may.csv"] = files["may.csv"].replace("2024-05-14 9:20", "later")

    assert "'end' is no time in 1 row" in said(imported(files))


@pytest.mark.parametrize(
    ("heading", "cells", "sections", "batteries", "full"),
    [
        ("range_km", (75, 30), {}, [50, 20], 150),
        ("Reichweite", ("300 km", "60 km"), {}, [100, 20], 300),
        ("current_range_meters", (100_000, 40_000), {"fleet": {"range_km": 400}}, [25, 10], 400),
        ("Battery range (km)", (75, 30), {}, [50, 20], 150),
    ],
)
def test_a_battery_follows_from_a_range(heading, cells, sections, batteries, full):
    city = imported({"export.csv": places(heading, *cells)}, order={"sections": sections})

    assert [car.battery for car in city.cars.values()] == batteries
    assert city.settings.fleet.range_km == full


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,Rental time,Pickup,from,to", "2024-05-14,0:20:00,08:00,A,B"),
        (
            "Rental date,Rental time,Return date,Return time,from,to",
            "2024-05-14,08:00,2024-05-14,08:20,A,B",
        ),
        ("Time,Start date,from,to", "0:20:00,2024-05-14 08:00,A,B"),
    ],
)
def test_a_duration_is_no_start(header, row):
    assert hours(imported({"stations.csv": STATIONS, "trips.csv": f"{header}\n{row}"})) == [8]


def test_the_stations_column_that_the_trips_name_becomes_their_id():
    stations = "id,code of terminal,lat,lon\n1,X7,52.52,13.4\n2,X9,52.5,13.43"
    city = imported({"stations.csv": stations, "may.csv": "start,from,to\n2024-05-14 08:00,X9,X7"})

    assert (list(city.stations), trips_of(city).origin.tolist()) == (["X7", "X9"], [1])


def test_vehicles_and_events_are_not_taken_for_stations():
    seen = "vehicle_id,timestamp,lat,lon,soc\nV,2024-05-14 08:00,52.5,13.4,50\nV,2024-05-14 09:00,52.6,13.4,40"

    assert imported({"log.csv": seen}, repeated="newest").cars["V"].battery == 40
    assert "battery is missing" in refused({"export.csv": places("plate", "B 1", "B 2")})
    assert "lists events" in refused({"log.csv": places("event_type", "on", "off")})


def test_a_path_reaches_into_json():
    stops = [{"at": {"y": 52.5, "x": 13.4}}, {"at": {"y": 52.6, "x": 13.5}}]
    text = json.dumps([{"fields": {"id": "A", "stops": stops}}])
    columns = (("lat", "fields.stops.last.at.y"), ("lon", "stops last at x"))

    station = imported({"stations.json": text}, columns=columns).stations["A"]

    assert (station.lat, station.lon) == (52.6, 13.5)
