import json
import tomllib
from dataclasses import replace

import numpy as np
import pytest

from core.common.errors import InputError
from core.intake.load import load_scenario, load_uploads
from core.intake.write import scenario_files, write_scenario

SQUARE = {"type": "Polygon", "coordinates": [[[9, 45], [10, 45], [10, 46], [9, 46], [9, 45]]]}
ZONES = [
    {"properties": {"id": "Z1", "name": "Città", "target": 0}, "geometry": SQUARE},
    {"properties": {"id": "Z2"}, "geometry": {"type": "Point", "coordinates": [11, 45.5]}},
]
FILES = {
    "settings.toml": """
        name = 'A "small" town'
        currency = "CHF"
        about = "Made up."
        depot = { lat = 45.1, lon = 9 }
        relocate = { workers = 3, shift_minutes = 300 }
        charge = { start = "07:15" }
    """,
    "zones.geojson": json.dumps({"type": "FeatureCollection", "features": ZONES}),
    "stations.csv": "id,name,lat,lon,zone,capacity,free_plugs\n"
    '007,"Largo, ""the"" big\none",45.123456789,9.2,,4,0\n'
    "S2,,,,Z2,,\n",
    "requests.csv": "id,kind,station,earliest,latest,battery,revenue,rent_minutes\n"
    "P,pickup,007,08:00:30,25:10,55.5,0,\n"
    "D,delivery,S2,09:00,,20,,0.00001\n",
    "cars.csv": "id,zone,battery,ready\nC1,Z1,0,00:00\n",
    "workers.csv": "id,lat,lon\n",
    "roster.csv": "id,earliest,latest,start_station,end_lat,end_lon,break_minutes,break_latest\n"
    "R1,22:00,28:00:30,007,45.123,9.456,30,25:00\nR2,,,,,,,\n",
    "demand.csv": "zone,hour,departures,arrivals\nZ1,0,0,1.25\n",
    "travel.csv": "from,to,car_km,bike_minutes\ndepot,007,,0\n007,Z2,2.5,\n",
}


@pytest.fixture
def town():
    return load_uploads({name: text.encode() for name, text in FILES.items()})


def test_everything_survives_a_round_trip(town, tmp_path):
    write_scenario(town, tmp_path / "new" / "folder")
    again = load_scenario(tmp_path / "new" / "folder")

    for part in vars(town).keys() - {"travel"}:
        assert getattr(again, part) == getattr(town, part), part
    for part, values in vars(town.travel).items():
        np.testing.assert_array_equal(getattr(again.travel, part), values)
    assert scenario_files(again) == scenario_files(town)


def test_only_settings_that_differ_from_the_defaults_are_written(town):
    assert tomllib.loads(scenario_files(town)["settings.toml"].decode()) == {
        "format": 1,
        "name": 'A "small" town',
        "currency": "CHF",
        "about": "Made up.",
        "depot": {"lat": 45.1, "lon": 9},
        "relocate": {"workers": 3},
        "charge": {"start": "07:15"},
    }


def test_tables_are_plain_and_leave_out_unused_columns(town):
    written = scenario_files(town)

    assert written["cars.csv"] == b"id,zone,battery,ready\nC1,Z1,0,00:00\n"
    assert written["travel.csv"] == FILES["travel.csv"].encode()


def test_zones_can_be_written_as_centres(town, tmp_path):
    write_scenario(town, tmp_path, zones_as_centres=True)

    assert not (tmp_path / "zones.geojson").exists()
    assert (tmp_path / "zones.csv").read_text("utf-8") == (
        "id,name,lat,lon,target\nZ1,Città,45.5,9.5,0\nZ2,,45.5,11,\n"
    )
    assert load_scenario(tmp_path).stations == town.stations


def test_tables_added_in_code_are_written(town):
    assert "requests.csv" in scenario_files(replace(town, tables=frozenset()))


def test_a_carriage_return_in_a_name_does_not_split_its_row(town):
    stations = {key: replace(row, name="two\rlines") for key, row in town.stations.items()}

    again = load_uploads(scenario_files(replace(town, stations=stations)))

    assert again.stations["S2"].name == "two\nlines"


def test_writing_again_replaces_the_files(town, tmp_path):
    write_scenario(town, tmp_path)
    write_scenario(replace(town, name="Renamed"), tmp_path)

    assert load_scenario(tmp_path).name == "Renamed"


def test_another_scenarios_table_is_neither_mixed_in_nor_deleted(town, tmp_path):
    (tmp_path / "zones.csv").write_text("id,lat,lon\n")

    with pytest.raises(InputError, match=r"already holds zones\.csv"):
        write_scenario(town, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["zones.csv"]


def test_a_folder_that_cannot_be_made_is_refused(town, tmp_path):
    (tmp_path / "taken").touch()

    with pytest.raises(InputError, match="taken: cannot be written"):
        write_scenario(town, tmp_path / "taken")
