"""The `traffic` table: its faults, its effect on the short jobs, and one taken from trips."""

import numpy as np
import pytest

import core
from core.common.errors import InputError
from core.intake.derive.rush_hours import rush_hours_in
from core.intake.load import load_uploads
from core.intake.write import scenario_files, write_scenario
from core.scenario.trips import Trips
from tests.support.commands import evrelo, referee
from tests.support.days import needs_shared, three_cars

PATTERN = {hour: 1.5 if hour in (8, 17) else 1.0 for hour in range(6, 22)}


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("8,0", "car_factor is '0', but must be a number from 0.01"),
        ("8,-1", "car_factor is '-1'"),
        ("24,1.2", "hour is '24', but must be a whole number from 0 to 23"),
        ("7,1.3", "repeated"),
    ],
)
def test_a_bad_row_is_named(row, cause):
    table = f"hour,car_factor\n7,1.1\n{row}".encode()
    with pytest.raises(InputError, match=rf"traffic.csv.*row 3.*{cause}"):
        load_uploads(three_cars().files() | {"traffic.csv": table})


@pytest.mark.parametrize(
    "name", ["relocate.hour_cost", "relocate.km_cost", "relocate.late_cost", "travel.leg_spread"]
)
def test_a_negative_cost_or_spread_is_refused(name):
    with pytest.raises(InputError, match=f"{name} is '-1', but must be a number from 0"):
        three_cars().scenario().with_settings({name: -1})


def test_hours_may_be_written_as_clock_times_and_factors_with_a_comma():
    table = b"Hour;Factor\n07:00;1,25\n8:00;1,5"
    scenario = load_uploads(three_cars().files() | {"traffic.csv": table})
    assert scenario.car_factors[6:10] == (1, 1.25, 1.5, 1)


def test_a_scenario_that_ignores_traffic_on_purpose_stays_so():
    for given, wanted in (({}, "expect"), ({"traffic": "ignore"}, "ignore")):
        stored = load_uploads(scenario_files(three_cars(**given).scenario()))
        assert stored.expecting_traffic().settings.relocate.traffic == wanted


@needs_shared
@pytest.mark.parametrize("job", ["charge", "dispatch"])
def test_short_jobs_meet_the_traffic_of_their_start(job, tmp_path):
    rush = core.load_scenario("milan").with_settings({f"{job}.start": "08:10"})
    write_scenario(rush, tmp_path, zones_as_centres=True)
    plan = core.solve(rush, job, iterations=300)
    core.save_plan(plan, tmp_path / "plan.json")
    assert referee(tmp_path, tmp_path / "plan.json")["objective"] == pytest.approx(plan.objective)
    (tmp_path / "traffic.csv").unlink()
    assert referee(tmp_path, tmp_path / "plan.json") is None


def history(pattern, size=6000):
    """Long pairs are used mostly at noon, and a third of all customers stop on the way."""
    rng = np.random.default_rng(0)
    hour = rng.choice(list(pattern), size)
    pair = np.where((hour == 12) & (rng.random(size) < 0.7), 19, rng.integers(0, 20, size))
    start = 86_400.0 * rng.integers(19_723, 19_751, size) + 3600 * (hour + rng.random(size))
    minutes = (6 + pair) * np.array([pattern[at] for at in hour]) * rng.lognormal(0, 0.1, size)
    minutes += rng.exponential(20, size) * (rng.random(size) < 0.33)
    trips = Trips(start, start + 60 * minutes, pair, pair + 1, -np.ones(size), *np.ones((2, size)))
    return trips.only(np.argsort(start))


def test_rush_hours_are_found_in_trip_times_and_only_where_there_are_any():
    found = {row.hour: row.car_factor for row in rush_hours_in(history(PATTERN)).rows}
    mean = np.mean(list(PATTERN.values()))
    assert found == pytest.approx({hour: x / mean for hour, x in PATTERN.items()}, abs=0.06)
    assert rush_hours_in(history(dict.fromkeys(PATTERN, 1.0))) is None
    assert rush_hours_in(history(PATTERN, size=200)) is None


def test_an_import_offers_them_and_takes_them_when_asked(tmp_path):
    trips = history(PATTERN)
    start, end = (x.astype("datetime64[s]") for x in (trips.start, trips.end))
    rows = [
        f"{a},{b},S{o},S{o + 1},45.4{o:02},9.1,45.4{o + 1:02},9.1"
        for a, b, o in zip(start, end, trips.origin, strict=True)
    ]
    header = "start,end,start_station,end_station,start_lat,start_lon,end_lat,end_lon"
    (tmp_path / "history.csv").write_text("\n".join([header, *rows]))
    command = "import", "--trips", tmp_path / "history.csv", "--out"
    offered = evrelo(*command, tmp_path / "plain")
    assert "set rush_hours=trips" in " ".join((offered.stdout + offered.stderr).split())
    assert not core.load_scenario(tmp_path / "plain").traffic
    assert evrelo(*command, tmp_path / "rush", "--assume", "rush_hours=trips").returncode == 0
    assert core.load_scenario(tmp_path / "rush").car_factor(8 * 60) > 1.3
