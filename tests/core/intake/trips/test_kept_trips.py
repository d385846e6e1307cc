import datetime
import pickle
import sys

import numpy as np
import pytest

import core
from core.common.fetching import nothing_allowed
from core.fleet.morning import is_assumed
from core.intake.build import build
from core.intake.editing import editable_cells, edited
from core.intake.formats.files import File
from core.intake.load import load_uploads
from core.intake.matching.tables import recognise_all
from core.intake.report import ImportReport
from core.intake.spec import ImportSpec
from core.intake.write import scenario_files, scenario_zip
from core.store import scenarios
from core.store.days import forget_days
from tests.support.histories import Town, date, drawn_trips, trips_csv
from tests.support.operations import imported_into, service_on

TRIPS = drawn_trips(6)


def imported(files, base=None):
    report = ImportReport()
    parts = recognise_all([File(name, content) for name, content in files.items()], report)
    return build(ImportSpec(parts, "Town", base=base, is_import=True), report)


def between(first, until, trips=TRIPS):
    return [trip for trip in trips if date(first) <= trip[0].date() < date(until)]


def free_floating(trips):
    rng, spots = np.random.default_rng(0), {}
    for key in ((trip[0], side) for trip in TRIPS for side in (2, 3)):
        spots[key] = rng.normal((45.46, 9.19), 0.005).round(5)
    rows = [",".join(map(str, [t[0], t[1], *spots[t[0], 2], *spots[t[0], 3]])) for t in trips]
    return "\n".join(["start_time,end_time,start_lat,start_lon,end_lat,end_lon", *rows]).encode()


def test_a_folders_trips_are_read_only_when_they_are_needed(tmp_path):
    folder = Town(TRIPS).write(tmp_path / "town")
    (folder / "trips.csv").write_text("what,is\nthis,file\n")
    scenario = core.load_scenario(folder)
    assert (scenario.warnings, scenario.requests) == ((), {})
    with pytest.raises(core.InputError, match=r"trips\.csv: the column start_time is missing"):
        core.plan_day(scenario, date(7))


def test_trips_outlast_a_zip_an_edit_and_a_pickle_unchanged():
    scenario = Town(TRIPS).scenario()
    cells = editable_cells(scenario, "stations")
    for other in (
        load_uploads({"town.zip": scenario_zip(scenario)}),
        imported(
            {"town.csv" if name == "x" else name: x for name, x in scenario_files(scenario).items()}
        ),
        edited(scenario, "stations", cells, nothing_allowed),
        pickle.loads(pickle.dumps(scenario)),
    ):
        assert scenario_files(other) == scenario_files(scenario)


def test_a_spreadsheets_spelling_reads_as_the_clean_file_does_and_a_bad_row_is_named(tmp_path):
    folder = Town(TRIPS).write(tmp_path / "town")
    clean = core.load_scenario(folder)
    wanted = clean.trips.between(clean.stations)
    rows = [f"{a.lower()};{b};{s:%Y/%m/%d %H:%M:%S};{e:%Y/%m/%d %H:%M:%S}" for s, e, a, b in TRIPS]
    (folder / "trips.csv").write_text(
        "\r\n".join(["\ufeffFrom;To;Start;End", *rows, "A;B;soon;later"])
    )
    respelt = core.load_scenario(folder)
    found = respelt.trips.between(respelt.stations)
    for column in ("start", "end", "origin", "destination"):
        assert getattr(found, column).tolist() == getattr(wanted, column).tolist()
    assert f"whose start is no date with a time: {len(TRIPS) + 2}" in " ".join(found.warnings)


def test_an_overlapping_export_adds_only_its_new_trips_and_keeps_twins_and_bookings():
    twins = sorted([*TRIPS, between(3, 4)[0]])
    booking = "id,kind,station,earliest,latest,battery\nP1,delivery,A,08:00,09:00,30\n"
    base = Town(between(0, 4, twins), requests=booking).scenario()
    grown = imported({"yesterday.csv": trips_csv(between(3, 6, twins))}, base)
    assert scenario_files(grown)["trips.csv"] == trips_csv(twins)
    assert f"{len(between(3, 4, twins))} rows left out, that an earlier file has too" in " ".join(
        grown.warnings
    )
    assert [r.id for r in grown.requests.values() if r.is_certain] == ["P1"]
    again = imported({"yesterday.csv": trips_csv(between(3, 6, twins))}, grown)
    assert scenario_files(again)["trips.csv"] == trips_csv(twins)


