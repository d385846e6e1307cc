"""Street times and paths, on a block of four streets of 1 km each."""

import pickle

import numpy as np
import pytest

from core.common.fetching import nothing_allowed
from core.intake import roads
from core.intake.editing import editable_cells, edited
from core.intake.load import load_uploads
from core.intake.write import scenario_files, scenario_zip, zipped
from core.travel import extract
from core.travel.matrices import travel_legs
from core.travel.paths import leg_paths, travel_kind
from tests.support.intake import imported, osm, refused, said

KM = 0.0089932
CORNERS = {
    1: (0.5, 10),
    2: (0.5, 10 + KM),
    3: (0.5 + KM, 10 + KM),
    4: (0.5 + KM, 10),
    5: (0.5, 10 + KM / 2),
}
STATIONS = f"id,lat,lon\nA,0.5,10\nB,0.5,{10 + KM}\n"


def town(direct=None, barrier=None, **files):
    """A and B are joined directly, and round the block."""
    ways = [((1, 5, 2), direct or {}), ((2, 3, 4, 1), {})]
    block = osm(CORNERS, ways, {5: barrier or {}})
    given = {"stations.csv": STATIONS, "block.osm": block} | {
        f"{n}.csv": x for n, x in files.items()
    }
    return imported(given, order={"depot": CORNERS[4]}, coordinates="keep")


def there_and_back(scenario, to="B"):
    a, b = scenario.stations["A"].place, scenario.stations[to].place
    return travel_legs(scenario, [(a, b), (b, a)])


@pytest.mark.parametrize(
    ("tags", "car_km", "bike_minutes"),
    [
        ({}, [1, 1], [4, 4]),
        ({"oneway": "yes"}, [1, 3], [4, 12]),
        ({"oneway": "-1"}, [3, 1], [12, 4]),
        ({"junction": "roundabout"}, [1, 3], [4, 12]),
        ({"oneway": "yes", "oneway:bicycle": "no"}, [1, 3], [4, 4]),
        ({"access": "private"}, [3, 3], [12, 12]),
        ({"access": "no", "motorcar": "yes"}, [1, 1], [12, 12]),
        ({"motor_vehicle": "residents"}, [3, 3], [4, 4]),
        ({"motor_vehicle": "destination"}, [3, 3], [4, 4]),
        ({"access": "customers;delivery"}, [3, 3], [4, 4]),
        ({"access": "destination", "motorcar": "yes"}, [1, 1], [4, 4]),
        ({"motor_vehicle": "no"}, [3, 3], [4, 4]),
        ({"motorcar:forward": "no"}, [3, 1], [4, 4]),
        ({"vehicle:backward": "no"}, [1, 3], [4, 12]),
        ({"oneway:motor_vehicle": "yes"}, [1, 3], [4, 4]),
        ({"oneway": "yes", "cycleway:left:oneway": "-1"}, [1, 3], [4, 4]),
        ({"highway": "cycleway"}, [3, 3], [4, 4]),
        ({"highway": "motorway"}, [1, 3], [12, 12]),
    ],
    ids=str,
)
def test_one_way_streets_and_access_are_respected(tags, car_km, bike_minutes):
    travel = there_and_back(town(tags))

    assert travel.km == pytest.approx(car_km, abs=0.003)
    assert travel.bike_minutes == pytest.approx(bike_minutes, abs=0.02)


def test_a_bollard_stops_cars_but_not_bikes():
    travel = there_and_back(town(barrier={"barrier": "bollard"}))

    assert (travel.km[0], travel.bike_minutes[0]) == pytest.approx((3, 4), abs=0.02)


def test_the_quickest_way_is_taken_and_not_the_shortest():
    travel = there_and_back(town({"maxspeed": "5"}))

    assert (travel.km[0], travel.car_minutes[0]) == pytest.approx((3, 60 * 3 / 22), abs=0.02)


