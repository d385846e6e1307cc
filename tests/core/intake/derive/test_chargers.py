"""Chargers become plugs, and never the places that trips are moved to."""

import pytest

import core
from core.common.fetching import nothing_allowed
from core.intake.editing import editable_cells, edited
from core.intake.load import load_uploads
from core.intake.write import scenario_files, scenario_zip
from core.results.briefing import briefing_of
from core.travel.matrices import great_circle_km
from tests.support.commands import evrelo
from tests.support.floating import at_points, km_moved, scattered, trips_csv
from tests.support.intake import imported, refused, said

ENDS = scattered(300)
TRIPS = {"may.csv": trips_csv(ENDS)}
HUBS = "name,lat,lon,plugs\nMarket,48.14,11.56,4\nMarket B,48.14001,11.56,2\nEdge,48.185,11.56,3\n"
STATIONS = (
    "id,name,lat,lon,capacity\n1,Hall,45.46,9.19,5\n2,Park,45.47,9.19,5\n3,Dock,45.48,9.19,5\n"
)


def plugs(city):
    return {
        s.label: (s.plugs, s.free_plugs) for s in city.stations.values() if s.plugs or s.free_plugs
    }


def added(files, base):
    return imported(files, order={"base": base})


@pytest.mark.parametrize("name", ["chargers.csv", "hubs.csv", "export.csv", "stations.csv"])
@pytest.mark.parametrize("is_later", [False, True])
def test_plugs_go_to_their_cells_and_no_trip_is_moved_whatever_the_list_is_called(name, is_later):
    city = added({name: HUBS}, imported(TRIPS)) if is_later else imported(TRIPS | {name: HUBS})
    (edge,) = (s for s in city.stations.values() if s.name == "Edge")

    assert plugs(city) == {"Market": (6, 6), "Edge": (3, 3)}
    assert great_circle_km(edge.lat, edge.lon, 48.185, 11.56) < 0.284
    assert km_moved(city, ENDS).max() < 0.284
    assert not any(s.has_assumed_plugs or s.capacity for s in city.stations.values())
    assert "read as chargers" in said(city)


def test_a_list_that_came_first_becomes_the_chargers_of_later_trips():
    city = added(TRIPS, imported({"chargers.csv": HUBS}))

    assert plugs(city) == {"Market": (6, 6), "Edge": (3, 3)}
    assert km_moved(city, ENDS).max() < 0.284


def test_places_with_no_plugs_that_no_trip_uses_are_asked_about():
    hubs = {"hubs.csv": "name,lat,lon\nMarket,48.14,11.56\nEdge,48.185,11.56\n"}

    assert "give them with --chargers" in refused(TRIPS | hubs)
    assert "give it with --chargers" in refused(hubs, order={"base": imported(TRIPS)})
    assert list(imported(TRIPS | hubs, {"layout": "stations"}).stations) == ["Market", "Edge"]


def test_at_stations_a_charger_goes_by_id_or_distance_or_else_stands_alone():
    chargers = "id,lat,lon,connectors\n1,45.462,9.19,2\nX,45.4705,9.19,4\n3,45.49,9.2,6\n"
    city = imported({"stations.csv": STATIONS, "chargers.csv": chargers})

    assert plugs(city) == {"Hall": (2, 2), "Park": (4, 4), "1.4 km north-east of Dock": (6, 6)}
    assert scenario_files(added({"chargers.csv": chargers}, city)) == scenario_files(city)


def test_a_charger_may_give_only_its_stations_id_or_name():
    city = imported({"stations.csv": STATIONS, "chargers.csv": "id,plugs\n01,2\nPark,1\n9,1\n"})

    assert plugs(city) == {"Hall": (2, 2), "Park": (1, 1)}
    assert "1 charger left out, with no position and no station's id: 9" in said(city)


def test_no_trip_is_moved_to_a_chargers_own_station_now_or_later():
    ends = at_points(600, 36)
    files = {"may.csv": trips_csv(ends), "chargers.csv": "id,lat,lon,plugs\nX,48.138,11.56,2\n"}
    beside = ends[:1].copy()
    beside[0, 0] = 48.138, 11.56
    city = added({"june.csv": trips_csv(beside, 6)}, imported(files))
    trips = city.trips.between(city.stations)

    assert (len(trips), list(city.stations)[36:]) == (601, ["X"])
    assert 36 not in {*trips.origin, *trips.destination}


def test_the_same_list_twice_changes_nothing_and_a_new_one_replaces_it():
    city = imported(TRIPS | {"chargers.csv": HUBS})
    fewer = added({"chargers.csv": "name,lat,lon,plugs\nEdge,48.185,11.56,1\n"}, city)

    assert scenario_files(added({"chargers.csv": HUBS}, city)) == scenario_files(city)
    assert plugs(fewer) == {"Edge": (1, 1)}
    assert "Market" not in {s.name for s in fewer.stations.values()}
    assert "1 station that it does not list had plugs" in said(fewer)
    assert plugs(added({"june.csv": trips_csv(scattered(99, 1, 2), 6)}, city)) == plugs(city)


