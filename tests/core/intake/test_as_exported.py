"""Tables as other programs export them: each is read rightly, or a question is asked."""

import json

import pytest

from tests.support.intake import imported, refused, said

STATIONS = "id,name,lat,lon\n1,Mitte,52.52,13.40\n2,Ost,52.53,13.44\n3,Süd,52.50,13.38\n"


def history(text, stations=STATIONS, **reading):
    """Each trip as start, end, station and station."""
    files = {"trips.csv": text} | ({"stations.csv": stations} if stations else {})
    scenario = imported(files, **reading)
    header, *rows = (
        line.split(",") for line in b"".join(scenario.trips.pieces(10**6)).decode().splitlines()
    )
    assert header[:4] == ["start", "end", "from", "to"]
    return [(start[:16], end[:16], *rest[:2]) for start, end, *rest in rows]


TRIP = ("2024-05-14 08:05", "2024-05-14 10:35", "1", "2")


@pytest.mark.parametrize(
    "start",
    [
        "Tue May 14 2024 08:05:00 GMT+0200 (Central European Summer Time)",
        "Tue, 14 May 2024 06:05:00 GMT",
        "2024-05-14T01:05:00-05:00",
        "2024-05-14 06:05:00+00",
        "2024-05-14 06:05:00.123456 UTC",
        "2024-05-14 08:05 UTC+2",
        "2024-05-14 11:35 +0530",
        "14.05.2024 08:05 MESZ",
        "2024-05-14 08:05:00 CEST",
        "5/14/2024 2:05 AM EDT",
        "Tue May 14 08:05:00 CEST 2024",
        "2024-05-14T08:05:00+02:00[Europe/Berlin]",
        "Dienstag, 14. Mai 2024 um 08:05 Uhr",
        "mardi 14 mai 2024 à 08h05",
        "mar. 14 mai 2024 8:05",
        "martedì 14 maggio 2024 08.05",
        "14 de mayo de 2024, 8:05",
        "14 de maio de 2024 às 08:05",
        "14 mei 2024 08:05",
        "tirsdag 14. mai 2024 kl. 08:05",
        "May 14th, 2024 at 8:05 a.m.",
        "14-MAY-24 08.05.00.000000 AM",
        "14MAY2024:08:05:00",
        "20240514T080500",
        "202405140805",
        "2024/05/14 8:05",
        "14/05/24 08:05",
        "1715666700",
        "1715666700000",
        "45426.3368056",
    ],
)
def test_a_time_in_any_usual_form(start):
    assert history(f'from station,to station,start time,duration (min)\n1,2,"{start}",150\n') == [
        TRIP
    ]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("duration", "2:30:00"), ("Duration (h)", "02:30:00"), ("Duration (hh:mm)", "2:30"), ("duration", "PT2H30M"),
        ("duration", "2h 30m"), ("duration", "2h30"), ("Dauer", "2 Std. 30 Min."), ("duration", "150 min"),
        ("duration", "0 days 02:30:00"), ("duration_hours", "2.5"), ("duration_sec", "9000"), ("Durée (h)", "2,5"),
        ("duration_ms", "9000000"), ("duration", "2 hours, 30 minutes"), ("Total duration", "2h 30m 0s"),
    ],
)  # fmt: skip
def test_a_duration_in_any_usual_form(heading, cell):
    assert history(
        f'from station,to station,start time,{heading}\n1,2,2024-05-14 08:05,"{cell}"\n'
    ) == [TRIP]


