import pytest

from core.scenario.rows import Rostered
from tests.support.intake import imported


def test_only_an_id_is_needed(load):
    assert load(roster="id\nAda\n").roster == {"Ada": Rostered(id="Ada")}


def test_a_night_shift_takes_its_break_after_midnight(load):
    header = "id,earliest,latest,break_minutes,break_earliest,break_latest"

    worker = load(roster=f"{header}\nR,22:00,04:00,30,00:30,01:30\n").roster["R"]

    assert (worker.latest, worker.break_earliest, worker.break_latest) == (1680, 1470, 1530)


def test_a_roster_is_known_by_its_columns():
    crew = "Name;Shift start;Shift end;Start station;Break (min)\nAda;8.00;14.00;s1;30\n"

    scenario = imported({"a.csv": "id,lat,lon\nS1,45,9\n", "crew monday.csv": crew})

    assert scenario.roster["Ada"] == Rostered(
        id="Ada", name="Ada", earliest=480, latest=840, start_station="S1", break_minutes=30
    )


@pytest.mark.parametrize(
    ("columns", "cells", "cause"),
    [
        ("end_station", "S9", "end_station 'S9' is not in stations.csv"),
        ("start_lat", "45", "has start_lat alone, but needs both start_lat and start_lon"),
        ("earliest,latest", "10:00,09:00", "the shift 10:00 to 09:00 closes before it opens; if it ends the next day, write 33:00"),
        ("latest,break_minutes,break_earliest", "12:00,30,11:45", "the break of 30 minutes does not fit into the shift"),
    ],
)  # fmt: skip
def test_a_bad_row_gets_one_message(faults, columns, cells, cause):
    assert faults(roster=f"id,{columns}\nR,{cells}\n") == [f"roster.csv, row 2: {cause}"]