def test_a_leg_is_drawn_along_the_way_that_was_timed():
    scenario = town({"oneway": "yes"})
    a, b = (station.place for station in scenario.stations.values())

    there, back = leg_paths(scenario, [(a, b), (b, a)], by_car=True)

    assert (back[0], back[-1]) == (b[1:], a[1:])
    assert [max(lat for lat, _ in path) for path in (there, back)] == pytest.approx([0.5, 0.5 + KM])


def test_a_place_off_the_map_is_estimated_and_counted():
    scenario = town(stations=f"{STATIONS}Far,{0.5 - 2 * KM},10\n")
    a, far = scenario.stations["A"].place, scenario.stations["Far"].place

    assert there_and_back(scenario, "Far").km == pytest.approx([2.6, 2.6], abs=0.01)
    assert travel_kind(scenario).endswith(
        "Of 12 pairs of places, 6 by car and 6 by bike are estimated."
    )
    assert leg_paths(scenario, [(a, far)], by_car=False) == [[a[1:], far[1:]]]


def test_measured_figures_outrank_the_streets():
    travel = there_and_back(town(travel="from,to,car_minutes\nA,B,9\n"))

    assert (travel.car_minutes[0], travel.km[0]) == pytest.approx((9, 1), abs=0.003)


def test_places_that_share_an_id_are_told_apart():
    scenario = town(zones=f"id,lat,lon\nA,{0.5 + KM},10\n")

    assert (list(scenario.zones), scenario.stations["B"].zone) == (["zone A"], "zone A")
    assert "'A' is now 'zone A'" in said(scenario)


def test_the_places_that_plans_need_come_first_in_a_full_table(monkeypatch):
    monkeypatch.setattr(roads, "_MOST_ROWS", 5)

    scenario = town(requests="id,kind,station,earliest,latest,battery\nR,pickup,B,8:00,,50\n")

    assert (scenario.travel.keys, scenario.roads.estimated_by_car) == (("depot", "B"), 4)


def test_roads_survive_a_zip_and_pickling():
    scenario = town({"oneway": "yes"})
    legs = [(scenario.stations["B"].place, scenario.depot)]

    for again in (
        load_uploads({"a.zip": scenario_zip(scenario)}),
        pickle.loads(pickle.dumps(scenario)),
    ):
        assert scenario_zip(again) == scenario_zip(scenario)
        assert leg_paths(again, legs, True) == leg_paths(scenario, legs, True)
        np.testing.assert_array_equal(there_and_back(again), there_and_back(scenario))


def test_a_moved_station_is_timed_again():
    scenario = town()
    cells = editable_cells(scenario, "stations")
    cells["lat"][1] = str(0.5 + KM)

    moved = edited(scenario, "stations", cells, nothing_allowed)

    assert there_and_back(moved).km == pytest.approx([2, 2], abs=0.003)


def test_an_extract_is_read_only_once(monkeypatch):
    first = town({"name": "Once"})
    monkeypatch.setattr(extract, "_read", None)

    assert scenario_files(town({"name": "Once"})) == scenario_files(first)


def test_damaged_roads_are_refused():
    scenario = town()
    scenario.roads.streets.segments[0, 0] = 10**6

    assert "is damaged" in refused({"a.zip": zipped(scenario_files(scenario))})
    assert "not a readable OpenStreetMap" in refused(
        {"stations.csv": STATIONS, "a.osm.pbf": b"\0\0\0\rOSM"}, coordinates="keep"
    )


def test_a_station_in_a_street_for_residents_is_reached_from_the_nearer_end():
    block = osm(CORNERS, [((1, 5, 2), {"motor_vehicle": "residents"}), ((2, 3, 4, 1), {})])
    stations = f"{STATIONS}C,0.5,{10 + 0.36 * KM}\n"
    city = imported({"stations.csv": stations, "block.osm": block}, coordinates="keep")

    rows = scenario_files(city)["travel.csv"].decode().splitlines()
    km = {row[:3]: round(float(row.split(",")[2]), 1) for row in rows[1:]}
    assert (km["A,C"], km["C,A"], km["B,C"]) == (0.4, 0.4, 3.4)
