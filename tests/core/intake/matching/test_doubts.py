"""Values as people write them, and the questions that ambiguous ones raise."""

import pytest

from tests.support.intake import imported, refused, said

STATIONS = "id,lat,lon\nS,45.46,9.19\n"


def day(earliest, latest="", battery="80"):
    header = "id;kind;station;earliest;latest;battery"
    return {
        "stations.csv": STATIONS,
        "today.csv": f"{header}\nR;pickup;S;{earliest};{latest};{battery}\n",
    }


@pytest.mark.parametrize(
    "time",
    ["20:30", "20.30", "8:30 PM", "8.30pm", "20h30", "2024-05-03 20:30:00", "03/05/2024 20:30", "2024-05-03T18:30:00Z", "0,854166666667", "45415.854166667"],
)  # fmt: skip
def test_a_time_is_read_however_it_is_written(time):
    request = imported(day(time)).requests["R"]

    assert (request.earliest, request.latest) == (20 * 60 + 30, 24 * 60)


@pytest.mark.parametrize("battery", ["80", "80%", "80 %", "0,8", "0.80"])
def test_a_battery_is_read_however_it_is_written(battery):
    assert imported(day("08:00", battery=battery)).requests["R"].battery == 80


def test_a_time_that_may_be_decimal_hours_is_asked_about():
    assert "--times requests=clock|hours" in refused(day("8.5"))
    assert imported(day("8.5"), times="hours").requests["R"].earliest == 510
    assert imported(day("8.5"), times="clock").requests["R"].earliest == 530


def test_coordinates_far_from_the_rest_are_asked_about():
    files = {"stations.csv": STATIONS, "fleet.csv": "id,lat,lon,battery\nC,9.2,45.5,50\n"}

    assert "look swapped" in refused(files)
    assert imported(files, coordinates="keep").cars["C"].lat == 9.2
    assert imported({"fleet.csv": files["fleet.csv"]}, coordinates="swap").cars["C"].lat == 45.5


@pytest.mark.parametrize(
    ("choice", "kept"),
    [("first", {"A": 1}), ("last", {"A": 3}), ("newest", {"A": 2}), ("number", {"A": 1, "A (2)": 2, "A (3)": 3})],
)  # fmt: skip
def test_repeated_ids_are_settled_as_asked(choice, kept):
    rows = "".join(f"A,45,9,{n},2024-01-{d} 08:00\n" for n, d in ((1, 14), (2, 20), (3, 15)))
    files = {"export.csv": f"id,lat,lon,cars,updated\n{rows}"}

    assert "--repeated stations=" in refused(files)
    assert {key: s.cars for key, s in imported(files, repeated=choice).stations.items()} == kept


def test_rows_at_fault_are_left_out_only_when_asked_and_then_listed():
    files = {"stations.csv": f"{STATIONS}T,north,9\n"}

    scenario = imported(files, bad_rows="skip")

    assert "row 3: lat is 'north'" in refused(files)
    assert list(scenario.stations) == ["S"]
    assert "row 3: is left out: lat is 'north'" in said(scenario)


def test_a_chosen_column_overrules_the_guess():
    files = {"stations.csv": "id,lat,lon,plugs,pdr\nS,45,9,1,4\n"}

    assert imported(files).stations["S"].free_plugs == 1
    assert imported(files, columns=(("free_plugs", "PDR"),)).stations["S"].free_plugs == 4
    assert "did you mean pdr?" in refused(files, columns=(("free_plugs", "pdrs"),))
