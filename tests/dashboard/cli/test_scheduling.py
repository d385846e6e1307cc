import json

import pytest

from tests.support.commands import evrelo
from tests.support.fleets import DATE, electric_town


@pytest.fixture
def town(tmp_path):
    tasks = "id,car,kind,minutes\nWash,Z9,cleaning,10\n"
    return electric_town(tasks=tasks).write(tmp_path / "town")


def test_a_schedule_is_made_checked_and_made_again_later(town, tmp_path):
    first, second = tmp_path / "first.json", tmp_path / "second.json"
    made = evrelo("schedule", town, "--date", DATE, "--iterations", 30, "--out", first)
    assert (made.returncode, "On Monday 25 March 2024:" in made.stdout) == (0, True), made.stderr
    assert "Left out: Wash. Its car 'Z9' is not among the listed cars" in made.stdout
    assert evrelo("check", town, first).returncode == 0
    again = evrelo(
        "schedule", town, "--now", "09:15", "--start", first, "--iterations", 30, "--out", second
    )
    saved = json.loads(second.read_text())
    assert (again.returncode, saved["date"], saved["now"]) == (0, str(DATE), 555)
    assert evrelo("check", town, second).returncode == 0
    saved = json.loads(first.read_text())
    saved["routes"][0]["tasks"][0]["car"] = "Ghost"
    first.write_text(json.dumps(saved))
    broken = evrelo("check", town, first)
    assert (broken.returncode, "'Ghost', which is no listed car" in broken.stdout) == (1, True)


def test_a_backtest_of_schedules_writes_each_policys_days(town, tmp_path):
    out = tmp_path / "record.json"
    flags = ("--job", "schedule", "--days", 2, "--every", 240, "--iterations", 10, "--out", out)
    done = evrelo("backtest", town, *flags)
    saved = json.loads(out.read_text())
    assert (done.returncode, "against the usual rule" in done.stdout) == (0, True)
    assert [list(day["policies"]) for day in saved["days"]] == [["none", "usual", "auto"]] * 2
    assert saved["settings"]["schedule"]["replan_minutes"] == 240


@pytest.mark.parametrize(
    ("command", "flags", "words"),
    [
        ("schedule", ("--now", "noon"), "--now: schedule.now is 'noon', but must be a clock time"),
        (
            "schedule",
            ("--date", "25.3.24"),
            "--date: schedule.date is '25.3.24', but must be such as",
        ),
        ("backtest", ("--job", "charge"), "job: is 'charge', but must be plan or schedule"),
        ("backtest", ("--every", "30"), "--every: needs --job schedule"),
        ("backtest", ("--job", "schedule", "--every", "0"), "--every: schedule.replan_minutes is"),
    ],
)
def test_a_bad_flag_gets_one_message(town, command, flags, words):
    done = evrelo(command, town, *flags)
    assert (done.returncode, words in done.stderr) == (2, True), done.stderr