@pytest.mark.parametrize(
    "text",
    [
        "from station,to station,Start (UTC),End (UTC)\n1,2,2024-05-14 06:05,2024-05-14 08:35",
        "from station,to station,start_time_utc,end_time_utc\n1,2,2024-05-14 06:05,2024-05-14 08:35",
        "from station,to station,Start Date,Start Time,End Date,End Time\n1,2,14/05/2024,08:05,14/05/2024,10:35",
        "Datum;Beginn;Ende;Startstation;Zielstation\n14.05.2024;08:05;10:35;1;2",
        "Rental Id,Bike Id,Start Date,StartStation Id,End Date,EndStation Id\n3,2,14/05/2024 08:05,1,14/05/2024 10:35,2",
        "Booking,Return number,Pickup station,Return station,Pickup time,Return time\n3,3,Mitte,Ost,2024-05-14 08:05,2024-05-14 10:35",
        "Departure,Return,Departure station id,Return station id\n2024-05-14T08:05:00,2024-05-14T10:35:00,1,2",
        "created_at,origin,destination,checkout_time,checkin_time\n2024-05-01 12:00,1,2,2024-05-14 08:05,2024-05-14 10:35",
        "Fecha inicio,Fecha fin,Estación origen,Estación destino\n14/05/2024 08:05,14/05/2024 10:35,1,2",
        "Stazione partenza;Stazione arrivo;Data inizio;Data fine;Stato\n1;2;14/05/2024 08:05;14/05/2024 10:35;Completata\n2;3;14/05/2024 09:05;14/05/2024 10:35;Annullata",
        "start,end,from,to,cancelled\n2024-05-14 08:05,2024-05-14 10:35,1,2,false\n2024-05-14 09:05,2024-05-14 10:35,2,3,true",
        "start,end,from,to,cancelled_at\n2024-05-14 08:05,2024-05-14 10:35,1,2,\n2024-05-14 09:05,2024-05-14 10:35,2,3,2024-05-13 09:00",
        "Von;Bis;Station von;Station bis;Buchungsstatus\n14.05.2024 08:05;14.05.2024 10:35;1;2;abgeschlossen\n14.05.2024 09:05;14.05.2024 10:35;2;3;storniert",
        "start_time,end_time,start_station,end_station,state\n2024-05-14 08:05,2024-05-14 10:35,1,2,ENDED\n2024-05-14 09:05,2024-05-14 10:35,2,3,CANCELED_BY_USER",
    ],
)
def test_a_historys_columns_and_the_rows_that_count(text):
    assert history(text) == [TRIP]


def test_day_or_month_first_is_settled_once_for_a_column_and_the_flag_wins():
    text = "from station,to station,start time,duration (min)\n1,2,03/05/2024 08:00,5\n"
    assert "--dates" in refused({"trips.csv": text, "stations.csv": STATIONS})
    assert history(text, dates="mdy")[0][0] == "2024-03-05 08:00"
    assert history(f"{text}1,2,14/05/2024 08:00,5\n")[0][0] == "2024-05-03 08:00"
    dotted = text.replace("/", ".")
    assert history(dotted, dates="mdy")[0][0] == "2024-03-05 08:00"


@pytest.mark.parametrize(
    ("heading", "in_use", "out_of_use"),
    [
        ("status", "available", "maintenance"), ("Status", "OK", "Out of service"), ("active", "1", "0"),
        ("in_service", "TRUE", "FALSE"), ("is_disabled", "no", "yes"), ("Zustand", "einsatzbereit", "Werkstatt"),
        ("statut", "En service", "Hors service"), ("Stato", "attivo", "dismesso"), ("estado", "operativo", "fuera de servicio"),
        ("Aktiv", "ja", "nein"), ("available", "yes", "no"), ("Status", "open", "Closed until March"),
        ("status", "Available", "Not available"), ("Status Code", "E", "T"),
        ("decommissioned", "", "2020-03-01"), ("Status", "In Betrieb", "Außer Betrieb"),
    ],
)  # fmt: skip
@pytest.mark.parametrize("table", ["cars", "stations"])
def test_what_is_out_of_use_is_left_out(table, heading, in_use, out_of_use):
    text = f"id,lat,lon,battery,{heading}\nA,52.5,13.4,50,{in_use}\nB,52.51,13.4,50,{out_of_use}\n"
    scenario = imported({f"{table} export.csv": text})
    assert (list(getattr(scenario, table)), "left out" in said(scenario)) == (["A"], True)


@pytest.mark.parametrize(
    ("columns", "first", "second"),
    [
        ("Battery capacity (kWh),Charge level", "52,10", "52,90"),
        ("battery_voltage,soc", "12.4,10", "12.6,90"),
        ("Battery,Battery %", "LFP,10", "NMC,90"),
        ("range_km,state_of_charge", "30,0.1", "270,0.9"),
        ("Akku (kWh),Ladestand", "5,10 %", "45,90 %"),
        ("battery,soc", ",10", ",90"),
    ],
)
def test_the_battery_is_the_column_that_is_a_share(columns, first, second):
    cars = imported(
        {"fleet.csv": f"plate,lat,lon,{columns}\nA,52.5,13.4,{first}\nB,52.51,13.4,{second}\n"}
    ).cars
    assert [car.battery for car in cars.values()] == [10, 90]