def test_a_free_floating_history_is_kept_by_its_derived_stations_and_can_grow_and_be_planned():
    first = imported({"may.csv": free_floating(between(0, 4))})
    grown = imported({"more.csv": free_floating(between(2, 6))}, first)
    assert list(grown.stations)[: len(first.stations)] == list(first.stations)
    assert all(grown.stations[key].place == cell.place for key, cell in first.stations.items())
    assert len(grown.trips.between(grown.stations)) == len(TRIPS)
    made = core.plan_day(grown, date(7), iterations=300)
    assert made.plan.expected.without_plan.served > 20
    assert "is assumed" in made.plan.expected.basis


def test_a_count_of_the_real_fleet_replaces_the_assumed_one():
    scenario = imported({"may.csv": free_floating(TRIPS)})
    counts = "id,cars\n" + "\n".join(f"{key},1" for key in scenario.stations)
    counted = imported({"stations.csv": counts.encode()}, scenario)
    assert (is_assumed(scenario), is_assumed(counted), counted.cars) == (True, False, {})
    assert counted.trips is scenario.trips
    listed = imported({"cars.csv": b"id,lat,lon,battery\nx,45.46,9.19,80\n"}, scenario)
    assert (is_assumed(listed), list(listed.cars)) == (False, ["x"])


def test_ids_with_commas_and_quotes_are_written_so_that_they_read_back():
    start = datetime.datetime(2024, 3, 4, 8)
    rows = f'start,end,from,to,vehicle,km\n{start},{start},"a,""b""",007,"=1,2",1.5\n{start},{start},007,"a,""b""",,\n'
    stations = b'id,lat,lon\n"a,""b""",45.46,9.19\n007,45.47,9.19\n'
    scenario = imported({"stations.csv": stations, "may.csv": rows.encode()})
    assert scenario_files(scenario)["trips.csv"].decode() == rows
    assert scenario.trips.between(scenario.stations).origin.tolist() == [0, 1]


@pytest.mark.parametrize("last_row", [b"", b"14.03.2024 08:00,14.03.2024 08:30,A,B\n"])
def test_no_intake_code_runs_when_the_trips_are_asked_for(tmp_path, last_row):
    folder = Town(TRIPS).write(tmp_path / "town")
    (folder / "trips.csv").write_bytes(trips_csv(TRIPS) + last_row)
    scenario = core.load_scenario(folder)
    called = set()
    sys.setprofile(lambda frame, *_: called.add(frame.f_globals.get("__name__", "")))
    try:
        trips = scenario.trips.between(scenario.stations)
    finally:
        sys.setprofile(None)
    assert len(trips) == len(TRIPS) + bool(last_row)
    assert "core.scenario.trips" in called
    assert not [name for name in called if name.startswith("core.intake")]


def test_a_stored_export_with_only_coordinates_opens_whole(tmp_path):
    folder = Town(TRIPS).write(tmp_path / "town")
    (folder / "trips.csv").write_bytes(export := free_floating(TRIPS))
    service = service_on(tmp_path / "plans.sqlite")
    imported_into(service, core.load_scenario(folder), date(7))
    forget_days()
    scenarios._recent.clear()
    opened = service.days.open("Town", date(7)).facts
    assert (len(opened.trips.between(opened.stations)), opened.trips.content) == (
        len(TRIPS),
        export,
    )


def test_a_day_that_no_calendar_has_is_named(tmp_path):
    folder = Town(TRIPS).write(tmp_path / "town")
    (folder / "trips.csv").write_bytes(
        trips_csv(TRIPS) + b"2024-02-30 08:00:00,2024-02-30 08:30:00,A,B"
    )
    scenario = core.load_scenario(folder)
    trips = scenario.trips.between(scenario.stations)
    assert len(trips) == len(TRIPS)
    assert trips.warnings[0].endswith(f"no date with a time: {len(TRIPS) + 2}")
