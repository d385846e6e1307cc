import json

import pytest

from tests.support.commands import evrelo
from tests.support.histories import Town, date, drawn_trips, trips_csv


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return Town().write(tmp_path_factory.mktemp("history") / "town")


def test_plan_writes_a_day_that_the_other_commands_take(town, tmp_path):
    day, options = tmp_path / "day", ("--iterations", 500, "--set", "relocate.traffic=ignore")
    done = evrelo("plan", town, "--date", date(22), *options, "--out", day)
    plan = json.loads((day / "plan.json").read_text())
    assert (done.returncode, plan["date"]) == (0, "2024-03-26")
    assert (
        f"Expected gain on Tuesday 26 March 2024: {plan['expected']['gain']:.0f} EUR" in done.stdout
    )
    assert all(
        words in done.stdout for words in ("four days in five", "without it", "same day last week")
    )
    assert sorted(path.name for path in day.iterdir()) == [
        "plan.json",
        "requests.csv",
        "settings.toml",
        "stations.csv",
    ]
    assert "keeps every rule" in evrelo("check", day, day / "plan.json").stdout
    record = tmp_path / "record.json"
    done = evrelo("backtest", town, "--days", 2, *options, "--out", record)
    assert "Over 2 past days" in done.stdout
    assert set(json.loads(record.read_text())["days"][0]["policies"]) == {"none", "usual", "auto"}
    assert (
        evrelo(
            "report", day, day / "plan.json", "--with", record, "--out", tmp_path / "r.html"
        ).returncode
        == 0
    )
    assert all(
        words in (tmp_path / "r.html").read_text() for words in ("Expected gain", "Track record")
    )
    assert "Out of date" not in (tmp_path / "r.html").read_text()
    dearer = tmp_path / "dearer.json"
    dearer.write_text(record.read_text().replace('"fixed_revenue": 15', '"fixed_revenue": 25'))
    evrelo("report", day, day / "plan.json", "--with", dearer, "--out", tmp_path / "r.html")
    assert "before a change to “Value of a customer served”" in (tmp_path / "r.html").read_text()
    assert evrelo("export", town, record, "--out", tmp_path / "days.xlsx").returncode == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--date", "2024-02-30"), "--date: is '2024-02-30'"),
        (("--date", "2020-01-01"), "none starts before"),
    ],
)
def test_a_bad_date_gets_one_message_and_writes_nothing(town, tmp_path, arguments, message):
    done = evrelo("plan", town, *arguments, "--out", tmp_path / "day")
    assert (done.returncode, done.stderr.count("\n"), (tmp_path / "day").exists()) == (2, 1, False)
    assert message in done.stderr


def test_yesterdays_export_is_added_in_place_and_the_settings_stay(tmp_path):
    trips = drawn_trips(4)
    folder = Town(trips[:120], settings="[relocate]\nworkers = 3\n").write(tmp_path / "town")
    (tmp_path / "new.csv").write_bytes(trips_csv(trips[100:]))
    done = evrelo("import", "--trips", tmp_path / "new.csv", "--add", "--out", folder)
    assert done.returncode == 0, done.stderr
    assert (folder / "trips.csv").read_bytes() == trips_csv(trips)
    assert "workers = 3" in (folder / "settings.toml").read_text()


def test_an_export_named_trips_in_the_folder_is_not_overwritten(tmp_path):
    export = b"start_time,end_time,start_lat,start_lon,end_lat,end_lon\n2024-03-04 08:00,2024-03-04 08:10,45.46,9.19,45.48,9.2\n"
    (tmp_path / "trips.csv").write_bytes(export)
    assert evrelo("import", "--trips", tmp_path / "trips.csv", "--out", tmp_path).returncode == 0
    assert (tmp_path / "trips.csv").read_bytes() == export
    assert (tmp_path / "evrelo-trips.csv").read_text().startswith("start,end,from,to\n")