def test_one_odd_value_never_rescales_a_column():
    rows = "".join(
        f"C{n},52.5{n},13.4,{level}\n" for n, level in enumerate([0.2, 0.5, 0.8, 0.9, 1.02])
    )
    cars = imported({"fleet.csv": f"plate,lat,lon,soc\n{rows}"}).cars
    assert [car.battery for car in cars.values()] == [20, 50, 80, 90, 100]


@pytest.mark.parametrize(
    "text",
    [
        "Station Name,ID,Latitude,Longitude,EV Level2 EVSE Num\nA,1,52.5,13.4,2\nB,2,52.51,13.4,1",
        "Nom;Nombre point de recharge;Latitude;Longitude\nA;2;52,5;13,4\nB;1;52,51;13,4",
        "name,lat,lon,Power (kW),Number of connectors\nA,52.5,13.4,22,2\nB,52.51,13.4,50,1",
        "station_id,evse_id,lat,lon\nA,A*1,52.5,13.4\nA,A*2,52.5,13.4\nB,B*1,52.51,13.4",
        "Connector ID,Site ID,Site name,lat,lon\n1,A,Hall,52.5,13.4\n2,A,Hall,52.5,13.4\n3,B,Park,52.51,13.4",
    ],
)
def test_a_register_of_chargers_gives_its_plugs(text):
    assert [s.free_plugs for s in imported({"chargers.csv": text}).stations.values()] == [2, 1]


@pytest.mark.parametrize(
    "text",
    [
        '[{"id": "A", "lat": 52.5, "lng": 13.4}]',
        '{"count": 1, "results": [{"id": "A", "position": {"lat": 52.5, "lon": 13.4}}]}',
        '{"network": {"stations": [{"id": "A", "latitude": "52.5", "longitude": "13.4", "extra": {}}]}}',
        '{"A": {"lat": 52.5, "lon": 13.4}}',
        '[{"id": "A", "location": {"type": "Point", "coordinates": [13.4, 52.5]}}]',
    ],
)
def test_plain_json(text):
    (station,) = imported({"stations.json": text}).stations.values()
    assert (station.id, station.lat, station.lon) == ("A", 52.5, 13.4)


def test_topojson_shares_its_arcs_and_scales_them():
    arcs = [[[1, 0], [0, 1]], [[1, 1], [-1, 0], [0, -1], [1, 0]], [[1, 0], [1, 0], [0, 1], [-1, 0]]]
    shapes = [
        {"type": "Polygon", "arcs": [ring], "id": key}
        for key, ring in (("W", [0, 1]), ("E", [2, -1]))
    ]
    topology = {
        "type": "Topology", "arcs": arcs, "transform": {"scale": [0.1, 0.1], "translate": [13, 52]},
        "objects": {"wards": {"type": "GeometryCollection", "geometries": shapes}},
    }  # fmt: skip
    zones = imported({"zones.topojson": json.dumps(topology)}).zones
    assert zones["W"].polygon.bounds == pytest.approx((13, 52, 13.1, 52.1))
    assert zones["E"].polygon.bounds == pytest.approx((13.1, 52, 13.2, 52.1))


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("4,Far,48.1,11.5\n", "far"),
        ("4,Twin,52.52,13.40\n", "same"),
    ],
)
def test_places_that_make_no_sense_are_named(more, words):
    assert words in said(imported({"sites.csv": STATIONS + more}))


def test_places_at_sea_and_departures_in_one_hour_are_doubted():
    assert "sea" in said(
        imported({"sites.csv": "id,lat,lon\nA,56.0,3.0\nB,56.01,3.01\n"}, coordinates="keep")
    )
    rows = "".join(f"1,2,2024-05-{1 + n % 28:02} 00:{n % 60:02},5\n" for n in range(120))
    files = {
        "trips.csv": f"from station,to station,start time,duration (min)\n{rows}",
        "stations.csv": STATIONS,
    }
    assert "nearly all trips start in the hour from 00:00" in said(imported(files))


