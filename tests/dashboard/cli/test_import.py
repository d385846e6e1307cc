import json

import pytest

import core
from tests.support.commands import evrelo, referee
from tests.support.days import needs_shared
from tests.support.intake import REAL

METRES = "code;x;y;pdr\n7;514815;5034544;4\n"


def test_flags_settle_what_a_file_leaves_open(tmp_path):
    (tmp_path / "sites.csv").write_text(METRES)
    given = ["import", "--stations", tmp_path / "sites.csv", "--out", tmp_path / "town"]

    unsettled = evrelo(*given)
    assert (unsettled.returncode, (tmp_path / "town").exists()) == (2, False)
    assert "--crs" in unsettled.stderr
    done = evrelo(
        *given,
        "--crs",
        "EPSG:32632",
        "--column",
        "stations.free_plugs=pdr",
        "--set",
        "relocate.workers=3",
    )

    scenario = core.load_scenario(tmp_path / "town")
    station = scenario.stations["7"]
    assert (station.lat, station.lon) == pytest.approx((45.464, 9.1895), abs=0.001)
    assert (station.free_plugs, scenario.settings.relocate.workers, scenario.warnings) == (4, 3, ())
    assert "relocate  lacks requests" in done.stdout
    assert "reads 'code' as id" in (tmp_path / "town" / "import-report.txt").read_text()


def test_the_files_to_import_are_never_overwritten(tmp_path):
    (source := tmp_path / "stations.csv").write_text("ID;Lat;Lon\n1;45,4;9,2\n")

    done = evrelo("import", "--stations", source, "--out", tmp_path)

    assert (done.returncode, source.read_text()[:2]) == (2, "ID")


@needs_shared
def test_the_referee_accepts_plans_on_the_oslo_trips_and_streets(tmp_path):
    trips, roads = (
        REAL / "oslo-bysykkel" / "24_01.csv",
        REAL / "roads" / "oslo-east-filtered.osm.pbf",
    )
    assert (
        evrelo(
            "import", "--trips", trips, "--roads", roads, "--assume", "fleet=120", "--out", tmp_path
        ).returncode
        == 0
    )
    scenario = core.load_scenario(tmp_path)

    for job, method in (("relocate", "nearest"), ("dispatch", "greedy")):
        core.save_plan(core.solve(scenario, job, method=method), plan := tmp_path / f"{job}.json")
        objective = json.loads(plan.read_text())["objective"]
        assert referee(tmp_path, plan)["objective"] == pytest.approx(objective, abs=0.01)
        assert objective > 0


@needs_shared
def test_the_austin_trips_lead_to_a_simulated_day(tmp_path):
    evrelo("import", "--trips", REAL / "austin-car2go" / "trips.csv", "--out", tmp_path)

    (day,) = core.solve(core.load_scenario(tmp_path), "simulate", method="greedy").days

    # The file has 653 trips from 06:00 to 18:00, 22 of them in an hour that it covers twice.
    assert day.requested == pytest.approx(642, rel=0.15)
    assert day.served > 0
    assert day.charged > 0
