import json
import os
import pty
import signal
import socket
import subprocess

import pytest

import core
from tests.support.commands import EVRELO, ROOT, evrelo_process
from tests.support.days import Day

DAY = Day([("P1", "A", 480, 540, 50, 20), ("D1", "B", 500, 560, 60, 25)])


@pytest.fixture
def day(tmp_path):
    return DAY.write(tmp_path / "day")


def test_relocate_saves_a_plan_that_check_accepts_under_its_own_settings(day, tmp_path):
    out = tmp_path / "plan.json"
    done = evrelo_process(
        "relocate", day, "--set", "relocate.worker_cost=5", "--seed", 3, "--out", out
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "1 worker serves 2 of 2 requests, for a profit of 40.00 EUR" in done.stdout
    saved = json.loads(out.read_text())
    assert (saved["format"], saved["kind"], saved["objective"]) == (1, "relocate", 40)
    checked = evrelo_process("check", day, out)
    assert checked.returncode == 0
    assert "keeps every rule" in checked.stdout


def test_check_names_every_broken_rule(day, tmp_path):
    move = {"pickup": "P1", "delivery": "D1", "pickup_time": 470, "delivery_time": 475}
    plan = {"format": 1, "kind": "relocate", "routes": [{"depart": 460, "moves": [move]}]}
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    done = evrelo_process("check", day, tmp_path / "plan.json")
    assert done.returncode == 1
    assert "in 4 places" in done.stdout
    assert "serves 'P1' at 07:50, outside its window of 08:00 to 09:00" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["relocate", "nowhere"], "nowhere: is no folder, zip, workbook or sample"),
        (["nowhere", "--no-browser"], "nowhere: is no folder, zip, workbook or sample"),
        (["relocate", "milan", "--set", "workers"], "must look like relocate.workers=4"),
        (["relocate", "milan", "--set", "relocate.workers=-2"], "must be a whole number from 0"),
        (["relocate", "milan", "--method", "best"], "'best' is unknown"),
        (["relocate", "milan", "--seconds", "soon"], "should be a valid number"),
        (["relocate", "milan", "--out", "no/such/plan.json"], "its folder does not exist"),
        (["check", "milan", "missing.json"], "missing.json: cannot be read"),
        (["--host", "0.0.0.0", "--no-browser"], "EVRELO_PASSWORD"),
    ],
)
def test_bad_input_ends_with_status_2_and_no_traceback(arguments, message):
    done = evrelo_process(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_a_port_in_use_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = evrelo_process("--port", taken.getsockname()[1], "--no-browser")
    assert done.returncode == 2
    assert "cannot listen there" in done.stderr


def test_a_name_cannot_steer_the_terminal(day):
    settings = day / "settings.toml"
    settings.write_text('name = "a\\u001b[2Jb"\n' + settings.read_text())
    assert evrelo_process("relocate", day).stdout.startswith("a [2Jb: ")


def test_ctrl_c_keeps_the_best_plan(tmp_path):
    screen, terminal = pty.openpty()
    command = [*EVRELO, "relocate", "milan", "--seconds", "900", "--out", tmp_path / "plan.json"]
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(command, cwd=ROOT, env=environment, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"0:00:02" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 0
    os.close(screen)
    plan = core.load_plan(tmp_path / "plan.json")
    assert core.evaluate(core.load_scenario("milan"), plan).profit == pytest.approx(plan.objective)
    assert plan.objective > 0


def test_front_is_saved_checked_and_compared(day, tmp_path):
    exact = tmp_path / "exact.json"
    assert (
        "1 point, of at most 1. It is exact." in evrelo_process("front", day, "--out", exact).stdout
    )
    assert evrelo_process("check", day, exact).returncode == 0
    compared = evrelo_process("front", day, "--method", "two-phase", "--against", exact).stdout
    assert [line.split()[::4] for line in compared.splitlines()[-4:-1]] == [
        ["Method", "IGD"],
        ["two-phase", "0.0000"],
        ["auto", "0.0000"],
    ]
    assert evrelo_process("relocate", day, "--start", exact).returncode == 2


def test_a_charging_round_is_saved_and_checked(tmp_path):
    out = tmp_path / "round.json"
    done = evrelo_process("charge", "montreal", "--iterations", 500, "--out", out)
    assert "low cars, at a total cost of" in done.stdout
    assert evrelo_process("check", "montreal", out).returncode == 0
    saved = json.loads(out.read_text())
    saved["settings"]["charge"]["period_minutes"] = 10
    out.write_text(json.dumps(saved))
    checked = evrelo_process("check", "montreal", out)
    assert checked.returncode == 1
    assert "and the period is 06:00 to 06:10" in checked.stdout
