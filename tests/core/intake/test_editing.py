import pytest

from core.common.errors import InputError
from core.common.fetching import nothing_allowed
from core.intake.editing import editable_cells, edited
from core.intake.load import load_sample
from core.intake.write import scenario_files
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