def test_a_column_that_looks_useful_and_goes_unused_is_named():
    text = "id,lat,lon,capacity,Parking spaces (winter)\nA,52.5,13.4,4,2\n"
    assert "Parking spaces (winter)" in said(imported({"sites.csv": text}))


def test_states_that_we_do_not_know_are_named():
    text = "id,lat,lon,status\nA,52.5,13.4,green\nB,52.51,13.4,red\n"
    assert "'green' (1), 'red' (1)" in said(imported({"sites.csv": text}))


def test_a_line_of_spaces_does_not_shift_the_rows_that_are_named():
    trip = "2024-05-14 08:05,2024-05-14 10:35"
    text = f"start,end,from,to\n{trip},1,2\n \n{trip},1,77\ncut off"
    notes = said(imported({"trips.csv": text, "stations.csv": STATIONS}))
    assert ("'77': 4" in notes, "than the header: 5" in notes) == (True, True)


@pytest.mark.parametrize(
    "text",
    [
        "Reservation #,Pick-up Location,Drop-off Location,Pick-up Date/Time,Drop-off Date/Time\n7,Mitte,Ost,{0},{1}",
        "Booked at,Planned start,Planned end,Actual start,Actual end,From,To\n2024-05-01 10:00,2024-05-14 08:00,2024-05-14 11:00,{0},{1},1,2",
        "DATE_BOOKING;DATE_FROM;DATE_UNTIL;START_RENTAL_ZONE;START_RENTAL_ZONE_ID;END_RENTAL_ZONE;END_RENTAL_ZONE_ID\n2024-05-01 10:00;{0};{1};M;1;O;2",
        "Ciclo_Estacion_Retiro,Fecha_Retiro,Hora_Retiro,Ciclo_Estacion_Arribo,Fecha_Arribo,Hora_Arribo\n1,14/05/2024,8:05:00,2,14/05/2024,10:35:00",
        "Checkout Kiosk,Return Kiosk,Checkout Date,Checkout Time,Trip Duration Minutes\nMitte,Ost,05/14/2024,8:05:00,150",
        "Data wynajmu,Data zwrotu,Stacja wynajmu,Stacja zwrotu\n{0},{1},Mitte,Ost",
        "Ausleihe;Rückgabe;Ausleihstation;Rückgabestation\n{0};{1};Mitte;Ost",
        "lock_date,unlock_date,station_lock,station_unlock\n{1},{0},2,1",
        "Rental place,Return place,t_start,t_end\nMitte,Ost,{0},{1}",
        "created,T2,T1,from,to\n2024-05-14 07:00,{1},{0},1,2",
    ],
)
def test_headings_that_no_list_has_are_settled_by_their_cells(text):
    assert history(text.format(*TRIP)) == [TRIP]


@pytest.mark.parametrize(
    "text",
    [
        "First name,Last name,Shift start,Shift end\nAnn,Lee,07:00,13:00",
        "Mitarbeiter;Von;Bis\nAnn Lee;7:00;13:00",
        "Employee,Shift,Phone\nAnn Lee,07:00 - 13:00,123",
        "Name,Date,Start,End\nAnn Lee,2024-05-14,7am,1pm",
    ],
)
def test_a_staff_list_is_a_roster(text):
    (row,) = imported({"staff.csv": text, "stations.csv": STATIONS}).roster.values()
    assert (row.label, row.earliest, row.latest) == ("Ann Lee", 420, 780)


def test_spaces_are_told_from_free_ones_and_from_plugs():
    text = "name,lat,lon,Free spaces,Total spaces,Charging spaces\nA,52.5,13.4,1,6,2"
    (station,) = imported({"sites.csv": text}).stations.values()
    assert (station.capacity, station.free_plugs) == (6, 2)


def test_beside_coordinates_a_zone_is_no_station():
    header = "start,end,start_lat,start_lon,end_lat,end_lon,start_zone,end_zone"
    (trip,) = history(f"{header}\n{TRIP[0]},{TRIP[1]},52.52,13.4,52.53,13.44,Town,Town", None)
    assert trip[2] != trip[3]
