import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import core
from core.common.whole_files import write_together
from core.intake.write import write_scenario
from dashboard.cli import saving
from tests.support.commands import EVRELO, ROOT, status_and_words

CASES = ROOT / "tests/cases/safety"
AGAIN = ["import", "--stations", "new-stations.csv", "--requests", "new-requests.csv"]


@pytest.fixture
def case(tmp_path, monkeypatch):
    return lambda name: monkeypatch.chdir(shutil.copytree(CASES / name, tmp_path / name))


def everything(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "command",
    [
        "export city plan.json --out city/requests.csv",
        "export city plan.json --out city/cars.csv",
        "export city plan.json --out link.csv",
        "report city plan.json --out plan.json",
        "relocate city.zip --out city.zip",
        "relocate city --out city/settings.toml",
        "relocate city --start plan.json --out ./plan.json",
        "front city --out city/../city/stations.csv",
        "study city workers --out city/stations.csv",
        "backtest city --out city/stations.csv",
    ],
)
def test_out_never_names_an_input(case, command):
    case("report-false-optimal")
    shutil.make_archive("city", "zip", "city")
    Path("link.csv").symlink_to("city/stations.csv")
    before = everything()
    status, said = status_and_words(*command.split())
    assert (status, "inputs" in said, everything()) == (2, True, before)


def test_a_replaced_file_keeps_its_mode_and_may_lie_beside_the_tables(case):
    case("report-false-optimal")
    for _ in range(2):
        assert (
            status_and_words("relocate", "city", "--iterations", 5, "--out", "city/p.json")[0] == 0
        )
        mode = Path("city/p.json").stat().st_mode & 0o777
        Path("city/p.json").chmod(0o600)
    assert mode == 0o600


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anywhere")
def test_a_folder_that_cannot_be_written_is_found_before_the_search(case):
    case("report-false-optimal")
    shutil.copy("plan.json", "city")
    Path("city").chmod(0o555)
    status, said = status_and_words("relocate", "city", "--out", "city/plan.json")
    assert (status, said) == (2, "city/plan.json: cannot be written: permission denied")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_the_summary_is_printed_when_saving_fails(case):
    case("report-false-optimal")
    status, said = status_and_words("relocate", "city", "--iterations", 5, "--out", "/dev/full")
    assert (status, "59.00 EUR" in said, "No space left" in said) == (2, True, True)


def test_a_proof_is_repeated_only_for_its_own_scenario(case):
    def claims(plan):
        assert status_and_words("report", "city", plan, "--out", "r.html")[0] == 0
        return "the best possible" in Path("r.html").read_text()

    case("report-false-optimal")
    status_and_words("relocate", "city", "--method", "milp", "--out", "proven.json")
    write_scenario(core.load_scenario("city"), "city")
    assert (claims("plan.json"), claims("proven.json")) == (False, True)
    with Path("city/requests.csv").open("a") as requests:
        requests.write("x" + Path("city/requests.csv").read_text().splitlines()[-1] + "\n")
    assert not claims("proven.json")


def test_importing_again_keeps_the_settings_and_says_what_it_replaced(case):
    case("import-overwrites-scenario")
    before = core.load_scenario("city")
    Path("city/requests.csv").chmod(0o600)
    status, said = status_and_words(*AGAIN, "--out", "city")
    after = core.load_scenario("city")
    assert (status, after.depot, after.settings) == (0, before.depot, before.settings)
    assert len(after.requests) > len(before.requests)
    assert "stations.csv, requests.csv" in said.partition("replaced")[2]
    assert Path("city/requests.csv").stat().st_mode & 0o777 == 0o600


def test_a_depot_that_nobody_chose_moves_with_the_stations(tmp_path):
    for lat in (45, 46):
        (tmp_path / "s.csv").write_text(f"id,lat,lon\nA,{lat},9\nB,{lat},9.02\n")
        status_and_words("import", "--stations", tmp_path / "s.csv", "--out", tmp_path / "city")
    assert core.load_scenario(tmp_path / "city").depot.lat == 46


def test_a_corrected_column_is_remembered_for_the_next_file_of_its_layout(tmp_path):
    for spaces, flags in ((4, ["--column", "stations.capacity=Q7"]), (6, [])):
        (file := tmp_path / f"day{spaces}.csv").write_text(
            f"id,lat,lon,Q7\nA,45.46,9.19,{spaces}\n"
        )
        _, said = status_and_words("import", "--stations", file, "--out", tmp_path / "city", *flags)
    assert core.load_scenario(tmp_path / "city").stations["A"].capacity == 6
    assert "capacity from Q7" in said
    assert "What we understood" in said


