"""A history's vehicles, prices and mistyped years, when it is imported and when it is loaded."""

import numpy as np
import pytest

from core.intake.load import load_uploads
from core.intake.trips import stored
from core.intake.write import scenario_files, scenario_zip, zipped
from core.scenario.trips import date_of
from tests.support.intake import imported, said
from tests.support.operations import DATE, imported_into, service_on

STATIONS = "id,lat,lon\nA,45.46,9.19\nB,45.48,9.22\n"


def history(dates, heading="", cells=()):
    rows = [f"{date} 08:00:00,{date} 08:20:00,A,B" for date in dates]
    if not heading:
        return "\n".join(["start,end,from,to", *rows])
    rows = [f"{row},{cell}" for row, cell in zip(rows, cells, strict=True)]
    return "\n".join([f"start,end,from,to,{heading}", *rows])


def week(month="2024-05"):
    return [f"{month}-{day}" for day in range(13, 19)]


def trips_of(city):
    return city.trips.between(city.stations)


def by_import(text):
    return imported({"stations.csv": STATIONS, "may.csv": text})


def as_loaded(text):
    files = {"stations.csv": STATIONS.encode(), "trips.csv": text.encode()}
    return trips_of(load_uploads({"town.zip": zipped(files)}))


@pytest.fixture
def only_the_quick_reader(monkeypatch):
    monkeypatch.delattr(stored, "_rows_of")


@pytest.mark.parametrize(
    "heading", ["License", "Licence no.", "Reg. number", "Number plate", "Car registration"]
)
def test_a_plate_names_the_vehicle(heading):
    assert list(by_import(history(week(), heading, "xyxyxy")).cars) == ["x", "y"]


def test_a_drivers_licence_names_no_vehicle():
    assert "x" not in by_import(history(week(), "Driver licence", "xyxyxy")).cars


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Fare", ["12.5", "1250", ""]),
        ("Preis (EUR)", ['"12,50 €"', '"1.250,00 €"', "n/a"]),
        ("Cost", ["$12.50", '"$1,250"', ""]),
        ("amount_cents", ["1250", "125000", ""]),
        (
            "Price/km,Tax amount,Fare,Total amount",
            ["0.3,1,9,12.5", "0.3,1,9,1250", "0.3,1,9,"],
        ),
    ],
)
def test_revenue_is_read(heading, cells):
    found = trips_of(by_import(history(week()[:3], heading, cells))).revenue
    np.testing.assert_array_equal(found, [12.5, 1250, np.nan])


def test_an_unsound_price_is_named_and_its_trip_stays(only_the_quick_reader):
    city = by_import(history(week()[:4], "price", ["3", "-4", "free", "5"]))
    loaded = as_loaded(history(week()[:2], "revenue", ["3", "-4"]))

    np.testing.assert_array_equal(trips_of(city).revenue, [3, np.nan, np.nan, 5])
    assert "no amount in 2 rows, and is read as not given: 3, 4" in said(city)
    np.testing.assert_array_equal(loaded.revenue, [3, np.nan])
    assert loaded.warnings[0].endswith("not given: 3")


def test_revenue_outlasts_an_addition_a_zip_and_the_store(tmp_path):
    first = by_import(history(week()[:2], "price", ["12.34", "0"]))
    grown = imported({"more.csv": history(week()[2:3])}, order={"base": first})
    stored = imported_into(service_on(tmp_path / "plans.sqlite"), grown, DATE)

    assert b",12.34\n" in scenario_files(grown)["trips.csv"]
    for city in (load_uploads({"t.zip": scenario_zip(grown)}), stored.facts):
        np.testing.assert_allclose(trips_of(city).revenue, [12.34, 0, np.nan])


@pytest.mark.parametrize("year", ["2025", "2042", "2204", "9024", "2023", "2004", "1024"])
def test_a_mistyped_year_is_left_out_and_named(year, only_the_quick_reader):
    text = history([*week()[:2], f"{year}-05-15", *week()[2:]])
    city, loaded = by_import(text), as_loaded(text)

    for trips, notes in ((trips_of(city), city.warnings), (loaded, loaded.warnings)):
        assert [str(date_of(day)) for day in trips.days] == week()
        assert [note[-3:] for note in notes if "1 row left out" in note] == [": 4"]


def test_a_mistyped_end_keeps_no_car_for_years():
    trips = as_loaded(history(week()).replace("2024-05-14 08:20", "2042-05-14 08:20"))

    assert (len(trips), trips.warnings[0][-16:]) == (5, "mistyped year: 3")


def test_honest_gaps_stay_and_later_trips_never_cost_earlier_ones():
    dates = [*week("2020-01"), *week()]
    later = week("2031-01") * 100

    assert len(trips_of(by_import(history(dates)))) == len(as_loaded(history(dates))) == 12
    assert (
        as_loaded(history(later + dates)).start[:12].tolist()
        == as_loaded(history(dates)).start.tolist()
    )


def test_trips_of_one_moment_stay_in_the_order_of_their_rows():
    dates = ["2024-05-14", "2042-05-13", *["2024-05-13"] * 40]

    assert as_loaded(history(dates, "km", range(42))).km.tolist() == [*range(2, 42), 0]
