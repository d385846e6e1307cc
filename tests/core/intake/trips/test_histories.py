"""Histories small enough to work out on paper."""

import datetime
import gzip
import io
from zoneinfo import ZoneInfo

import pytest
from xlsxwriter import Workbook

from core.intake.derive.shares import apportion
from core.intake.trips import pieces
from core.intake.write import scenario_files
from tests.support.intake import imported, refused, said

ROME = ZoneInfo("Europe/Rome")
PLACES = {"A": (45.46, 9.19), "B": (45.48, 9.22)}
TRIPS = [
    (datetime.datetime(2024, 5, day, hour, minute), *ends)
    for day, hour, minute, ends in [
        (13, 8, 10, "AB"),
        (14, 8, 5, "AB"),
        (14, 8, 50, "AB"),
        (14, 17, 0, "AB"),
        (14, 20, 30, "BA"),
    ]
]
HEADER = "start_time,end_time,start_station,end_station,start_lat,start_lon,end_lat,end_lon"


def rows(written=str, trips=TRIPS):
    later = datetime.timedelta(minutes=20)
    return [[written(t), written(t + later), a, b, *PLACES[a], *PLACES[b]] for t, a, b in trips]


def history(*arguments):
    return "\n".join([HEADER, *(",".join(map(str, row)) for row in rows(*arguments))]) + "\n"


def demand(scenario):
    station = {s.zone: key for key, s in scenario.stations.items()}
    return {(station[d.zone], d.hour): (d.departures, d.arrivals) for d in scenario.demand}


def test_demand_averages_each_hour_over_the_times_that_it_is_covered():
    # From 08:00 on one day to 21:00 on the next, each of these hours comes round twice.
    assert demand(imported({"t.csv": history()})) == {
        ("A", 8): (1.5, 0), ("A", 17): (0.5, 0), ("A", 20): (0, 0.5),
        ("B", 8): (0, 1), ("B", 9): (0, 0.5), ("B", 17): (0, 0.5), ("B", 20): (0.5, 0),
    }  # fmt: skip


def test_the_busiest_days_trips_are_replayed_into_requests():
    stations = "id,lat,lon,cars,capacity\nA,45.46,9.19,1,2\nB,45.48,9.22,1,1\n"

    scenario = imported({"t.csv": history(), "stations.csv": stations})

    # B is full at 08:25, so that car drives back to A, and so on until B's car leaves at 20:30.
    requests = [(r.kind, r.station, r.earliest, r.latest) for r in scenario.requests.values()]
    assert requests == [("pickup", "B", minute, 1230) for minute in (505, 550, 1040)]
    assert "the day is 2024-05-14, the busiest" in said(scenario)


def test_assumptions_can_be_changed():
    assumed = {
        "day": "2024-05-13",
        "fleet": 7,
        "capacity": 9,
        "workers": 2,
        "chargers": 1,
        "plugs": 3,
    }

    scenario = imported({"t.csv": history()}, assumed | {"battery_from": 60, "battery_to": 60})

    assert [car.battery for car in scenario.cars.values()] == [60] * 7
    assert [(s.capacity, s.free_plugs, s.target) for s in scenario.stations.values()] == [
        (9, 3, 6),
        (9, 0, 1),
    ]
    assert (len(scenario.workers), sum(zone.target for zone in scenario.zones.values())) == (2, 7)
    assert "runs from 2024-05-13 to 2024-05-14" in refused(
        {"t.csv": history()}, {"day": "2024-06-01"}
    )


def local(t):
    return t.replace(tzinfo=ROME)


