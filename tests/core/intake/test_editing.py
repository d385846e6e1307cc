import pytest

from core.common.errors import InputError
from core.common.fetching import nothing_allowed
from core.intake.editing import editable_cells, edited
from core.intake.load import load_sample
from core.intake.write import scenario_files
from tests.support.floating import at_points, trips_csv
from tests.support.intake import imported


@pytest.fixture(scope="module")
def milan():
    return load_sample("milan")


def changed(scenario, table, **first_row):
    cells = editable_cells(scenario, table)
    for name, value in first_row.items():
        cells[name][0] = value
    return edited(scenario, table, cells, nothing_allowed)


@pytest.mark.parametrize("table", ["stations", "zones", "requests", "cars", "demand"])
def test_a_table_that_is_applied_unchanged_changes_nothing(milan, table):
    assert scenario_files(changed(milan, table)) == scenario_files(milan)


def test_a_moved_station_finds_its_new_zone(milan):
    key, zone = next(iter(milan.stations)), list(milan.zones.values())[-1]

    moved = changed(milan, "stations", lat=str(zone.lat), lon=str(zone.lon))

    assert milan.stations[key].zone != moved.stations[key].zone == zone.id


def test_a_bad_cell_is_named(milan):
    with pytest.raises(InputError, match=r"requests\.csv, row 2: battery is '120'"):
        changed(milan, "requests", battery="120")


def test_measured_times_to_a_moved_station_are_dropped(load):
    scenario = load(travel="from,to,car_km\nS1,S2,5\nS2,depot,7\n")

    travel = changed(scenario, "stations", lat="45.001").travel

    assert (travel.keys, travel.figures[:, 0].tolist()) == (("S2", "depot"), [7])


def test_files_can_be_added_to_a_scenario(milan):
    key = next(iter(milan.stations))
    today = f"id,kind,station,earliest,latest,battery\nR,pickup,{key},8:00,9:00,50\n"

    scenario = imported(
        {"today.csv": today, "t.csv": f"id,target\n{key},77\n"}, order={"base": milan}
    )

    assert (list(scenario.requests), scenario.stations[key].target) == (["R"], 77)
    assert (scenario.cars, scenario.zones, scenario.name) == (milan.cars, milan.zones, "Milan")


def test_a_count_that_real_cars_outrank_is_refused_and_its_way_out_works(milan):
    with pytest.raises(InputError, match=r"stations\.csv, row 2: cars is changed to 9.*cars table"):
        changed(milan, "stations", cars="9")

    no_cars = {name: [] for name in editable_cells(milan, "cars")}
    counted = changed(edited(milan, "cars", no_cars, nothing_allowed), "stations", cars="9")

    assert (counted.cars, next(iter(counted.stations.values())).cars) == ({}, 9)


@pytest.mark.parametrize("count", [0, 9])
def test_made_up_cars_follow_a_changed_count(count):
    town = imported({"may.csv": trips_csv(at_points(100, 6))})
    first = next(iter(town.stations.values()))

    after = changed(town, "stations", cars=str(count))

    here = [car for car in after.cars.values() if (car.lat, car.lon) == (first.lat, first.lon)]
    assert first.cars not in (0, 9)
    assert sum(car.battery >= 40 for car in here) == count
    assert len(after.cars) - len(town.cars) == count - first.cars


def test_a_charging_round_starts_from_a_changed_count(load):
    stations = "id,lat,lon,cars,target\nS1,45,9,1,2\n"
    scenario = load(stations=stations, cars="id,lat,lon,battery\nx,45,9,10\n")

    assert changed(scenario, "stations", cars="3").stations["S1"].cars == 3
