"""Each refusal of an import names a way out, and taking it gives the right result."""

import contextlib
import signal
import subprocess
import sys

import pytest

import core
from tests.support.commands import ROOT, status_and_words

PLACES = "id,lat,lon\nA,52.52,13.4\nB,52.5,13.43\n"
CARS = "id,lat,lon,battery\nx,52.5,13.4,50\n"


def first(table, name):
    return lambda city: getattr(next(iter(getattr(city, table).values())), name)


def trip(city):
    trips = city.trips.between(city.stations)
    return trips.days[0], (trips.end - trips.start)[0] / 60


# A file beside PLACES, what the refusal names, the flags that follow it, and the result.
WAYS = [
    ("cars", CARS + "y,52.5,13.4,full", "--bad-rows skip", "--bad-rows skip", lambda c: list(c.cars), ["x"]),
    ("cars", CARS + "x,52.5,13.4,60", "--repeated cars=", "--repeated cars=last", first("cars", "battery"), 60),
    ("cars", "id,lat,lon,juice\nx,52.5,13.4,50", "--column cars.battery=", "--column cars.battery=juice", first("cars", "battery"), 50),
    ("cars", "id,lat,lon,battery,juice\nx,52.5,13.4,,50", "--column cars.battery=", "--column cars.battery=juice", first("cars", "battery"), 50),
    ("cars", "id,lat,lon,battery\nx,13.4,52.5,50", "--coordinates cars=", "--coordinates cars=swap", first("cars", "lat"), 52.5),
    ("cars", "id,x,y,battery\nx,391400,5817800,50", "--crs cars=", "--crs cars=EPSG:25833", lambda c: round(c.cars["x"].lat, 1), 52.5),
    ("roster", "id,earliest,latest\nAda,8.5,16.2", "--times roster=", "--times roster=hours", first("roster", "earliest"), 510),
    ("roster", "id,date\nAda,03/06/2024", "--dates roster=", "--dates roster=dmy", lambda c: c.dated_roster.date.month, 6),
    ("roster", "name,weekday,start,end\nAda,Mon,7:00,9:00\nAda,Tue,8:00,9:00", "--repeated roster=", "--repeated roster=last", first("roster", "earliest"), 480),
    ("roster", 'id,hour_cost\nAda,"1,250"', "--decimal roster=", "--decimal roster=comma", first("roster", "hour_cost"), 1.25),
    ("tasks", "id,car,kind,minutes,date\nT,x,wash,5,03/06/2024", "--dates tasks=", "--dates tasks=mdy", lambda c: c.tasks["T"].date.month, 3),
    ("trips", "start,from,to,duration\n2024-05-14 08:00,A,B,240", "--durations trips=", "--durations trips=seconds", trip, (19857, 4)),
    ("trips", "start,end,from,to\n05/06/2024 08:00,05/06/2024 08:10,A,B", "--dates trips=", "--dates trips=mdy", trip, (19849, 10)),
    ("trips", "start,end,from,to,type\n2024-05-14 08:00,2024-05-14 08:10,A,B,service", "--only trips.", "--only trips.type=service", trip, (19857, 10)),
    ("trips", "start,end,from,to,status\n2024-05-14 08:00,2024-05-14 08:10,A,B,expired", "--only trips.", "--only trips.status=expired", trip, (19857, 10)),
    ("trips", "start,end,from,to\n2024-05-14 08:00,2024-05-15 09:00,A,B", "longest_hours", "--assume longest_hours=30", trip, (19857, 1500)),
    ("trips", "start,end,p,q\n2024-05-14 08:00,2024-05-14 08:10,A,B", "--column trips.start_station=", "--column trips.start_station=p --column trips.end_station=q", trip, (19857, 10)),
]  # fmt: skip


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "places.csv").write_text(PLACES)
    with contextlib.chdir(tmp_path):
        yield tmp_path


def run(*flags):
    return status_and_words("import", "--stations", "places.csv", "--out", "out", *flags)


@pytest.mark.parametrize("way", WAYS, ids=lambda way: way[3])
def test_the_way_out_that_a_refusal_names_works(folder, way):
    table, text, named, flags, read, right = way
    (folder / "file.csv").write_text(text)

    status, said = run(f"--{table}", "file.csv")
    assert (status, named in said) == (2, True), said
    status, said = run(f"--{table}", "file.csv", *flags.split())
    assert status == 0, said
    assert read(core.load_scenario("out")) == right


def test_a_depot_far_from_every_station_is_said_until_it_is_set(folder):
    (folder / "places.csv").write_text(PLACES + "C,53.56,9.99\nD,53.55,10")

    assert "--depot LAT,LON" in run()[1]
    assert "--depot" not in run("--depot", "52.51,13.41")[1]


def test_a_filter_is_remembered_and_damaged_corrections_are_not_replaced(folder):
    (folder / "places.csv").write_text("id,lat,lon,roof\nA,52.52,13.4,tin\nB,52.5,13.43,none")
    corrections = folder / "out/import-corrections.txt"
    run("--only", "stations.roof=tin")
    assert "rows whose roof is 'tin'" in run()[1]
    assert list(core.load_scenario("out").stations) == ["A"]

    corrections.write_text(damaged := corrections.read_text()[:-9])
    status, said = run("--only", "stations.roof=none")

    assert (status, corrections.read_text()) == (2, damaged)
    assert "import-corrections.txt, line" in said
    corrections.unlink()
    assert run()[0] == 0


@pytest.mark.skipif(sys.platform != "linux", reason="only there a draft has no name")
@pytest.mark.parametrize(
    ("during", "ending", "content"),
    [("fsync", "SIGKILL", "old"), ("replace", "SIGTERM", "new"), ("replace", "SIGKILL", "again")],
)
def test_a_killed_write_leaves_no_hidden_files(tmp_path, during, ending, content):
    from core.common.whole_files import write_together

    write_together(tmp_path, dict.fromkeys("ab", b"old"))
    script = f"""
import os, pathlib, signal, sys
from core.common.whole_files import write_together
real = os.{during}
os.{during} = lambda *given: (real(*given), signal.raise_signal(signal.{ending}))
write_together(pathlib.Path(sys.argv[1]), dict.fromkeys("ab", b"new"))
"""
    done = subprocess.run([sys.executable, "-c", script, tmp_path], cwd=ROOT, check=False)
    if content == "again":  # in the instant of renaming, only the next write can tidy up
        write_together(tmp_path, dict.fromkeys("ab", b"again"))

    assert done.returncode == -getattr(signal, ending)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == dict.fromkeys(
        "ab", content
    )
