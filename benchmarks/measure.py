"""Running a command as a user would, and having the referee judge what it made."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

SHARED = Path(__file__).parents[2] / "shared"
SCENARIOS = SHARED / "scenarios"
SEEDS = range(5)


class Measured(NamedTuple):
    plan: dict[str, Any]
    seconds: float
    """From starting the command to its end."""
    megabytes: float


def measure(job: str, scenario: Path, *options: object) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "plan.json")
        command = [sys.executable, "-m", "dashboard", job, scenario, *options, "--out", out]
        began = time.perf_counter()
        process = subprocess.Popen([str(part) for part in command], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, process.args)
        referee = [sys.executable, str(SHARED / "bin" / "referee"), str(scenario), str(out)]
        subprocess.run(referee, check=True, stdout=subprocess.DEVNULL)
        kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
        return Measured(json.loads(out.read_text("utf-8")), seconds, kilobytes / 1024)


def shared_rows(file: str, job: str) -> list[dict[str, str]]:
    if not SCENARIOS.is_dir():
        print("Skipped: the benchmark scenarios in ../shared are missing.")
        sys.exit()
    with (SCENARIOS / file).open(encoding="utf-8", newline="") as rows:
        return [row for row in csv.DictReader(rows) if row["scenario"].startswith(f"{job}/")]


def wanted(scenario: str) -> bool:
    """Arguments on the command line narrow a benchmark to the scenarios that they name."""
    return len(sys.argv) == 1 or Path(scenario).name in sys.argv[1:]


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("|", " | ".join(header), "|")
    print("|---|" + "--:|" * (len(header) - 1))
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