def workbook():
    content = io.BytesIO()
    with Workbook(content, {"default_date_format": "dd/mm/yy hh:mm"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([HEADER.split(","), *rows(lambda t: t)]):
            sheet.write_row(number, 0, row)
    return content.getvalue()


SAME = {
    "UTC.csv": history(lambda t: f"{local(t).astimezone(datetime.UTC):%Y-%m-%dT%H:%M:%S}.25Z"),
    "offset.csv": history(lambda t: f"{local(t):%Y/%m/%d %H:%M %z}"),
    "day first.csv": history(lambda t: f"{t:%d.%m.%Y %H:%M}"),
    "month first.csv": history(lambda t: f"{t:%m/%d/%y %I:%M %p}"),
    "spelt out.csv": history(lambda t: f"{t:%d %b %Y %H:%M}"),
    "Unix.csv": history(lambda t: int(local(t).timestamp())),
    "milliseconds.csv": history(lambda t: int(local(t).timestamp() * 1000)),
    "Excel's days.csv": history(lambda t: (t - datetime.datetime(1899, 12, 30)).total_seconds() / 86400),
    "a date apart.csv": history(lambda t: f"{t:%Y-%m-%d,%H:%M}").replace("start_time,end_time", "start_date,start_time,end_date,end_time"),
    "decimal commas.csv": history().replace(",", ";").replace(".", ","),
    "UTF-16.tsv": history().replace(",", "\t").encode("utf-16"),
    "a title.csv": "Trips in May\n\n" + history().replace("\n", "\r\n\r\n"),
    "Italian.csv": history().replace("start_time,end_time,start_station,end_station", "Inizio,Fine,Stazione partenza,Stazione arrivo"),
    "French.csv": history().replace("start_time,end_time,start_station,end_station", "Date de départ,Date d'arrivée,Station de départ,Station d'arrivée"),
    "spaces and quotes.csv": history().replace(",A,B,", ', "A", "B", '),
    "packed.csv.gz": gzip.compress(history().encode()),
    "book.xlsx": workbook(),
}  # fmt: skip


@pytest.mark.parametrize("name", SAME)
def test_a_variant_gives_the_same_scenario(name):
    assert scenario_files(imported({name: SAME[name]})) == scenario_files(
        imported({"t.csv": history()})
    )


def test_pieces_and_files_add_up(monkeypatch):
    whole = scenario_files(imported({"t.csv": history()}))
    monkeypatch.setattr(pieces, "PIECE_BYTES", 200)

    halves = {"1.csv": history(str, TRIPS[:1]), "2.csv": history(str, TRIPS[1:])}

    assert scenario_files(imported(halves)) == whole


def test_a_time_zone_can_be_stated():
    scenario = imported({"t.csv": SAME["UTC.csv"]}, {"timezone": "Europe/London"})

    assert demand(scenario)["A", 7] == (1.5, 0)


def test_day_or_month_first_is_asked_about():
    files = {"t.csv": SAME["day first.csv"].replace("13.05", "03.05").replace("14.05", "04.05")}

    assert "--dates trips=dmy|mdy" in refused(files)
    assert "the day is 2024-05-04" in said(imported(files, dates="dmy"))
    assert "the day is 2024-04-05" in said(imported(files, dates="mdy"))


def test_every_row_left_out_is_named():
    bad = [
        "",
        "soon,2024-05-14 09:00,A,B,,,,",
        "2024-05-14 09:00,A",
        "2024-05-14 09:00,2024-05-14 08:00,A,B,,,,",
        "2024-05-14 09:00,2024-05-24 08:00,A,B,,,,",
        "2024-05-14 09:00,2024-05-14 09:10,A,X,,,0,0",
    ]

    scenario = imported({"t.csv": history() + "\n".join(bad)})

    notes = [note for note in scenario.warnings if "left out" in note]
    assert sorted(int(note.rpartition(": ")[2]) for note in notes) == [8, 9, 10, 11, 12]
    assert scenario.demand == imported({"t.csv": history()}).demand


def test_station_ids_alone_need_the_stations():
    trips = {"t.csv": "\n".join(",".join(line.split(",")[:4]) for line in history().splitlines())}
    stations = {"s.csv": "id,lat,lon\na,45.46,9.19\nb,45.48,9.22\n"}

    assert "add the stations" in refused(trips)
    assert demand(imported(trips | stations))["a", 8] == (1.5, 0)


def test_free_floating_trips_get_a_grid_with_their_vehicles_on_it():
    lines = [f"car{n % 2},{row[0]},{','.join(map(str, row[4:]))}" for n, row in enumerate(rows())]
    trips = "\n".join(["plate,start_time,start_lat,start_lon,end_lat,end_lon", *lines])

    scenario = imported({"t.csv": trips}, {"grid_metres": 1000})

    west, south, east, north = scenario.zones[scenario.cars["car0"].zone].polygon.bounds
    assert south < 45.46 < north
    assert west < 9.19 < east
    assert (north - south) * 111.195 == pytest.approx(1, rel=0.001)
    assert (len(scenario.zones), len(scenario.stations), len(scenario.cars)) == (2, 2, 2)


def test_too_many_trips_are_refused(monkeypatch):
    monkeypatch.setattr(pieces, "MOST_TRIPS", 4)

    assert "over the limit of 4 trips" in refused({"t.csv": history()})


def test_shares_are_whole_and_keep_within_each_places_room():
    assert apportion(10, [3, 1, 1]).tolist() == [6, 2, 2]
    assert apportion(10, [3, 1, 0], [4, 5, 9]).tolist() == [4, 5, 1]
    assert apportion(10, [1, 1], [2, 3]).tolist() == [2, 3]