@pytest.mark.parametrize("folder", ["city", "new/city"])
def test_an_import_that_fills_the_disk_changes_nothing(case, folder):
    case("import-overwrites-scenario")
    before, limits = everything(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (8192, limits[1]))
    try:
        status, said = status_and_words(*AGAIN, "--out", folder)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (status, "cannot be written" in said) == (2, True)
    assert (everything(), Path("new").exists()) == (before, False)


def test_files_that_were_already_replaced_are_put_back(tmp_path):
    (tmp_path / "a").write_text("old")
    (tmp_path / "c").mkdir()
    with pytest.raises(IsADirectoryError):
        write_together(tmp_path, {"a": b"new", "b": b"new", "c": b"new"})
    assert everything(tmp_path) == {tmp_path / "a": b"old"}


def test_a_stopped_study_goes_beside_the_finished_one(case):
    case("stopped-study-overwrites")
    before, study = everything(), core.load_plan("finished.json")
    saving.save_result(
        study.model_copy(update={"cells": study.cells[:1]}), Path("finished.json"), True
    )
    assert len(core.load_plan("finished.stopped.json").cells) == 1
    assert before.items() <= everything().items()


def descendants(pid):
    own = [
        int(n)
        for file in Path(f"/proc/{pid}/task").glob("*/children")
        for n in file.read_text().split()
    ]
    return own + [each for child in own for each in descendants(child)]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def wait_until(holds):
    deadline = time.monotonic() + 90
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="reads /proc")
@pytest.mark.parametrize("is_compiling", [False, True])
def test_sigterm_stops_a_study_leaves_no_child_and_spares_the_finished_one(tmp_path, is_compiling):
    out = Path(shutil.copy(CASES / "stopped-study-overwrites/finished.json", tmp_path))
    before = out.read_bytes()
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "empty")} if is_compiling else {}
    command = [*EVRELO, "study", "milan", "workers", "--seconds", "600", "--out", out]
    with subprocess.Popen(command, cwd=ROOT, env=os.environ | cache) as study:
        try:
            wait_until(lambda: len(descendants(study.pid)) >= (1 if is_compiling else 3))
            children = descendants(study.pid)
        finally:
            study.send_signal(signal.SIGTERM)
    wait_until(lambda: not any(map(is_running, children)))
    assert (study.returncode, out.read_bytes()) == (0, before)


def test_a_damaged_cache_of_compiled_code_is_rebuilt(tmp_path):
    (tmp_path / "small.py").write_text(
        "from core.search.kernels import kernel\n@kernel\ndef twice(x): return 2 * x\n"
        "print(twice(21), sum(twice.stats.cache_hits.values()))"
    )

    def answer():
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(ROOT)}
        return subprocess.check_output([sys.executable, tmp_path / "small.py"], env=env).split()

    answer()
    for ending, share in (("nbi", 0), ("nbc", 0.5)):
        (file,) = tmp_path.rglob(f"*.{ending}")
        os.truncate(file, int(share * file.stat().st_size))
        assert answer() == [b"42", b"0"]
    assert answer() == [b"42", b"1"]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("stations.csv", "id,lat,lon," + ",".join(map("c{}".format, range(100_000))) + "\nA,45,9\n", "columns"),
        ("settings.toml", "a." * 20_000 + "a = 1", "too long"),
        ("zones.geojson", (CASES / "geojson-nested-traceback/deep.geojson").read_text(), "zones.geojson"),
    ],
    ids=["wide", "dotted", "nested"],
)  # fmt: skip
def test_what_is_absurd_is_refused(case, name, content, cause):
    case("report-false-optimal")
    Path("city", name).write_text(content)
    status, said = status_and_words("relocate", "city", "--method", "nearest")
    assert (status, cause in said, len(said.splitlines())) == (2, True, 1)


def test_a_stray_cell_far_down_a_sheet_is_named(case):
    case("xlsx-stray-cell")
    status, said = status_and_words("import", "--stations", "stations.xlsx", "--out", "out")
    assert (status, "row 1,048,576" in said) == (2, True), said