def test_bad_chargers_are_named():
    def with_rows(*rows):
        return {"stations.csv": STATIONS, "chargers.csv": "\n".join(["id,lat,lon,plugs", *rows])}

    assert refused(with_rows("A,45.46,9.19,-1")).startswith("chargers.csv, row 2: plugs is '-1'")
    assert "row 2: has lat alone" in refused(with_rows("A,45.46,,1"))
    assert "of another city" in refused(with_rows("A,45.9,9.19,1"))
    assert "no chargers" in refused(with_rows())
    city = imported(with_rows("A,45.46,9.19,", "B,45.9,9.19,2"))
    assert plugs(city) == {"Hall": (1, 1)}
    assert "row 2: gives no number of plugs, and counts as one" in said(city)
    assert "1 charger left out, over 5 km" in said(city)


@pytest.mark.parametrize(
    ("heading", "yes", "no"),
    [
        ("plugged", "yes", "no"),
        ("Is charging", "TRUE", "FALSE"),
        ("Angesteckt", "ja", "nein"),
        ("Charging state", "Charging", "Not charging"),
    ],
)
def test_free_plugs_follow_the_plugged_cars(heading, yes, no):
    def cars(*states):
        rows = (f"C{n},45.46,9.19,50,{state}" for n, state in enumerate(states))
        return {"cars.csv": "\n".join([f"id,lat,lon,battery,{heading}", *rows])}

    city = imported({"stations.csv": "id,lat,lon,plugs\nS,45.46,9.19,3\n"} | cars(yes, no))
    stored = load_uploads({"town.zip": scenario_zip(city)})

    assert [car.plugged for car in city.cars.values()] == [True, False]
    assert plugs(city) == plugs(stored) == {"S": (3, 2)}
    assert plugs(added(cars(yes, yes), stored)) == {"S": (3, 1)}


def test_more_free_plugs_than_plugs_are_doubted():
    city = imported({"stations.csv": "id,lat,lon,plugs,free_plugs\nS,45.46,9.19,1,3\n"})

    assert "row 2: free_plugs is 3, but plugs only 1" in said(city)


@pytest.mark.parametrize("heading", ["plugs", "Connectors", "free_plugs"])
def test_the_papers_jobs_get_their_free_plugs_under_any_heading(heading):
    files = {"stations.csv": f"id,lat,lon,{heading}\nS,45.46,9.19,3\n".encode()}

    assert imported(files).stations["S"].free_plugs == 3
    assert load_uploads(files).stations["S"].free_plugs == 3


def test_assumed_plugs_are_marked_and_said_until_real_ones_replace_them():
    city = load_uploads({"town.zip": scenario_zip(imported(TRIPS))})
    assumed = [s for s in city.stations.values() if s.free_plugs]
    counted = added({"stations.csv": f"id,plugs\n{assumed[0].id},5\n"}, city)
    cells = editable_cells(city, "stations")
    cells["plugs"] = ["5"] * len(cells["id"])
    typed = edited(city, "stations", cells, nothing_allowed).stations.values()

    assert {(s.plugs, s.free_plugs, s.plug_basis) for s in assumed} == {(None, 2, "assumed")}
    for job in ("charge", "dispatch"):
        words = briefing_of(city, core.solve(city, job, iterations=20)).assumptions()
        assert f"The plugs of {len(assumed)} stations are assumed" in words
    assert list(plugs(counted).values()) == [(5, 5)]
    assert {(s.free_plugs, s.plug_basis) for s in typed} == {(5, "")}


def test_the_command_takes_chargers_tasks_and_a_layout(tmp_path):
    files = {
        "may.csv": trips_csv(at_points(100, 6)),
        "a.csv": "name,lat,lon,n\nMarket,48.14,11.56,4\n",
        "b.csv": "car,kind,minutes\nC1,cleaning,20\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    out = tmp_path / "town"

    first = evrelo(
        "import", "--trips", tmp_path / "may.csv", "--layout", "free-floating", "--out", out
    )
    second = evrelo(
        *("import", "--add", "--chargers", tmp_path / "a.csv", "--column", "chargers.plugs=n"),
        *("--tasks", tmp_path / "b.csv", "--out", out),
    )

    city = core.load_scenario(out)
    assert (first.returncode, second.returncode, city.warnings) == (0, 0, ())
    assert "replaces the assumed plugs" in second.stderr
    assert (city.is_free_floating, plugs(city), len(city.tasks)) == (True, {"Market": (4, 4)}, 1)
